unit_tests += {}
unit_tests += {'conformance': files('test_conformance.c')}
