# A keyed link before a receiver; at depth 0 its carrier is steady.
format: 1
stages:
  reader: {job: coil, lumped: {inductance: 0.9968 mH, resistance: 14.4 ohm, capacitance: 47.4 pF}}
  key: {job: coil, lumped: {inductance: 1.6612 mH, resistance: 11 ohm, capacitance: 15.4 pF}}
  link:
    job: link
    primary: reader
    secondary: key
    mutual: 20 uH
    harmonics: 7
    source:
      frequency: 125 kHz
      amplitude: 8.9 V
      resistance: 50 ohm
      series_capacitance: 1612 pF
      modulation: {bits: "101", bit_rate: 4 kHz, depth: {values: [0, 1]}, rise_time: 10 us}
    tuning_capacitance: 752 pF
    load: {model: polynomial, resistance: 60 kohm, capacitance: 212 pF, conductance_terms: [0, 0.05]}
  chamber:
    job: chamber
    given: {harness_capacitance: 0.15 pF, primary_capacitance: 32 fF, secondary_capacitance: 4 fF,
            primary_mutual: 22.3 nH, secondary_mutual: 2.95 nH}
  emission: {job: emission, link: link, chamber: chamber, receiver: {frequencies: [150 kHz, 375 kHz]}}
