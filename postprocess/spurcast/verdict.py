"""The verdict that a stage has stored."""
from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .migration import verdict_findings
from .result import Axis
from .run import Run, Stage

UNCERTAINTY = 6  # decibels, as CISPR 25 states it
JUDGED_JOBS = ("emission", "orientation")
FINDING_WORDS = {"fail": "FAIL", "pass": "PASS", "partial_pass": "PASS in part"}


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

    @property
    def kind(self) -> str:
        """How the page colours it: pass, marginal, fail, or nothing."""
        if self.finding == "pass" and self.margin < UNCERTAINTY:
            return "marginal"
        return {"pass": "pass", "fail": "fail", "partial_pass": "marginal"}.get(self.finding, "")


def first_answered(stage: Stage) -> dict[str, int] | None:
    where = stage["status"].least()
    return where if where is not None and stage["status"].at(where) == 0 else None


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


def finding_word(finding: str) -> str:
    return FINDING_WORDS.get(finding, "no answer" if finding == "no_answer" else "no verdict")


def worst_place(run: Run, axes: list[Axis]) -> dict[str, int]:
    """Where the first verdict's worst point lies on those of these axes that its stage has."""
    for stage in run.stages_of(*JUDGED_JOBS):
        if (worst := judge(stage).worst) is not None:
            own = {(axis.name, len(axis)) for axis in stage.axes}
            return {axis.name: worst[axis.name] for axis in axes if (axis.name, len(axis)) in own}
    return {}


def shown_point(stage: Stage) -> dict[str, int] | None:
    """The point that a stage's figures show: the verdict's worst, or else the first that has an answer."""
    first = first_answered(stage)
    if first is None:
        return None
    worst = {**first, **worst_place(stage.run, stage.axes)}
    return worst if stage["status"].at(worst) == 0 else first


def _worst_emission(stage: Stage) -> tuple[Stage, dict[str, int]]:
    """The emission stage behind a verdict, and the worst point."""
    worst = judge(stage).worst or {axis.name: 0 for axis in stage.axes}
    stage = stage.at_case(worst)
    return stage if stage.job == "emission" else stage.input("emission"), worst


def limit_values(stage: Stage) -> bytes:
    """Equal for two verdicts whose worst points have the same limits."""
    emission, worst = _worst_emission(stage)
    bands = np.column_stack([emission[name].at(worst) for name in ("band_start", "band_stop", "band_limit")])
    return np.nan_to_num(bands).tobytes()


def limits_name(stage: Stage) -> str:
    """What a verdict's worst point is judged against."""
    emission, worst = _worst_emission(stage)
    limits = emission.settings["limits"]
    if "file" in limits:
        return str(limits["file"]["file"])
    return f"{limits['standard']} class {emission.setting('limits.class', worst):.0f}"
