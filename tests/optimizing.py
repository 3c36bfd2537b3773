"""A linear link whose every figure has a closed form, and what the tests of `optimize` do with its results."""
import shlex

import numpy as np

OMEGA = 2 * np.pi * 125e3
L1, R1, L2, R2, MUTUAL = 1e-3, 10.0, 1.6e-3, 11.0, 15e-6
PARTS = {"amplitude": 5.0, "series": 1.5e-9, "tuning": 1e-9, "load": 20e3, "mutual": MUTUAL}
SOURCE_RESISTANCE = 20.0
VOLTAGE = {"result": "link.secondary_voltage", "harmonic": 1}
CURRENT = {"result": "link.primary_current", "harmonic": 1}
AMPLITUDE = {"key": "link.source.amplitude", "from": "1 V", "to": "20 V"}
SERIES = {"key": "link.source.series_capacitance", "from": "1 nF", "to": "3 nF"}
TUNING = {"key": "link.tuning_capacitance", "from": "470 pF", "to": "2.2 nF"}


def linear_link(**parts):
    parts = {**PARTS, **parts}
    source = {"amplitude": parts["amplitude"], "series_capacitance": parts["series"], "resistance": SOURCE_RESISTANCE}
    return {
        "reader": {"job": "coil", "lumped": {"inductance": L1, "resistance": R1}},
        "key": {"job": "coil", "lumped": {"inductance": L2, "resistance": R2}},
        "link": {
            "job": "link",
            "primary": "reader",
            "secondary": "key",
            "mutual": parts["mutual"],
            "source": {"frequency": 125e3, **source},
            "tuning_capacitance": parts["tuning"],
            "load": {"model": "linear", "resistance": parts["load"]},
            "harmonics": 1,
        },
    }


def solved(**parts):
    """By the two mesh equations: the impedance that the source sees, its current, and the load's voltage."""
    parts = {**PARTS, **parts}
    load = 1 / (1 / parts["load"] + 1j * OMEGA * parts["tuning"])
    secondary = R2 + 1j * OMEGA * L2 + load
    own = SOURCE_RESISTANCE + R1 + 1j * OMEGA * L1 + 1 / (1j * OMEGA * parts["series"])
    impedance = own + (OMEGA * parts["mutual"]) ** 2 / secondary
    current = parts["amplitude"] / abs(impedance)
    return {
        "impedance": impedance,
        "current": current,
        "voltage": OMEGA * parts["mutual"] * current * abs(load / secondary),
    }


def resonant_series(**parts):
    """The series capacitor that leaves the source no reactance."""
    return 1 / (OMEGA * solved(**parts, series=1e30)["impedance"].imag)


def optimizing(stages, *vary, **keys):
    if "minimize" not in keys:
        keys.setdefault("maximize", VOLTAGE)
    return {**stages, "best": {"job": "optimize", "vary": list(vary), **keys}}


def printed_flags(results):
    """As a shell would split them."""
    return [shlex.split(line) for line in results.stdout.splitlines() if line.strip().startswith("--set")]
