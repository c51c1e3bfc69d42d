unit_tests += {'fourier': files('test_fourier.c')}
