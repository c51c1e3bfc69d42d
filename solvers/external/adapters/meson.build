# adapters.c looks for these beside the library: here once built, in ltn/adapters once installed.
foreach name : ['calculix.py', 'ltn_deck.py', 'ltn_mesh.py', 'ltn_solver.py']
  configure_file(
    input: name,
    output: name,
    copy: true,
    install_dir: get_option('libdir') / 'ltn' / 'adapters',
  )
endforeach
