"""A bar that goes wrong as `options.fault` says, after `options.after` sound solves."""
import os
import subprocess
import sys
import time
from pathlib import Path

import ltn_solver

protocol = os.fdopen(os.dup(1), "wb", buffering=0)


class Bar(ltn_solver.Solver):
    dimension, controls = 1, [(0.3, 0, 0)]

    def __init__(self, subproblem):
        assert "derived" not in subproblem
        self.fault, self.left = subproblem["options"]["fault"], subproblem["options"]["after"]
        self.grandchild = subprocess.Popen(["sleep", "600"], stdout=protocol)
        Path("pids").write_text(f"{os.getpid()} {self.grandchild.pid}")

    def observe(self, values, fluxes, normals):
        self.shares = [(1 - x) / 0.7 for x, _, _ in values]

    def solve(self, controls):
        state = [1 + (controls[0] - 1) * share for share in self.shares]
        self.left -= 1
        if self.left >= 0:
            return state
        print("my last words")
        return getattr(self, self.fault)(state)

    def crash(self, state):
        os.kill(os.getpid(), 9)

    def hang(self, state):
        Path("hanging").touch()
        time.sleep(600)

    def raises(self, state):
        return 1 / 0

    def part(self, state):
        protocol.write(f"ok 0 {len(state)}\n12345".encode())
        os._exit(0)

    def short(self, state):
        return state[1:]

    def nan(self, state):
        return [float("nan")] + state[1:]

    def huge(self, state):
        protocol.write(b"error 99999999999999999999999 0\n")
        return state

    def stray(self, state):
        protocol.write(b"step 1 done \x1b[2J\xff\n")
        return state

    def shifted(self, state):
        protocol.write(f"ok 0 {len(state)}\nhello\n".encode() + ltn_solver.pack(state) + b"end\n")
        time.sleep(600)

    def flood(self, state):
        while True:
            sys.stderr.write("é" * 5000 + "my last words\n")
            time.sleep(0.005)

    def chatty(self, state):
        sys.stderr.write("x" * 1000000)
        return state

    def curved(self, state):
        return [u + u * u / 100 for u in state]


ltn_solver.serve(Bar, derived=False)
