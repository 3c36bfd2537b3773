# 500 disordered windings of the reader's coil, as in section 2.3 of the thesis.
format: 1
samples: 500
seed: 1
stages:
  reader:
    job: coil
    winding:
      bobbin_diameter: 51 mm
      length: 2.9 mm
      pitch: 0.2 mm
      turns_per_layer: 14
      turns: 94
      # Each turn moves along by up to `axial`, lifts by up to `radial`, and has its own diameter and enamel.
      disorder: {axial: 0.05 mm, radial: 0.05 mm, wire_tolerances: true}
    wire: {gauge: AWG33, build: single}
  spread:
    job: statistics
    of: [reader.dc_inductance, reader.dc_resistance, reader.capacitance, reader.self_resonance]
