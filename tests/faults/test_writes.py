"""A write that fails is reported, leaves no part of a file, and spares what was there."""
import os
import resource
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest

from support.command import PROGRAM, Command
from support.problems import unit_box

BAR = {**unit_box(1, "sin(3*x)", "9*sin(3*x)", 1 / 40, tolerance=1e-8),
       "sweep": {"h": [1 / 40, 1 / 60]}}
LONG_BAR = {**BAR, "parameters": {"h": 1 / 8000}}
FILES = {"export 1 -o FILE": "u.vtu", "export last -o FILE": "u.csv", "report -o FILE": "r.html"}


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    ltn = Command(tmp_path_factory.mktemp("template"))
    ltn.json("sweep", ltn.save(BAR))
    return ltn.folder


@pytest.fixture
def ltn(template, tmp_path):
    """The command, in a folder with a study and a database of two runs."""
    return Command(shutil.copytree(template, tmp_path / "work"))


def with_room(size):
    """Options under which no file can grow past `size` bytes, as on a full disk."""
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def statuses(path):
    with closing(sqlite3.connect(path)) as db:
        assert db.execute("pragma integrity_check").fetchall() == [("ok",)]
        return [row[0] for row in db.execute("select status from runs order by id")]


@pytest.mark.parametrize("command", FILES)
def test_a_file_that_lacks_room_leaves_the_older_one(ltn, command):
    words = command.replace("FILE", FILES[command]).split()
    assert ltn.call(*words).returncode == 0
    size = (ltn.folder / FILES[command]).stat().st_size
    ltn.save("older", FILES[command])
    before = contents(ltn.folder)
    for room in (0, size // 2, size - 1):
        done = ltn.call(*words, **with_room(room))
        assert done.returncode == 1 and f"cannot write {FILES[command]}" in done.stderr
        assert contents(ltn.folder) == before


@pytest.mark.parametrize("command", ["init new.yaml", "report --svg figures"])
def test_a_new_file_that_lacks_room_does_not_appear(ltn, command):
    before = contents(ltn.folder)
    done = ltn.call(*command.split(), **with_room(100))
    assert done.returncode == 1 and "cannot write" in done.stderr
    assert contents(ltn.folder) == before


@pytest.mark.parametrize("command, status", [
    ("export 1 -o FOLDER/u.vtu", 1), ("report -o FOLDER/r.html", 1), ("report --svg FOLDER/f", 1),
    ("init FOLDER/new.yaml", 1), ("run study.yaml --output FOLDER", 2),
    ("run study.yaml --db FOLDER/new.db", 2), ("sweep study.yaml --db FOLDER/new.db", 2),
    ("merge ltn.db --db FOLDER/new.db", 2)])
@pytest.mark.parametrize("obstacle", ["a file", "read-only"])
def test_an_unwritable_folder_is_named(ltn, command, status, obstacle):
    launcher = []
    if obstacle == "a file":
        (ltn.folder / "FOLDER").touch()
    else:
        (ltn.folder / "FOLDER").mkdir(0o555)
        if os.geteuid() == 0:  # root must give up its right to write anywhere
            launcher = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-all"]
    before = contents(ltn.folder)
    done = subprocess.run([*launcher, PROGRAM, *command.split()], cwd=ltn.folder,
                          capture_output=True, text=True)
    assert done.returncode == status and "FOLDER" in done.stderr, done.stderr
    assert contents(ltn.folder) == before


@pytest.mark.parametrize("time", [{}, {"time": {"end": 1, "step": 0.5}}], ids=["static", "steps"])
def test_a_run_whose_fields_lack_room_fails(ltn, time):
    done = ltn.call("run", ltn.save({**LONG_BAR, **time}), "-o", "out", **with_room(200_000))
    assert done.returncode == 1 and "cannot write out/study" in done.stderr
    assert not contents(ltn.folder / "out")
    assert statuses(ltn.folder / "ltn.db") == ["converged", "converged", "failed"]


@pytest.mark.parametrize("command", ["run study.yaml", "tune study.yaml", "sweep study.yaml",
                                     "merge ltn.db"])
@pytest.mark.parametrize("room", [0, 20_000])
def test_a_database_that_could_not_be_made_can_be_made_later(ltn, command, room):
    done = ltn.call(*command.split(), "--db", "new.db", **with_room(room))
    assert done.returncode == 1 and "disk is full" in done.stderr
    ltn.json(*command.split(), "--db", "new.db")
    assert set(statuses(ltn.folder / "new.db")) == {"converged"}


def test_a_merge_that_lacks_room_adds_nothing(ltn):
    for study in (BAR, LONG_BAR):
        ltn.json("run", ltn.save(study), "--db", "other.db")
    before = contents(ltn.folder)
    done = ltn.call("merge", "other.db", **with_room(len(before[ltn.folder / "ltn.db"]) + 50_000))
    assert done.returncode == 1 and "disk is full" in done.stderr
    assert contents(ltn.folder) == before


def test_a_sweep_that_lacked_room_is_finished_later(ltn):
    study = ltn.save({**BAR, "sweep": {"h": [1 / 40, 1 / 8000]}})
    done = ltn.call("sweep", study, **with_room((ltn.folder / "ltn.db").stat().st_size + 50_000))
    assert done.returncode == 1 and "disk is full" in done.stderr
    assert ltn.json("sweep", study) == {"ran": 1, "skipped": 1, "failed": 0}


@pytest.mark.parametrize("command", [
    "--help", "init new.yaml", "run study.yaml", "run study.yaml --json", "check study.yaml",
    "sweep study.yaml", "sweep study.yaml --slurm", "runs", "show 1", "show 1 --study", "rates",
    "query select*from(iterations) -f csv", "merge ltn.db --db new.db"])
def test_a_full_standard_output(ltn, command):
    with open("/dev/full", "w") as full:
        done = subprocess.run([PROGRAM, *command.split()], cwd=ltn.folder, stdout=full,
                              stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "cannot write the output: No space" in done.stderr
    assert set(statuses(ltn.folder / "ltn.db")) == {"converged"}


@pytest.mark.parametrize("closed", [0, 1, 2])
def test_a_closed_standard_stream_leads_into_no_file(ltn, closed):
    ltn.call("run", "study.yaml", "--set", "coupling.max_iterations=1", "-o", "out",
             preexec_fn=lambda: os.close(closed))
    assert statuses(ltn.folder / "ltn.db")[-1] == "max-iterations"
