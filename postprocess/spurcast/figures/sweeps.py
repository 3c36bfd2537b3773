"""Results against one swept axis, and still pictures of the maps."""
from __future__ import annotations

import itertools
from functools import partial
from typing import Any, Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import Circle, Rectangle

from ..layers import Layer, layers
from ..maps import BISTABLE, USABLE, Map
from ..outlines import COLOURS
from ..result import Axis
from ..run import Stage
from ..units import describe, typeset
from .canvas import RED, Plot, finish, label, name_positions, shown_text
from .colours import MARGIN_REACH, map_colours

MOST_POINTS = 2000  # on a curve
MOST_CURVES = 10
MOST_HARMONICS = 8
LOG_DEPTH = 1e-6  # a logarithmic axis ends this far below the highest value
MOST_PHASES = 3  # those of higher harmonics are a tangle, and mere rounding at a low drive
LEAST_VARIATION = 1e-6  # relative; a curve that varies less is level

Curves = dict[str, np.ndarray]  # by their names in the legend


def _stretch(along: Axis) -> slice:
    return slice(None, None, 1 + len(along) // MOST_POINTS)


def _draw_curves(layer: Layer, along: Axis, curves: Curves, axes: Axes) -> None:
    x = along.coordinates[_stretch(along)]
    order = np.argsort(x)
    is_path = along.name != "pose" and not along.labels  # listed poses and words need not follow each other
    for k, (name, y) in enumerate(curves.items()):
        axes.plot(
            x[order],
            y[order],
            marker="o" if len(x) < 25 or not is_path else "",
            linestyle=("-" if k < 8 else "--") if is_path else "",  # there are eight colours
            markersize=3 if is_path else 5,
            label=shown_text(name) or None,
        )
    unit = layer.result.unit
    values = np.concatenate(list(curves.values()))
    values = values[np.isfinite(values) & ((values != 0) | (not layer.is_logarithmic))]
    log = "y" if layer.is_logarithmic and values.size and 0 < 20 * values.min() < values.max() else ""
    if log:
        axes.set_ylim(max(values.min() / 2, values.max() * LOG_DEPTH), values.max() * 2)
    elif values.size and unit in ("dBm", "dBuV/m"):
        axes.set_ylim(max(values.min() - 5, values.max() - 130), values.max() + 5)
    elif values.size and layer.is_margin:
        axes.axhline(0, color=RED, linewidth=1)
        axes.set_ylim(min(values.min(), 0) - 3, min(max(values.max(), 0), max(values.min(), 0) + MARGIN_REACH) + 3)
    steps = np.diff(x[order])
    log += "x" if x.min() > 0 and steps[-1] > 5 * steps[0] else ""
    name = layer.title if len(layer.title) == 1 else layer.title[0].lower() + layer.title[1:]
    finish(axes, (along.name, along.unit), (name, unit), log)
    name_positions(axes.xaxis, along)


def _varies(curve: np.ndarray) -> bool:
    finite = curve[np.isfinite(curve)]
    return bool(finite.size and np.ptp(finite) > LEAST_VARIATION * np.abs(finite).max())


def _harmonic_curves(group: list[Layer], along: Axis) -> Curves:
    where: dict[str, Any] = {axis.name: 0 for axis in group[0].result.point_axes}
    where[along.name] = _stretch(along)
    curves = {f"harmonic {layer.own['harmonic']}" if layer.own else "": layer.at(where) for layer in group}
    if group[0].result.is_complex:
        peaks = {name: np.nan_to_num(curve).max() for name, curve in curves.items()}
        curves = {name: curve for name, curve in curves.items() if peaks[name] >= LOG_DEPTH * max(peaks.values())}
    most = MOST_PHASES if group[0].result.unit == "deg" else MOST_HARMONICS
    return dict(itertools.islice(curves.items(), most))


def _design_curves(layer: Layer, along: Axis, designs: list[Axis]) -> Curves:
    curves = {}
    for positions in np.ndindex(*map(len, designs)):
        where = {axis.name: 0 for axis in layer.result.point_axes}
        where.update(zip((axis.name for axis in designs), positions))
        curves[describe(designs, where, is_short=True)] = layer.at({**where, along.name: _stretch(along)})
    first, *others = curves.values()
    return {"every design": first} if all(np.array_equal(first, y, equal_nan=True) for y in others) else curves


def sweep_plots(stage: Stage) -> Iterator[Plot]:
    """Against the only swept axis, or with a curve for each of a few designs against the only swept coordinate."""
    for name, members in itertools.groupby(layers(stage), lambda layer: layer.result.name):
        group = list(members)
        layer = group[0]
        swept = [axis for axis in layer.result.point_axes if len(axis) > 1]
        if not swept or any(axis.kind == "sample" for axis in swept):
            continue
        *designs, along = swept
        if not designs:
            curves = _harmonic_curves(group, along)
            caption = f"{layer.title} against {along.name}."
        elif [axis.kind for axis in swept].count("pose") == 1 and np.prod(list(map(len, designs))) <= MOST_CURVES:
            curves = _design_curves(layer, along, designs)
            harmonic = "".join(f" at harmonic {k}" for k in layer.own.values() if k)
            caption = f"{layer.title}{harmonic} against {along.name}, for each design."
        else:
            continue
        for axis in swept:
            if axis.short_labels != axis.labels:
                caption += f" The values of {axis.name} are {typeset(', '.join(axis.labels))}."
        draw = partial(_draw_curves, layer, along, curves)
        # Of many designs, the fundamental's field is not worth a wide figure: no limit applies to it.
        is_telling = any(map(_varies, curves.values())) and not (designs and name == "field")
        yield Plot(f"sweep.{name}", caption, draw, wide=len(designs) > 0, is_telling=is_telling)


def _map(found: Map, layer: Layer, axes: Axes) -> None:
    x, y = (found.axes[k] for k in found.plane())
    where = found.first_slice()
    values, marks = (found.ascending(read, where).T for read in (found.read(layer, where), found.marks(where)))
    across, up = np.sort(x.coordinates), np.sort(y.coordinates)
    colours, norm = map_colours(layer, values)
    log = isinstance(norm, LogNorm)
    shown = np.ma.masked_invalid(np.clip(values, norm.vmin, norm.vmax))
    mesh = axes.pcolormesh(across, up, shown, cmap=colours, norm=norm, shading="nearest", rasterized=True)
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
    if x.unit == y.unit == "m" and not x.labels + y.labels and np.ptp(across) > 0.7 * np.ptp(up) > 0.1 * np.ptp(across):
        axes.set_aspect("equal")
    axes.grid(False)
    finish(axes, (x.name, x.unit), (y.name, y.unit))
    name_positions(axes.xaxis, x)
    name_positions(axes.yaxis, y)
    bar = axes.figure.colorbar(mesh, ax=axes, shrink=0.7)
    label(bar.ax.yaxis, layer.title + "".join(f", harmonic {k}" for k in layer.own.values()), layer.result.unit, log)
    axes.set_title(describe([axis for axis in found.axes if axis not in (x, y)], found.focus), fontsize=9)


def map_plots(found: Map) -> Iterator[Plot]:
    for layer in found.layers:
        yield Plot(f"{layer.stage.name}.map.{layer.name}", f"{layer.title}.", partial(_map, found, layer), wide=True)
