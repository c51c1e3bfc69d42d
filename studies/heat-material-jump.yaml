# Heat decays in a bar of two materials that meet at a sharp interface: nonlocal with conductivity 1
# on the left, local with conductivity 4 on the right. The exact solution is a mode of the local
# problem. Its flux is continuous if cot(w) = -2 cot(w/2), that is, if tan(w/2) = sqrt(5).
# One exchange a step is stable with the tuned coefficient; with `--set coupling.r1=0` it diverges.
physics: diffusion
parameters:
  h: 0.0125
  w: 2*atan(sqrt(5))
  mode: "x < 1 ? sin(w*x)/sin(w) : sin(w*(2 - x)/2)/sin(w/2)"
body: {box: [[0], [2]]}
exact: exp(-w^2*t)*mode
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [1]]}
  spacing: h
  horizon: 4*h
local:
  order: 2
  material: {conductivity: 4}
time: {end: 0.2, step: 10*h^2, initial: mode}
coupling: {method: robin-sharp, scheme: explicit}
probes: {left: [0.5], right: [1.5]}
sweep:
  coupling.scheme: [explicit, implicit]
  h: [0.025, 0.0125, 0.00625]
