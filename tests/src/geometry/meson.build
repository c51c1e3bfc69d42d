unit_tests += {
  'cuts': files('test_cuts.c'),
  'mesh_file': files('test_mesh_file.c'),
  'mls': files('test_mls.c'),
  'point_file': files('test_point_file.c'),
  'search': files('test_search.c'),
}
