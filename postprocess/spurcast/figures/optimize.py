"""The designs that an optimisation has tried."""
from __future__ import annotations

import json
from functools import partial
from typing import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..run import Stage
from .canvas import BLUE, GREY, ORANGE, RED, Plot, Point, at_text, finish, legend_outside

MOST_PLOTS = 4  # of each kind


def draw_designs(stage: Stage, where: Point, across: np.ndarray, label: tuple[str, str], axes: Axes) -> None:
    """The objective against one other figure of each design. A design without an answer has no mark."""
    objective = stage["tried_objective"].at(where)
    feasible = stage["tried_feasible"].at(where) == 1
    best = int(stage["best_trial"].at(where))
    if (~feasible & ~np.isnan(objective)).any():
        axes.plot(across[~feasible], objective[~feasible], "x", color=GREY, markersize=4, label="misses a condition")
    if feasible.any():
        axes.plot(across[feasible], objective[feasible], "o", color=BLUE, markersize=3.5, label="feasible")
    name = "best" if feasible[best] else "nearest"
    axes.plot(across[best], objective[best], "*", color=ORANGE, markeredgecolor="black", markersize=14, label=name)
    finish(axes, label, (stage.findings["objective"], stage["objective"].unit))
    legend_outside(axes)


def draw_condition(stage: Stage, where: Point, index: int, label: tuple[str, str], axes: Axes) -> None:
    limits = [stage.settings["require"][index].get(side) for side in ("min", "max")]
    for k, side in enumerate(("min", "max")):
        if isinstance(limits[k], dict) and limits[k].get("axis") in where:  # a sweep, with a search at each point
            limits[k] = stage.setting(f"require.{index}.{side}", where)
    for k, limit in enumerate(limit for limit in limits if isinstance(limit, (int, float))):
        axes.axvline(limit, color=RED, linestyle="--", linewidth=1, label=None if k else "required")
    draw_designs(stage, where, stage["tried_conditions"].at({**where, "condition": index}), label, axes)


def optimize_plots(stage: Stage, where: Point) -> Iterator[Plot]:
    tried = f"The {int(stage['tried'].at(where))} designs that were tried{at_text(stage['tried'], where)}"
    if "conditions" in stage:
        names = stage["conditions"].axes[-1].values
        conditions = list(zip(names, json.loads(stage.findings["condition_units"])))
        margins_first = sorted(range(len(names)), key=lambda index: "margin" not in names[index])
        for index in margins_first[:MOST_PLOTS]:
            caption = f"{tried}: the objective against {names[index]}, each at its worst."
            yield Plot(f"condition_{index}", caption, partial(draw_condition, stage, where, index, conditions[index]))
    variables = list(zip(stage["best"].axes[-1].values, json.loads(stage.findings["variable_units"])))
    for index, label in enumerate(variables[:MOST_PLOTS]):
        values = stage["tried_values"].at({**where, "variable": index})
        caption = f"{tried}: the objective against {label[0]}."
        yield Plot(f"variable_{index}", caption, partial(draw_designs, stage, where, values, label))
