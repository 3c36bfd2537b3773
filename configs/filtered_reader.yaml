# An immobilizer with its own circuits: a full bridge behind an LC filter, and a key with a rectifier.
# It compares three filter capacitors over the key's positions, in all four bands.
# The coils are the prototypes of Oleszek (2021).
format: 1
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 94}
    wire: {gauge: AWG33, build: single}
    bandwidth: 30 MHz
  key:
    job: coil
    winding: {bobbin_diameter: 1.5 mm, length: 8.87 mm, pitch: 0.09 mm, turns_per_layer: 98, turns: 490}
    wire: {gauge: AWG40, build: single}
    core: {diameter: 1.5 mm, length: 10 mm, material: 3C90}  # its data end at 2 MHz, and a warning says so
    bandwidth: 30 MHz
  coupling:
    job: coupling
    primary: reader
    secondary: key
    pose:
      x: {from: 0 mm, to: 20 mm, step: 1 mm}
      z: {from: 10 mm, to: 50 mm, step: 2 mm}
  link:
    job: link
    coupling: coupling
    driver:
      netlist: data/reader_bridge.cir
      frequency: 125 kHz
      parameters: {shunt: {values: [1 nF, 4.7 nF, 15 nF]}, cs: 2.85 nF}  # any .param can be swept
    load: {model: netlist, file: data/key_rectifier.cir, parameters: {ctune: 940 pF}}
    probes: {supply: [load, vdd, 0], filter_output: [driver, filtered_p, filtered_n]}
  chamber:
    job: chamber
    coupling: coupling
    rotation: 50 deg
    harness: {source_resistance: 50 ohm, termination: 50 ohm}
  emission:  # the harness carries the driver's own common mode
    job: emission
    link: link
    chamber: chamber
    primary_grounding: balanced
    secondary_grounding: floating
  usable:
    job: region
    require:
      - {result: link.supply, harmonic: 0, min: 2 V}
      - {result: emission.worst_margin, min: 0 dB}
