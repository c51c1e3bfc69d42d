# A cracked square plate by the Arlequin method, with each coupling norm, after Han and Lubineau.
# The paper gives no dimensions for it.
#   ltn sweep studies/arlequin-norms.yaml --reference nonlocal
physics: elasticity
parameters: {norm: 1} # 0: L2, 1: H1, 2: the H1 seminorm
material: {young: 1, poisson: 1/3, plane: stress}
body: {box: [[-0.5, -0.5], [0.5, 0.5]]}
boundary:
  - {at: all, value: [-1e-3*x/3, 1e-3*y]}
nonlocal:
  region: {box: [[-0.3, -0.2], [0.3, 0.2]]}
  spacing: 0.0125
  horizon: 0.0375
  cracks:
    - segment: [[-0.1, 0], [0.1, 0]]
local: {spacing: 0.025}
coupling: {method: arlequin, overlap: 0.1, blending: linear, kappa0: norm < 2, kappa1: norm > 0}
probes: {above: [0, 0.025], below: [0, -0.025]}
sweep: {norm: [0, 1, 2]}
