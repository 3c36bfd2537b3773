# The immobilizer as it is mounted: its coil sits round a zinc lock barrel, which takes 15 % of its inductance and
# more than half of its field at the key. The barrel is a closed cylinder; a real one's keyway and slots are left out.
format: 1
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94}
    wire: {gauge: AWG33, build: single}
    bodies:  # in the turns' frame, whose origin is the winding's centre
      - {name: barrel, outer_radius: 18 mm, axial_from: -38.5 mm, axial_to: 1.5 mm, material: zinc}
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 8.87 mm, pitch: 0.09 mm, turns_per_layer: 98, turns: 490}
    wire: {gauge: AWG40, build: single}
    core: {diameter: 1.5 mm, length: 10 mm, material: 3C90}
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose:  # of the key; where it would stand in the barrel or the winding, a point is a collision
      x: {from: -50 mm, to: 50 mm, step: 2 mm}
      z: {from: 0 mm, to: 50 mm, step: 2 mm}
      tilt: 45 deg
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, current: 100 mA, resistance: 50 ohm, series_capacitance: auto}  # tuned in the lock
    tuning_capacitance: 752 pF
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
  usable:  # where the key has its supply and the emission passes
    job: region
    require:
      - {result: link.secondary_voltage, harmonic: 1, min: 2 V}
      - {result: emission.worst_margin, min: 0 dB}
