"""Joins the links of the chain, and stores what comes out."""
import json
import re
import sys
from pathlib import Path

import numpy as np

from .. import receiver
from ..coil_fem import read_turns
from . import chamber, coils
from .circuit import Circuit, Signals

BANDS = {"LW": (150e3, 300e3), "MW": (530e3, 1.8e6), "SW": (5.9e6, 6.2e6), "CB": (26e6, 28e6)}
SCAN_STEP = 5e3
# Both coils are wound right-handed about their axis from the first turn on, and the positive terminal is at the last.
# So a current into that terminal has its moment against the axis.
SENSE = -1
CANDIDATES = 6  # the frequencies of a band, for each of the peak and the mean, that get all three detectors


def field(
    signals: Signals, pair: list[coils.Coil], of_harness: coils.Curve, ways: list[chamber.CoilWays]
) -> np.ndarray:
    """The reader's winding stands on its pins, the negative one at its start. The key floats, and has no net charge."""
    f, voltage = signals.frequency, signals.voltage
    total = of_harness(f) * signals.common_mode
    start = signals.common_mode - voltage[:, 0] / 2
    total += ways[0].of_potential(f) * (start + pair[0].mean_potential(f) * voltage[:, 0])
    for side, (coil, way) in enumerate(zip(pair, ways)):
        total += SENSE * way.of_moment(f) * coil.moment(f) * signals.current[:, side]
        total += way.of_dipole(f) * coil.dipole(f) * voltage[:, side]
    return total


def band_readings(lines: np.ndarray, period: float) -> dict[str, dict[str, float]]:
    found = {}
    for name, (start, stop) in BANDS.items():
        tuned = np.arange(start, stop + 1, SCAN_STEP)
        envelopes = (receiver.envelope(lines, period, f, receiver.gaussian, 100e3) for f in tuned)
        ranks = np.argsort([(a.max(), a.mean()) for a in envelopes], axis=0)
        highest = receiver.read(lines, period, tuned[np.unique(ranks[-CANDIDATES:])]).max(axis=0)
        found[name] = dict(zip(receiver.DETECTORS, highest.round(2).tolist()))
    return found


def as_pairs(values: np.ndarray) -> list[list[float]]:
    return [[float(f"{part:.5g}") for part in (value.real, value.imag)] for value in values]


def solve(document: dict, folder: Path) -> list[dict]:
    inputs, method = document["inputs"], document["discretisation"]
    bridge, rectifier = ((folder / inputs[name]).read_text() for name in ("bridge_file", "key_file"))
    broadband = {case["name"]: case for case in json.loads((folder / inputs["broadband"]).read_text())["cases"]}
    reader, key = (broadband[inputs[name]] for name in ("reader", "key"))
    turns = [read_turns((folder / inputs["broadband"]).parent / case["turns_file"]) for case in (reader, key)]
    barrel, h = inputs["barrel"], method["mesh_size"]
    mounted = coils.coil_round_metal(turns[0], reader["conductivity"], reader["permittivity"], barrel, h)
    pair = [mounted, coils.stored_coil(key)]
    angle, centre = np.radians(inputs["rotation"]), np.array(inputs["position"])
    axis = np.array([-np.sin(angle), np.cos(angle), 0])

    poses = []
    for case in inputs["cases"]:
        distance, driver = case["distance"], {**inputs["driver"], "edge": case["edge"], "shunt": case["shunt"]}
        changes = coils.pair(turns[0], barrel, turns[1], key["core"], distance, h)
        circuit = Circuit(bridge, rectifier, {**inputs, "driver": driver}, pair, changes)
        places = [(centre, mounted.free_capacitance), (centre + distance * axis, pair[1].free_capacitance)]
        ways = chamber.ways(inputs["harness"], axis, places, method["segment_length"])
        supply, steady = circuit.steady(method["steps_a_cycle"], method["steady_cycles"])
        numbers, keyed = circuit.keyed(method["steps_a_cycle"], method["ringing"])
        lines = np.zeros(numbers[-1] + 1, complex)
        lines[numbers] = field(keyed, pair, *ways)
        signals = {
            "primary_voltage": steady.voltage[:, 0],
            "primary_current": steady.current[:, 0],
            "secondary_voltage": steady.voltage[:, 1],
            "secondary_current": steady.current[:, 1],
            "primary_common_mode": steady.common_mode,
        }
        orders = np.array(inputs["harmonics"]) - 1
        poses.append(
            {
                "supply": round(supply, 4),
                "signals": {name: as_pairs(values[orders]) for name, values in signals.items()},
                "field": (120 + 20 * np.log10(abs(field(steady, pair, *ways)[orders]) / np.sqrt(2))).round(2).tolist(),
                "bands": band_readings(lines, inputs["modulation"]["period"]),
            }
        )
    return poses


def main() -> None:
    path = Path(sys.argv[1])
    document = json.loads(path.read_text())
    document["poses"] = solve(document, path.parent)
    text = json.dumps(document, indent=1)  # each innermost list or map then goes on one line
    path.write_text(re.sub(r"[\[{][^\[\]{}]*[\]}]", lambda m: json.dumps(json.loads(m[0])), text) + "\n")


if __name__ == "__main__":
    main()
