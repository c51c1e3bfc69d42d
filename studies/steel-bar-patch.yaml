# The paper's patch tests on a stainless steel bar, in metres and pascals: the linear peridynamic
# solid on the left, finite elements on the right. `--set degree=1` gives the linear test.
physics: elasticity
parameters:
  degree: 2
  E: 193e9
  nu: 0.29
  modulus: E*(1 - nu)/((1 + nu)*(1 - 2*nu)) # lambda + 2 mu
material: {young: E, poisson: nu}
body: {box: [[0, 0, 0], [0.1, 0.016, 0.016]]}
exact: [1e-4*(x/0.1)^degree, 0, 0]
source: ["degree == 2 ? -2e-2*modulus : 0", 0, 0]
boundary:
  - {at: all, value: exact}
nonlocal:
  model: state
  region: {box: [[0, 0, 0], [0.05, 0.016, 0.016]]}
  spacing: 0.002
  horizon: 0.0042
local: {order: 2, spacing: 0.004}
coupling: {overlap: 0.012, tolerance: 1e-10}
probes: {middle: [0.05, 0.008, 0.008]}
sweep: {degree: [1, 2]}
