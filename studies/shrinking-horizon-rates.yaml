# The local limit of the shrinking horizon: first order if it is piecewise linear, second if smooth.
#   ltn sweep studies/shrinking-horizon-rates.yaml && ltn rates --by coupling.profile
physics: diffusion
parameters: {h: 1/800}
body: {box: [[-1], [1]]}
exact: exp(x)
source: -exp(x)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[-1], [0]]}
  horizon: 4*h
  spacing: h
coupling: {method: shrinking-horizon, overlap: 0.5}
sweep: {coupling.profile: [linear, smooth], h: [1/800, 1/1600, 1/3200]}
