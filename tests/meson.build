# Each folder adds its C tests: `unit_tests += {'name': files('test_name.c')}`.
# Tests through the command are the test_*.py files beside them, which pytest finds.
unit_tests = {}
subdir('src/base')
subdir('src/geometry')
subdir('src/problem')
subdir('src/study')
subdir('src/output')
subdir('src/run')
subdir('src/store')
subdir('src/sweep')
subdir('src/report')
subdir('solvers/common')
subdir('solvers/local')
subdir('solvers/nonlocal')
subdir('solvers/fourier')
subdir('solvers/external')
subdir('opt')
subdir('opt/obm')
subdir('opt/robin')

internals = declare_dependency(
  link_with: parts,
  include_directories: 'support',
  compile_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
  dependencies: [blas, run, store, report, gsl, jansson, dependency('cmocka')],
)
foreach name, test_sources : unit_tests
  test(
    name,
    executable('test_' + name, test_sources, dependencies: internals),
    env: {'OMP_WAIT_POLICY': 'passive'},
    timeout: 300,
  )
endforeach
subdir('faults')
subdir('fuzz')
