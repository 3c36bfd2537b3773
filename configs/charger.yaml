# A 5 W wireless charger: a bridge of switches with dead time, and a series-tuned receiver with a rectifier.
# It gives the output voltage, the powers and the efficiency as the receiver is moved. The parts are examples.
format: 1
stages:
  pad:
    job: coil
    spiral: {inner_diameter: 20.5 mm, pitch: 1.18 mm, turns: 10}  # the Qi A11
    wire: {radius: 0.55 mm, insulation: 0.025 mm, litz: {strands: 105, strand_diameter: 0.08 mm}}
    bodies: [{name: shield, outer_radius: 25 mm, axial_from: -1.9 mm, axial_to: -0.9 mm, material: ferrite}]
  phone:
    job: coil
    spiral: {inner_diameter: 18 mm, pitch: 0.76 mm, turns: 15}
    wire: {radius: 0.35 mm, insulation: 0.02 mm, litz: {strands: 40, strand_diameter: 0.08 mm}}
    bodies: [{name: shield, outer_radius: 23 mm, axial_from: 0.5 mm, axial_to: 1.1 mm, permeability: 800}]
  coupling:
    job: coupling
    primary: pad
    secondary: phone
    frequency: 128 kHz
    pose:  # of the phone's winding; each coil's ferrite changes the other's inductance
      x: {from: 0 mm, to: 12 mm, step: 1 mm}
      z: {from: 4 mm, to: 10 mm, step: 1 mm}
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
