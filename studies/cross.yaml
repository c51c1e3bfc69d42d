# Heat flows through a plate with a cross-shaped nonlocal inclusion, a tenth as conductive.
# The two models meet at a sharp interface, and exchange data once a step.
# That lags: the right arm is 16% warmer than with `--set coupling.scheme=implicit`.
physics: diffusion
parameters: {h: 1/60}
body: {box: [[0, 0], [1, 1]]}
boundary:
  - {at: xmin, value: 1}
  - {at: xmax, value: 0}
time: {end: 0.1, step: 0.002, initial: 1 - x}
nonlocal:
  region:
    - box: [[0.2, 0.4], [0.8, 0.6]]
    - box: [[0.4, 0.2], [0.6, 0.8]]
  spacing: h
  horizon: 3*h
  material: {conductivity: 0.1}
coupling: {method: robin-sharp, scheme: explicit}
probes: {left arm: [0.3, 0.5], centre: [0.5, 0.5], right arm: [0.7, 0.5]}
