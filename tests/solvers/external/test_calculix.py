"""CalculiX as the local solver."""
import os
import re
from pathlib import Path

import meshio
import numpy as np
import pytest

from support.problems import elastic, unit_box


@pytest.fixture(autouse=True)
def plain_path(monkeypatch):
    """A version manager's python3 can take longer to start than a test takes to run."""
    monkeypatch.setenv("PATH", f"/usr/bin:{os.environ['PATH']}")


def by_calculix(study, **local):
    return {**study, "local": {"spacing": 0.25, **study["local"], "solver": "calculix", **local},
            "coupling": {**study["coupling"], "tolerance": 1e-5}}


def small(dimension, exact, source, order, **coupling):
    return unit_box(dimension, exact, source, 1 / 8, order=order, ratio=2, overlap=0.25, **coupling)


@pytest.mark.parametrize("study", [
    small(2, "x^2 + x*y", -2, 2),
    small(3, "x + 2*y - z", 0, 1, method="robin"),
    elastic(small(2, ["x + y", "2*x"], [0, 0], 1, method="robin")),
    elastic(small(2, ["x^2", "x*y"], [-3, 0], 2, adjoint=False)),
])
def test_patch(ltn, study):
    assert ltn.run(by_calculix(study))["error"]["max"] < 1e-4


def plate(material, order, dimension=2):
    """Steel, microns wide, with a body force, a traction and rollers."""
    zeros = [0] * (dimension - 2)
    return {"physics": "elasticity", "material": {"young": 2e11, **material},
            "body": {"box": [[0] * dimension, [2e-6] + [1e-6] * (dimension - 1)]},
            "source": ["1e18*y", 1e12, *zeros],
            "boundary": [{"at": "xmin", "value": [0, 0, *zeros]},
                         {"at": "ymin", "value": ["free", "1e-6*x", *zeros]},
                         {"at": "xmax", "flux": [1e6, "1e12*y", *zeros]}],
            "local": {"order": order, "spacing": 0.5e-6}, "coupling": {"method": "local"}}


@pytest.mark.parametrize("study", [
    plate({"poisson": 0.3, "plane": "stress"}, 2),
    plate({"poisson": 0.45, "plane": "strain", "young": "x < 1e-6 ? 2e11 : 5e10"}, 1),
    plate({"poisson": 0.3}, 1, dimension=3),
    plate({"poisson": 0.3}, 2, dimension=3),
])
def test_its_field_is_that_of_the_same_elements_built_in(ltn, study):
    fields = []
    for solver in ("builtin", "calculix"):
        ltn.call("export", ltn.run(study, f"local.solver={solver}")["run"], "-o", "field.vtu")
        fields.append(meshio.read(ltn.folder / "field.vtu").point_data)
    uniform = not isinstance(study["material"]["young"], str)
    for name in ("displacement", "strain", "stress")[:3 if uniform else 2]:
        ours, theirs = (field[name] for field in fields)
        assert np.abs(theirs - ours).max() < 2e-5 * np.abs(ours).max(), name


def test_conformance(ltn):
    study = by_calculix(elastic(small(2, ["x*y", "y"], [1, 0], 2, method="robin")))
    findings = ltn.json("check", ltn.save(study), "--solvers")["solvers"]["local"]
    assert findings["adjoint"]["defect"] < 1e-6 and 1e-9 < findings["noise"]["defect"] < 5e-7


@pytest.mark.parametrize("script, words", [
    ("echo ' *ERROR in readinput: no licence'", "no licence"),
    ("true", "wrote no job.dat"),
    ("echo > job.dat", "incomplete"),
    ("sleep 600", "timeout"),
])
def test_a_failure_keeps_the_work_folder(ltn, script, words):
    fake = ltn.folder / "ccx"
    fake.write_text(f"#!/bin/sh\n{script}\n")
    fake.chmod(0o755)
    study = by_calculix(small(2, "x", 0, 1), timeout=3 if words == "timeout" else 60)
    environment = {**os.environ, "PATH": f"{ltn.folder}:/usr/bin:/bin", "TMPDIR": str(ltn.folder)}
    done = ltn.call("run", ltn.save(study), env=environment)
    assert done.returncode == 1 and words in done.stderr
    assert (Path(re.search(r"is kept: (\S+)", done.stderr)[1]) / "job.inp").exists()


def test_success_leaves_nothing(ltn):
    study = by_calculix(small(2, "x", 0, 1, method="local"))
    done = ltn.call("run", ltn.save(study), env={**os.environ, "TMPDIR": str(ltn.folder)})
    assert done.returncode == 0
    assert {path.name for path in ltn.folder.iterdir()} == {"study.yaml", "ltn.db"}


@pytest.mark.parametrize("setting, words", [
    ("local.order=3", "order 1 and 2"),
    ("nonlocal.solver=calculix", "no nonlocal model"),
    ("time={end: 1, step: 1}", "static"),
])
def test_what_it_lacks_is_refused(ltn, setting, words):
    assert words in ltn.refused(by_calculix(small(2, "x", 0, 1)), setting)
