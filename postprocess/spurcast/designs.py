"""A row for each design of a sweep, from the results that the program marks as columns of that table."""
from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from .result import Axis, Result
from .run import Run, Stage
from .tables import Table
from .units import percent, position_text, quantity, reading
from .verdict import finding_word

MOST_ROWS = 1000
RANGE_DIGITS = 3  # a range is interpolated between the points of a map


@dataclass(frozen=True)
class Column:
    stage: Stage
    result: Result

    @property
    def title(self) -> str:
        return self.result.attribute("design_column").capitalize()

    def cell(self, where: dict[str, int]) -> str:
        result = self.result
        value = result.at(where)
        if result.attribute("flag_meanings"):
            return finding_word(result.attribute("flag_meanings").split()[int(value)])
        if result.unit == "1":
            return percent(value)
        cut = result.attribute("at_least_where")
        if not cut:
            return reading(value, result.unit)
        return ("≥ " if self.stage[cut].at(where) else "") + quantity(value, result.unit, RANGE_DIGITS)

    def span(self) -> str:
        """From the least to the greatest over all designs."""
        values = self.result.values
        if np.isnan(values).all():
            return "none"
        ends = (self.cell(self.result.place(int(flat))) for flat in (np.nanargmin(values), np.nanargmax(values)))
        return " to ".join(dict.fromkeys(ends))


def stage_columns(stage: Stage) -> list[Column]:
    columns = (Column(stage, stage[name]) for name in stage.results)
    return sorted((column for column in columns if column.title), key=lambda column: _rank(column.title))


def design_columns(run: Run) -> list[Column]:
    return [column for stage in run.stages_of() for column in stage_columns(stage)]


def _rank(title: str) -> int:
    """HDF5 lists results by name, and a reader wants the verdict first."""
    order = ["Verdict", "Margin", "Over a limit", "Yield", "Range"]
    return order.index(title) if title in order else len(order)


def design_table(run: Run) -> tuple[Table, int]:
    """The titles and at most MOST_ROWS rows, and how many designs there are. Empty for a single design."""
    columns = design_columns(run)
    axes: dict[str, Axis] = {axis.name: axis for column in columns for axis in column.result.axes}
    count = int(np.prod([len(axis) for axis in axes.values()]))
    if count < 2:
        return [], count
    titles = [column.title for column in columns]
    titles = [
        f"{title} ({column.stage.name})" if titles.count(title) > 1 else title for title, column in zip(titles, columns)
    ]
    rows = [[*axes, *titles]]
    for positions in itertools.islice(np.ndindex(*map(len, axes.values())), MOST_ROWS):
        where = dict(zip(axes, positions))
        place = [position_text(axes[name], position) for name, position in where.items()]
        rows.append([*place, *(column.cell(where) for column in columns)])
    return rows, count
