# The uncertainty of the third harmonic that follows from a front end's R and C (section 5.2.5 of the thesis).
# The deviations and their correlation are that section's. The polynomial is an example, not a measured part.
format: 1
samples: 16400
seed: 1
correlations: [[bench.load.resistance, bench.load.capacitance, 0.2063]]
stages:
  bench:
    job: front_end
    source: {frequency: 125 kHz, amplitude: {normal: [5.25 V, 1 mV]}, resistance: 250 ohm}
    harmonics: 5
    load:
      model: polynomial
      resistance: {normal: [22.2 kohm, 0.21 kohm]}
      capacitance: {normal: [212.7 pF, 0.30 pF]}
      conductance_terms: [0, 0.02]
      capacitance_terms: [0, 0.001]
  spread:
    job: statistics
    of:
      - {result: bench.spur_power, harmonic: 3}
      - {result: bench.spur_phase, harmonic: 3}
    linear: true  # propagation through the derivatives, beside the Monte Carlo
