# The optimizers side by side. All but `subspace` reach the same minimum.
#   ltn sweep studies/optimizers.yaml
#   ltn runs study=optimizers --columns optimizer,solves,misfit,seconds
physics: diffusion
body: {box: [[0, 0], [1, 1]]}
exact: sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
source: 13*pi^2*sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0.25, 0.25], [0.75, 0.75]]}
  spacing: 1/40
  horizon: 0.075
coupling: {overlap: 0.1, tolerance: 1e-6}
sweep:
  coupling.optimizer: [cg, direct, subspace, lbfgs, tnewton]
