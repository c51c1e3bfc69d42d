sources = files(
  'bond_matrix.c',
  'bond_moduli.c',
  'bond_product.c',
  'bonds.c',
  'cloud_weights.c',
  'coarse_cloud.c',
  'coarse_grid.c',
  'coarse_lattice.c',
  'coarse_matrix.c',
  'collar.c',
  'convolve.c',
  'lattice_product.c',
  'mirror.c',
  'nonlocal.c',
  'particle_field.c',
  'particle_loads.c',
  'sharp.c',
  'sharp_trace.c',
  'stencil.c',
  'surface_correction.c',
  'ties.c',
  'two_level.c',
)
uses = [common]
parts += static_library('nonlocal', sources, dependencies: uses, kwargs: part)
nonlocal = declare_dependency(include_directories: '.', dependencies: uses)
