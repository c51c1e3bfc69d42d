# A heated rod, whose local part is the plugin of plugin.c.
physics: diffusion
body: {box: [[0], [1]]}
source: 2
exact: x*(1 - x)
boundary: [{at: all, value: exact}]
nonlocal:
  region: {box: [[0], [0.5]]}
  spacing: 0.0125
  horizon: 0.0375
local:
  solver: {plugin: rod.so}
  options: {from: 0.35, to: 1, source: 2}
coupling: {overlap: 0.15}
probes: {left: [0.25], right: [0.75]}
