# The paper's patch tests of the non-overlapping Robin coupling: two squares that meet along a
# straight interface. Both are exact.
physics: diffusion
parameters: {degree: 2}
body: {box: [[0, 0], [2, 1]]}
exact: x^degree
source: -degree*(degree - 1)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0, 0], [1, 1]]}
  spacing: 0.05
  horizon: 0.15
local: {order: 2}
coupling: {method: robin-sharp, tolerance: 1e-11}
sweep: {degree: [1, 2]}
