"""Gives results of release 1.0.0, which hold no verdict, the findings that jobs/verdict stores."""
from __future__ import annotations

import numpy as np

from .run import Stage
from .units import quantity

STANDARDS_END = 30e6  # of the built-in limits


def _not_judged(emission: Stage, where: dict[str, int]) -> str:
    frequencies = emission["harmonic_frequency"].at(where)
    starts, stops = emission["band_start"].at(where), emission["band_stop"].at(where)
    names = [
        f"part of {name}" if start <= frequencies[-1] else name
        for name, start, stop in zip(emission["band_start"].own_axes[0].values, starts, stops)
        if stop >= frequencies[-1] + frequencies[1]
    ]
    left_out = f", which leaves out {', '.join(names)}" if names else ""
    return f"Harmonics above {quantity(_judged_up_to(emission, where), 'Hz')} are not judged{left_out}."


def _limits_end(emission: Stage) -> float:
    return float(emission["band_stop"].values.max()) if "file" in emission.settings["limits"] else STANDARDS_END


def _judged_up_to(emission: Stage, where: dict[str, int]) -> float:
    return float(min(emission["harmonic_frequency"].at(where)[-1], _limits_end(emission)))


def _count_doubted(emission: Stage) -> int:
    """The points at which a harmonic's estimate from the common-mode current is over its limit."""
    if "common_mode_current" not in emission.settings:
        return 0
    estimate, limit = emission["current_estimate"], emission["limit"]
    own = [axis.name for axis in estimate.point_axes]  # some of the limit's, in their order
    count = 0
    for where in limit.pieces():
        limits = limit.at(where)
        shape = [size if axis.name in own else 1 for axis, size in zip(limit.point_axes, limits.shape)]
        count += int((estimate.at(where).reshape(*shape, -1) > limits).any(axis=-1).sum())
    return count


def _loudest_point(stage: Stage, margin: float) -> int:
    """Among the points with this margin or, where it is not finite, among all that have an answer."""
    best = np.nan
    best_at = first = 0
    for where in stage["field"].pieces(1 << 14):
        levels = np.ravel(np.fmax.reduce(stage["field"].at(where), axis=-1))
        ties = stage["worst_margin"].at(where).ravel() == margin if np.isfinite(margin) else ~np.isnan(levels)
        if ties.any() and not levels[ties].max() <= best:
            best = levels[ties].max()
            best_at = first + int(np.flatnonzero(ties)[levels[ties].argmax()])
        first += levels.size
    return best_at


def verdict_findings(stage: Stage) -> dict[str, str]:
    emission = stage if stage.job == "emission" else stage.input("emission")
    points = answered = limited = failing = 0
    margin = np.nan
    for where in stage["worst_margin"].pieces():
        margins = stage["worst_margin"].at(where)
        points += margins.size
        answered += int((stage["status"].at(where) == 0).sum())
        limited += int((~np.isnan(margins)).sum())
        failing += int((margins < 0).sum())
        margin = np.fmin(margin, np.fmin.reduce(margins, axis=None))
    doubted = _count_doubted(emission) if failing == 0 else 0

    frequencies = emission["harmonic_frequency"]
    fundamentals = frequencies.at({"harmonic": 1})
    lowest = frequencies.place(int(np.nanargmin(fundamentals))) if answered else {}
    notes = [_not_judged(emission, lowest)] if answered else []
    for count, words in (
        (points - answered, "without an answer, not counted as passing"),
        (answered - limited if limited else 0, "with no harmonic in a band, not counted as passing"),
        (doubted, "in doubt: the quick estimate from the common-mode current is over a limit"),
    ):
        notes += [f"{count:,} of {points:,} points {words}."] if count else []

    marginal = " (marginal: within the standard's 6 dB uncertainty)" if abs(margin) < 6 else ""
    if answered == 0:
        finding, headline = "no_answer", "NO VERDICT: no point has an answer"
    elif limited == 0:
        finding, headline = "no_limit", "NO VERDICT: no harmonic lies in a band with a limit"
    elif failing:
        finding, headline = "fail", f"FAIL by {-margin:.1f} dB{marginal}; {failing:,} of {points:,} points over a limit"
    elif np.isinf(margin):
        finding, headline = "no_source", "NO VERDICT: every harmonic in a band with a limit is exactly zero"
    else:
        finding = "pass" if limited == points and not doubted else "partial_pass"
        headline = f"PASS by {margin:.1f} dB{marginal} up to {quantity(_judged_up_to(emission, lowest), 'Hz')}"
        headline += "" if finding == "pass" else ", where it could be judged"
    return {
        "verdict": finding,
        "headline": headline,
        "notes": "\n".join(notes),
        "worst_point": str(_loudest_point(stage, margin)),
        "worst_margin": str(margin),
        "limits_end": str(_limits_end(emission)),
        "failing": str(failing),
        "unanswered": str(points - answered),
    }
