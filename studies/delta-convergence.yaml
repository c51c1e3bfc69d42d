# The horizon falls on one fine grid, so the answer tends to the local one, as delta^2.
#   ltn sweep studies/delta-convergence.yaml && ltn rates study=delta-convergence --x delta
parameters: {delta: 0.04}
physics: diffusion
body: {box: [[0, 0], [1, 1]]}
exact: sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
source: 13*pi^2*sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0.25, 0.25], [0.75, 0.75]]}
  spacing: 0.01
  horizon: delta
local: {order: 2, spacing: 0.02}
coupling: {overlap: 0.1}
sweep:
  delta: [0.08, 0.06, 0.04, 0.03]
