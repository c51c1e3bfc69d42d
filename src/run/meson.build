sources = files(
  'energy_balance.c',
  'examine.c',
  'force_balance.c',
  'grow.c',
  'methods.c',
  'misfit_rule.c',
  'probes.c',
  'run.c',
  'serve.c',
  'solution.c',
  'solve.c',
  'solvers.c',
  'spawn.c',
  'warnings.c',
)
uses = [opt, study, hybrid, fourier, external, output]
parts += static_library('run', sources, dependencies: uses, kwargs: part)
run = declare_dependency(include_directories: '.', dependencies: uses)
