# The ghost forces of the morphing method in a stretched bar, as Lubineau and others studied them.
#   ltn runs --columns coupling.blending,coupling.dead_load,quantities.ghost_force,error_max
physics: elasticity
material: {young: 1}
body: {box: [[0], [1]]}
exact: [x]
boundary:
  - {at: all, value: exact}
nonlocal:
  region: {box: [[0], [0.6]]}
  horizon: 0.025
  spacing: 0.003125
coupling: {method: morphing, overlap: 0.3}
sweep: {coupling.blending: [constant, linear, cubic], coupling.dead_load: [false, true]}
