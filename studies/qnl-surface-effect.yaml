# The paper's local-nonlocal-local bar. Its ends are local, so it takes ordinary boundary conditions
# and follows the local solution. The sweep's other run is nonlocal up to x = -1, where a collar held
# at 0 shifts the solution by a tenth of its height.
physics: diffusion
parameters: {from: -0.5, to: from + 1}
body: {box: [[-1], [1]]}
source: 1
exact: (1 - x^2)/2
boundary:
  - {at: all, value: 0}
nonlocal:
  region: {box: [[from], [to]]}
  horizon: 0.2
  spacing: 1/800
coupling: {method: qnl}
probes: {near the end: [-0.99], middle: [0]}
sweep: {from: [-0.5, -1]}
