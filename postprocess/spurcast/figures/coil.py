"""A coil's cross-section and impedance."""
from __future__ import annotations

from functools import partial
from typing import Any, Callable, Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle, Rectangle

from ..outlines import COLOURS, mounted_outlines
from ..run import Stage
from ..units import quantity
from .canvas import BLUE, ORANGE, Plot, Point, at_text, finish, legend_outside

LEAST_LOSS_SHARE = 0.005  # a bar would not show less


def _plain(name: str) -> str:
    """As a label that is neither a formula nor hidden."""
    return name.replace("$", r"\$").lstrip("_")


def _losses(coil: Stage, where: Point, axes: Axes) -> None:
    frequency = coil["resistance"].own_axes[0].values
    wire = np.nansum(coil["turn_resistance"].at(where), axis=-1)
    parts = [("wire", wire)]
    names = [part.name for part in mounted_outlines(coil, where)]
    if coil.computes("core_resistance"):
        parts.append((names.pop(0), coil["core_resistance"].at(where)))
    if coil.computes("body_resistance"):
        parts += zip(names, coil["body_resistance"].at(where).T)
    total = sum(values for _, values in parts)
    places, below = np.arange(len(frequency)), np.zeros(len(frequency))
    for name, values in parts:
        axes.bar(places, 100 * values / total, bottom=below, label=_plain(name))
        below += 100 * values / total
    axes.set_xticks(places, [f"{quantity(f, 'Hz')}\n{quantity(r, 'ohm', 3)}" for f, r in zip(frequency, total)])
    axes.set_ylabel("share of the computed resistance (%)")
    axes.grid(False)
    legend_outside(axes)


def _section(coil: Stage, where: Point, axes: Axes) -> None:
    radius, axial, wire, enamel = (
        coil[name].at(where) for name in ("turn_radius", "turn_axial", "wire_radius", "insulation")
    )
    for sizes, colour in ((wire + enamel, "#5b3a1a"), (wire, "#d98c4a")):
        circles = [Circle((z, r), size) for z, r, size in zip(axial, radius, sizes) if np.isfinite(size)]
        axes.add_collection(PatchCollection(circles, facecolor=colour, linewidth=0, rasterized=len(circles) > 600))
    for part in mounted_outlines(coil, where):
        size = part.top - part.bottom, part.outer - part.inner
        axes.add_patch(Rectangle((part.bottom, part.inner), *size, color=COLOURS[part.kind], label=_plain(part.name)))
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.grid(False)
    finish(axes, ("axial position", "m"), ("radius", "m"))
    if "bodies" in coil.settings:
        axes.legend(loc="lower left")  # the best place by itself would be on top of the turns


def _band(
    coil: Stage, name: str, shape: Callable[[np.ndarray, np.ndarray], Any], y: tuple[str, str], log: str, axes: Axes
) -> None:
    result = coil[name]
    frequency = result.own_axes[0].values
    curves = shape(np.array([result.at(where) for where in result.some_places(300)]), frequency)
    shown = (frequency >= 1e3) & (frequency <= 1e7)
    if name == "band_impedance" and "measured_impedance" in coil:
        measured = coil["measured_impedance"]
        swept = measured.own_axes[0].values
        axes.plot(
            swept, shape(measured.values, swept), ".", color=ORANGE, markersize=3, label="measured", rasterized=True
        )
        shown = (frequency >= swept[0] / 2) & (frequency <= 2 * swept[-1])
        if "fitted_from" in coil:  # not every release stores it
            edges = np.min(coil["fitted_from"].values), np.max(coil["fitted_to"].values)
            axes.axvspan(*edges, color=ORANGE, alpha=0.08, linewidth=0, label="fitted band")
    curves = curves[np.isfinite(curves).all(axis=1)][:, shown]
    if len(curves) > 1:
        axes.fill_between(
            frequency[shown],
            curves.min(axis=0),
            curves.max(axis=0),
            color=BLUE,
            alpha=0.25,
            linewidth=0,
            label=f"range of {len(curves)} coils",
        )
    if len(curves):
        axes.plot(frequency[shown], np.median(curves, axis=0), color=BLUE)
    finish(axes, ("frequency", "Hz"), y, log if (curves > 0).any() else "x")


def coil_plots(coil: Stage, where: Point) -> Iterator[Plot]:
    if "turn_radius" in coil:
        yield Plot(
            "winding", f"The winding's cross-section{at_text(coil['status'], where)}.", partial(_section, coil, where)
        )
    if "turn_resistance" in coil and (coil.computes("core_resistance") or coil.computes("body_resistance")):
        caption = f"Where the loss arises{at_text(coil['status'], where)}."
        others = [name for name in ("core_resistance", "body_resistance") if name in coil]
        beside_wire = sum(np.nansum(coil[name].at(where)) for name in others)
        is_telling = beside_wire > LEAST_LOSS_SHARE * np.nansum(coil["turn_resistance"].at(where))
        yield Plot("losses", caption, partial(_losses, coil, where), is_telling=bool(is_telling))
    if np.isnan(coil["band_impedance"].at(where)).all():
        return
    yield Plot(
        "impedance",
        "Impedance at the terminals.",
        partial(_band, coil, "band_impedance", lambda z, f: np.abs(z), ("|Z|", "ohm"), "xy"),
    )
    if "measured_impedance" in coil:
        yield Plot(
            "measured_resistance",
            "Resistance at the terminals, which sets Q, beside the measured sweep.",
            partial(_band, coil, "band_impedance", lambda z, f: z.real, ("R", "ohm"), "xy"),
        )
    if "turn_radius" in coil:
        yield Plot(
            "resistance",
            "Series resistance, with skin effect, proximity effect and core loss.",
            partial(_band, coil, "band_series_impedance", lambda z, f: z.real, ("R", "ohm"), "xy"),
        )
        yield Plot(
            "inductance",
            "Series inductance.",
            partial(_band, coil, "band_series_impedance", lambda z, f: z.imag / (2 * np.pi * f), ("L", "H"), "x"),
        )
