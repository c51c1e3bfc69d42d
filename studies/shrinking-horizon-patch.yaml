# The paper's patch tests of the shrinking horizon, which are passed only approximately.
# With degree 1, the quantity and the array `ghost_force` are those of its figure: large for the
# piecewise linear horizon, and small for the smooth one.
physics: diffusion
parameters: {degree: 1}
body: {box: [[-1], [1]]}
exact: x^degree
source: -degree*(degree - 1)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[-1], [0]]}
  horizon: 0.1
  spacing: 0.025
coupling: {method: shrinking-horizon, overlap: 0.9}
sweep: {degree: [1, 2], coupling.profile: [linear, smooth]}
