unit_tests += {'store': files('test_store.c')}
unit_tests += {'table': files('test_table.c')}
