# A stretched unit cube with a square crack at its centre.
physics: elasticity
parameters: {h: 0.01}
material: {young: 70e9, poisson: 0.25}
body: {box: [[-0.5, -0.5, -0.5], [0.5, 0.5, 0.5]]}
boundary:
  - {at: all, value: [-0.25e-3*x, 1e-3*y, -0.25e-3*z]}
nonlocal:
  region: {box: [[-0.11, -0.08, -0.11], [0.11, 0.08, 0.11]]}
  spacing: h
  horizon: 3*h
  cracks:
    - polygon: [[-0.05, 0, -0.05], [0.05, 0, -0.05], [0.05, 0, 0.05], [-0.05, 0, 0.05]]
local: {spacing: 0.03, grading: 2}
coupling: {overlap: 0.04, tolerance: 1e-4}
probes: {above: [0.005, 0.005, 0.005], below: [0.005, -0.005, 0.005]}
