"""Finite elements on the whole body, against closed forms."""
import math

import pytest

from support.command import MESHES, STUDIES

BODIES = {1: {"box": [[0], [1]]}, 2: {"mesh": str(MESHES / "hole.msh")},
          3: {"mesh": str(MESHES / "bar.msh")}}
# lambda = mu = 1 in plane strain and in 3D.
UNIT_MODULI = {"young": 2.5, "poisson": 0.25}


def study(body, exact, source, order, spacing=0.25, **more):
    return {"physics": "elasticity" if isinstance(exact, list) else "diffusion", "body": body,
            "exact": exact, "source": source, "boundary": [{"at": "all", "value": "exact"}],
            "local": {"order": order, "spacing": spacing}, "coupling": {"method": "local"}, **more}


def box(dimension):
    return {"box": [[0] * dimension, [1] * dimension]}


def material(dimension):
    if dimension == 1:
        return {"young": 3, "poisson": 0.25}
    return {**UNIT_MODULI, **({"plane": "strain"} if dimension == 2 else {})}


def assert_exact(result):
    assert result["error"]["max"] < 1e-10 and result["error"]["l2"] < 1e-10


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_patches(ltn, dimension, order):
    """u = b s^p with s = a.x, whose source is -p (p - 1) s^(p - 2) (|a|^2 b + 2 (a.b) a)."""
    a, b = [0.5, -0.3, 0.4][:dimension], [1, 2, -1][:dimension]
    s = "(" + " + ".join(f"({k})*{x}" for k, x in zip(a, "xyz")) + ")"
    curve = f"{-order * (order - 1)}*{s}^{max(order - 2, 0)}"
    aa, ab = sum(k * k for k in a), sum(k * m for k, m in zip(a, b))
    assert_exact(ltn.run(study(BODIES[dimension], f"1 + {s}^{order}", f"{aa}*({curve})", order)))
    body = box(3) if (dimension, order) == (3, 3) else BODIES[dimension]
    assert_exact(ltn.run(study(body, [f"{m}*{s}^{order}" for m in b],
                               [f"{aa * m + 2 * ab * k}*({curve})" for k, m in zip(a, b)], order,
                               material=material(dimension))))


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_order_with_a_varying_conductivity_and_a_flux(ltn, dimension, order):
    s = "(" + " + ".join("xyz"[:dimension]) + ")"
    boundary = [{"at": "all", "value": "exact"}, {"at": "xmax", "flux": f"exp(x)*cos{s}"}]
    coarse, fine = (
        ltn.run(study(box(dimension), f"sin{s}", f"exp(x)*({dimension}*sin{s} - cos{s})", order, h,
                      material={"conductivity": "exp(x)"}, boundary=boundary))["error"]["l2"]
        for h in ((1 / 3, 1 / 6) if dimension == 3 else (1 / 8, 1 / 16)))
    assert math.log2(coarse / fine) == pytest.approx(order + 1, abs=0.15)


def test_the_l2_error_is_a_true_integral(ltn):
    """Linear elements interpolate x^2, which leaves h^2 / sqrt(30) and nothing at the nodes."""
    error = ltn.run(study(box(1), "x^2", -2, 1, 0.125))["error"]
    assert error["l2"] == pytest.approx(0.125**2 / math.sqrt(30), rel=1e-9)


def test_a_varying_young_modulus(ltn):
    """With u = (x^2, 0), sigma_xx = 6 x (1 + x y) and sigma_yy = 2 x (1 + x y)."""
    varying = {**material(2), "young": "2.5*(1 + x*y)"}
    assert_exact(ltn.run(study(box(2), ["x^2", 0], ["-6 - 12*x*y", "-2*x^2"], 2, material=varying)))


@pytest.mark.parametrize("plane, along, across", [("stress", 1, -0.3), ("strain", 0.91, -0.39)])
def test_tension_on_rollers(ltn, plane, along, across):
    boundary = [{"at": "xmin", "value": [0, "free"]}, {"at": "ymin", "value": ["free", 0]},
                {"at": "xmax", "flux": [2e11, 0]}]
    assert_exact(ltn.run(study(box(2), [f"{along}*x", f"{across}*y"], [0, 0], 1, boundary=boundary,
                               material={"young": 2e11, "poisson": 0.3, "plane": plane})))


def test_pure_bending_by_a_varying_traction(ltn):
    """sigma_xx = E y alone (Timoshenko and Goodier, Theory of Elasticity)."""
    exact = ["x*y", "-(x^2 + 0.25*(y^2 - z^2))/2", "-0.25*y*z"]
    boundary = [{"at": "xmin", "value": "exact"}, {"at": "xmax", "flux": ["2.5*y", 0, 0]}]
    assert_exact(ltn.run(study(box(3), exact, [0, 0, 0], 2, 0.5, boundary=boundary,
                               material=UNIT_MODULI)))


def test_kirsch(ltn):
    probes = ltn.run(STUDIES / "plate-with-hole.yaml", "coupling.method=local")["probes"]
    assert probes["side"][0] == pytest.approx(3.0802e-4, rel=0.005)
    assert probes["top"][1] == pytest.approx(-1.1914e-4, rel=0.005)
