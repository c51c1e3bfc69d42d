# Diffusion in a unit cube, nonlocal in its middle.
physics: diffusion
parameters: {h: 1/32}
body: {box: [[0, 0, 0], [1, 1, 1]]}
exact: sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)*sin(pi*z + 0.1)
source: 14*pi^2*sin(2*pi*x + 0.3)*sin(3*pi*y + 0.2)*sin(pi*z + 0.1)
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0.25, 0.25, 0.25], [0.75, 0.75, 0.75]]}
  spacing: h
  horizon: 3*h
local: {grading: 1.5}
coupling: {overlap: 4*h}
