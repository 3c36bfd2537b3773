"""One whole device, from its turns to a receiver's readings, by a chain of solvers that share no code with spurcast.

`python3 -m bench.peers.device tests/data/device/device.json` fills in that file's results. It needs gmsh, ngspice and
nec2c. docs/validation/device.md describes the chain.
"""
