"""Timing the command, with its peak memory."""
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
STUDIES = ROOT / "studies"


@dataclass
class Timing:
    seconds: float
    megabytes: float
    result: Any

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"

    @property
    def solves(self) -> int:
        return sum(self.result["solves"].values())


def time_once(words: list[str], threads: int | None) -> Timing:
    more = {"OMP_NUM_THREADS": str(threads)} if threads else {}
    start = time.perf_counter()
    with subprocess.Popen([str(ROOT / "build/ltn"), *words, "--json"], stdout=subprocess.PIPE,
                          env={**os.environ, **more}) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        raise SystemExit(f"ltn {' '.join(words)} failed")
    return Timing(time.perf_counter() - start, usage.ru_maxrss / 1000, json.loads(output))


def timed(*words: object, threads: int | None = None) -> Timing:
    """The whole command's wall time: the best of five, or of two if it takes over two seconds."""
    texts = list(map(str, words))
    first = time_once(texts, threads)
    repeats = [time_once(texts, threads) for _ in range(4 if first.seconds < 2 else 1)]
    return min([first, *repeats], key=lambda timing: timing.seconds)


def solve(study: Path, *settings: str, command: str = "run", threads: int | None = None) -> Timing:
    return timed(command, study, *(word for each in settings for word in ("--set", each)),
                 threads=threads)
