# A smooth solution in a bar, for the summary of the methods.
#   ltn compare studies/methods.yaml
#   ltn sweep studies/methods.yaml && ltn rates --by coupling.method
physics: diffusion
parameters: {h: 1/200}
body: {box: [[0], [1]]}
exact: sin(3*x)
source: 9*sin(3*x)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [0.5]]}
  spacing: h
  horizon: 4*h
local: {order: 2}
coupling: {overlap: 0.2}
sweep:
  coupling.method:
    [obm, robin, robin-sharp, splice, blending, morphing, arlequin, qnl, shrinking-horizon, partial-stress]
  h: [1/200, 1/400, 1/800]
