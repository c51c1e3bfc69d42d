sources = files(
  'aggregation.c',
  'amg.c',
  'anderson.c',
  'buffer.c',
  'expression.c',
  'expression_functions.c',
  'expression_syntax.c',
  'factor.c',
  'fail.c',
  'krylov.c',
  'machine.c',
  'names.c',
  'pool.c',
  'sparse.c',
  'supernodes_factorise.c',
  'supernodes_solve.c',
  'text.c',
  'text_decode.c',
  'text_number.c',
  'text_write.c',
  'vector.c',
)
uses = [public]
parts += static_library('base', sources, dependencies: uses + [lapacke, cc.find_library('cholmod'), cc.find_library('umfpack'), dependency('muparser')], kwargs: part)
base = declare_dependency(include_directories: '.', dependencies: uses)
