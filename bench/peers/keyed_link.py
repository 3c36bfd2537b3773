"""The field at the rod from a keyed link, as lines, by an ngspice transient.

`python3 -m bench.peers.keyed_link FILE [CASE ...]` computes the readings of that file's cases, in place.
"""
import json
import re
import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import zoom_fft

from . import receiver, spice

TOP = 2.2e6  # the highest line
TIGHT = "method=trap reltol=1e-7 abstol=1e-12 vntol=1e-9 trtol=1e6 gmin=1e-15"
BANDS = {"LW": np.arange(150e3, 301e3, 5e3), "MW": np.arange(530e3, 1801e3, 5e3)}

Segments = tuple[np.ndarray, np.ndarray]  # the times at which levels begin, with the last one's end; and the levels


def _chips(data: dict, start: float) -> Segments:
    bits = [int(bit) for bit in data["bits"]]
    chips = np.array([c for bit in bits for c in (bit, 1 - bit)] if data["coding"] == "manchester" else bits)
    return start + np.arange(len(chips) + 1) * len(bits) / len(chips) / data["bit_rate"], chips


def segments_of(modulation: dict) -> tuple[Segments, Segments | None]:
    """Of the carrier's gate, and of the key's switch."""
    times, chips = _chips(modulation, modulation["preamble"])
    times, levels = np.r_[0, times], np.r_[1, 1 - modulation["depth"] * (1 - chips)]
    if "answer" not in modulation:
        return (times, levels), None
    switch = _chips(modulation["answer"], times[-1] + modulation["answer"]["delay"])
    return (np.r_[times, switch[0][-1]], np.r_[levels, 1]), switch


def as_pwl(segments: Segments, period: float, rise: float, start: float, stop: float) -> str:
    """The segments' mean over the last `rise`, from `start`, which is ngspice's time 0."""
    times, levels = segments
    shifts = period * np.arange(np.floor((start - rise) / period), stop // period + 1)[:, None]
    edges, jumps = (shifts + times).ravel(), np.tile(np.diff(np.r_[0, levels, 0]), len(shifts))
    t = np.unique(np.round(np.r_[start, stop, edges, edges + rise].clip(start, stop), 12))
    values = np.round(np.clip((t[:, None] - edges) / rise, 0, 1) @ jumps, 9)
    return "pwl(time" + "".join(f",{a:.12g},{b:.9g}" for a, b in zip(t - start, values)) + ")"


def _with_tanks(deck: list[str], case: dict) -> list[str]:
    """A coil's `tanks`, each a parallel R, L and C, stand in series with its resistance."""
    for tag, coil in (("p", case["primary"]), ("s", case["secondary"])):
        tanks = coil.get("tanks", [])
        nodes = [tag, *(f"{tag}t{n}" for n in range(len(tanks)))]
        deck = [line.replace(f"Rs{tag} {tag} ", f"Rs{tag} {nodes[-1]} ") for line in deck]
        for n, tank in enumerate(tanks):
            deck += [f"{part}t{tag}{n} {nodes[n]} {nodes[n + 1]} {value}" for part, value in zip("RLC", tank) if value]
    return deck


def field(chamber: dict, f: np.ndarray, charge: np.ndarray, flux: np.ndarray) -> np.ndarray:
    given, load, s = chamber["given"], chamber["preamplifier"], 2j * np.pi * f
    rod = s * given["rod_inductance"] + 1 / (s * given["rod_capacitance"])
    divider = 1 / (1 + rod * (1 / load["resistance"] + s * load["capacitance"]))
    return 10 ** (given["antenna_factor"] / 20) * divider * s * (rod * charge - flux)


def simulate(
    case: dict, chamber: dict, folder: Path, steps: int, options: str = TIGHT, settle: float = 3e-3
) -> np.ndarray:
    """Lines of the field in V/m, from a transient with `steps` equal steps in each carrier cycle."""
    modulation, f = case["modulation"], case["frequency"]
    period, h, settle = modulation["period"], 1 / f / steps, np.ceil(settle * f) / f
    assert abs(period * f - round(period * f)) < 1e-6, "the period must be a whole number of cycles"
    gate, switch = segments_of(modulation)
    span = gate[0][-1] + modulation["rise_time"] + settle
    lead, span = (1 / f, span) if span + 1 / f < period else (settle, period)  # from rest, or running in
    carrier = f"cos(2*pi*{f}*time)"
    if case["waveform"] == "square":  # edges one step long, which keeps their timing exact between the steps
        carrier = f"max(-1,min(1,{carrier}/sin(pi/{steps})))"
    deck = _with_tanks(spice.netlist(case, folder), case)
    keying = as_pwl(gate, period, max(modulation["rise_time"], h), -lead, span + 1 / f)
    deck[1] = f"B1 e 0 v={case['amplitude']}*{carrier}*{keying}"
    if switch:
        closed = as_pwl(switch, period, h, -lead, span + 1 / f)
        deck.append(f"Bkey s 0 i=v(s)/{modulation['answer']['resistance']}*{closed}")
    probes = "v(p) v(s) i(Lp) i(Ls)"
    _, rows = spice.run(
        [*deck, f".options {options} {spice.TEMPERATURE}"],
        [f"save {probes}", f"tran {h} {lead + span + 0.5 / f} {lead - 0.5 / f} {h} uic", f"write out {probes}"],
    )
    u_p, u_s, i_p, i_s = rows[:, 1:].T
    given = chamber["given"]
    by_primary = chamber["common_mode"] * given["harness_capacitance"] + given["primary_capacitance"]
    charge = by_primary * u_p + given["secondary_capacitance"] * u_s
    flux = given["primary_mutual"] * i_p + given["secondary_mutual"] * i_s
    grid, count = lead + h * np.arange(round(span / h)), int(TOP * period) + 1
    lines = (
        zoom_fft(CubicSpline(rows[:, 0], x)(grid), [0, count / period], count, fs=1 / h) * 2 * h / period
        for x in (charge, flux)
    )
    return field(chamber, np.maximum(np.arange(count) / period, 1e-3), *lines)


def _by_detector(rows: np.ndarray) -> dict[str, list[float]]:
    return dict(zip(receiver.DETECTORS, np.round(rows.T, 2).tolist()))


def _readings(case: dict, chamber: dict, folder: Path) -> dict:
    """A band's highest reading is sought in 5 kHz steps and at the harmonics."""
    period = case["modulation"]["period"]
    fine, coarse = (simulate(case, chamber, folder, steps, settle=case["settle"]) for steps in (800, 400))
    level = receiver.read(fine, period, case["tuned"])
    error = abs(level - receiver.read(coarse, period, case["tuned"], 210e3))
    harmonics = case["frequency"] * np.arange(1, 20)
    bands = {}
    for name, grid in BANDS.items():
        tuned = [*grid, *harmonics[(harmonics > grid[0]) & (harmonics < grid[-1])]]
        highest = receiver.read(fine, period, tuned, 200e3).max(axis=0)
        bands[name] = {detector: {"level": round(top, 2)} for detector, top in zip(receiver.DETECTORS, highest)}
    return {"level": _by_detector(level), "error": _by_detector(np.ceil(error * 100 + 0.5) / 100), "bands": bands}


def main() -> None:
    path = Path(sys.argv[1])
    document = json.loads(path.read_text())
    for case in document["cases"]:
        if case["name"] in sys.argv[2:] or not sys.argv[2:]:
            case["gaussian"] = _readings(case, document["chamber"], path.parent)
            text = json.dumps(document, indent=1)  # each innermost list or map then goes on one line
            path.write_text(re.sub(r"[\[{][^\[\]{}]*[\]}]", lambda m: json.dumps(json.loads(m[0])), text) + "\n")


if __name__ == "__main__":
    main()
