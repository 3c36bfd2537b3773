# What share of production supplies the key and passes class 5, and which tolerance is to blame.
# The front end is an example, not a measured part.
format: 1
samples: 256
seed: 1
sampling: sobol
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94,
              disorder: {axial: 0.05 mm, radial: 0.05 mm, wire_tolerances: true}}
    wire: {gauge: AWG33, build: single}
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 8.87 mm, pitch: 0.09 mm, turns_per_layer: 98, turns: 490,
              disorder: {axial: 0.005 mm, radial: 0.005 mm}}
    wire: {gauge: AWG40, build: single}
    core: {diameter: 1.5 mm, length: 10 mm, material: 3C90}
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose:  # where the driver holds the key
      x: {normal: [20 mm, 2 mm]}
      z: {uniform: [22 mm, 34 mm]}
      tilt: {normal: [45 deg, 5 deg]}
  link:
    job: link
    coupling: coupling
    source:
      frequency: 125 kHz
      amplitude: 7 V  # a voltage driver; with `current` or `auto` here, also set `adjust: nominal`
      resistance: 50 ohm
      series_capacitance: {nominal: 1612 pF, tolerance: 5 %}
    tuning_capacitance: {nominal: 752 pF, tolerance: 5 %}
    load: {model: table, file: data/front_end.csv}
  chamber:
    job: chamber
    coupling: coupling
    rotation: 50 deg
  emission:
    job: emission
    link: link
    chamber: chamber
    limits: {standard: CISPR 25, class: 5}
  good:
    job: region
    require:
      - {result: link.secondary_voltage, harmonic: 1, min: 5.7 V}
      - {result: emission.worst_margin, min: 0 dB}
  spread:
    job: statistics
    of:
      - {result: link.secondary_voltage, harmonic: 1}
      - emission.worst_margin
