"""A link's signals over one period, from its stored harmonics."""
from __future__ import annotations

import json
from functools import partial
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..run import Stage
from .canvas import Plot, Point, at_text, finish

SAMPLES = 2048  # four for each cycle of the highest harmonic that a link reports


def waveform(phasors: np.ndarray) -> np.ndarray:
    """Re sum X_k exp(j k angle), at SAMPLES + 1 angles from 0 to 360 degrees."""
    return np.pad(np.fft.ifft(phasors, SAMPLES).real * SAMPLES, (0, 1), "wrap")


def _draw(link: Stage, names: list[str], where: Point, axes: Axes) -> None:
    times = np.linspace(0, 1 / float(link["fundamental"].at(where)), SAMPLES + 1)
    for name in names:
        axes.plot(times, waveform(link[name].at(where)), label=name.replace("_", " ").strip())
    unit = link[names[0]].unit
    finish(axes, ("time", "s"), ("voltage" if unit == "V" else "current", unit))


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
        caption = (
            f"{subject} over one period{at_text(result, where)}. They are the sum of {len(result.own_axes[0]) - 1} "
            "harmonics, so they ring at a sharper edge."
        )
        yield Plot(plot, caption, partial(_draw, link, kept, where))
