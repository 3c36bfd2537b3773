"""What a run's results rest on and leave out: the verdicts' notes, the statuses, the flags and the warnings."""
from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Iterator

import numpy as np

from .run import Run, Stage
from .units import sentence
from .verdict import JUDGED_JOBS, UNCERTAINTY, judge


@dataclass(frozen=True)
class Mark:
    """A status or a flag that some points of a stage have."""

    name: str
    is_status: bool
    count: int
    points: int
    meaning: str  # of a status, with the reason of its first point
    advice: str  # empty in results of release 1.0.0

    def statement(self, stages: list[str]) -> str:
        owners = f"{'stages' if len(stages) > 1 else 'stage'} {', '.join(stages)}"
        place = f"at {self.count:,} of {self.points:,} points of {owners}" if self.points > 1 else f"in {owners}"
        return _sentence(f"{'no answer ' if self.is_status else ''}{place}: {self.meaning}")


def _tally(stage: Stage, name: str) -> Counter[int]:
    counts: Counter[int] = Counter()
    for where in stage[name].pieces():
        values, numbers = np.unique(stage[name].at(where), return_counts=True)
        counts.update(dict(zip(values.tolist(), numbers.tolist())))
    return counts


def _advice(stage: Stage, result: str) -> dict[str, str]:
    names = [name for _, name, _ in stage[result].meanings()]
    return dict(zip(names, stage[result].attribute("flag_advice").split("\n")))


def _sentence(words: str) -> str:
    return sentence(words[:1].upper() + words[1:])


def _without_folder(warning: str) -> str:
    """A warning may start with a file's whole path and a line, and the path does not belong in a page."""
    return re.sub(r"^[^:]*/(?=[^/:]*:\d+: )", "", warning)


@lru_cache(maxsize=64)
def marks(stage: Stage) -> list[Mark]:
    statuses, masks = _tally(stage, "status"), _tally(stage, "flags")
    points = sum(statuses.values())
    advice = {**_advice(stage, "status"), **_advice(stage, "flags")}
    found = []
    for value, name, meaning in stage["status"].meanings():
        if value and statuses[value]:
            reason = f". {stage.reasons[name]}" if name in stage.reasons else ""
            found.append(Mark(name, True, statuses[value], points, meaning + reason, advice.get(name, "")))
    for bit, name, meaning in stage["flags"].meanings():
        if count := sum(number for mask, number in masks.items() if mask & bit):
            found.append(Mark(name, False, count, points, meaning, advice.get(name, "")))
    return found


def marks_by_stage(run: Run) -> list[str]:
    """Every stage's statuses and flags. Later stages inherit them, so one line names all that have the same."""
    owners: dict[Mark, list[str]] = {}
    for stage in run.stages_of():
        for mark in marks(stage):
            owners.setdefault(mark, []).append(stage.name)
    return [mark.statement(names) for mark, names in owners.items()]


def basis(run: Run) -> list[str]:
    """Those of the verdicts' notes that say how it was reached, and ask for nothing."""
    lines = (line for stage in run.stages_of(*JUDGED_JOBS) for line in stage.findings.get("basis", "").splitlines())
    return list(dict.fromkeys(lines))


def _notes(run: Run) -> Iterator[str]:
    """One that only some of several verdicts have names its stage."""
    judged = run.stages_of(*JUDGED_JOBS)
    facts = basis(run)
    for stage in judged:
        for note in judge(stage).notes:
            if note not in facts:
                yield note if all(note in judge(other).notes for other in judged) else f"{stage.name}: {note}"


def _warnings(stage: Stage) -> Iterator[str]:
    """Without those that its verdict's notes repeat."""
    notes = judge(stage).notes if stage.job in JUDGED_JOBS else []
    for warning in map(sentence, stage.warnings):
        if warning not in notes:
            yield f"{stage.name}: {_without_folder(warning)}"


def caveats(run: Run) -> list[str]:
    """Each once, with what to do about it. A status or flag is told of the stage in which it arises."""
    verdicts = [judge(stage) for stage in run.stages_of(*JUDGED_JOBS)]
    lines = [*_notes(run), *(warning for stage in run.stages_of() for warning in _warnings(stage))]
    # That some points of a map lie near the limit says nothing of a verdict that is far from it.
    idle = set() if any(abs(verdict.margin) < UNCERTAINTY for verdict in verdicts) else {"marginal"}
    for stage in run.stages_of():
        inherited = {mark.name for name in stage.inputs if name in run.stages for mark in marks(run.stage(name))}
        for mark in marks(stage):
            if mark.name not in inherited | idle:
                lines.append(f"{mark.statement([stage.name])} {_sentence(mark.advice)}".strip())
    return list(dict.fromkeys(lines))
