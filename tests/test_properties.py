"""What must hold on any geometry, at any ratio of horizon to spacing and in any units."""
import itertools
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


def save_mesh(ltn, seed, renumbered=False):
    """Uneven triangles and quadrilaterals on [-0.7, 0.8] x [-0.6, 0.6], straight past x = 0.6."""
    rng, mixer = random.Random(seed), random.Random(seed)
    nodes = {(i, j): (0.05 * (i + (0 < i < 26) * rng.uniform(-0.2, 0.2)) - 0.7,
                      0.05 * (j + (0 < j < 24) * rng.uniform(-0.2, 0.2)) - 0.6)
             for i in range(31) for j in range(25)}
    cells = []
    for i, j in itertools.product(range(30), range(24)):
        a, b, c, d = (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)
        cells += rng.choice([[[a, b, c, d]], [[a, b, c], [a, c, d]]])
    numbers = {node: number + 1 for number, node in enumerate(nodes)}
    if renumbered:
        numbers = dict(zip(mixer.sample(list(nodes), len(nodes)),
                           mixer.sample(range(1, 10 ** 9), len(nodes))))
        cells = [(cell[k:] + cell[:k])[::mixer.choice([1, -1])]
                 for cell in mixer.sample(cells, len(cells)) for k in [mixer.randrange(3)]]
    return ltn.save("\n".join([
        "*NODE", *(f"{number}, {nodes[node][0]}, {nodes[node][1]}"
                   for node, number in numbers.items()),
        *(f"*ELEMENT, TYPE=CPS{len(cell)}\n{k + 1}, " + ", ".join(str(numbers[n]) for n in cell)
          for k, cell in enumerate(cells)), ""]), "mesh.inp")


def save_points(ltn, seed, h, renumbered=False):
    rng = random.Random(seed)
    rows = [f"{h * (i + rng.uniform(-0.15, 0.15))},{h * (j + rng.uniform(-0.15, 0.15))},{h * h}"
            for i, j in itertools.product(range(-32, 33), repeat=2)]
    if renumbered:
        rng.shuffle(rows)
    return ltn.save("\n".join(["x,y,volume", *rows]), "points.csv")


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_renumbering_changes_nothing(ltn, seed):
    study = random_study(seed, ["sin(3*X + Y)", "Y^2"], [1, "X"])
    h = study["nonlocal"]["spacing"]
    study["nonlocal"]["horizon"], study["local"] = 3.1 * h, {"order": 2}
    plain, mixed = (ltn.run(study, f"body={{mesh: {save_mesh(ltn, seed, renumbered)}}}",
                            f"nonlocal.points={save_points(ltn, seed, h, renumbered)}")
                    for renumbered in (False, True))
    assert mixed["unknowns"] == plain["unknowns"]
    assert mixed["error"] == pytest.approx(plain["error"], rel=1e-7)
    for name, value in plain["probes"].items():
        assert mixed["probes"][name] == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_zero_controls_that_are_exact_converge(ltn, seed):
    """The body is loaded, but moves only beyond the region: the first residual is rounding."""
    study = random_study(seed, ["X > 0.6 ? (X - 0.6)^2 : 0", 0], ["X > 0.6 ? -2.25 : 0", 0])
    study["body"], study["local"] = {"mesh": save_mesh(ltn, seed)}, {"order": 2}
    study["nonlocal"]["region"] = {"ball": {"center": [0, 0], "radius": 0.36}}
    assert ltn.run(study)["error"]["max"] < 1e-12


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_a_step_that_starts_at_its_answer_only_confirms_it(ltn, seed):
    study = {**random_study(seed, ["X^2", "X*Y"], [-3, 0]),
             "time": {"end": 3, "step": 1, "inertia": False}}
    assert ltn.run(study)["error"]["max"] < 1e-7
    assert ltn.query("select step, max(iteration) n from iterations where step > 1 group by step"
                     ) == [{"step": 2, "n": 1}, {"step": 3, "n": 1}]
