unit_tests += {'algebra': files('test_algebra.c')}
unit_tests += {'anderson': files('test_anderson.c')}
unit_tests += {'expression': files('test_expression.c')}
unit_tests += {'amg': files('test_amg.c')}
unit_tests += {'text': files('test_text.c')}
