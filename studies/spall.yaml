# A plate strikes another that is twice as thick, and where the release waves meet it spalls, at
# x = 2. Only that part is peridynamic. After Silling, Littlewood and Seleson's example of the partial
# stress; the paper gives no dimensions for it.
physics: elasticity
material: {young: 1, density: 1}
body: {box: [[0], [3]]}
time:
  end: 3.6
  step: 0.01
  velocity: ["1e-3*(1 - tanh((x - 1)/0.05))/2"]
nonlocal:
  region: {box: [[1.5], [2.5]]}
  spacing: 0.01
  horizon: 0.03
  critical_stretch: 4e-4
coupling: {method: partial-stress}
probes: {plate: [1.805], spall: [2.205]}
sweep: {coupling.method: [partial-stress, splice, nonlocal]}
