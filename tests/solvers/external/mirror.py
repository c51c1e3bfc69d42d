"""A solver with every capability, whose answers show what it was sent."""
from ltn_solver import HALT, Field, Solver, serve


class Mirror(Solver):
    dimension, unknowns, precision, nonlinear, gives_flux = 1, 7, 1e-9, True, True

    def __init__(self, subproblem):
        print("this goes to standard error")
        self.controls = [(i / 3, 0, 0) for i in range(subproblem["controls"])]
        self.normals = [(-1, 0, 0)] * len(self.controls)
        self.past, self.told = [0.1, 0.2], {}

    def observe(self, values, fluxes, normals):
        self.told["observed"] = [values[-1][0], fluxes[-1][0], normals[-1][0]]

    def solve(self, controls):
        return controls

    def linear(self, vectors):
        return vectors[::-1]

    def adjoint(self, vectors):
        return [vector[::-1] for vector in vectors]

    def set_robin(self, coefficient):
        self.told["robin"] = [coefficient]

    def committed(self):
        return [self.past[0]] * len(self.controls)

    def begin_step(self, time, step):
        self.told["step"] = [time, step]

    def commit(self):
        self.past[0] += 1

    def accept(self):
        return HALT, "enough, à présent"

    def history(self):
        return self.past

    def set_history(self, numbers):
        self.past = list(numbers)

    def field(self, quadrature):
        return Field([(0, 0, 0), (1, 0, 0)], [5, 6], [0.5, 0.5] if quadrature else None, [(1, 0)],
                     {"flux": range(6), "my damage": [0.25, 0.75]})

    def quantities(self):
        return self.told


serve(Mirror, derived=False)
