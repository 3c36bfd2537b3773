"""A receiver's scan as a laboratory plots it, and the telegram's envelopes."""
from __future__ import annotations

from functools import partial
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..program import Trace
from ..run import Stage
from ..scan import DETECTORS, Envelopes, Scan, worst_envelopes, worst_scan
from ..verdict import judge
from .canvas import BLUE, GREEN, ORANGE, Plot, Point, at_text, finish, label
from .emission import draw_limits, draw_trace, emission_plots, mark_frequencies

NAMES = ("scan", "envelopes")
DEPTH_DRAWN = 40  # dB below the lowest limit
WIDEST_STEP = 5.01e3  # Hz; a wider one is a stretch that was not scanned


def scan_curves(scan: Scan, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies and levels, broken where nothing was scanned."""
    gaps = np.flatnonzero(np.diff(scan.frequency) > WIDEST_STEP) + 1
    return np.insert(scan.frequency, gaps, np.nan), np.insert(np.maximum(scan.levels, floor), gaps, np.nan, axis=0)


def _scan(emission: Stage, where: Point, scan: Scan, trace: Trace | None, axes: Axes) -> None:
    if trace:
        draw_trace(emission, where, trace, axes)
    bottom = np.nanmin(emission["band_limit"].at(where)) - DEPTH_DRAWN
    frequency, levels = scan_curves(scan, bottom - DEPTH_DRAWN)
    for detector, colour, curve in zip(DETECTORS, (BLUE, ORANGE, GREEN), levels.T):
        axes.plot(frequency, curve, color=colour, linewidth=1, label=detector.replace("_", "-"))
    start, top = scan.frequency[0], 1.05 * scan.frequency[-1]
    draw_limits(emission, where, axes, (start, top), (BLUE, ORANGE, GREEN))
    axes.set_xlim(start, top)
    axes.set_ylim(bottom, max(axes.dataLim.y1, bottom + DEPTH_DRAWN) + 8)
    finish(axes, ("frequency", "Hz"), ("field strength", "dBuV/m"), "x")
    mark_frequencies(axes, start, top)


def _envelopes(envelopes: Envelopes, axes: Axes) -> None:
    other = axes.twinx()
    # The two get different headroom, or their flat tops would hide each other.
    for side, name, voltage, colour, headroom in (
        (axes, "primary", envelopes.primary_voltage, BLUE, 1.1),
        (other, "secondary", envelopes.secondary_voltage, ORANGE, 1.5),
    ):
        side.plot(envelopes.time, voltage, color=colour, linewidth=1)
        side.set_ylim(0, headroom * voltage.max() or 1)
        label(side.yaxis, f"{name} voltage", "V")
        side.yaxis.label.set_color(colour)
    other.grid(False)
    other.spines["right"].set_visible(True)
    axes.set_xlim(0, envelopes.time[-1] or None)
    label(axes.xaxis, "time", "s")


def receiver_plots(emission: Stage, trace: Trace | None = None) -> list[Plot]:
    """At the worst point; none without a receiver."""
    worst, scan, envelopes = judge(emission).worst, worst_scan(emission), worst_envelopes(emission)
    plots = []
    place = at_text(emission["status"], worst) if worst else ""
    if worst is not None and scan is not None and len(scan.frequency):
        caption = f"What the receiver's three detectors read, against their limits{place}."
        plots.append(Plot("scan", caption, partial(_scan, emission, worst, scan, trace), wide=True))
    if envelopes is not None:
        caption = f"The telegram's envelope across each coil, as the fundamental's peak{place}."
        plots.append(Plot("envelopes", caption, partial(_envelopes, envelopes), wide=True))
    return plots


def received_emission_plots(emission: Stage, where: Point) -> Iterator[Plot]:
    yield from receiver_plots(emission)
    yield from emission_plots(emission, where)
