"""A broken solver is reported, and leaves no process behind."""
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support.command import PROGRAM
from support.problems import unit_box

FAULTY = Path(__file__).with_name("faulty.py")


def bar(fault, after=4, **local):
    study = unit_box(1, "x", 0, 1 / 40, overlap=0.2, method="robin", r1="inf", acceleration="none")
    study["local"] = {"solver": {"command": ["/usr/bin/python3", "-B", str(FAULTY)]},
                      "options": {"fault": fault, "after": after}, **local}
    return study


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(") ")[1][0] != "Z"
    except OSError:
        return False


def all_end(ltn):
    pids = (ltn.folder / "pids").read_text().split()
    return len(pids) == 2 and soon(lambda: not any(map(is_running, pids)))


@pytest.mark.parametrize("fault, words", [
    ("crash", "died of signal 9"),
    ("hang", "timeout of 3 s"),
    ("raises", "ZeroDivisionError"),
    ("part", "cut short"),
    ("short", "should have"),
    ("nan", "NaN"),
    ("huge", "past the limits"),
    ("stray", '"step 1 done ?[2J?" is not the start of a message'),
    ("shifted", "printed into it"),
])
def test_a_fault_is_reported(ltn, fault, words):
    done = ltn.call("run", ltn.save(bar(fault, timeout=3 if fault == "hang" else 60)))
    assert done.returncode == 1
    for part in (words, "the local solver", "iteration ", "my last words"):
        assert part in done.stderr
    assert ltn.query("select status from runs") == [{"status": "failed"}]
    assert ltn.query("select count(*) n from iterations")[0]["n"] >= 2
    assert all_end(ltn)


def test_a_flood_on_standard_error_does_not_hold_off_the_timeout(ltn):
    done = ltn.call("run", ltn.save(bar("flood", timeout=3)))
    assert done.returncode == 1 and "timeout" in done.stderr and "ééé" in done.stderr
    assert len(done.stderr) < 3000 and all_end(ltn)


def test_a_chatty_solver_converges_and_its_children_end(ltn):
    study = {**bar("chatty"), "probes": {"p": [0.75]}}
    assert ltn.run(study)["probes"]["p"] == pytest.approx([0.75], abs=1e-9)
    assert all_end(ltn)


@pytest.mark.parametrize("script, words", [
    ("exit 3", "exited with status 3"),
    ("echo nonsense", "nonsense"),
    ("yes", '"y" is not'),
    ("cat", "ok or error, not hello"),
    (r"printf 'ok 0 2\n\0\0\0\0\0\0\0\100\0\0\0\0\0\0\0\0end\n'", "version 2"),
])
def test_a_program_that_is_no_solver(ltn, script, words):
    study = bar("", solver={"command": ["sh", "-c", f"echo licence expired >&2; {script}"]})
    done = ltn.call("run", ltn.save(study))
    assert done.returncode == 1 and words in done.stderr and "licence expired" in done.stderr
    assert ltn.query("select status from runs") == [{"status": "failed"}]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_hung_solver_ends_with_ltn(ltn, number):
    with subprocess.Popen([PROGRAM, "run", ltn.save(bar("hang"))], cwd=ltn.folder) as process:
        try:
            assert soon((ltn.folder / "hanging").exists)
            assert soon(lambda: process.send_signal(number) or process.poll() is not None)
        finally:
            process.kill()
    assert all_end(ltn)


def test_check_finds_an_undeclared_nonlinearity(ltn):
    study = ltn.save(bar("curved", after=0))
    report = ltn.json("check", study, "--solvers", status=1)["solvers"]
    assert [name for name, each in report["local"].items() if not each["passed"]] == ["linearity"]
    assert all(each["passed"] for each in report["nonlocal"].values())
    text = ltn.call("check", study, "--solvers")
    assert text.returncode == 1 and "FAILED" in text.stdout
