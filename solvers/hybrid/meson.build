sources = files(
  'arlequin.c',
  'blending.c',
  'composite.c',
  'differences.c',
  'horizons.c',
  'hybrid.c',
  'hybrid_model.c',
  'joint.c',
  'mixture.c',
  'morphing.c',
  'multipliers.c',
  'partial_stress.c',
  'qnl.c',
  'shrinking_horizon.c',
  'splice.c',
  'staircase.c',
  'taylor.c',
  'zone.c',
)
uses = [local, nonlocal]
parts += static_library('hybrid', sources, dependencies: uses, kwargs: part)
hybrid = declare_dependency(include_directories: '.', dependencies: uses)
