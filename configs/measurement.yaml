# From compensation readings to a load and its link, with an uncertainty budget, and the bench's filter.
# The readings are computed from the example front end; they were not measured.
format: 1
stages:
  readings:
    job: measurement
    frequency: 125 kHz
    file: data/readings.csv
    turns_ratio: 2
    uncertainty:
      generator_voltage: 1 mV
      generator_phase: 0.01 deg
      compensation_voltage: 1 uV
      compensation_phase: 0.01 deg
      resistance: 0.1 ohm
      range_resistance: 0.1 ohm
      turns_ratio: 0.01
      path_gain: 0.01
      path_phase: 0.35 deg
      frequency: 1 Hz
      voltage_correlation: 0.5
      phase_correlation: 0.9
      coverage: 3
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
    mutual: {from: 0.1 uH, to: 20 uH, count: 60, scale: log}
    source: {frequency: 125 kHz, current: 100 mA, resistance: 50 ohm, series_capacitance: 1612 pF}
    tuning_capacitance: 752 pF
    load: {model: table, measurement: readings, reading: first_harmonic}
  bandpass:
    job: filter
    centre: 125 kHz
    bandwidth: 36 kHz
    resistance: 49.9 ohm
    stages: 4
    inductor_quality: 100
