# Built for the tests, as a user would build them.
executable('callbacks', 'callbacks.c', dependencies: library)
shared_module(
  'rod',
  'plugin.c',
  name_prefix: '',
  include_directories: '../include',
  dependencies: [jansson, cc.find_library('m')],
)
