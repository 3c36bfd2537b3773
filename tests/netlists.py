"""Studies of links with netlists, from the cases in data/netlist."""
import json

import numpy as np

from tests.harness import DATA

FOLDER = DATA / "netlist"
CASES = {case["name"]: case for case in json.loads((FOLDER / "netlist.json").read_text())["cases"]}
COIL_SIGNALS = ("primary_voltage", "primary_current", "secondary_voltage", "secondary_current")


def stages_of(name, **keys):
    """`keys` are added to the link's, or replace them."""
    case = CASES[name]
    link = {
        "job": "link",
        "primary": "reader",
        "secondary": "key",
        "mutual": case["mutual"],
        "driver": {"netlist": str(FOLDER / case["driver"]), "frequency": case["frequency"]},
        "load": {"model": "netlist", "file": str(FOLDER / case["load"])},
        "probes": case["probes"],
        "harmonics": 15,
        **keys,
    }
    return {
        "reader": {"job": "coil", "lumped": case["primary"]},
        "key": {"job": "coil", "lumped": case["secondary"]},
        "link": {key: value for key, value in link.items() if value is not None},
    }


def netlist(folder, name, text):
    """Writes a subcircuit with the pins a and b, and returns its path."""
    path = folder / f"{name}.cir"
    path.write_text(f".subckt {name} a b\n{text}\n.ends\n")
    return str(path)


def misfit(found, exact, floor=-70, chosen=True):
    """The worst dB and degrees over the chosen lines that lie above the floor, in dBc. Lines are the last axis."""
    strong = np.abs(exact) > 10 ** (floor / 20) * np.abs(exact).max(axis=-1, keepdims=True)
    ratio = np.asarray(found)[strong & chosen] / np.asarray(exact)[strong & chosen]
    return np.abs(20 * np.log10(np.abs(ratio))).max(initial=0), np.abs(np.angle(ratio, deg=True)).max(initial=0)


def reference_misfits(results, name, stage="link"):
    """Over all of a case's signals: dB and degrees up to harmonic 15, and dB from harmonic 47 on."""
    case = CASES[name]
    worst = []
    for signal in (*COIL_SIGNALS, "primary_common_mode", *case["probes"]):
        found = results[f"{stage}.{signal}"]
        harmonics = np.array([k for k in case["harmonics"] if k < len(found)])
        exact = (np.array(case[signal]) @ [1, 1j])[: len(harmonics)]
        low = misfit(found[harmonics], exact, -70, harmonics <= 15)
        worst.append((*low, misfit(found[harmonics], exact, -100, harmonics >= 47)[0]))
    return np.max(worst, axis=0)
