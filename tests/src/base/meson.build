unit_tests += {'algebra': files('test_algebra.c')}
