"""A receiver's scan as CSV: a row for each frequency, with the three readings and their limits."""
from __future__ import annotations

import sys
from typing import Iterator

import numpy as np

from ..errors import ResultError
from ..scan import DETECTORS, Scan, limits_at, worst_scan
from ..units import describe
from ..verdict import judge
from .request import Request


def _chosen(request: Request) -> tuple[dict[str, int], Scan]:
    stage = request.stage
    worst, scan = judge(stage).worst, worst_scan(stage)
    if worst is None:
        raise ResultError(f"{stage.name} has no answer")
    if scan is None:
        raise ResultError(f"{stage.name} has no scan. Give it a receiver, or give its link a modulation")
    where = request.one_point() if request.where else worst
    if where == worst:
        if stage.axes and not request.where:
            print(f"This is the scan at the worst point, {describe(stage.axes, worst)}", file=sys.stderr)
        return worst, scan
    if not stage.computes("reading"):
        raise ResultError("of a map only the worst point's scan is stored. Leave out --at, or set receiver.frequencies")
    return where, Scan(stage["reading"].own_axes[0].values, stage["reading"].at(where))


def scan_lines(request: Request) -> Iterator[str]:
    request.require_job("emission")
    if request.names:
        raise ResultError("--result chooses nothing in this export. Leave it out")
    where, scan = _chosen(request)
    titles = [*DETECTORS, *(f"{detector}_limit" for detector in DETECTORS)]
    yield ",".join(["frequency [Hz]", *(f"{title} [dBuV/m]" for title in titles)])
    for frequency, levels, limits in zip(scan.frequency, scan.levels, limits_at(request.stage, where, scan.frequency)):
        yield ",".join(
            [f"{frequency:.9g}", *("" if np.isnan(level) else f"{level:.3f}" for level in (*levels, *limits))]
        )
