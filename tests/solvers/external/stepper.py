"""Either side of the heat equation by backward Euler, from the derived subproblem alone."""
import numpy as np

from ltn_mesh import Mesh
from ltn_solver import Solver, data_at, serve


class Stepper(Solver):
    def __init__(self, subproblem):
        self.subproblem, self.derived = subproblem, subproblem["derived"]
        self.dimension = subproblem["dimension"]
        self.u = np.array(self.derived["initial"])
        self.old = self.u.copy()
        self.stiffness, self.mass = np.zeros((2, len(self.u), len(self.u)))
        self.assemble()
        self.controls = self.points[self.derived["controls"]]
        self.free = np.setdiff1d(range(len(self.u)),
                                 self.derived["controls"] + self.derived["fixed"])

    def begin_step(self, time, step):
        self.time, self.step = time, step

    def solve(self, controls):
        self.u[self.derived["controls"]] = controls
        self.u[self.derived["fixed"]] = self.now("fixed_values")
        matrix = self.stiffness + self.mass / self.step
        residual = self.now(self.load) + self.mass @ self.old / self.step - matrix @ self.u
        self.u[self.free] += np.linalg.solve(matrix[self.free][:, self.free], residual[self.free])
        return self.reader @ self.u

    def now(self, name):
        return np.array(data_at(self.subproblem, self.derived[name], self.time))

    def committed(self):
        return self.reader @ self.old

    def commit(self):
        self.old = self.u.copy()


class Elements(Stepper):
    """Of any order, in 1D."""
    load = "load"

    def assemble(self):
        self.mesh, material = Mesh(self.subproblem), self.derived["material"]
        self.points = np.array(self.mesh.nodes)
        assert self.derived["facets"] == [self.derived["controls"]]
        assert self.derived["facet_normals"] == [[-1, 0, 0]]
        for x, weight in zip(*np.polynomial.legendre.leggauss(4)):
            at = [(1 - x) / 2, (1 + x) / 2]
            values, slopes = self.mesh.shape_values(at), np.array(self.mesh.shape_slopes(at))
            for c, nodes in enumerate(self.mesh.cells):
                block, size = np.ix_(nodes, nodes), weight / 2 * self.mesh.measures[c]
                gradients = slopes @ self.mesh.gradients[c]
                k = material["conductivity"][c]
                self.stiffness[block] += size * k * gradients @ gradients.T
                self.mass[block] += size * material["density"][c] * np.outer(values, values)

    def observe(self, values, fluxes, normals):
        self.reader = np.zeros((len(values), len(self.u)))
        for i, row in enumerate(self.mesh.observation(values)):
            for j, weight in row:
                self.reader[i, j] = weight


class Particles(Stepper):
    """In 1D, with weights that give the local limit."""
    load = "source"

    def assemble(self):
        self.points, material = np.array(self.derived["particles"]), self.derived["material"]
        r = abs(self.points[:, :1] - self.points[:, 0])
        weights = np.interp(r, *zip(*self.derived["kernel"])) * self.derived["volumes"]
        weights *= (r > 0) & (r < 1.001 * self.subproblem["horizon"])
        weights *= (2 * np.array(material["conductivity"]) / (weights * r**2).sum(axis=1))[:, None]
        self.stiffness = np.diag(weights.sum(axis=1)) - weights
        self.mass = np.diag(material["density"])

    def observe(self, values, fluxes, normals):
        self.reader = np.zeros((len(values), len(self.u)))
        for row, (x, _, _) in zip(self.reader, values):
            offsets = (self.points[:, 0] - x) / self.derived["spacing"]
            near = np.argsort(abs(offsets))[:3]
            row[near] = np.linalg.inv(np.vander(offsets[near], increasing=True))[0]


serve(lambda subproblem: {"local": Elements, "nonlocal": Particles}[subproblem["side"]](subproblem))
