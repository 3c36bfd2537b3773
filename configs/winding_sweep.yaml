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
        axial: {from: 0 mm, to: 0.05 mm, step: 0.01 mm, axis: ea}  # a sweep and samples combine
        # first_layer_axial: 0 mm  # an exact first layer keeps the whole winding in order
    wire: {gauge: AWG33, build: single}
  spread:
    job: statistics
    of: [reader.dc_inductance, reader.dc_resistance]
