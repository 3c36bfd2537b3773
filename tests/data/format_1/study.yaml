# With `results`, which release 1.0.0 wrote, a record of study format 1 and results format 1. Never change either.
format: 1
samples: 2
stages:
  coil:
    job: coil
    section: {radius: 10 mm, height: 1 mm, length: 2 mm, turns: 200}
    lumped: {inductance: 1.6 mH, resistance: {nominal: 11 ohm, tolerance: 5 %}}
  coupling:
    job: coupling
    primary: coil
    secondary: coil
    pose: {z: {values: [1 mm, 30 mm]}}
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, amplitude: 5 V, resistance: 50 ohm, series_capacitance: auto}
    tuning_capacitance: 1 nF
    harmonics: 5
    load: {model: polynomial, resistance: 60 kohm, conductance_terms: [0, 0.1]}
  chamber: {job: chamber, coupling: coupling}
  emission: {job: emission, link: link, chamber: chamber}
  spread: {job: statistics, of: [emission.worst_margin]}
