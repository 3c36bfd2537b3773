# An immobilizer as it is built, with every feature at once. A full bridge sends a telegram through its LC filter to a
# coil round a zinc lock barrel, and a key rectifies it. A receiver reads all four bands, wherever the key is held, for
# several draws of the capacitors. The coils are the prototypes of Oleszek (2021); the circuits are examples.
format: 1
samples: 4  # enough to see the spread; a yield needs some dozens
seed: 1
sampling: sobol
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94}
    wire: {gauge: AWG33, build: single}
    bodies:
      - {name: barrel, outer_radius: 18 mm, axial_from: -38.5 mm, axial_to: 1.5 mm, material: zinc}
    bandwidth: 30 MHz  # round a body it is only an estimate above 2 MHz, and the summary says so
    grounding: balanced  # between the bridge's two legs
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 8.87 mm, pitch: 0.09 mm, turns_per_layer: 98, turns: 490}
    wire: {gauge: AWG40, build: single}
    core: {diameter: 1.5 mm, length: 10 mm, material: 3C90}  # its data end at 2 MHz, and a warning says so
    bandwidth: 30 MHz
    grounding: floating
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose:
      x: {from: 1 mm, to: 25 mm, count: 13}
      z: {from: 20 mm, to: 65 mm, count: 16}
  link:
    job: link
    coupling: coupling
    driver:
      netlist: data/reader_bridge.cir
      frequency: 125 kHz
      parameters: {cs: {nominal: 3.3 nF, tolerance: 5 %}}
      modulation: {preamble: 1 ms, bits: "1011", bit_rate: 4 kHz, rise_time: 20 us, period: 25 ms}
    load:
      model: netlist
      file: data/key_rectifier.cir
      parameters: {ctune: {nominal: 940 pF, tolerance: 2 %}}
    probes: {supply: [load, vdd, 0]}
  chamber:
    job: chamber
    coupling: coupling
    rotation: 50 deg
    rod: {current: tapered}  # as in a real rod
    harness: {source_resistance: 50 ohm, termination: 50 ohm}
  emission:  # the harness carries the driver's own common mode
    job: emission
    link: link
    chamber: chamber
    limits: {standard: CISPR 25, class: 5}
  usable:  # where the key has its supply and the emission passes
    job: region
    require:
      - {result: link.supply, harmonic: 0, min: 2 V}
      - {result: emission.worst_margin, min: 0 dB}
