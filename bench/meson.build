executable('bonds', 'bonds.c', link_with: parts, dependencies: [blas, run])
