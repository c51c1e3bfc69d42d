"""studies/fixed-ratio.yaml with an overlap of 6h, as one would couple it with SciPy: factorise each
side once, take the gradient by adjoints, and minimise by L-BFGS-B.  usage: scipy_obm.py CELLS

It stops where `ltn` does, once the gradient has fallen to 1e-8 of its first size. Particles sit on
the mesh's nodes, so it needs no interpolation. Linear elements are then the five-point stencil."""
import json
import sys

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, optimize, sparse
from scipy.sparse.linalg import splu

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
REACH, OVERLAP, TOLERANCE = 3, 6, 1e-8


class Side:
    """-sum w (u(x + xi) - u(x)) = source on the free nodes. The other nodes are controls, or keep
    their value in `given`."""

    def __init__(self, weights: Vector, free: Mask, controls: Mask, source: Vector, given: Vector):
        stencil = -weights
        stencil[REACH, REACH] = weights.sum()
        rows, columns = np.nonzero(stencil)
        steps = (rows - REACH) * len(free) + columns - REACH
        self.free, self.controls = np.flatnonzero(free), np.flatnonzero(controls)
        count = len(self.free)
        matrix = sparse.csc_matrix(
            (np.tile(stencil[rows, columns], count),
             (np.repeat(np.arange(count), len(steps)), (self.free[:, None] + steps).ravel())),
            shape=(count, free.size))
        self.u = np.where(free | controls, 0, given).ravel()
        self.load = source[free] - matrix @ self.u
        self.lifting = matrix[:, self.controls].tocsr()
        self.factor = splu(matrix[:, self.free], permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0,
                           options={"SymmetricMode": True})

    def solve(self, controls: Vector) -> Vector:
        self.u[self.controls] = controls
        self.u[self.free] = self.factor.solve(self.load - self.lifting @ controls)
        return self.u

    def adjoint(self, state: Vector) -> Vector:
        pulled: Vector = self.lifting.T @ self.factor.solve(state[self.free])
        return state[self.controls] - pulled


class Converged(Exception):
    pass


class Coupling:
    def __init__(self, cells: int):
        x, y = np.indices((cells + 1, cells + 1))
        self.exact = np.sin(2 * np.pi * x / cells + 0.3) * np.sin(3 * np.pi * y / cells + 0.2)
        source = 13 * np.pi**2 * self.exact / cells**2
        depth = cells // 4 - np.maximum(abs(x - cells // 2), abs(y - cells // 2))
        squares = ((np.indices((2 * REACH + 1,) * 2) - REACH)**2).sum(axis=0)
        ball = (squares > 0) & (squares <= REACH**2)
        self.region = depth > 0
        reached = ndimage.binary_dilation(self.region, ball)
        inside = (np.minimum(x, y) > 0) & (np.maximum(x, y) < cells)
        self.local = Side(1.0 * (squares == 1), inside & (depth < OVERLAP), depth == OVERLAP,
                          source, self.exact)
        self.particles = Side(ball * 4 / squares[ball].sum(), self.region, reached & ~self.region,
                              source, self.exact)
        self.overlap = (reached & (depth <= OVERLAP)).ravel()
        self.slopes: list[float] = []

    def misfit(self, controls: Vector) -> tuple[float, Vector]:
        first, second = np.split(controls, [len(self.local.controls)])
        residual = self.overlap * (self.particles.solve(second) - self.local.solve(first))
        gradient = np.concatenate([-self.local.adjoint(residual), self.particles.adjoint(residual)])
        self.slopes.append(float(np.linalg.norm(gradient)))
        if self.slopes[-1] <= TOLERANCE * self.slopes[0]:
            raise Converged
        return float(residual @ residual / 2), gradient

    def error(self) -> float:
        u = np.where(self.region.ravel(), self.particles.u, self.local.u)
        return float(np.sqrt(np.mean((u - self.exact.ravel())**2)))


def main(cells: int) -> None:
    coupling = Coupling(cells)
    start = np.zeros(len(coupling.local.controls) + len(coupling.particles.controls))
    try:
        result = optimize.minimize(coupling.misfit, start, jac=True, method="L-BFGS-B",
                                   options={"ftol": 0, "gtol": 0})
    except Converged:
        each = 2 * len(coupling.slopes)
        print(json.dumps({"solves": {"local": each, "nonlocal": each},
                          "error": {"l2": coupling.error()}}))
    else:
        sys.exit(f"L-BFGS-B stopped early: {result.message}")


if __name__ == "__main__":
    main(int(sys.argv[1]))
