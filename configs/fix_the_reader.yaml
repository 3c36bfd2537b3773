# A keyed immobilizer whose hard edges fail class 4, taken to the longest read range that passes by 3 dB with all its
# parts' tolerances. The coils are the prototypes of Oleszek (2021); the driver and the front end are examples.
format: 1
samples: 8
sampling: latin_hypercube
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94}
    wire: {gauge: AWG33, build: single}
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 8.87 mm, pitch: 0.09 mm, turns_per_layer: 98, turns: 490}
    wire: {gauge: AWG40, build: single}
    core: {diameter: 1.5 mm, length: 10 mm, material: 3C90}

  # In the car: how far away the key still has its supply.
  approach:
    job: coupling
    primary: reader
    secondary: key
    pose:
      z: {from: 20 mm, to: 100 mm, step: 2 mm}
  supply:
    job: link
    coupling: approach
    source: &driver
      frequency: 125 kHz
      amplitude: 7 V
      resistance: 47 ohm
      series_capacitance: {nominal: 1.54 nF, tolerance: 2 %}
    tuning_capacitance: &tuning {nominal: 750 pF, tolerance: 2 %}
    load: {model: table, file: data/front_end.csv}
  usable:
    job: region
    yield: any_pose  # the sweep runs on beyond the range
    require:
      - {result: supply.secondary_voltage, harmonic: 1, min: 4 V}

  # In the laboratory: the same reader sends its telegram, with the key in the lock.
  lock:
    job: coupling
    primary: reader
    secondary: key
    pose: {z: 28 mm}
  link:
    job: link
    coupling: lock
    source:
      <<: *driver
      modulation: {preamble: 2 ms, bits: "10110010", bit_rate: 2 kHz, depth: 100 %, rise_time: 10 us, period: 100 ms}
    tuning_capacitance: *tuning
    load: {model: linear, resistance: 5 kohm, capacitance: 212 pF}  # the front end in its clamp; linear, to be quick
  chamber:
    job: chamber
    coupling: lock
    rotation: 50 deg
  emission:
    job: emission
    link: link
    chamber: chamber
    limits: {standard: CISPR 25, class: 4}

  best:
    job: optimize
    vary:  # each of the driver's parts stands in both links
      - {key: [link.source.amplitude, supply.source.amplitude], from: 1 V, to: 12 V}
      - {key: [link.source.resistance, supply.source.resistance], from: 15 ohm, to: 68 ohm, series: E12}
      - {key: [link.source.series_capacitance, supply.source.series_capacitance], from: 1.4 nF, to: 1.9 nF, series: E48}
      - {key: link.source.modulation.rise_time, from: 10 us, to: 100 us}  # up to a fifth of a bit
    maximize: {result: usable.read_range}
    require:
      - {result: emission.worst_margin, min: 3 dB}
    designs: 200
