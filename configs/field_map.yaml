# The flux density around the reader's turns, beside that of a solid ring (figures 3.2 to 3.5 of the thesis).
format: 1
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94}
    wire: {gauge: AWG33, build: single}
  field:
    job: field
    coil: reader
    current: 100 mA
    x: {from: 22 mm, to: 30 mm, count: 161}
    z: {from: -4 mm, to: 4 mm, count: 161}
