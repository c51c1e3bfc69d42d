# A wider overlap takes fewer solves, and hardly changes the answer.
#   ltn sweep studies/overlap-width.yaml --reference nonlocal
#   ltn runs study=overlap-width method=obm --columns coupling.overlap,solves,misfit,nonlocal_l2
physics: diffusion
body: {box: [[0, 0], [1, 1]]}
exact: sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
source: 13*pi^2*sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0.25, 0.25], [0.75, 0.75]]}
  spacing: 1/60
  horizon: 0.05
sweep:
  coupling.overlap: {from: 0.05, to: 0.2, count: 4}
