"""Front ends, links, resonance curves, bench readings and filters."""
from __future__ import annotations

from functools import partial
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..run import Stage
from ..units import describe
from .canvas import Plot, Point, at_text, draw_bars, finish, shown_text
from .schematic import draw_link
from .waveforms import waveform_plots

FAINTEST_HARMONIC = 1e-6  # of the strongest; a transient leaves about as much in those that are zero
# Places on the last axis of a measurement's `uncertainty`.
UNCERTAINTY_OF = {"resistance": 2, "capacitance": 3}


def _curve_name(stage: Stage, where: Point) -> str | None:
    """A sample's number tells a reader nothing."""
    return shown_text(describe([axis for axis in stage.axes if axis.kind != "sample"], where, is_short=True)) or None


def _family(stage: Stage, y: str, names: tuple[str, str], log: str, most: int, axes: Axes) -> None:
    """`y` against its own axis, at a few points."""
    along = stage[y].own_axes[0]
    for where in stage[y].some_places(most):
        axes.plot(along.values, stage[y].at(where), label=_curve_name(stage, where))
    finish(axes, (names[0], along.unit), (names[1], stage[y].unit), log)


def _startup(stage: Stage, name: str) -> Plot:
    what = name.removeprefix("startup_").replace("_", " ")
    return Plot(
        name,
        f"The {what} from rest{at_text(stage[name], stage[name].place(0))}.",
        partial(_family, stage, name, ("time (periods)", what), "", 1),
    )


def _harmonics(stage: Stage, name: str, where: Point, axes: Axes) -> None:
    sizes = np.abs(stage[name].at(where))
    shown = np.flatnonzero(sizes > FAINTEST_HARMONIC * sizes.max())
    axes.bar(shown, sizes[shown], 0.5)
    finish(axes, ("harmonic", "1"), (f"{name}, peak", stage[name].unit), "y" if len(shown) > 1 else "")


def link_plots(link: Stage, where: Point) -> Iterator[Plot]:
    yield Plot(
        "circuit",
        f"The circuit{at_text(link['status'], where)}.",
        partial(draw_link, link, where),
        wide=True,
        height=3.3,
    )
    if not link.axes:
        yield Plot(
            "harmonics",
            "The harmonics of the secondary's voltage.",
            partial(_harmonics, link, "secondary_voltage", where),
        )
    yield from waveform_plots(link, where)
    if "periods" in link:
        yield from (_startup(link, name) for name in ("startup_secondary_voltage", "startup_primary_current"))


def _loop(stage: Stage, axes: Axes) -> None:
    for where in stage["status"].some_places(5):
        u, i = (np.pad(stage[name].at(where), (0, 1), "wrap") for name in ("voltage_waveform", "current_waveform"))
        axes.plot(u, i, label=_curve_name(stage, where))
    finish(axes, ("voltage", "V"), ("current", "A"))


def front_end_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    yield Plot("trajectory", "The current against the voltage over one period.", partial(_loop, stage))
    yield Plot(
        "waveform",
        "The current over one period.",
        partial(_family, stage, "current_waveform", ("angle of the source", "current"), "", 5),
    )
    if not stage.axes:
        yield Plot("harmonics", "The harmonics of the load's current.", partial(_harmonics, stage, "current", where))
    if "periods" in stage:
        yield _startup(stage, "startup_current")


def _resonance(stage: Stage, axes: Axes) -> None:
    for k, where in enumerate(stage["status"].some_places(8)):
        x, y, stable = (stage[name].at(where) for name in ("parameter", "response", "stable"))
        on_fold = np.isin(x, stage["fold_parameter"].at(where))
        axes.plot(x, np.where((stable == 1) | on_fold, y, np.nan), color=f"C{k}", label=_curve_name(stage, where))
        axes.plot(x, np.where((stable == 0) | on_fold, y, np.nan), ":", color=f"C{k}")
        axes.plot(stage["peak_parameter"].at(where), stage["peak_response"].at(where), "o", color=f"C{k}", markersize=3)
    response = "response" if stage.job == "duffing" else "secondary voltage"
    finish(
        axes,
        (stage.settings.get("over", "angular frequency"), stage["parameter"].unit),
        (response, stage["response"].unit),
    )


def curve_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    yield Plot("curves", "The fundamental's peak value. Dotted parts are unstable.", partial(_resonance, stage))


def filter_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    yield Plot(
        "insertion_loss", "Insertion loss.", partial(_family, stage, "insertion_loss", ("frequency", "loss"), "x", 6)
    )
    if "inductor_quality" in stage.settings:
        yield Plot("return_loss", "Return loss.", partial(_family, stage, "return_loss", ("frequency", "loss"), "x", 6))


def _readings(stage: Stage, name: str, where: Point, axes: Axes) -> None:
    errors = stage["uncertainty"].at(where)[:, UNCERTAINTY_OF[name]] if "uncertainty" in stage else None
    values = stage[name].at(where)
    axes.errorbar(stage["voltage"].at(where), values, errors, fmt="o", markersize=3, linewidth=1)
    finish(
        axes,
        ("voltage, peak", "V"),
        (name, stage[name].unit),
        "y" if name == "resistance" and (values > 0).all() else "",
    )


def _budget(stage: Stage, where: Point, axes: Axes) -> None:
    result = stage["contribution"]
    parts = np.abs(result.at(where)[-1]) / stage["uncertainty"].at(where)[-1][:, None]
    draw_bars(
        axes,
        [name.replace("_", " ") for name in result.own_axes[2].values],
        {"R": 100 * parts[UNCERTAINTY_OF["resistance"]], "C": 100 * parts[UNCERTAINTY_OF["capacitance"]]},
        "contribution (% of the combined uncertainty)",
    )


def measurement_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    bars = ", with one standard uncertainty" if "uncertainty" in stage else ""
    for name in ("resistance", "capacitance"):
        if name in stage:
            yield Plot(name, f"Parallel {name}{bars}.", partial(_readings, stage, name, where))
    if "uncertainty" in stage:
        yield Plot("budget", "The uncertainty budget of the last reading.", partial(_budget, stage, where))
