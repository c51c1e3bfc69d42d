"""Reads a finite element solution anywhere on the mesh of a derived subproblem.
It needs only the standard library.

SPDX-License-Identifier: MIT
"""
from __future__ import annotations

import math
from collections import defaultdict
from itertools import permutations, product
from typing import Iterable, Sequence

from ltn_solver import Failure, Field, Point, Subproblem, Vector

Row = list[tuple[int, float]]  # of a sparse matrix: (column, weight)


def dot(a: Iterable[float], b: Iterable[float]) -> float:
    return sum(x * y for x, y in zip(a, b))


def cross(a: Point, b: Point) -> Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def simplex(corners: Sequence[Point]) -> tuple[float, list[Point]]:
    """Its signed measure, and the gradients of its barycentric coordinates."""
    dimension = len(corners) - 1
    edges = [[p - q for p, q in zip(corner, corners[0])] for corner in corners[1:]]
    a, b, c = edges + [[0, 1, 0], [0, 0, 1]][dimension - 1:]
    duals = [cross(b, c), cross(c, a), cross(a, b)][:dimension]
    determinant = dot(a, duals[0])
    gradients = [[x / determinant for x in dual] for dual in duals]
    first = [-sum(each) for each in zip(*gradients)]
    return determinant / math.factorial(dimension), [first, *gradients]


class Mesh:
    """Lagrange elements of any order on straight simplices.

    A vector u holds the first node's components, then the second's.
    """

    def __init__(self, subproblem: Subproblem) -> None:
        derived = subproblem["derived"]
        self.dimension: int = subproblem["dimension"]
        self.components: int = subproblem["components"]
        self.elastic: bool = subproblem["physics"] == "elasticity"
        self.material: dict[str, Vector] = derived["material"]
        self.order: int = derived["order"]
        self.nodes: list[Point] = derived["nodes"]
        self.cells: list[list[int]] = derived["cells"]
        self.lattice = [tuple(index) for index in derived["lattice"]]
        vertices = [next(k for k, index in enumerate(self.lattice) if index[i] == self.order)
                    for i in range(self.dimension + 1)]
        self.corners = [[self.nodes[cell[k]] for k in vertices] for cell in self.cells]
        shapes = [simplex(corners) for corners in self.corners]
        self.measures = [measure for measure, _ in shapes]
        self.gradients = [gradients for _, gradients in shapes]  # of barycentric coordinates
        self._index_cells()

    def _index_cells(self) -> None:
        """A cell goes into the grid whose boxes are about its own size, so grading is harmless."""
        self._grids: dict[float, dict[tuple[int, ...], list[int]]] = {}
        for cell, corners in enumerate(self.corners):
            spans = [(min(x), max(x)) for x in zip(*corners)][:self.dimension]
            extent = max(upper - lower for lower, upper in spans)
            size, margin = 2.0 ** math.floor(math.log2(extent)), 1e-6 * extent
            grid = self._grids.setdefault(size, defaultdict(list))
            for box in product(*(range(int((lower - margin) // size),
                                       int((upper + margin) // size) + 1)
                                 for lower, upper in spans)):
                grid[box].append(cell)

    def _near(self, x: Point, reach: int) -> Iterable[int]:
        for size, grid in self._grids.items():
            centre = [int(coordinate // size) for coordinate in x[:self.dimension]]
            for box in product(*(range(i - reach, i + reach + 1) for i in centre)):
                yield from grid.get(box, ())

    def _barycentric(self, cell: int, x: Point) -> list[float]:
        origin = self.corners[cell][0]
        dx, dy, dz = x[0] - origin[0], x[1] - origin[1], x[2] - origin[2]
        rest = [g[0] * dx + g[1] * dy + g[2] * dz for g in self.gradients[cell][1:]]
        return [1 - sum(rest), *rest]

    def locate(self, x: Point) -> tuple[int, list[float]]:
        """The cell that holds x, or one that nearly does, and x's barycentric coordinates."""
        best = (-math.inf, -1)
        for reach in (0, 1):
            for cell in self._near(x, reach):
                best = max(best, (min(self._barycentric(cell, x)), cell))
                if best[0] > -1e-10:
                    return cell, self._barycentric(cell, x)
        if best[0] < -0.5:
            raise Failure(f"the point {tuple(x)} is outside the local mesh")
        return best[1], self._barycentric(best[1], x)

    def _factors(self, coordinate: float) -> list[tuple[float, float]]:
        """l_n(s) = prod over m < n of (order s - m) / (m + 1), and its slope, for each n."""
        table = [(1.0, 0.0)]
        for m in range(self.order):
            (value, slope), term = table[-1], (self.order * coordinate - m) / (m + 1)
            table.append((value * term, slope * term + value * self.order / (m + 1)))
        return table

    def shape_values(self, at: Vector) -> list[float]:
        """Each of a cell's shape functions, prod over i of l_index[i](at[i])."""
        tables = [self._factors(coordinate) for coordinate in at]
        return [math.prod(table[n][0] for table, n in zip(tables, index)) for index in self.lattice]

    def shape_slopes(self, at: Vector) -> list[list[float]]:
        """Their derivatives by each barycentric coordinate."""
        tables = [self._factors(coordinate) for coordinate in at]
        return [[math.prod(tables[i][n][i == by] for i, n in enumerate(index))
                 for by in range(len(at))] for index in self.lattice]

    def _traction(self, cell: int, gradient: Point, normal: Point, i: int, j: int) -> float:
        """Component i of T(u), where u is a function with this gradient in component j."""
        if not self.elastic:
            return self.material["conductivity"][cell] * dot(gradient, normal)
        return (self.material["lambda"][cell] * gradient[j] * normal[i] + self.material["mu"][cell]
                * (gradient[i] * normal[j] + (i == j) * dot(gradient, normal)))

    def observation(self, values: Sequence[Point], fluxes: Sequence[Point] = (),
                    normals: Sequence[Point] = ()) -> list[Row]:
        """The matrix from u to the state that `observe` asks for."""
        rows: list[Row] = []
        n = self.components
        for x in values:
            cell, at = self.locate(x)
            weights = list(zip(self.cells[cell], self.shape_values(at)))
            rows += [[(n * node + i, weight) for node, weight in weights] for i in range(n)]
        for x, normal in zip(fluxes, normals):
            cell, at = self.locate(x)
            gradients = [[dot(slopes, axis) for axis in zip(*self.gradients[cell])]
                         for slopes in self.shape_slopes(at)]
            rows += [[(n * node + j, self._traction(cell, gradient, normal, i, j))
                      for node, gradient in zip(self.cells[cell], gradients) for j in range(n)]
                     for i in range(n)]
        return rows

    def _pieces(self) -> list[list[int]]:
        """Freudenthal's split of a cell into linear simplices, in the cell's own node numbers."""
        number = {index: k for k, index in enumerate(self.lattice)}
        pieces = []
        for start, moves in product(self.lattice, permutations(range(self.dimension))):
            path = [start]
            for i in moves:
                path.append(tuple(n - (k == i) + (k == i + 1) for k, n in enumerate(path[-1])))
            if all(index in number for index in path):
                piece = [number[index] for index in path]
                if simplex([self.nodes[self.cells[0][k]] for k in piece])[0] < 0:
                    piece[0], piece[1] = piece[1], piece[0]
                pieces.append(piece)
        return pieces

    def _tensors(self, cell: int, du: list[list[float]], plane_stress: bool) -> dict[str, Vector]:
        """The flux, or the strain and the stress, where du[i][a] is du_i/dx_a."""
        if not self.elastic:
            return {"flux": [-self.material["conductivity"][cell] * slope for slope in du[0]]}
        lam, mu = self.material["lambda"][cell], self.material["mu"][cell]
        du = du + [[0.0] * 3] * (3 - self.dimension)
        strain = [(du[i][j] + du[j][i]) / 2
                  for i, j in ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))]
        pressure = lam * sum(strain[:3])
        if plane_stress:  # with this strain, the law below gives no stress across the plane
            strain[2] = -pressure / (2 * mu)
        stress = [2 * mu * e + (k < 3) * pressure for k, e in enumerate(strain)]
        return {"strain": strain, "stress": stress}

    def field(self, u: Vector, quadrature: bool = False, plane_stress: bool = False) -> Field:
        """The whole solution at the nodes, with its flux or stress averaged over their cells."""
        pieces, n = self._pieces(), self.components
        cells = [[cell[k] for k in piece] for cell in self.cells for piece in pieces]
        volumes = [0.0] * len(self.nodes)
        for k, piece in enumerate(cells):
            for node in piece:
                volumes[node] += self.measures[k // len(pieces)] / len(pieces) / len(piece)
        if quadrature:
            return Field(self.nodes, u, volumes)

        slopes = [list(zip(*self.shape_slopes([i / self.order for i in index])))
                  for index in self.lattice]
        samples: list[list[dict[str, Vector]]] = [[] for _ in self.nodes]
        for cell, nodes in enumerate(self.cells):
            own = [[u[n * node + i] for node in nodes] for i in range(n)]
            axes = list(zip(*self.gradients[cell]))
            for node, at_node in zip(nodes, slopes):
                by_corner = [[dot(values, by) for by in at_node] for values in own]
                du = [[dot(each, axis) for axis in axes] for each in by_corner]
                samples[node].append(self._tensors(cell, du, plane_stress))
        arrays = {name: [sum(each) / len(each) for here in samples
                         for each in zip(*(sample[name] for sample in here))]
                  for name in samples[0][0]}
        return Field(self.nodes, u, volumes, cells, arrays)
