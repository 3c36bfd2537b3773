# A swept word, a row for each design, and the read range.
format: 1
samples: 2
stages:
  reader:
    job: coil
    section: {radius: 26 mm, height: 1.2 mm, length: 2.8 mm, turns: 94}
    lumped: {inductance: 1 mH, resistance: 14 ohm, capacitance: 47 pF}
  key:
    job: coil
    section: {radius: 1 mm, height: 0.4 mm, length: 8.8 mm, turns: 490}
    lumped: {inductance: 1.66 mH, resistance: 11 ohm, capacitance: 15 pF}
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose: {z: {from: 20 mm, to: 140 mm, count: 4}, tilt: {values: [0, 60]}}
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, amplitude: 9 V, resistance: 50 ohm, series_capacitance: 1.6 nF, waveform: {values: [sine, square]}}
    tuning_capacitance: {nominal: 752 pF, tolerance: 2 %}
    load: {model: linear, resistance: 60 kohm, capacitance: 212 pF}
    harmonics: 5
  chamber: {job: chamber, coupling: coupling}
  emission: {job: emission, link: link, chamber: chamber, sensitivities: none}
  good: {job: region, require: [{result: link.secondary_voltage, harmonic: 1, min: 0.5 V}]}
