format: 1
stages:
  pad:
    job: coil
    spiral: {inner_diameter: 20.5 mm, pitch: 1.2 mm, turns: 5}
    wire: {radius: 0.55 mm, insulation: 0.025 mm, litz: {strands: 105, strand_diameter: 0.08 mm}}
    temperature: 60 degC
    bodies:
      - {outer_radius: 18 mm, axial_from: -1.7 mm, axial_to: -0.7 mm, material: 3C90}
      - {outer_radius: 20 mm, axial_from: -4 mm, axial_to: -3 mm, material: aluminium}
  rod:
    job: coil
    winding: {bobbin_diameter: 3 mm, length: 4 mm, pitch: 0.4 mm, turns_per_layer: 10, turns: 10}
    wire: {radius: 0.18 mm, insulation: 0.01 mm}
    core: {diameter: 3 mm, length: 10 mm, permeability: 800, offset: 1 mm}
  coupling: {job: coupling, primary: pad, secondary: rod, poses: [[3 mm, 0, 9 mm, 20]], frequencies: [125 kHz]}
  field: {job: field, coil: pad, z: 5 mm, frequency: 375 kHz}
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, amplitude: 20 V, resistance: 1 ohm}
    load: {model: diodes, branches: [{polarity: forward, saturation_current: 1 nA, series_resistance: 5 ohm}]}
    temperature: 60 degC
