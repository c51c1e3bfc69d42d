# The command sees the public headers and the shared library, as any other client does.
cli_sources = files(
  'arguments.c',
  'check.c',
  'export.c',
  'init.c',
  'logged.c',
  'main.c',
  'merge.c',
  'open_study.c',
  'print.c',
  'progress.c',
  'query.c',
  'result.c',
  'run.c',
  'runs.c',
  'show.c',
  'tune.c',
)
