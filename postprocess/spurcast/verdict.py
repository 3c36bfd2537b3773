"""What a stage's stored points come to: the emission verdict, and the counts of status and flags."""
from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .run import Stage
from .units import quantity

UNCERTAINTY = 6  # decibels, as CISPR 25 states it


@dataclass(frozen=True)
class Verdict:
    worst: dict[str, int] | None  # None where no point has an answer
    margin: float  # NaN where no band applies
    failing: int
    points: int
    unanswered: int


def first_answered(stage: Stage) -> dict[str, int] | None:
    where = stage["status"].least()
    return where if where is not None and stage["status"].at(where) == 0 else None


def tally(stage: Stage, name: str) -> Counter[int]:
    counts: Counter[int] = Counter()
    for where in stage[name].pieces():
        values, numbers = np.unique(stage[name].at(where), return_counts=True)
        counts.update(dict(zip(values.tolist(), numbers.tolist())))
    return counts


@lru_cache(maxsize=16)
def judge(emission: Stage) -> Verdict:
    margins = emission["worst_margin"]
    worst = margins.least()
    statuses = tally(emission, "status")
    points = sum(statuses.values())
    return Verdict(
        first_answered(emission) if worst is None else worst,
        np.nan if worst is None else float(margins.at(worst)),
        sum(int((margins.at(where) < 0).sum()) for where in margins.pieces()),
        points,
        points - statuses[0],
    )


def not_judged(emission: Stage, where: dict[str, int]) -> str:
    frequencies = emission["harmonic_frequency"].at(where)
    starts, stops = emission["band_start"].at(where), emission["band_stop"].at(where)
    names = [
        f"part of {name}" if start <= frequencies[-1] else name
        for name, start, stop in zip(emission["band_start"].own_axes[0].values, starts, stops)
        if stop >= frequencies[-1] + frequencies[1]
    ]
    left_out = f", which leaves out {', '.join(names)}" if names else ""
    return f"Harmonics above {quantity(frequencies[-1], 'Hz')} are not judged{left_out}."


def caveats(stage: Stage) -> list[str]:
    statuses, masks = tally(stage, "status"), tally(stage, "flags")
    points = sum(statuses.values())
    lines = [
        f"No answer at {statuses[value]:,} of {points:,} points: {meaning}."
        for value, _, meaning in stage["status"].meanings()
        if value and statuses[value]
    ]
    for bit, _, meaning in stage["flags"].meanings():
        if count := sum(number for mask, number in masks.items() if mask & bit):
            lines.append(f"At {count:,} of {points:,} points: {meaning}.")
    return lines
