# The unit square, nonlocal on its left half. Plain Dirichlet sweeps contract by about 0.6; tuned
# Robin sweeps by about 0.02. Try `ltn tune --scan --verify`, and `ltn sweep` for the comparison.
physics: diffusion
parameters:
  h: 0.01
  u: sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
body: {box: [[0, 0], [1, 1]]}
exact: u
source: 13*pi^2*u
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0, 0], [0.5, 1]]}
  spacing: h
  horizon: 3*h
coupling: {method: robin, overlap: 6*h, acceleration: none}
sweep:
  coupling.r1: [inf, auto]
  coupling.r2: [inf, auto]
