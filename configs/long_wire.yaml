# CISPR 25's check of a site: 110 dBuV on a wire of 0.5 m should read 61.14 dBuV/m.
# The limits do not apply to this check, so its verdict means nothing.
format: 1
stages:
  chamber:
    job: chamber
    harness: {length: 0.5 m}
    # table: {counterpoise: bridged}  # a real table in place of the infinite plane
  emission:
    job: emission
    chamber: chamber
    fundamental: 1 MHz
    common_mode_voltage: 110 dBuV
