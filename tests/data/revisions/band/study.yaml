# Coils with their higher resonances and a grounding, beside a terminated harness.
format: 1
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 50 mm, length: 2.2 mm, pitch: 0.25 mm, turns_per_layer: 8, turns: 24}
    wire: {radius: 0.1 mm, insulation: 12 um}
    bandwidth: 30 MHz
    grounding: start
    frequencies: [125 kHz, 27 MHz]
  key:
    job: coil
    winding: {bobbin_diameter: 10 mm, length: 3.2 mm, pitch: 0.15 mm, turns_per_layer: 20, turns: 40}
    wire: {radius: 0.05 mm, insulation: 12 um}
  coupling: {job: coupling, primary: reader, secondary: key, pose: {z: 20 mm, tilt: 45 deg}}
  link:
    job: link
    coupling: coupling
    source: {frequency: 2 MHz, amplitude: 1 V, resistance: 50 ohm, waveform: square}
    load: {model: linear, resistance: 1 kohm}
  chamber: {job: chamber, coupling: coupling, harness: {source_resistance: 50 ohm, termination: 50 ohm}}
  emission: {job: emission, link: link, chamber: chamber, secondary_grounding: floating}
