# The spacing and the horizon fall together: second order, by either method.
#   ltn sweep studies/fixed-ratio.yaml && ltn rates study=fixed-ratio --by coupling.method
parameters: {h: 1/40}
physics: diffusion
body: {box: [[0, 0], [1, 1]]}
exact: sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
source: 13*pi^2*sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0.25, 0.25], [0.75, 0.75]]}
  spacing: h
  horizon: 3*h
coupling: {overlap: 0.1}
sweep:
  coupling.method: [obm, robin]
  h: {from: 1/40, factor: 1/2, count: 3}
