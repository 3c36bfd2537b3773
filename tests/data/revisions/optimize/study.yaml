# A search with a continuous and a discrete variable, under a condition and a tolerance.
format: 1
samples: 3
stages:
  reader: {job: coil, lumped: {inductance: 1 mH, resistance: 10 ohm}}
  key: {job: coil, lumped: {inductance: 1.6 mH, resistance: 11 ohm}}
  link:
    job: link
    primary: reader
    secondary: key
    mutual: 15 uH
    source: {frequency: 125 kHz, amplitude: 5 V, resistance: 20 ohm, series_capacitance: {nominal: 1.6 nF, tolerance: 2 %}}
    tuning_capacitance: 820 pF
    load: {model: linear, resistance: 20 kohm}
  best:
    job: optimize
    vary:
      - {key: link.source.amplitude, from: 1 V, to: 20 V}
      - {key: link.tuning_capacitance, from: 470 pF, to: 2.2 nF, series: E12}
    maximize: {result: link.secondary_voltage, harmonic: 1}
    require: [{result: link.primary_current, harmonic: 1, max: 100 mA}]
    designs: 40
