format: 1
stages:
  reader: {job: coil, lumped: {inductance: 0.9968 mH, resistance: 14.4 ohm, capacitance: 47.4 pF}}
  key: {job: coil, lumped: {inductance: 1.6612 mH, resistance: 11 ohm, capacitance: 15.4 pF}}
  bench:
    job: front_end
    source: {frequency: 125 kHz, amplitude: 8 V, resistance: 1 kohm}
    load: {model: netlist, file: ../../netlist/transponder.cir}
    harmonics: 1
  link:
    job: link
    primary: reader
    secondary: key
    mutual: {values: [5 uH, 20 uH]}
    driver: {netlist: ../../netlist/half_bridge.cir, frequency: 125 kHz, parameters: {duty: 0.45}}
    load: bench
    probes: {supply: [load, vdd, 0]}
    harmonics: 5
