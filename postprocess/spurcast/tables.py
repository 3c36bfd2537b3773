"""The figures that the report states for each stage, as rows of text. The first row holds the titles."""
from __future__ import annotations

import numpy as np

from .figures.statistics import place_text, shown_place, variables
from .result import Result
from .run import Stage
from .units import quantity
from .verdict import flag_notes, judge

Table = list[list[str]]

STATED = {
    "coil": ["dc_inductance", "dc_resistance", "capacitance", "self_resonance", "holds_to", "ferrite_factor", "misfit"],
    "coupling": ["mutual", "coupling_factor"],
    "field": ["magnitude"],
    "link": [
        "fundamental",
        "drive_amplitude",
        "series_capacitor",
        "tuning_capacitor",
        "secondary_voltage",
        "primary_current",
        "core_flux_density",
        "solver_harmonics",
    ],
    "chamber": [
        "rod_capacitance",
        "effective_height",
        "harness_capacitance",
        "primary_capacitance",
        "secondary_capacitance",
        "primary_mutual",
        "secondary_mutual",
    ],
    "emission": ["worst_margin", "single_source_ratio"],
    "orientation": ["worst_rotation", "worst_elevation", "worst_roll", "worst_margin"],
    "region": ["yield", "inside_share", "length", "area", "volume", "depth"],
    "front_end": ["equivalent_resistance", "equivalent_capacitance", "misfit"],
    "resonance": ["peak_parameter", "peak_response", "peak_shift", "bandwidth", "quality", "fold_parameter"],
    "duffing": ["peak_parameter", "peak_response", "fold_parameter"],
    "measurement": ["resistance", "capacitance", "mutual", "calibration"],
    "filter": ["series_inductance", "series_capacitance", "shunt_inductance", "shunt_capacitance"],
}


def value_range(result: Result, status: Result | None = None) -> str:
    """Over all points; of a phasor, its fundamental's peak. Empty where it has no value.

    A whole number cannot be NaN, so the stage's `status` tells where it has none.
    """
    low = high = np.nan
    for where in result.pieces():
        values = np.abs(result.at(where)[..., 1]) if result.is_complex else result.at(where)
        if status is not None and values.dtype.kind == "u":
            values = np.where(status.at(where) == 0, values, np.nan)
        low = np.fmin(low, np.fmin.reduce(values, axis=None))
        high = np.fmax(high, np.fmax.reduce(values, axis=None))
    if not low < np.inf:
        return ""
    as_share = result.name in ("yield", "inside_share", "misfit")
    texts = (f"{100 * end:.1f} %" if as_share else quantity(end, result.unit) for end in (low, high))
    return " to ".join(dict.fromkeys(texts))


def _statistics(stage: Stage) -> Table:
    rows = [["Result", "Mean", "Deviation", "Least", "Greatest", "Without an answer"]]
    for name in variables(stage):
        parts = (stage[f"{name}.{part}"] for part in ("mean", "deviation", "min", "max", "missing"))
        rows.append(
            [
                name + place_text(stage, name),
                *(quantity(part.at(shown_place(stage, name)), part.unit) for part in parts),
            ]
        )
    return rows


def stage_table(stage: Stage) -> Table:
    if stage.job == "statistics":
        return _statistics(stage)
    rows = [
        [
            name.replace("_", " ").capitalize().replace("Dc", "DC")
            + (" (fundamental, peak)" if stage[name].is_complex else ""),
            value_range(stage[name], stage["status"]),
        ]
        for name in STATED.get(stage.job, [])
        if name in stage
    ]
    if "deepest" in stage and not stage["deepest"].point_axes:
        place = zip(stage["deepest"].own_axes[0].values, stage["deepest"].values)
        rows.append(
            [
                "Deepest inside",
                ", ".join(f"{name} = {quantity(value, 'm')}" for name, value in place if np.isfinite(value)),
            ]
        )
    if "share_flags" in stage:
        rows.append(["The shares rest on points flagged", ", ".join(flag_notes(stage, stage["share_flags"]))])
    return [["Result", "Value" if not stage.axes else "Over all points"], *(row for row in rows if row[1])]


def harmonic_table(emission: Stage, where: dict[str, int]) -> Table:
    """At the worst point, without the harmonics that are exactly zero."""
    emission = emission.at_worst_point()

    def level(name: str, k: int, absent: str = "") -> str:
        value = emission[name].at(where)[k]
        return f"{value:.1f}" if np.isfinite(value) else absent

    estimates = {
        name: title
        for name, title in (
            ("loop_estimate", "Loop estimate"),
            ("dipole_estimate", "Dipole estimate"),
            ("current_estimate", "Current estimate"),
        )
        if name in emission and np.isfinite(emission[name].at(where)).any()
    }
    frequencies = emission["harmonic_frequency"].at(where)
    end = judge(emission).limits_end
    rows = [["Harmonic", "Frequency", "Level (dBµV/m)", "Limit", "Margin (dB)", "Bound", *estimates.values()]]
    for k in np.flatnonzero(np.isfinite(emission["field"].at(where))):
        rows.append(
            [
                f"{k}{' *' if emission['beyond_self_resonance'].at(where)[k] else ''}",
                quantity(frequencies[k], "Hz"),
                level("field", k),
                level("limit", k, "no limit" if frequencies[k] <= end else "not judged"),
                level("margin", k),
                level("field_bound", k),
                *(level(name, k) for name in estimates),
            ]
        )
    return rows


def band_table(emission: Stage, where: dict[str, int]) -> Table:
    """Each scanned band's highest reading on each of a receiver's detectors."""
    stage = emission.at_worst_point()
    bands, detectors = stage["band_reading"].own_axes
    names = ("band_frequency", "band_reading", "band_limit", "band_margin")
    frequency, reading, limit, margin = (stage[name].at(where) for name in names)
    rows = [["Band", "Detector", "Frequency", "Reading (dBµV/m)", "Limit", "Margin (dB)"]]
    for band, detector in np.argwhere(np.isfinite(reading)).tolist():
        at = band, detector
        judged = [f"{limit[at]:.1f}", f"{margin[at]:.1f}"] if np.isfinite(limit[at]) else ["no limit", ""]
        place = [bands.values[band], detectors.values[detector].replace("_", "-"), quantity(frequency[at], "Hz")]
        rows.append([*place, f"{reading[at]:.1f}", *judged])
    return rows
