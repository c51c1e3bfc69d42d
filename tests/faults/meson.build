# Optimised, its calls are tail calls, so LeakSanitizer still sees who allocated.
shared_module(
  'failing_malloc',
  'failing_malloc.c',
  name_prefix: '',
  dependencies: cc.find_library('dl'),
  override_options: ['b_sanitize=none', 'optimization=2'],
)
