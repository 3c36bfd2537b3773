"""The figures that the report states for each stage, as rows of text. The first row holds the titles."""
from __future__ import annotations

import json
from typing import Any

import numpy as np

from .figures.statistics import shown_place, variables
from .result import Result
from .run import Stage
from .units import describe, percent, quantity, reading, typeset
from .verdict import judge

Table = list[list[str]]

SHARES = ("yield", "yield_interval", "inside_share", "misfit", "efficiency")  # given in per cent
ROUNDING = 1e-9  # of a range's larger end; a smaller one is a null
MOST_STATISTICS_ROWS = 100  # for each result; beyond that, one place stands for all
MOST_HARMONIC_ROWS = 12
CURVE_RESULTS = {
    "peak_parameter": "Peak at",
    "peak_response": "Height of the peak",
    "peak_shift": "Shift of the peak",
    "bandwidth": "Bandwidth",
    "quality": "Q",
    "fold_parameter": "The response jumps at",
}
# Each job's results, with their titles.
STATED = {
    "coil": {
        "dc_inductance": "DC inductance",
        "dc_resistance": "DC resistance",
        "capacitance": "Self-capacitance",
        "self_resonance": "Self-resonance",
        "holds_to": "The model holds up to",
        "ferrite_factor": "The core multiplies L by",
        "misfit": "Misfit to the measurement",
    },
    "coupling": {"mutual": "Mutual inductance", "coupling_factor": "Coupling factor"},
    "field": {"magnitude": "Flux density"},
    "link": {
        "fundamental": "Carrier",
        "drive_amplitude": "Drive, peak",
        "series_capacitor": "Series capacitor",
        "tuning_capacitor": "Tuning capacitor",
        "secondary_voltage": "Secondary voltage, peak",
        "primary_current": "Primary current, peak",
        "power_in": "Power in",
        "power_out": "Power out",
        "efficiency": "Efficiency",
        "core_flux_density": "Flux density in the core",
    },
    "chamber": {
        "rod_capacitance": "Rod antenna's capacitance",
        "effective_height": "Its effective height",
        "harness_capacitance": "Capacitance, harness to rod",
        "primary_capacitance": "Capacitance, primary to rod",
        "secondary_capacitance": "Capacitance, secondary to rod",
        "primary_mutual": "Mutual L, primary to rod",
        "secondary_mutual": "Mutual L, secondary to rod",
    },
    "emission": {"worst_margin": "Worst margin"},
    "orientation": {
        "worst_rotation": "Worst rotation",
        "worst_elevation": "Worst elevation",
        "worst_roll": "Worst roll",
        "worst_margin": "Worst margin",
    },
    "region": {
        "yield": "Yield",
        "inside_share": "Poses that meet the conditions",
        "length": "Usable length",
        "area": "Usable area",
        "volume": "Usable volume",
        "depth": "Room around the safest place",
    },
    "front_end": {
        "equivalent_resistance": "Equivalent resistance",
        "equivalent_capacitance": "Equivalent capacitance",
        "misfit": "Misfit to the table",
    },
    "resonance": CURVE_RESULTS,
    "duffing": CURVE_RESULTS,
    "measurement": {
        "resistance": "Resistance",
        "capacitance": "Capacitance",
        "mutual": "Mutual inductance",
        "calibration": "Calibration",
    },
    "filter": {
        "series_inductance": "Series inductance",
        "series_capacitance": "Series capacitance",
        "shunt_inductance": "Shunt inductance",
        "shunt_capacitance": "Shunt capacitance",
    },
}


def value_range(result: Result) -> str:
    """Over all points; of a phasor, its fundamental's peak. Empty where it has no value."""
    low = high = np.nan
    for where in result.pieces():
        values = np.abs(result.at(where)[..., 1]) if result.is_complex else result.at(where)
        low = np.fmin(low, np.fmin.reduce(values, axis=None))
        high = np.fmax(high, np.fmax.reduce(values, axis=None))
    if not low < np.inf:
        return ""
    null = ROUNDING * max(abs(end) for end in (0, low, high) if np.isfinite(end))
    ends = (0 if abs(end) < null else end for end in (low, high))
    texts = (percent(end) if result.name in SHARES else reading(end, result.unit) for end in ends)
    return " to ".join(dict.fromkeys(texts))


def _bound_text(bound: Any, name: str, unit: str) -> str:
    if isinstance(bound, dict):
        return "a bound that varies"
    return f"{100 * bound:g} %" if name in SHARES else quantity(bound, unit)


def condition_texts(region: Stage) -> list[str]:
    """Such as "link.secondary_voltage (harmonic 1) ≥ 2 V"."""
    texts = []
    for condition in region.settings["require"]:
        owner, _, name = condition["result"].partition(".")
        is_stored = owner in region.run.stages and name in region.run.stage(owner)
        unit = region.run[condition["result"]].unit if is_stored else "in its own unit"  # that of a result not kept
        subject = condition["result"] + (f" (harmonic {condition['harmonic']})" if "harmonic" in condition else "")
        for key, sign in (("min", "≥"), ("max", "≤")):
            if key in condition:
                texts.append(f"{subject} {sign} {_bound_text(condition[key], name, unit)}")
    return texts


def _statistics(stage: Stage) -> Table:
    """A row for each result and design."""
    rows = [["Result", "At", "Mean", "Deviation", "Least", "Greatest", "Without an answer"]]
    for name in variables(stage):
        parts = [stage[f"{name}.{part}"] for part in ("mean", "deviation", "min", "max", "missing")]
        shown = shown_place(stage, name)
        places = parts[0].some_places(MOST_STATISTICS_ROWS + 1)
        for place in places if len(places) <= MOST_STATISTICS_ROWS else [{}]:
            where = {**shown, **place}
            rows.append(
                [
                    name,
                    describe(parts[0].axes, where, is_short=True),
                    *(quantity(part.at(where), part.unit) for part in parts),
                ]
            )
    filled = [k for k in range(len(rows[0])) if any(row[k] not in ("", "0") for row in rows[1:])]
    return [[row[k] for k in filled] for row in rows] if filled else [rows[0]]


def _working_points(coil: Stage) -> Table:
    """R and Q at the frequency of each link that uses the coil. Swept words and files may give several."""
    texts: dict[str, list[str]] = {}
    for link in coil.run.stages_of("link"):
        entries = (entry for findings in link.findings_by_case for entry in json.loads(findings.get("coils", "[]")))
        for entry in (entry for entry in entries if entry["stage"] == coil.name):
            texts.setdefault(f"Resistance at {entry['frequency']}", []).append(typeset(entry["resistance"]))
            texts.setdefault(f"Q at {entry['frequency']}", []).append(entry["quality"])
    return [[title, "\n".join(dict.fromkeys(values))] for title, values in texts.items()]


def _is_worth_stating(stage: Stage, name: str) -> bool:
    if name == "inside_share":
        return any(axis.kind == "pose" for axis in stage.axes)
    # A length is a mean over the angles, and the read range says it better.
    return name != "length" or not stage.computes("read_range")


def stage_table(stage: Stage) -> Table:
    if stage.job == "statistics":
        return _statistics(stage)
    rows = [
        [title, value_range(stage[name])]
        for name, title in STATED.get(stage.job, {}).items()
        if name in stage and _is_worth_stating(stage, name)
    ]
    if stage.job == "coil":
        rows[2:2] = _working_points(stage)
    if "deepest" in stage and not stage["deepest"].point_axes:
        place = zip(stage["deepest"].own_axes[0].values, stage["deepest"].values)
        parts = (f"{name} = {quantity(value, 'm')}" for name, value in place if np.isfinite(value))
        rows.append(["Safest place", ", ".join(parts)])
    return [
        ["Result", "Value" if not stage.axes else "Over all points"],
        *(row for row in rows if row[1] not in ("", "0 F")),
    ]


def harmonic_table(emission: Stage, where: dict[str, int]) -> Table:
    """At the worst point, without the harmonics that are exactly zero."""
    emission = emission.at_worst_point()

    def level(name: str, k: int, absent: str = "") -> str:
        value = emission[name].at(where)[k]
        return f"{value:.1f}" if np.isfinite(value) else absent

    frequencies = emission["harmonic_frequency"].at(where)
    end = judge(emission).limits_end
    rows = [["Harmonic", "Frequency", "Level (dBµV/m)", "Limit", "Margin (dB)"]]
    for k in np.flatnonzero(np.isfinite(emission["field"].at(where))):
        rows.append(
            [
                f"{k}{' *' if emission['beyond_self_resonance'].at(where)[k] else ''}",
                quantity(frequencies[k], "Hz"),
                level("field", k),
                level("limit", k, "no limit" if frequencies[k] <= end else "not judged"),
                level("margin", k),
            ]
        )
    return rows


def nearest_harmonics(rows: Table) -> Table:
    """Of a long table of harmonics, the first and those with the least margins."""
    titles, *lines = rows
    if len(lines) <= MOST_HARMONIC_ROWS:
        return rows
    by_margin = sorted(range(1, len(lines)), key=lambda k: float(lines[k][-1] or "inf"))
    return [titles, *(lines[k] for k in sorted([0, *by_margin[: MOST_HARMONIC_ROWS - 1]]))]


def band_table(emission: Stage, where: dict[str, int]) -> Table:
    """Each scanned band's highest reading on each of a receiver's detectors."""
    stage = emission.at_worst_point()
    bands, detectors = stage["band_reading"].own_axes
    names = ("band_frequency", "band_reading", "band_limit", "band_margin")
    frequency, level, limit, margin = (stage[name].at(where) for name in names)
    rows = [["Band", "Detector", "Frequency", "Reading (dBµV/m)", "Limit", "Margin (dB)"]]
    for band, detector in np.argwhere(np.isfinite(level)).tolist():
        at = band, detector
        judged = [f"{limit[at]:.1f}", f"{margin[at]:.1f}"] if np.isfinite(limit[at]) else ["no limit", ""]
        place = [bands.values[band], detectors.values[detector].replace("_", "-"), quantity(frequency[at], "Hz")]
        rows.append([*place, f"{level[at]:.1f}", *judged])
    return rows
