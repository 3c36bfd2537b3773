"""The spectra of several runs against their limits, in one figure."""
from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes

from ..program import Trace
from ..run import Run, Stage
from ..scan import DETECTORS, worst_scan
from ..verdict import judge, limit_values
from .canvas import Plot, Point, finish, legend_outside, shown_text
from .emission import DETECTOR_STYLES, LOWEST_DRAWN, draw_limits, draw_trace, frequency_range, mark_frequencies
from .receiver import scan_curves

MARKERS = "os^Dv<>p"


@dataclass(frozen=True)
class Spectrum:
    name: str
    emission: Stage
    worst: Point


def _draw_levels(spectrum: Spectrum, number: int, axes: Axes) -> np.ndarray:
    """Returns the frequencies that it covers."""
    colour, name = f"C{number}", shown_text(spectrum.name)
    scan = worst_scan(spectrum.emission)
    if scan is not None and len(scan.frequency):
        frequency, levels = scan_curves(scan, LOWEST_DRAWN)
        for detector, style, curve in zip(DETECTORS, DETECTOR_STYLES, levels.T):
            axes.plot(frequency, curve, style, color=colour, linewidth=1, label=name if detector == "average" else None)
        return scan.frequency
    stage = spectrum.emission.at_worst_point()
    frequency, field = (stage[result].at(spectrum.worst)[1:] for result in ("harmonic_frequency", "field"))
    drawn = field > LOWEST_DRAWN
    marker = MARKERS[number % len(MARKERS)]
    axes.plot(frequency[drawn], field[drawn], marker, color=colour, fillstyle="none", markeredgewidth=1.3, label=name)
    return frequency


def _draw(spectra: list[Spectrum], trace: Trace | None, axes: Axes) -> None:
    first = spectra[0]
    if trace:
        draw_trace(first.emission, first.worst, trace, axes)
    start, top = frequency_range(np.concatenate([_draw_levels(each, k, axes) for k, each in enumerate(spectra)]))
    limits = [limit_values(spectrum.emission) for spectrum in spectra]
    for k in map(limits.index, dict.fromkeys(limits)):
        colour = f"C{k}" if len(set(limits)) > 1 else "black"
        draw_limits(spectra[k].emission, spectra[k].worst, axes, (start, top), (colour,) * 3, is_named=k == 0)
    axes.set_xlim(start, top)
    finish(axes, ("frequency", "Hz"), ("field strength", "dBuV/m"), "x")
    mark_frequencies(axes, start, top)
    legend_outside(axes)


def comparison_plots(runs: Mapping[str, Run], trace: Trace | None = None) -> Iterator[Plot]:
    spectra = []
    for name, run in runs.items():
        emissions = run.stages_of("emission")
        for emission in emissions:
            if (worst := judge(emission).worst) is not None:
                spectra.append(Spectrum(f"{name}, {emission.name}" if len(emissions) > 1 else name, emission, worst))
    if not spectra:
        return
    caption = "Each at its own worst point. Markers are a steady carrier's harmonics."
    if any(worst_scan(spectrum.emission) for spectrum in spectra):
        caption += " Curves are a receiver's readings, each in the line style of its detector's limit."
    if len({limit_values(spectrum.emission) for spectrum in spectra}) > 1:
        caption += " Limits have the colour of the first that is judged against them."
    if trace and trace.unit == "dBuV":
        caption += f" The trace has the antenna factor of {spectra[0].name}."
    yield Plot("spectra", caption, partial(_draw, spectra, trace), wide=True)
