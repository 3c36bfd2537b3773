# The thesis's reference pose, with its own couplings to the rod (table 9) in place of computed ones.
# They go with an antenna factor of 10 dB/m and no other. The front end is an example, not a measured part.
format: 1
stages:
  reader:  # as measured: tables 10 and 11 of the thesis
    job: coil
    lumped: {inductance: 0.9968 mH, resistance: 14.4 ohm, capacitance: 47.4 pF, parallel_resistance: 88.75 kohm}
  key:
    job: coil
    lumped: {inductance: 1.6612 mH, resistance: 11 ohm, capacitance: 15.4 pF, parallel_resistance: 129.97 kohm}
  link:
    job: link
    primary: reader
    secondary: key
    mutual: 15.5 uH
    source: {frequency: 125 kHz, current: 100 mA, resistance: 50 ohm, series_capacitance: 1612 pF}
    tuning_capacitance: 752 pF
    load: {model: table, file: data/front_end.csv}
  chamber:
    job: chamber
    given:
      harness_mutual: 0.18 pH
      primary_mutual: 22.3 nH
      secondary_mutual: 2.95 nH
      harness_capacitance: 0.15 pF
      primary_capacitance: 0.032 pF
      secondary_capacitance: 0.004 pF
      antenna_factor: 10 dB/m
  emission:
    job: emission
    link: link
    chamber: chamber
    limits: {standard: CISPR 25, class: 5}
