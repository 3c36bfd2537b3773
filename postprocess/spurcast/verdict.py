"""The verdict that a stage has stored, and the counts of its status and flags."""
from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .migration import verdict_findings
from .result import Result
from .run import Stage

UNCERTAINTY = 6  # decibels, as CISPR 25 states it
JUDGED_JOBS = ("emission", "orientation")


@dataclass(frozen=True)
class Verdict:
    worst: dict[str, int] | None  # None where no point has an answer
    margin: float  # NaN where no band applies, and infinite where nothing in one radiates
    failing: int
    points: int
    unanswered: int
    finding: str  # fail, pass, partial_pass, no_answer, no_limit or no_source
    limits_end: float  # they say nothing of higher frequencies
    headline: str
    notes: list[str]  # what it rests on and leaves out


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
def judge(stage: Stage) -> Verdict:
    """Of an emission or orientation stage."""
    stored = stage.findings if "verdict" in stage.findings else verdict_findings(stage)
    finding = stored["verdict"]
    return Verdict(
        worst=None if finding == "no_answer" else stage["status"].place(int(stored["worst_point"])),
        margin=float(stored["worst_margin"]),
        failing=int(stored["failing"]),
        points=int(np.prod([len(axis) for axis in stage.axes])),
        unanswered=int(stored["unanswered"]),
        finding=finding,
        limits_end=float(stored["limits_end"]),
        headline=stored["headline"],
        notes=stored["notes"].splitlines(),
    )


def caveats(stage: Stage) -> list[str]:
    """A line for each status and flag that some point has."""
    statuses, masks = tally(stage, "status"), tally(stage, "flags")
    points = sum(statuses.values())
    lines = []
    for value, name, meaning in stage["status"].meanings():
        if value and statuses[value]:
            reason = f" {stage.reasons[name]}." if name in stage.reasons else ""
            lines.append(f"No answer at {statuses[value]:,} of {points:,} points: {meaning}.{reason}")
    for bit, _, meaning in stage["flags"].meanings():
        if count := sum(number for mask, number in masks.items() if mask & bit):
            lines.append(f"At {count:,} of {points:,} points: {meaning}.")
    return lines


def flag_notes(stage: Stage, masks: Result) -> list[str]:
    """The name and meaning of each flag that is set anywhere in a result of flags."""
    found = 0
    for where in masks.pieces():
        found |= int(np.bitwise_or.reduce(masks.at(where), axis=None))
    return [f"{name} ({meaning})" for bit, name, meaning in stage["flags"].meanings() if found & bit]
