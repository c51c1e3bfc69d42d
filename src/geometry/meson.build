sources = files(
  'abaqus.c',
  'abaqus_elements.c',
  'box_tree.c',
  'cubic_fit.c',
  'cuts.c',
  'deck.c',
  'draft.c',
  'draft_cells.c',
  'draft_groups.c',
  'geo.c',
  'gmsh.c',
  'gmsh_scanner.c',
  'grid.c',
  'locator.c',
  'measures.c',
  'mesh_file.c',
  'mls.c',
  'neighbours.c',
  'numbering.c',
  'point_file.c',
  'point_layout.c',
  'shapes.c',
  'sheet.c',
  'topology.c',
)
uses = [base]
parts += static_library('geometry', sources, dependencies: uses, kwargs: part)
geometry = declare_dependency(include_directories: '.', dependencies: uses)
