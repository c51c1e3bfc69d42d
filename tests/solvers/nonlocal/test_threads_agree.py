"""Problems large enough for their loops to be shared give one answer on any number of threads."""
import pytest

from support.command import STUDIES


@pytest.mark.parametrize("settings", [
    ("h=0.005", "coupling.method=nonlocal"),
    ("h=0.02", "coupling.method=nonlocal", "nonlocal.critical_stretch=0.5",
     "time={end: 1, step: 1, inertia: false}")], ids=["linear", "nonlinear"])
def test_one_thread_and_three(ltn, monkeypatch, settings):
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    results = []
    for threads in ("1", "3"):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append(ltn.run(STUDIES / "cracked-plate.yaml", *settings))
    one, three = results
    assert three["probes"]["above"][1] == pytest.approx(one["probes"]["above"][1], rel=1e-9)
    assert three["quantities"]["energy"] == pytest.approx(one["quantities"]["energy"], rel=1e-9)
