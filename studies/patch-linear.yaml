# The linear patch test: both models hold this solution, so the coupled error is rounding error.
# D'Elia, Li, Seleson, Tian and Yu's review defines it, and states that OBM passes up to cubics.
physics: diffusion
parameters: {h: 1/80}
body: {box: [[0], [1]]}
exact: x
source: 0
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [0.5]]}
  spacing: h
  horizon: 3*h
local: {order: 1}
coupling: {method: obm, tolerance: 1e-11}
