"""Studies of keyed links, from the cases in data/receiver."""
import json

import numpy as np

from tests.harness import DATA
from tests.studies import WOUND

FOLDER = DATA / "receiver"
DETECTORS = ("peak", "quasi_peak", "average")
REFERENCE = json.loads((FOLDER / "receiver.json").read_text())
MORE = json.loads((FOLDER / "more.json").read_text())
CASES = {case["name"]: case for case in REFERENCE["cases"] + MORE["cases"]}


def stages_of(case, method="harmonic_balance", receiver=None, **changes):
    """`changes` replace keys of the case."""
    case = {**case, **changes}
    load = dict(case["load"])
    if "file" in load:
        load["file"] = str(FOLDER / load["file"])
    source = {
        "frequency": case["frequency"],
        "amplitude": case["amplitude"],
        "waveform": case["waveform"],
        "resistance": case["source_resistance"],
    }
    source.update({key: case[key] for key in ("series_capacitance", "modulation") if case[key]})
    coils = {"reader": {"job": "coil", "lumped": case["primary"]}, "key": {"job": "coil", "lumped": case["secondary"]}}
    chamber = REFERENCE["chamber"]
    emission = {"job": "emission", "link": "link", "chamber": "chamber", "common_mode": chamber["common_mode"]}
    return {
        **(WOUND if case.get("wound") else coils),
        "link": {
            "job": "link",
            "primary": "reader",
            "secondary": "key",
            "mutual": case["mutual"],
            "source": source,
            "tuning_capacitance": case["tuning_capacitance"],
            "load": load,
            "method": method,
        },
        "chamber": {"job": "chamber", "given": dict(chamber["given"]), "preamplifier": chamber["preamplifier"]},
        "emission": emission if receiver is None else {**emission, "receiver": receiver},
    }


def by_detector(levels):
    """From the reference's {detector: list} to an array on tuned, detector."""
    return np.transpose([levels[detector] for detector in DETECTORS])
