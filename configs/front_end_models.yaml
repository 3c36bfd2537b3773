# One front end on the bench, then in the link three ways: as itself, as its X-parameters, and in a transient.
format: 1
stages:
  bench:
    job: front_end
    source: {frequency: 125 kHz, amplitude: {from: 0.1 V, to: 6 V, step: 0.1 V}, resistance: 50 ohm}
    load: &clamp  # an example, not a measured part
      model: diodes
      resistance: 60 kohm
      capacitance: 212 pF
      branches:
        - {polarity: forward, count: 7, saturation_current: 1e-14, ideality: 1.05, series_resistance: 50 ohm}
        - {polarity: reverse, count: 7, saturation_current: 1e-14, ideality: 1.05, series_resistance: 50 ohm}
    xparameters: {method: jacobian}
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
    mutual: 3 uH
    source: {frequency: 125 kHz, current: 100 mA, resistance: 50 ohm, series_capacitance: 1612 pF}
    tuning_capacitance: 752 pF
    load: *clamp
  black_box:
    <<: *link
    load: {model: xparameters, front_end: bench}
  start_up:
    <<: *link
    method: transient
