"""What must hold on any geometry, at any ratio of horizon to spacing and in any units."""
import random

import pytest

SEEDS = range(6)


def random_study(seed, exact, source, shift=0.0, scale=1.0):
    """A plate about (shift, shift). X and Y are coordinates free of the shift and scale."""
    rng = random.Random(seed)

    def point(x, y):
        return [scale * (shift + x), scale * (shift + y)]

    h, x, y = rng.uniform(0.03, 0.045), rng.uniform(-0.2, 0.2), rng.uniform(-0.1, 0.1)
    region = rng.choice([{"ball": {"center": point(x, y), "radius": scale * 0.36}},
                         {"box": [point(x - 0.35, y - 0.33), point(x + 0.9, y + 0.34)]}])
    return {
        "physics": "elasticity",
        "parameters": {"X": f"x/{scale} - {shift}", "Y": f"y/{scale} - {shift}",
                       "E": 10 ** rng.uniform(-3, 11)},
        "material": {"young": "E", "poisson": "1/3", "plane": "stress"},
        "body": {"box": [point(-0.7, -0.6), point(rng.uniform(0.6, 0.8), 0.6)]},
        "exact": exact,
        "source": [f"E*({each})/{scale}^2" for each in source],
        "boundary": [{"at": "all", "value": "exact"}],
        "nonlocal": {"region": region, "spacing": scale * h,
                     "horizon": scale * h * rng.uniform(2, 3.6)},
        "local": {"order": 2, "spacing": scale * rng.uniform(0.04, 0.07)},
        "coupling": {"method": ["obm", "robin"][seed % 2], "overlap": scale * 0.13,
                     "tolerance": 1e-10},
        "probes": {"inside": point(x, y), "outside": point(-0.65, 0.5)},
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_the_quadratic_patch_test_holds(ltn, seed):
    study = random_study(seed, ["X^2", "X*Y"], [-3, 0], scale=10.0 ** (seed - 3))
    assert ltn.run(study)["error"]["max"] < 1e-7


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_shifting_and_scaling_change_nothing(ltn, seed):
    plain, moved = (ltn.run(random_study(seed, ["sin(3*X + Y)", "Y^2"], [1, "X"], *frame))
                    for frame in [(0, 1), (37.3, 1e-3)])
    assert moved["unknowns"] == plain["unknowns"]
    for name, value in plain["probes"].items():
        assert moved["probes"][name] == pytest.approx(value, abs=1e-6)


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_the_adjoint_is_the_transpose(ltn, seed):
    found = ltn.json("check", ltn.save(random_study(seed, ["X", "Y"], [0, 0])), "--solvers")
    assert all(side["adjoint"]["passed"] for side in found["solvers"].values())


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_zero_data_converge_and_a_tolerance_out_of_reach_stagnates(ltn, seed):
    assert ltn.run(random_study(seed, [0, 0], [0, 0]))["error"]["max"] == 0
    study = random_study(seed, ["sin(3*X + Y)", "Y^2"], [1, "X"])
    assert ltn.run(study, "coupling.tolerance=1e-30", status=1)["status"] == "stagnated"
