"""A link's signals over one period, from its stored harmonics."""
from __future__ import annotations

import json
from functools import partial
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..run import Stage
from .canvas import BLUE, ORANGE, Plot, Point, at_text, finish, label, legend_outside

SAMPLES = 2048  # four for each cycle of the highest harmonic that a link reports


def waveform(phasors: np.ndarray) -> np.ndarray:
    """Re sum X_k exp(j k angle), at SAMPLES + 1 angles from 0 to 360 degrees."""
    return np.pad(np.fft.ifft(phasors, SAMPLES).real * SAMPLES, (0, 1), "wrap")


def _times(link: Stage, where: Point) -> np.ndarray:
    return np.linspace(0, 1 / float(link["fundamental"].at(where)), SAMPLES + 1)


def _draw(link: Stage, names: list[str], where: Point, axes: Axes) -> None:
    for name in names:
        axes.plot(_times(link, where), waveform(link[name].at(where)), label=name.replace("_", " ").strip())
    unit = link[names[0]].unit
    finish(axes, ("time", "s"), ("voltage" if unit == "V" else "current", unit))
    legend_outside(axes)


def _draw_pair(link: Stage, names: list[str], where: Point, axes: Axes) -> None:
    """Each on its own scale, because a key's signals are far smaller than a reader's."""
    other = axes.twinx()
    for side, name, colour, headroom in zip((axes, other), names, (BLUE, ORANGE), (1.1, 1.5)):
        values = waveform(link[name].at(where))
        side.plot(_times(link, where), values, color=colour, label=name.replace("_", " "))
        reach = headroom * np.abs(values).max() or 1
        side.set_ylim(-reach, reach)
        label(side.yaxis, name, link[name].unit)
        side.yaxis.label.set_color(colour)
    other.grid(False)
    other.spines["right"].set_visible(True)
    label(axes.xaxis, "time", "s")


def waveform_plots(link: Stage, where: Point) -> Iterator[Plot]:
    groups = {
        "voltages": ("The coils' voltages", ["primary_voltage", "secondary_voltage"]),
        "currents": ("The coils' currents", ["primary_current", "secondary_current"]),
        "probes": ("Voltages in the netlists", ["primary_common_mode", *json.loads(link.findings.get("probes", "[]"))]),
    }
    for plot, (subject, names) in groups.items():
        kept = [name for name in names if name in link]
        if not kept or "fundamental" not in link:
            continue
        result = link[kept[0]]
        caption = f"{subject} over one period{at_text(result, where)}, from {len(result.own_axes[0]) - 1} harmonics."
        if plot == "probes":
            caption += " A sharp edge rings for want of higher ones."
        draw = _draw_pair if plot != "probes" and len(kept) == 2 else _draw
        yield Plot(plot, caption, partial(draw, link, kept, where))
