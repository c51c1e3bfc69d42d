install_subdir('../include/ltn', install_dir: get_option('includedir'))

# The run path lets a program find the library in a prefix that the loader does not search.
import('pkgconfig').generate(
  name: 'ltn',
  description: 'Couples local and nonlocal models',
  libraries: ['-L${libdir}', '-lltn', '-Wl,-rpath,${libdir}'],
  variables: {'adapters': '${libdir}/ltn/adapters'},
)

custom_target(
  output: 'ltn.1',
  command: [find_program('python3'), files('man_page.py'), ltn],
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man1',
)

install_data(
  'completion.bash',
  rename: 'ltn',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
install_subdir('../docs', strip_directory: true, install_dir: get_option('datadir') / 'doc/ltn')
