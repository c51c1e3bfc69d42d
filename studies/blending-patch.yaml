# The paper's patch tests of the blending method, with the blending region (0.4, 0.6).
# Both are exact, for each blending function.
physics: diffusion
parameters: {degree: 2, delta: 0.05}
body: {box: [[0], [1]]}
exact: x^degree
source: -degree*(degree - 1)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [0.6]]}
  horizon: delta
  spacing: delta/4
local: {order: 2}
coupling: {method: blending, overlap: 0.2, blending: constant}
sweep: {degree: [1, 2], coupling.blending: [constant, linear, cubic]}
