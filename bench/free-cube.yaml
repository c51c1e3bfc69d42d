# The lattice of free-cube.lammps, for bonds.c: 40 particles a side, and no boundary rule.
physics: elasticity
material: {young: 70e9, poisson: 0.25, density: 2200}
body: {box: [[0, 0, 0], [0.02, 0.02, 0.02]]}
nonlocal: {spacing: 0.0005, horizon: 0.0015, quadrature: volume}
time: {end: 1e-8, step: 1e-8}
coupling: {method: nonlocal}
