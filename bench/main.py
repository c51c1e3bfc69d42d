"""The benchmarks of docs/performance.md.  usage: main.py [--list] [NAME...]"""
import os
import sqlite3
import sys
import tempfile
from collections.abc import Iterator

from harness import ROOT, STUDIES, Timing, solve, timed

PLATE, BLOCK = STUDIES / "cracked-plate.yaml", ROOT / "bench/cracked-block.yaml"
SQUARE = STUDIES / "fixed-ratio.yaml"


def opening(timing: Timing) -> float:
    probes = timing.result["probes"]
    return float(probes["above"][1] - probes["below"][1])


def against(coupled: Timing, whole: Timing) -> str:
    return (f"coupled {coupled}; fully nonlocal {whole}: "
            f"{whole.seconds / coupled.seconds:.1f} times faster, openings "
            f"{abs(opening(coupled) / opening(whole) - 1):.2%} apart")


def plate() -> Iterator[str]:
    """The cracked plate as it is, and finer against the fully nonlocal solve."""
    yield f"as it is: {solve(PLATE)}"
    fine = ("h=0.002", "coupling.tolerance=1e-4")
    yield "h = 0.002: " + against(solve(PLATE, *fine),
                                  solve(PLATE, *fine, "coupling.method=nonlocal"))


def block() -> Iterator[str]:
    """A cracked block of a million particles, against the fully nonlocal solve."""
    yield against(solve(BLOCK), solve(BLOCK, "coupling.method=nonlocal"))


def threads() -> Iterator[str]:
    """The fully nonlocal block, with 125,000 particles, on one thread and on two."""
    one, two = (solve(BLOCK, "h=0.02", "coupling.method=nonlocal", threads=n) for n in (1, 2))
    yield f"one {one}; two {two}: {one.seconds / two.seconds:.2f} times faster"


def solves() -> Iterator[str]:
    """OBM's subdomain solves as the spacing falls, in 2D diffusion."""
    for cells in (100, 200, 400):
        timing = solve(SQUARE, f"h=1/{cells}", "coupling.overlap=6*h")
        yield f"h = 1/{cells}: {timing.solves} solves, {timing}"


def tuners() -> Iterator[str]:
    """The tuners on the split square. `arpack` factorises again for each candidate."""
    for tuner in ("fourier", "eigenvalue", "arpack"):
        timing = solve(STUDIES / "robin-tuning.yaml", f"coupling.tuner={tuner}", command="tune")
        yield f"{tuner}: {timing}, factor {timing.result['factor']:.3f}"


def logging() -> Iterator[str]:
    """The cracked plate's time beyond starting and solving: its log and its stored fields."""
    timing, start = solve(PLATE), timed("query", "select 1")
    share = 1 - (timing.result["seconds"] + start.seconds) / timing.seconds
    yield f"{share:.1%} of {timing.seconds:.3f} s"


def fill_database() -> None:
    """Copies one run 10,000 times, as 100 groups of 100 spacings with 100 iterations each."""
    timed("sweep", SQUARE, "--set", "sweep={h: [1/40]}", "--db", "big.db")
    with sqlite3.connect("big.db") as db:
        columns = ", ".join(row[1] for row in db.execute("pragma table_info(run)").fetchall()[2:])
        db.executescript(f"""
            create temp table n as with recursive n(i) as
                (select 2 union all select i + 1 from n where i < 10000) select i from n;
            insert into run select i, 'copy ' || i, {columns} from n, run;
            insert into parameter select i, name, value, text, swept from n, parameter;
            update parameter set value = 1.0 / (40 + run_id / 100) where name = 'h';
            update parameter set value = run_id % 100, swept = 1 where name = 'coupling.overlap';
            insert or ignore into iteration select a.i, b.i, 0, b.i, 1.0 / b.i, 1.0 / b.i, b.i, 0
                from n a, (select i from n limit 100) b;""")


def database() -> Iterator[str]:
    """Reading 10,000 runs with a million iterations."""
    fill_database()
    for words in (["runs"], ["rates", "--by", "coupling.overlap"],
                  ["query", "select * from iterations where run_id = 5000"]):
        yield f"{words[0]}: {timed(*words, '--db', 'big.db')}"


BENCHMARKS = {each.__name__: each
              for each in (plate, block, threads, solves, tuners, logging, database)}


def main(names: list[str]) -> None:
    if not set(names) <= set(BENCHMARKS):
        for name, benchmark in BENCHMARKS.items():
            print(f"{name:10} {benchmark.__doc__}")
        sys.exit(0 if names == ["--list"] else 2)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in names or BENCHMARKS:
            for line in BENCHMARKS[name]():
                print(f"{name:10} {line}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
