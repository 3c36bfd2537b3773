# How the coils must be turned for the highest emission, at the thesis's reference pose.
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
    pose: {x: 20 mm, z: 28 mm, tilt: 45 deg}
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, current: 100 mA, resistance: 50 ohm, series_capacitance: 1612 pF}
    tuning_capacitance: 752 pF
    load: {model: table, file: data/front_end.csv}
  chamber:
    job: chamber
    coupling: coupling
  emission:
    job: emission
    link: link
    chamber: chamber
  worst:
    job: orientation
    emission: emission
    about: vertical  # or all
