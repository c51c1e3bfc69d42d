sources = files(
  'bond_matrix.c',
  'bond_moduli.c',
  'bonds.c',
  'cloud_weights.c',
  'collar.c',
  'mirror.c',
  'nonlocal.c',
  'particle_field.c',
  'particle_loads.c',
  'sharp.c',
  'sharp_trace.c',
  'stencil.c',
  'ties.c',
)
uses = [common]
parts += static_library('nonlocal', sources, dependencies: uses, kwargs: part)
nonlocal = declare_dependency(include_directories: '.', dependencies: uses)
