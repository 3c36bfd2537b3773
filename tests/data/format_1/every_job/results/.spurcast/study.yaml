# With `results`, a record of what release 1.0.0 computes with each of its jobs. Never change either.
format: 1
samples: 3
seed: 11
stages:
  reader:
    job: coil
    winding:
      {bobbin_diameter: 51 mm, length: 1.3 mm, pitch: 0.2 mm, turns_per_layer: 6, turns: 24,
       disorder: {axial: 10 um, radial: 10 um}}
    wire: {gauge: AWG33}
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 3.7 mm, pitch: 0.09 mm, turns_per_layer: 40, turns: 80}
    wire: {gauge: AWG40}
    core: {diameter: 1.5 mm, length: 5 mm, material: 3C90}
  by_formulas:
    job: coil
    method: analytic
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 42}
    wire: {gauge: AWG33}
  field: {job: field, coil: key, x: 3 mm, z: {values: [0 mm, 6 mm]}}
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose: {x: {values: [0 mm, 20 mm]}, z: {values: [5 mm, 15 mm]}, tilt: 30 deg}
  link:
    job: link
    coupling: coupling
    source: {frequency: 125 kHz, amplitude: 20 V, resistance: 10 ohm, series_capacitance: 21 nF}
    tuning_capacitance: {nominal: 30 nF, tolerance: 5 %}
    harmonics: 7
    load: {model: table, file: front_end.csv}
  chamber: {job: chamber, coupling: coupling, rotation: 50 deg}
  emission: {job: emission, link: link, chamber: chamber}
  worst: {job: orientation, emission: emission}
  usable:
    job: region
    require: [{result: link.secondary_voltage, harmonic: 1, min: 3.1 V}]
  spread: {job: statistics, of: [{result: link.secondary_voltage, harmonic: 1}], bins: 2, linear: true}
  bench:
    job: front_end
    source: {frequency: 125 kHz, amplitude: {values: [1 V, 5 V]}, resistance: 50 ohm}
    harmonics: 5
    load: &clamp
      model: diodes
      resistance: 60 kohm
      capacitance: 212 pF
      branches:
        - {polarity: forward, count: 7, saturation_current: 1e-14, ideality: 1.05, series_resistance: 50 ohm}
        - {polarity: reverse, count: 6, saturation_current: 1e-14, ideality: 1.05, series_resistance: 50 ohm}
    xparameters: {method: jacobian}
  measured: {job: coil, lumped: {inductance: 1.6 mH, resistance: 90 ohm, capacitance: 15 pF}}
  start_up:
    job: link
    primary: measured
    secondary: measured
    mutual: 30 uH
    source: {frequency: 125 kHz, current: 50 mA, resistance: 50 ohm, series_capacitance: auto}
    tuning_capacitance: auto
    harmonics: 5
    method: transient
    recorded_periods: 1
    load: *clamp
  response: {job: resonance, link: start_up, from: 105 kHz, to: 145 kHz}
  duffing: {job: duffing, cubic: 0.01}
  readings: {job: measurement, frequency: 125 kHz, file: readings.csv, turns_ratio: 2, uncertainty: {resistance: 0.1 ohm}}
  bandpass: {job: filter, centre: 125 kHz, bandwidth: 36 kHz, stages: 2, frequencies: [100 kHz, 250 kHz]}
