# Nonlinear resonance: the peak's shift with drive (figure 5.23 of the thesis), a bistable band of M, and Duffing's
# oscillator (figure 5.24). The front end is an example, not a measured part.
format: 1
stages:
  reader:  # as measured: tables 10 and 11 of the thesis
    job: coil
    lumped: {inductance: 0.9968 mH, resistance: 14.4 ohm, capacitance: 47.4 pF, parallel_resistance: 88.75 kohm}
  key:
    job: coil
    lumped: {inductance: 1.6612 mH, resistance: 11 ohm, capacitance: 15.4 pF, parallel_resistance: 129.97 kohm}
  link: &link
    job: link
    primary: reader
    secondary: key
    mutual: 1.3 uH
    source: {frequency: 125 kHz, amplitude: {values: [10 V, 40 V, 80 V, 160 V]}, resistance: 50 ohm}
    tuning_capacitance: 752 pF
    load: {model: table, file: data/front_end.csv}
  over_frequency:
    job: resonance
    link: link
    from: 110 kHz
    to: 140 kHz
  tuned:
    <<: *link
    source: {frequency: 125 kHz, amplitude: 8.9 V, resistance: 50 ohm, series_capacitance: 1612 pF}
    load: {model: table, file: data/front_end.csv, reading: first_harmonic}
  over_mutual:
    job: resonance
    link: tuned
    over: mutual
    from: 0.3 uH
    to: 1 uH
  duffing:
    job: duffing
    cubic: {from: -0.02, to: 0.02, step: 0.01}
