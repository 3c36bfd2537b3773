"""What all figures share: their style, and axes in engineering units."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from ..result import Axis, Result
from ..units import PREFIXED, SYMBOLS, describe, scale, title

Point = dict[str, int]
BLUE, ORANGE, GREEN, RED, GREY = "#1f5f9f", "#e08214", "#2a8a55", "#c0392b", "#777777"
MOST_IN_LEGEND = 4  # a longer one would cover the curves
MOST_TICK_LABELS = 12
WIDE, NARROW = (10.4, 4), (5.2, 3.5)  # inches
LEGEND_LETTERS = 78  # fit across a narrow figure
STYLE = {
    "text.parse_math": False,  # a name with a dollar sign stays text
    "font.size": 9,
    "axes.grid": True,
    "grid.alpha": 0.3,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.framealpha": 0.85,
    "lines.linewidth": 1.5,
    "axes.prop_cycle": matplotlib.cycler(color=[BLUE, ORANGE, GREEN, RED, "#7b52a1", "#17a2b8", "#8c6d31", GREY]),
    "svg.hashsalt": "spurcast",
}


def styled() -> Any:
    return matplotlib.rc_context(STYLE)


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    draw: Callable[[Axes], None]
    wide: bool = False
    polar: bool = False
    height: float | None = None  # inches, where it is not the usual one
    is_telling: bool = True  # the report leaves out one that shows nothing, such as a level line

    def figure(self) -> Figure:
        with styled(), np.errstate(all="ignore"):
            width, height = WIDE if self.wide else NARROW
            figure = Figure(figsize=(width, self.height or height), layout="constrained")
            self.draw(figure.add_subplot(polar=self.polar))
        return figure


def label(axis: Any, name: str, unit: str, log: bool = False) -> None:
    """Call it after drawing, because the range decides the prefix."""
    if log:
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = sorted(axis.get_view_interval())
    if log and high > 20 * low:
        axis.set_major_formatter(EngFormatter() if unit in PREFIXED else FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_label_text(title(name, SYMBOLS.get(unit, unit)))
    else:
        factor, symbol = scale([low, high], unit)
        axis.set_major_locator(
            MaxNLocator(7 if axis.axis_name == "x" else 8, steps=[1, 2, 5, 10], integer=name in ("harmonic", "pose"))
        )
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value * factor, 12) + 0:.7g}"))
        axis.set_label_text(title(name, symbol))
    axis.set_minor_formatter(NullFormatter())


def finish(axes: Axes, x: tuple[str, str], y: tuple[str, str], log: str = "") -> None:
    """`x` and `y` are each a name and a unit; `log` names the logarithmic axes."""
    label(axes.xaxis, *x, log="x" in log)
    label(axes.yaxis, *y, log="y" in log)
    entries = len(axes.get_legend_handles_labels()[0])
    if entries > MOST_IN_LEGEND:
        legend_outside(axes)
    elif entries:
        axes.legend()


def legend_outside(axes: Axes) -> None:
    """Clear of the curves: to the right of a wide figure, and above a narrow one."""
    if axes.figure.get_figwidth() > NARROW[0]:
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
        return
    longest = max(map(len, axes.get_legend_handles_labels()[1]))
    columns = max(1, LEGEND_LETTERS // (longest + 8))  # a line's sample and the gap take about eight
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=columns, frameon=False, columnspacing=1)


def shown_text(words: str) -> str:
    """A legend hides a label that starts with an underscore."""
    return " " + words if words.startswith("_") else words


def name_positions(side: Any, axis: Axis) -> None:
    """After `finish`, puts an axis's labels, where it has any, in place of its numbers."""
    if axis.labels:
        step = -(-len(axis) // MOST_TICK_LABELS)
        side.set_ticks(axis.coordinates[::step], axis.short_labels[::step])
        side.set_label_text(title(axis.name, ""))
        side.axes.set(**{f"{side.axis_name}lim": (-0.5, len(axis) - 0.5)})
        if side.axis_name == "x" and sum(map(len, axis.short_labels[::step])) > 50:
            side.set_tick_params(labelrotation=30)


def at_text(result: Result, where: Point) -> str:
    place = describe(result.point_axes, where)
    return f" at {place}" if place else ""


def draw_bars(axes: Axes, names: Sequence[str], series: dict[str, Any], quantity: str) -> None:
    """Level bars, the longest on top."""
    order = np.argsort(np.nan_to_num(next(iter(series.values()))))[-12:]
    height = 0.7 / len(series)
    for k, (name, values) in enumerate(series.items()):
        axes.barh(
            np.arange(len(order)) + (len(series) / 2 - 0.5 - k) * height,
            np.asarray(values)[order],
            height,
            label=name if len(series) > 1 else None,
        )
    axes.set_yticks(range(len(order)), [names[i] for i in order])
    axes.set_xlabel(quantity)
    axes.grid(axis="y", visible=False)
    if len(series) > 1:
        axes.legend(loc="lower right")
