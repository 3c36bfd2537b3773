"""A link's circuit: the built-in parts, and where a netlist takes their place."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from ..run import Stage
from ..units import quantity
from .canvas import BLUE, GREY, Point

TOP, MIDDLE, BOTTOM = 2.0, 1.0, 0.0  # the two wires, and the parts between them
PRIMARY, SECONDARY = 6.2, 7.4  # where the coils stand
DRIVER_FRAME, LOAD_FRAME = (-0.2, 4.7), (8.9, 13.0)
LONGEST_NAME = 28
LONGEST_COIL_NAME = 16


@dataclass(frozen=True)
class Labels:
    """By default the keys of a study, as the manual shows them. A capacitor without a label is left out."""

    driver: str = "driver.netlist"
    load: str = "load.file, with model: netlist"
    source: str = "source"
    resistance: str = "resistance"
    series: str = "series_capacitance"
    tuning: str = "tuning_capacitance"
    primary: str = "primary"
    secondary: str = "secondary"
    has_pins: bool = True  # also on a side without a netlist


def _wire(axes: Axes, x: list[float] | np.ndarray, y: list[float] | np.ndarray) -> None:
    axes.plot(x, y, color="black", linewidth=1.2)


def _text(axes: Axes, x: float, y: float, words: str, color: str = "black") -> None:
    axes.text(x, y, words, ha="center", va="center", color=color, zorder=4)


def _box(axes: Axes, x: float, y: float, width: float, height: float) -> None:
    axes.add_patch(Rectangle((x - width / 2, y - height / 2), width, height, fc="white", ec="black", zorder=3))


def _capacitor(axes: Axes, x: float, y: float, upright: bool) -> None:
    width, height = (0.6, 0.14) if upright else (0.14, 0.6)
    axes.add_patch(Rectangle((x - width / 2, y - height / 2), width, height, fc="white", ec="none", zorder=2.5))
    for side in (-0.5, 0.5):
        across = np.array([-0.5, 0.5])
        plate = (across, np.full(2, side)) if upright else (np.full(2, side), across)
        axes.plot(x + width * plate[0], y + height * plate[1], color="black", zorder=3)


def _coil(axes: Axes, x: float, facing: int, name: str) -> None:
    along = np.linspace(0, 1, 121)
    _wire(axes, [x, x], [BOTTOM, 0.4])
    _wire(axes, x + facing * 0.2 * np.abs(np.sin(4 * np.pi * along)), 0.4 + 1.2 * along)
    _wire(axes, [x, x], [1.6, TOP])
    _text(axes, x - facing * 0.2, 1.75, "+")
    _text(axes, x - facing * 0.5, BOTTOM - 0.3, name)


def _frame(axes: Axes, span: tuple[float, float], key: str, subcircuit: str | None, has_pins: bool) -> None:
    """Around a side's built-in parts, or in their place."""
    left, right = span
    style = {"fc": "none", "ec": GREY, "ls": "--"} if subcircuit is None else {"fc": "#e8f0f8", "ec": BLUE}
    axes.add_patch(Rectangle((left, BOTTOM - 0.6), right - left, TOP - BOTTOM + 1.5, **style))
    _text(axes, (left + right) / 2, TOP + 1.15, key, GREY if subcircuit is None else BLUE)
    if subcircuit is not None:
        _text(axes, (left + right) / 2, MIDDLE, f".subckt {subcircuit[:LONGEST_NAME]}", BLUE)
    elif not has_pins:
        return
    edge, outward = (right, 1) if left < PRIMARY else (left, -1)
    for y, pin in ((TOP, "pin 1"), (BOTTOM, "pin 2")):
        axes.plot(edge, y, "o", color=BLUE, markersize=4, zorder=5)
        _text(axes, edge + outward * 0.4, y + 0.2, pin, BLUE)


def _built_in_source(axes: Axes, labels: Labels) -> None:
    x, radius = 0.5, 0.38
    _wire(axes, [DRIVER_FRAME[1], x, x, DRIVER_FRAME[1]], [TOP, TOP, BOTTOM, BOTTOM])
    axes.add_patch(Circle((x, MIDDLE), radius, fc="white", ec="black", zorder=3))
    along = np.linspace(-1, 1, 41)
    axes.plot(x + 0.25 * along, MIDDLE - 0.14 * np.sin(np.pi * along), color="black", linewidth=1, zorder=4)
    _text(axes, x + 1.1, MIDDLE, labels.source)
    _box(axes, 1.5, TOP, 0.9, 0.3)
    _text(axes, 1.5, TOP + 0.55, labels.resistance)
    if labels.series:
        _capacitor(axes, 3.5, TOP, upright=False)
        _text(axes, 3.5, TOP + 0.55, labels.series)


def _tuning_capacitor(axes: Axes, x: float, label: str, label_height: float) -> None:
    if label:
        _wire(axes, [x, x], [BOTTOM, TOP])
        _capacitor(axes, x, MIDDLE, upright=True)
        _text(axes, x, label_height, label)


def _built_in_load(axes: Axes, model: str, labels: Labels) -> None:
    tuning, load = 10.2, 12.1
    _wire(axes, [LOAD_FRAME[0], load, load, LOAD_FRAME[0]], [TOP, TOP, BOTTOM, BOTTOM])
    _tuning_capacitor(axes, tuning, labels.tuning, TOP + 0.3)
    _box(axes, load, MIDDLE, 1.4, 1)
    _text(axes, load, MIDDLE, "load\n" + model.replace("_", "\n"))


def draw_circuit(
    axes: Axes, driver: str | None = None, load: str | None = None, model: str = "", labels: Labels = Labels()
) -> None:
    """`driver` and `load` name a side's subcircuit, where it has one."""
    for y in (TOP, BOTTOM):
        _wire(axes, [DRIVER_FRAME[1], PRIMARY], [y, y])
        _wire(axes, [SECONDARY, LOAD_FRAME[0]], [y, y])
    _coil(axes, PRIMARY, 1, labels.primary)
    _coil(axes, SECONDARY, -1, labels.secondary)
    _text(axes, (PRIMARY + SECONDARY) / 2, MIDDLE, "M")
    _frame(axes, DRIVER_FRAME, labels.driver, driver, labels.has_pins)
    _frame(axes, LOAD_FRAME, labels.load, load, labels.has_pins)
    if driver is None:
        _built_in_source(axes, labels)
    if load is None:
        _built_in_load(axes, model, labels)
    axes.set(xlim=(DRIVER_FRAME[0] - 0.2, LOAD_FRAME[1] + 0.2), ylim=(BOTTOM - 0.8, TOP + 1.5), aspect="equal")
    axes.set_axis_off()


def _labels(link: Stage, where: Point) -> Labels:
    def value(name: str) -> str:
        if name not in link:
            return name.replace("_", " ") * link.computes(name)
        number = float(link[name].at(where))
        return quantity(number, link[name].unit) if 0 < number < np.inf else ""

    return Labels(
        driver="driver",
        load="load",
        source=f"{value('drive_amplitude')} peak\n{value('fundamental')}\n{link.setting('source.waveform', where, '')}",
        resistance=quantity(link.setting("source.resistance", where, 0), "ohm"),
        series=value("series_capacitor"),
        tuning=value("tuning_capacitor"),
        primary=link.coil("primary").name[:LONGEST_COIL_NAME],
        secondary=link.coil("secondary").name[:LONGEST_COIL_NAME],
        has_pins=False,
    )


def draw_link(link: Stage, where: Point, axes: Axes) -> None:
    """With its parts' values at this point."""
    load = link.settings["load"]
    model = "front_end" if isinstance(load, str) else load["model"]
    labels = _labels(link, where)
    draw_circuit(axes, link.findings.get("driver_subcircuit"), link.findings.get("load_subcircuit"), model, labels)
    if "load_subcircuit" in link.findings:
        _tuning_capacitor(axes, LOAD_FRAME[0] - 0.7, labels.tuning, TOP + 0.55)
