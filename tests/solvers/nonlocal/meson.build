unit_tests += {
  'bonds': files('test_bonds.c'),
  'particle_operators': files('test_particle_operators.c'),
  'particle_patches': files('test_particle_patches.c'),
}
