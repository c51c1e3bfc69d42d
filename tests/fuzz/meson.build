# With -Dfuzz=true, libFuzzer drives each target. Otherwise a test replays its kept cases.
foreach parser : ['mesh', 'points', 'study', 'protocol']
  target = executable(
    'fuzz_' + parser,
    ['fuzz_@0@.c'.format(parser)] + (get_option('fuzz') ? [] : ['replay.c']),
    dependencies: internals,
    link_args: get_option('fuzz') ? ['-fsanitize=fuzzer'] : [],
  )
  if not get_option('fuzz')
    test('fuzz_' + parser, target, args: meson.current_source_dir() / 'cases' / parser)
  endif
endforeach
