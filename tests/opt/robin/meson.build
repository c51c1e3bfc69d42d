unit_tests += {'robin_sweeps': files('test_sweeps.c'), 'robin_tuners': files('test_tuners.c')}
