sources = files(
  'spawn.c',
)
uses = [opt, study, hybrid, fourier, external, output]
parts += static_library('run', sources, dependencies: uses, kwargs: part)
run = declare_dependency(include_directories: '.', dependencies: uses)
