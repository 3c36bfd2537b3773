"""Results against one swept axis, and still pictures of the maps."""
from __future__ import annotations

import itertools
from functools import partial
from typing import Any, Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LogNorm
from matplotlib.patches import Circle, Rectangle

from ..layers import Layer, layers
from ..maps import BISTABLE, USABLE, Map
from ..outlines import COLOURS
from ..result import Axis
from ..run import Stage
from ..units import describe
from .canvas import Plot, finish, label


def _curves(group: list[Layer], along: Axis, axes: Axes) -> None:
    where: dict[str, Any] = {axis.name: 0 for axis in group[0].result.point_axes}
    where[along.name] = slice(None, None, 1 + len(along) // 2000)
    x = along.values[where[along.name]]
    order = np.argsort(x)
    curves = [layer.at(where)[order] for layer in group[:8]]
    for layer, y in zip(group, curves):
        axes.plot(
            x[order],
            y,
            marker="o" if len(x) < 25 or along.name == "pose" else "",
            linestyle="" if along.name == "pose" else "-",  # listed poses need not lie on a path
            markersize=3,
            label=f"harmonic {layer.own['harmonic']}" if layer.own else None,
        )
    unit = group[0].result.unit
    values = np.concatenate(curves)
    values = values[np.isfinite(values)]
    log = "y" if group[0].is_logarithmic and values.size and 0 < 20 * values.min() < values.max() else ""
    if values.size and (log or unit.startswith("dBm") or unit == "dBuV/m"):
        axes.set_ylim(
            max(values.min() / 2, values.max() * 1e-6) if log else max(values.min() - 5, values.max() - 130),
            values.max() * 2 if log else values.max() + 5,
        )
    steps = np.diff(x[order])
    log += "x" if x.min() > 0 and steps[-1] > 5 * steps[0] else ""
    finish(axes, (along.name, along.unit), (group[0].title.lower() if len(group[0].title) > 1 else "Q", unit), log)


def sweep_plots(stage: Stage) -> Iterator[Plot]:
    for name, members in itertools.groupby(layers(stage), lambda layer: layer.result.name):
        group = list(members)
        swept = [axis for axis in group[0].result.point_axes if len(axis) > 1]
        if len(swept) == 1 and swept[0].kind != "sample":
            yield Plot(f"sweep.{name}", f"{group[0].title} against {swept[0].name}.", partial(_curves, group, swept[0]))


def _map(found: Map, layer: Layer, axes: Axes) -> None:
    x, y = (found.axes[k] for k in found.plane())
    where: dict[str, Any] = dict(found.focus)
    where[x.name] = where[y.name] = slice(None)
    values, marks = (found.ascending(read, where).T for read in (found.read(layer, where), found.marks(where)))
    across, up = np.sort(x.values), np.sort(y.values)
    signed = layer.result.name in ("worst_margin", "mutual")
    log = layer.is_logarithmic and not signed and bool((values > 0).any())
    finite = np.ma.masked_invalid(values)
    reach = 20 if layer.result.unit == "dB" else None
    mesh = axes.pcolormesh(
        across,
        up,
        finite,
        cmap="RdBu" if signed else "viridis",
        shading="nearest",
        rasterized=True,
        norm=CenteredNorm(halfrange=reach) if signed else LogNorm() if log else None,
    )
    axes.set_facecolor("#bbbbbb")
    if 0 < np.count_nonzero(marks & USABLE) < marks.size:
        axes.contour(across, up, marks & USABLE, [USABLE / 2], colors="#111111", linewidths=1)
    rows, columns = np.nonzero(marks & BISTABLE)
    axes.plot(across[columns], up[rows], ".", color="magenta", markersize=2)
    axes.autoscale(False)
    coils = found.coils()
    keys = [key for axis in (x, y) for key, name in coils["swept"].items() if name == axis.name]
    for inner, outer, bottom, top, kind in coils["primary"]:
        if keys == ["x", "y"]:
            axes.add_patch(Circle((0, 0), outer, fill=False, color=COLOURS[kind]))
        for start in (inner, -outer) if keys in (["x", "z"], ["y", "z"]) else ():
            axes.add_patch(Rectangle((start, bottom), outer - inner, top - bottom, color=COLOURS[kind], alpha=0.8))
    if x.unit == y.unit == "m" and np.ptp(across) > 0.7 * np.ptp(up) > 0.1 * np.ptp(across):
        axes.set_aspect("equal")
    axes.grid(False)
    finish(axes, (x.name, x.unit), (y.name, y.unit))
    bar = axes.figure.colorbar(mesh, ax=axes, shrink=0.7)
    label(bar.ax.yaxis, layer.title + "".join(f", harmonic {k}" for k in layer.own.values()), layer.result.unit, log)
    axes.set_title(describe([axis for axis in found.axes if axis not in (x, y)], found.focus), fontsize=9)


def map_plots(found: Map) -> Iterator[Plot]:
    for layer in found.layers:
        yield Plot(f"{layer.stage.name}.map.{layer.name}", f"{layer.title}.", partial(_map, found, layer), wide=True)
