"""Histograms, causes, confidence ellipses and yield."""
from __future__ import annotations

import itertools
from functools import lru_cache, partial
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..run import Stage
from ..units import describe
from .canvas import BLUE, GREEN, GREY, ORANGE, RED, Plot, Point, draw_bars, finish

MOST_ELLIPSE_PLOTS = 4
MOST_YIELD_BARS = 12


def variables(stage: Stage) -> list[str]:
    """In the order of the study's list."""
    listed = [item["result"] if isinstance(item, dict) else item for item in stage.settings["of"]]
    means = [name.removesuffix(".mean") for name in stage.results if name.endswith(".mean")]
    names = [name for name in means if f"{name}.count" in stage]
    return sorted(names, key=lambda name: next(k for k, start in enumerate(listed) if name.startswith(start)))


@lru_cache(maxsize=256)
def shown_place(stage: Stage, name: str) -> Point:
    """Of a margin, where it is least; else the middle of its other axes and, of harmonics, the fundamental."""
    least = stage[f"{name}.min"]
    values = least.values if "margin" in name else np.array(np.nan)
    if not np.isnan(values).all():
        place = np.unravel_index(np.nan_to_num(values, nan=np.inf).argmin(), values.shape)
        return {axis.name: int(k) for axis, k in zip(least.axes, place)}
    where = {axis.name: 0 if axis.kind == "own" else len(axis) // 2 for axis in least.axes}
    where.update({axis.name: min(1, len(axis) - 1) for axis in least.axes if axis.name == "harmonic"})
    return where


def place_text(stage: Stage, name: str) -> str:
    axes = [axis for axis in stage[f"{name}.mean"].axes if axis.kind != "own" or not axis.labels]
    return f" at {describe(axes, shown_place(stage, name))}" if axes else ""


def _histogram(stage: Stage, name: str, axes: Axes) -> None:
    where = shown_place(stage, name)
    counts = stage[f"{name}.histogram"].at(where)
    low, high = stage[f"{name}.histogram_range"].at(where)
    axes.stairs(counts, np.linspace(low, high, len(counts) + 1), fill=True, color=BLUE, alpha=0.7)
    axes.axvline(stage[f"{name}.mean"].at(where), color=ORANGE, label="mean")
    finish(axes, (name, stage[f"{name}.mean"].unit), ("count", "1"))


def _causes(stage: Stage, name: str, axes: Axes) -> None:
    series = {
        kind.replace("_", " "): 100 * stage[f"{name}.{kind}"].at(shown_place(stage, name))
        for kind in ("first_order", "total_order")
        if f"{name}.{kind}" in stage
    }
    draw_bars(axes, list(stage[f"{name}.first_order"].own_axes[-1].values), series, "share of the variance (%)")


def _ellipses(stage: Stage, pair: tuple[str, str], axes: Axes) -> None:
    """Two cosines whose phase lag has the correlation as its cosine trace an ellipse of equal normal density.

    That of `size` standard deviations holds the share 1 - exp(-size^2 / 2).
    """
    middle = {axis.name: len(axis) // 2 for axis in stage["covariance"].point_axes}
    where = {**middle, **shown_place(stage, pair[0]), **shown_place(stage, pair[1])}
    labels = list(stage["covariance"].own_axes[0].values)
    rows = [labels.index(name) for name in pair]
    turn = np.linspace(0, 2 * np.pi, 121)
    centre = np.array([stage[f"{name}.mean"].at(where) for name in pair])
    seen = "Monte Carlo" if "sample" in stage.settings["over"] else "over the points"
    for result, style, method in (("covariance", "-", seen), ("linear_covariance", "--", "linear")):
        if result not in stage:
            continue
        covariance = stage[result].at(where)[np.ix_(rows, rows)]
        deviations = np.sqrt(np.diag(covariance))
        lag = np.arccos(np.clip(covariance[0, 1] / deviations.prod(), -1, 1))
        for share, colour in ((0.68, BLUE), (0.95, GREEN)):
            size = np.sqrt(-2 * np.log(1 - share))
            axes.plot(
                centre[0] + size * deviations[0] * np.cos(turn),
                centre[1] + size * deviations[1] * np.cos(turn - lag),
                style,
                color=colour if style == "-" else ORANGE,
                label=f"{method}, {100 * share:.0f} %",
            )
    axes.plot(*centre, "+", color=GREY)
    finish(axes, *((name, stage[f"{name}.mean"].unit) for name in pair))  # type: ignore[arg-type]


def statistics_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    varying = [name for name in variables(stage) if stage[f"{name}.deviation"].at(shown_place(stage, name)) > 0]
    for name in varying:
        yield Plot(
            f"histogram.{name}", f"Histogram of {name}{place_text(stage, name)}.", partial(_histogram, stage, name)
        )
        if f"{name}.first_order" in stage and len(stage[f"{name}.first_order"].own_axes[-1]) > 1:
            yield Plot(
                f"causes.{name}",
                f"What causes the spread of {name}{place_text(stage, name)}, by Sobol indices.",
                partial(_causes, stage, name),
            )
    single = [name for name in varying if "covariance" in stage and name in stage["covariance"].own_axes[0].values]
    for pair in itertools.islice(zip(single, single[1:]), MOST_ELLIPSE_PLOTS):
        yield Plot(
            f"ellipse.{pair[0]}",
            f"Confidence ellipses of a normal distribution with the same covariance{place_text(stage, pair[1])}.",
            partial(_ellipses, stage, pair),
        )


def _yield(stage: Stage, axes: Axes) -> None:
    places = stage["yield"].some_places(MOST_YIELD_BARS)
    shares = np.array([100 * stage["yield"].at(where) for where in places])
    bounds = np.array([100 * stage["yield_interval"].at(where) for where in places]).T
    names = [describe(stage["yield"].axes, where, is_short=True) or "all samples" for where in places]
    axes.barh(names, shares, 0.5, color=GREEN, xerr=np.abs(bounds - shares), capsize=4, label="pass")
    axes.barh(names, 100 - shares, 0.5, shares, color=RED, alpha=0.35, label="fail")
    axes.set(xlabel="share of the samples (%)", xlim=(0, 100), ylim=(-1, len(places)))
    axes.legend(ncols=2, loc="upper left")


def region_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    if "yield" in stage:
        yield Plot(
            "yield",
            "The yield, with its confidence interval.",
            partial(_yield, stage),
            is_telling=bool(stage["yield"].axes),
        )
