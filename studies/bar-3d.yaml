# A steel bar on tetrahedra, peridynamic in its left half, hanging along x under a body force.
# Bonds give lambda = mu = 2E/5, and both models hold the quadratic displacement exactly.
physics: elasticity
parameters: {h: 0.0625, E: 200e9, a: 1e-4}
material: {young: E, poisson: 1/4}
body: {mesh: meshes/bar.msh}
exact: [a*x*(4 - x), 0, 0]
source: [12/5*E*a, 0, 0]
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0, 0, 0], [1, 0.5, 0.5]]}
  spacing: h
  horizon: 3*h
local: {order: 2}
coupling: {method: obm, overlap: 0.4}
probes: {nonlocal: [0.5, 0.25, 0.25], local: [1.5, 0.25, 0.25]}
