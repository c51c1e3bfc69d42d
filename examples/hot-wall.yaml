# A wall whose local part, solved by nonlinear_solver.py, conducts better where it is hot:
# k = 1 + u/2. The nonlocal part is linear, which is fair while it stays cold.
physics: diffusion
body: {box: [[0], [1]]}
boundary: [{at: xmin, value: 0}, {at: xmax, value: 1}]
nonlocal:
  region: {box: [[0], [0.1]]}
  spacing: 0.005
  horizon: 0.015
local:
  solver: {command: [/usr/bin/python3, nonlinear_solver.py]}
  options: {beta: 0.5}
coupling: {overlap: 0.05}
probes: {middle: [0.5]}
