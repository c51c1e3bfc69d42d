# A pulse in a bar runs from the finite elements into the peridynamic half.
# At the end, the energy that is left on the local side is what the interface reflected:
#   ltn query "select time, value from quantities where name = 'energy:local'"
physics: elasticity
parameters:
  h: 0.002
  s: (x - t - 0.5)/0.1
material: {young: 1, density: 1}
body: {box: [[0], [2]]}
boundary:
  - {at: all, value: [0]}
exact: [1e-3*exp(-s^2)]
time:
  end: 1
  step: 0.004
  initial: [1e-3*exp(-s^2)]
  velocity: [2e-2*s*exp(-s^2)]
nonlocal:
  region: {box: [[1], [2]]}
  spacing: h
  horizon: 3*h
local: {order: 2}
coupling: {method: robin}
probes: {before: [0.75], after: [1.25]}
