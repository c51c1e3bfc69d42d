# The paper's linear and quadratic patch tests of the splice method. Both are exact.
physics: diffusion
parameters: {degree: 2, delta: 0.05}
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
coupling: {method: splice}
sweep: {degree: [1, 2]}
