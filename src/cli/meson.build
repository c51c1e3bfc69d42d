# The command sees the public headers and the shared library, as any other client does.
cli_sources = files(
  'arguments.c',
  'init.c',
  'main.c',
  'merge.c',
  'print.c',
  'progress.c',
  'query.c',
  'result.c',
  'runs.c',
  'show.c',
)
