"""The spectrum against its limits, the ways to the rod, and directivity."""
from __future__ import annotations

from functools import partial
from typing import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..program import Trace
from ..run import Stage
from ..verdict import UNCERTAINTY, judge
from .canvas import BLUE, GREY, ORANGE, RED, Plot, Point, at_text, finish, legend_outside
from .causes import sensitivity_plots

MANY_HARMONICS = 40  # from here on they are drawn thin
MOST_BARS = 14
LOWEST_DRAWN = -60  # dBµV/m, which is 80 dB below the strictest limit
DETECTOR_STYLES = (":", "--", "-")  # peak, quasi-peak and average
ROUNDING_LEVEL = -250  # dB; a transmission below it is a coupling of 0 that was rounded


def frequency_range(frequency: np.ndarray) -> tuple[float, float]:
    """With room on both sides, and more around a single line."""
    low, high = np.nanmin(frequency), np.nanmax(frequency)
    room = 1.3 if high > low else 3
    return low / room, high * room


def draw_limits(
    emission: Stage,
    where: Point,
    axes: Axes,
    span: tuple[float, float],
    colours: Sequence[str] = (RED,) * 3,
    is_named: bool = True,
) -> None:
    """Within a span of frequencies. There is a colour for each detector."""
    starts, stops, limits = (emission[name].at(where) for name in ("band_start", "band_stop", "band_limit"))
    bands, detectors = emission["band_limit"].own_axes
    shown = (starts <= span[1]) & (stops >= span[0])
    for k, (detector, style) in enumerate(zip(detectors.values, DETECTOR_STYLES)):
        if np.isfinite(limits[shown, k]).any():
            axes.hlines(
                limits[shown, k],
                starts[shown],
                stops[shown],
                colours[k],
                style,
                linewidth=1.2,
                label=f"{detector.replace('_', '-')} limit" if is_named else None,
            )
    if not is_named:
        return
    for name, start, stop, levels in zip(bands.values[shown], starts[shown], stops[shown], limits[shown]):
        axes.annotate(
            name[:30],
            (np.sqrt(max(start, span[0]) * min(stop, span[1])), np.nanmax(levels)),
            (0, 3),
            textcoords="offset points",
            ha="center",
            color=colours[0],
            fontsize=8,
        )


def draw_trace(emission: Stage, where: Point, trace: Trace, axes: Axes) -> None:
    level = trace.level
    if trace.unit == "dBuV":
        factor = emission["antenna_factor"]
        level = level + np.interp(np.log(trace.frequency), np.log(factor.own_axes[0].values), factor.at(where))
    axes.plot(
        trace.frequency,
        level,
        color=GREY,
        linewidth=0.7,
        rasterized=True,
        label=f"measured: {trace.name}" + (", with the antenna factor" if trace.unit == "dBuV" else ""),
    )


def mark_frequencies(axes: Axes, start: float, top: float) -> None:
    axes.set_xticks([f * 10**n for n in range(9) for f in (1, 2, 5) if start <= f * 10**n <= top])


def _spectrum(emission: Stage, where: Point, trace: Trace | None, axes: Axes) -> None:
    frequency, field, beyond = (
        emission[name].at(where)[1:] for name in ("harmonic_frequency", "field", "beyond_self_resonance")
    )
    start, top = frequency_range(frequency)
    if trace:
        draw_trace(emission, where, trace, axes)
    draw_limits(emission, where, axes, (start, top))
    for marked, colour, name in (
        (0, BLUE, f"predicted, ±{UNCERTAINTY} dB"),
        (1, ORANGE, "beyond a coil's model"),
    ):
        chosen = (beyond == marked) & (field > LOWEST_DRAWN)
        if chosen.any():
            axes.vlines(
                frequency[chosen],
                field[chosen] - UNCERTAINTY,
                field[chosen] + UNCERTAINTY,
                colour,
                alpha=0.3,
                linewidth=7 if len(frequency) < MANY_HARMONICS else 2,
            )
            axes.plot(
                frequency[chosen],
                field[chosen],
                "o",
                color=colour,
                markersize=5 if len(frequency) < MANY_HARMONICS else 2.5,
                label=name,
            )
    axes.set_xlim(start, top)
    finish(axes, ("frequency", "Hz"), ("field strength", "dBuV/m"), "x")
    mark_frequencies(axes, start, top)


def spectrum_plot(emission: Stage, where: Point, trace: Trace | None = None) -> Plot:
    """`where` is the worst point."""
    place = at_text(emission["status"], where)
    caption = f"Each harmonic against the limits{place}. Those below {LOWEST_DRAWN} dBµV/m are not drawn."
    return Plot("spectrum", caption, partial(_spectrum, emission.at_worst_point(), where, trace), wide=True)


def _shares(emission: Stage, where: Point, axes: Axes) -> None:
    shares = 100 * emission["share"].at(where)
    harmonics = np.flatnonzero((shares.sum(axis=1) > 0) & (emission["field"].at(where) > LOWEST_DRAWN))[:MOST_BARS]
    bottom = np.zeros(len(harmonics))
    names = [str(k) for k in harmonics]
    for k, (path, values) in enumerate(zip(emission["share"].own_axes[1].values, shares[harmonics].T)):
        if values.any():
            axes.bar(names, values, 0.7, bottom, color=f"C{k}", label=path.replace("_", " "))
        bottom = bottom + values
    axes.set(xlabel="harmonic", ylabel="share (%)", ylim=(0, 100))
    if len(harmonics):
        legend_outside(axes)


def _transmission(emission: Stage, where: Point, axes: Axes) -> None:
    result = emission["transmission"]
    paths, frequency = result.own_axes
    for k, (path, levels) in enumerate(zip(paths.values, result.at(where))):
        if (levels > ROUNDING_LEVEL).any():
            style = "-" if path.endswith("capacitance") else "--"
            axes.plot(frequency.values, levels, style, color=f"C{k}", label=path.replace("_", " "))
    finish(axes, ("frequency", "Hz"), ("transmission", "dB"), "x")


def emission_plots(emission: Stage, where: Point) -> Iterator[Plot]:
    worst = judge(emission).worst or where
    yield spectrum_plot(emission, worst)
    yield from sensitivity_plots(emission)
    shares = emission.at_worst_point()["share"].at(worst)
    yield Plot(
        "shares",
        f"Each path's share in the steady carrier's harmonics{at_text(emission['status'], worst)}.",
        partial(_shares, emission.at_worst_point(), worst),
        is_telling=min(np.count_nonzero((shares > 0).any(axis=k)) for k in (0, 1)) > 1,  # paths and harmonics
    )
    yield Plot(
        "transmission",
        "The preamplifier's voltage for each volt (solid) or ampere (dashed) at a path's source.",
        partial(_transmission, emission, worst),
    )


def _directivity(stage: Stage, where: Point, axes: Axes) -> None:
    paths, angles = stage["directivity"].own_axes
    for path, curve in zip(paths.values, stage["directivity"].at(where)):
        axes.plot(np.radians([*angles.values, 360]), [*curve, curve[0]], label=path.replace("_", " "))
    axes.plot([np.radians(stage["worst_rotation"].at(where))] * 2, [0, 1.05], "k:", label="highest emission")
    axes.set_position((0.04, 0.1, 0.6, 0.8))  # the automatic layout cuts a round figure's legend off
    axes.set_yticklabels([])
    axes.legend(loc="center left", bbox_to_anchor=(1.1, 0.5), frameon=False)


def orientation_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    worst = judge(stage).worst or where
    yield from sensitivity_plots(stage)
    yield Plot(
        "directivity",
        f"Each coil's coupling to the rod against the rotation, normalised{at_text(stage['status'], worst)}.",
        partial(_directivity, stage.at_worst_point(), worst),
        polar=True,
    )
