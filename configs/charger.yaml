# A 5 W wireless charger: a bridge of switches with dead time, and a series-tuned receiver with a rectifier.
# It gives the output voltage, the powers and the efficiency as the receiver is moved. The parts are examples.
format: 1
stages:
  pad:
    job: coil
    section: {radius: 16 mm, height: 11 mm, length: 1.2 mm, turns: 14}
    lumped: {inductance: 6.3 uH, resistance: 45 mohm, capacitance: 30 pF}
  phone:
    job: coil
    section: {radius: 15 mm, height: 10 mm, length: 0.5 mm, turns: 19}
    lumped: {inductance: 12 uH, resistance: 160 mohm, capacitance: 40 pF}
  coupling:
    job: coupling
    primary: pad
    secondary: phone
    pose:
      x: {from: 0 mm, to: 12 mm, step: 0.5 mm}
      z: {from: 3 mm, to: 9 mm, step: 0.5 mm}
  link:
    job: link
    coupling: coupling
    driver:
      netlist: data/charger_bridge.cir
      frequency: 128 kHz
      parameters: {f0: frequency, dead: 60 ns}  # the netlist's f0 follows the line above
    load: {model: netlist, file: data/charger_rectifier.cir, output: Rload}
    probes: {output: [load, out, 0], switch_node: [driver, switched, 0]}
    harmonics: 63
  charging:
    job: region
    require:
      - {result: link.output, harmonic: 0, min: 5 V}
      - {result: link.efficiency, min: 70 %}
