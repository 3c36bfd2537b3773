"""What all figures share: their style, and axes in engineering units."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FuncFormatter, MaxNLocator, NullFormatter

from ..result import Result
from ..units import PREFIXED, SYMBOLS, describe, scale, title

Point = dict[str, int]
BLUE, ORANGE, GREEN, RED, GREY = "#1f5f9f", "#e08214", "#2a8a55", "#c0392b", "#777777"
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

    def figure(self) -> Figure:
        with styled(), np.errstate(all="ignore"):
            figure = Figure(figsize=(10.4, 4) if self.wide else (5.2, 3.5), layout="constrained")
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
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=name in ("harmonic", "pose")))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value * factor, 12) + 0:.7g}"))
        axis.set_label_text(title(name, symbol))
    axis.set_minor_formatter(NullFormatter())


def finish(axes: Axes, x: tuple[str, str], y: tuple[str, str], log: str = "") -> None:
    """`x` and `y` are each a name and a unit; `log` names the logarithmic axes."""
    label(axes.xaxis, *x, log="x" in log)
    label(axes.yaxis, *y, log="y" in log)
    if axes.get_legend_handles_labels()[0]:
        axes.legend()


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
