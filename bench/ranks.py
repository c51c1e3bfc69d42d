"""The benchmarks of docs/petsc.md."""
import csv
import json
import os
from collections.abc import Iterator

from harness import BENCH, ROOT, Timing, time_once

PROGRAM = ROOT / "build/ltn-petsc"
# The side that goes on the ranks, and the settings of the cracked block.
CASES = {
    "particles": ("nonlocal", ["coupling.method=nonlocal", "h=1/40"]),
    "elements": ("local", ["coupling.method=local", "local.spacing=1/40", "local.grading=1"]),
    "coupled": ("nonlocal", []),
}


def run(settings: list[str]) -> Timing:
    words = [str(ROOT / "build/ltn"), "run", str(BENCH / "cracked-block.yaml"), "--json"]
    words += [word for each in settings for word in ("--set", each)]
    return time_once(words, 1, json.loads)


def ranks() -> Iterator[str]:
    """ltn-petsc on one rank and on two, against the built-in solver on one thread."""
    if not PROGRAM.exists():
        yield "ltn-petsc is not built"
        return
    usage = os.path.abspath("usage.csv")
    launcher = ["mpirun", *["--allow-run-as-root"] * (os.getuid() == 0)]
    for name, (side, settings) in CASES.items():
        builtin = run(settings)
        yield f"{name}, built-in: {builtin}"
        for count in (1, 2):
            command = [*launcher, "-n", count, str(PROGRAM), "-ltn_usage", usage]
            timing = run([*settings, f"{side}.solver={json.dumps({'command': command})}"])
            ours, theirs = (each.result["probes"]["above"][1] for each in (timing, builtin))
            yield f"{name}, on {count}: {timing.seconds:.3g} s, {abs(ours / theirs - 1):.0e} apart"
            with open(usage) as rows:
                for row in csv.DictReader(rows):
                    yield "  " + ", ".join(map(" ".join, row.items()))
