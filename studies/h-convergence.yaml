# The spacing falls at a fixed horizon, so the answer tends to the continuous coupled one.
#   ltn sweep studies/h-convergence.yaml && ltn rates study=h-convergence --y finest_l2
parameters: {h: 1/40}
physics: diffusion
body: {box: [[0, 0], [1, 1]]}
source: 13*pi^2*sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
boundary:
  - {at: all, value: 0}
nonlocal:
  region: {box: [[0.25, 0.25], [0.75, 0.75]]}
  spacing: h
  horizon: 0.05
coupling: {overlap: 0.1}
sweep:
  h: [1/40, 1/60, 1/80, 1/200]
