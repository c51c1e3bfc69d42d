# The cubic patch test: both models hold this solution, so the coupled error is rounding error.
# D'Elia, Li, Seleson, Tian and Yu's review defines it, and states that OBM passes up to cubics.
physics: diffusion
parameters: {h: 1/80}
body: {box: [[0], [1]]}
exact: x^3
source: -6*x
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [0.5]]}
  spacing: h
  horizon: 3*h
local: {order: 3}
coupling: {method: obm, tolerance: 1e-11}
