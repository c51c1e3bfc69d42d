"""Runs a program that reads a deck and writes a file, without ever reading a stale result.

SPDX-License-Identifier: MIT
"""
from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator, Sequence

from ltn_solver import Failure


@contextmanager
def work_folder(name: str) -> Iterator[Path]:
    """A new, empty folder for one job. If the job fails or times out, it is kept and named."""
    folder, ltn = Path(tempfile.mkdtemp(prefix=f"ltn-{name}-")), os.getppid()
    earlier = signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        yield folder
    except Exception as fault:
        raise Failure(f"{fault}; its work folder is kept: {folder}") from fault
    except SystemExit:
        if os.getppid() == ltn:
            print(f"{name} was stopped; its work folder is kept: {folder}", file=sys.stderr)
        else:  # ltn has gone, so no one would hear of the folder
            shutil.rmtree(folder, ignore_errors=True)
        raise
    else:
        shutil.rmtree(folder)
    finally:
        signal.signal(signal.SIGTERM, earlier)


def run(command: Sequence[str], folder: Path, result: str, error_mark: str) -> str:
    """The text of the result file. Many programs exit with 0 after an error, hence the mark."""
    with open(folder / "log", "wb") as log:
        status = subprocess.call(command, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
    said = (folder / "log").read_text(errors="replace")
    if error_mark in said:
        fault = "reported an error"
        said = said[said.index(error_mark):][:600]
    elif status != 0:
        fault = f"exited with status {status}"
    elif not (folder / result).exists():
        fault = f"wrote no {result}"
    else:
        return (folder / result).read_text()
    print(said[-600:].strip(), file=sys.stderr)
    raise Failure(f"{command[0]} {fault}")
