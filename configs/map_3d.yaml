# A million poses of the key, from geometry to margin. It stores about 1 GB.
# The front end is an example, not a measured part.
format: 1
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94}
    wire: {gauge: AWG33, build: single}
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 8.87 mm, pitch: 0.09 mm, turns_per_layer: 98, turns: 490}
    wire: {gauge: AWG40, build: single}
    core: {diameter: 1.5 mm, length: 10 mm, material: 3C90}
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose:
      x: {from: -50 mm, to: 50 mm, count: 100}
      y: {from: -50 mm, to: 50 mm, count: 100}
      z: {from: 8 mm, to: 50 mm, count: 100}
      tilt: 45 deg
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, current: 100 mA, resistance: 50 ohm, series_capacitance: 1612 pF}
    tuning_capacitance: 752 pF
    load: {model: table, file: data/front_end.csv}
    harmonics: 5  # the highest that is stored; the solver uses as many as it needs
  chamber:
    job: chamber
    coupling: coupling
    rotation: 50 deg
  emission:
    job: emission
    link: link
    chamber: chamber
    limits: {standard: CISPR 25, class: 5}
