# A yield and its statistics from results that are not kept.
format: 1
samples: 8
keep: [coupling.mutual]
stages:
  reader:
    job: coil
    section: {radius: 26.1 mm, height: 1.2 mm, length: 2.8 mm, turns: 94}
    lumped: {inductance: 0.9968 mH, resistance: 14.4 ohm, capacitance: 47.4 pF}
  key:
    job: coil
    section: {radius: 0.95 mm, height: 0.4 mm, length: 8.8 mm, turns: 490}
    lumped: {inductance: 1.6612 mH, resistance: 11 ohm, capacitance: 15.4 pF}
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose: {x: {from: 0 mm, to: 40 mm, count: 5}, z: {from: 10 mm, to: 50 mm, count: 5}}
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, amplitude: 8.9 V, resistance: 50 ohm, series_capacitance: 1612 pF}
    tuning_capacitance: {nominal: 752 pF, tolerance: 5 %}
    load: {model: linear, resistance: 60 kohm, capacitance: 212 pF}
  usable:
    job: region
    yield: any_pose
    require: [{result: link.secondary_voltage, harmonic: 1, min: 1 V}]
  spread:
    job: statistics
    of: [usable.area]
