# How the spread of a coil grows with the axial disorder ea, as in section 2.3.3 of the thesis.
format: 1
samples: 100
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
      disorder:
        axial: {from: 0 mm, to: 0.1 mm, step: 0.02 mm, axis: ea}  # a sweep and samples combine
        radial: 0.05 mm
    wire: {gauge: AWG33, build: single}
  spread:
    job: statistics
    of: [reader.dc_inductance, reader.capacitance]
