sources = files(
  'box_tree.c',
  'cubic_fit.c',
  'cuts.c',
  'grid.c',
  'locator.c',
  'measures.c',
  'mls.c',
  'neighbours.c',
  'topology.c',
)
uses = [base]
parts += static_library('geometry', sources, dependencies: uses, kwargs: part)
geometry = declare_dependency(include_directories: '.', dependencies: uses)
