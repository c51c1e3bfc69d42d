# The paper's patch tests of the quasi-nonlocal method. The linear one is exact, and the
# quadratic one has an error too small to see in a plot.
physics: diffusion
parameters: {degree: 2, delta: 0.04}
body: {box: [[0], [1]]}
exact: x^degree
source: -degree*(degree - 1)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [0.5]]}
  horizon: delta
  spacing: delta/4
local: {order: 2}
coupling: {method: qnl}
sweep: {degree: [1, 2]}
