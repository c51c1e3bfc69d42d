# A unit square under a body force, peridynamic in its middle.
physics: elasticity
parameters: {h: 1/100}
material: {young: 1, poisson: 1/3, plane: stress}
body: {box: [[0, 0], [1, 1]]}
source: [sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2), cos(3*pi*x)*sin(2*pi*y + 0.1)]
boundary:
  - {at: all, value: [0.01*y, 0.02*x*y]}
nonlocal:
  region: {box: [[0.25, 0.25], [0.75, 0.75]]}
  spacing: h
  horizon: 3*h
coupling: {overlap: 6*h}
