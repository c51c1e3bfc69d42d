unit_tests += {'obm': files('test_obm.c')}
