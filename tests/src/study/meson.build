unit_tests += {}
unit_tests += {'read_problem': files('test_read_problem.c')}
unit_tests += {'resolve': files('test_resolve.c')}
unit_tests += {'sweep_points': files('test_sweep_points.c')}
