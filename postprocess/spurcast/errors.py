"""The error for bad input, which the commands report with exit code 2."""
from __future__ import annotations

import difflib
from typing import Iterable


class ResultError(Exception):
    """Results that are missing, stale or not what was asked for."""


class NotKept(ResultError):
    """A result that the study's `keep` left out."""

    def __init__(self, stage: str, result: str) -> None:
        super().__init__(
            f"{stage}.{result} was not kept. Add it, or all of {stage}, to the study's `keep`, and run again"
        )


def unknown(kind: str, name: str, known: Iterable[str]) -> ResultError:
    names = list(known)
    near = difflib.get_close_matches(name, names, 1)
    hint = f"Did you mean '{near[0]}'?" if near else f"There are: {', '.join(names) or 'none'}."
    return ResultError(f"there is no {kind} {name!r}. {hint}")
