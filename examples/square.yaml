# Diffusion in a square, whose local part is solved by scipy_solver.py.
physics: diffusion
body: {box: [[0, 0], [1, 1]]}
exact: sin(2*x)*exp(y)
source: 3*sin(2*x)*exp(y)
boundary: [{at: all, value: exact}]
nonlocal:
  region: {box: [[0, 0], [0.5, 1]]}
  spacing: 1/24
  horizon: 3/24
local:
  solver: {command: [/usr/bin/python3, scipy_solver.py]}
coupling: {overlap: 1/6}
probes: {left: [0.25, 0.5], right: [0.75, 0.5]}
