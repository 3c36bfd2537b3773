# A reader that looks for a key ten times a second, read as a laboratory's receiver would read it.
# Its steady carrier passes class 3 by far. The telegram's edges put sidebands at 150 kHz, and there it fails until they
# are slow enough. The coils and the couplings are those of Oleszek (2021); the front end is an example.
format: 1
stages:
  reader:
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
    source:
      frequency: 125 kHz
      current: 100 mA
      resistance: 50 ohm
      series_capacitance: 1612 pF
      modulation:
        preamble: 2 ms  # charges the key
        bits: "1011001110001010"
        bit_rate: 2 kHz
        coding: nrz
        depth: 100 %
        rise_time: {values: [0 us, 10 us, 20 us, 50 us, 100 us, 200 us, 300 us]}
        period: 100 ms
    tuning_capacitance: 752 pF
    load:
      model: diodes
      resistance: 60 kohm
      capacitance: 212 pF
      branches:
        - {polarity: forward, count: 7, saturation_current: 1e-14, ideality: 1.05, series_resistance: 50 ohm}
        - {polarity: reverse, count: 7, saturation_current: 1e-14, ideality: 1.05, series_resistance: 50 ohm}
  chamber:
    job: chamber
    given:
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
    limits: {standard: CISPR 25, class: 3}
