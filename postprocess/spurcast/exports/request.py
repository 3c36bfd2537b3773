"""What an export is asked for."""
from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Iterator

import numpy as np

from ..errors import ResultError, unknown
from ..result import Axis, Result
from ..run import Stage
from ..units import parse, quantity

WIDEST = 256  # values at each point, of a result that was not asked for by name


def _position(axis: Axis, written: str) -> int:
    values = axis.values
    if written.strip() in axis.short_labels:
        return axis.short_labels.index(written.strip())
    if values.dtype.kind == "U":
        raise unknown(axis.name, written.strip(), axis.labels)
    wanted = parse(written, axis.unit)
    distances = np.abs(values - wanted)
    nearest = int(distances.argmin())
    # Six digits, as the report prints them, name a value. An own axis may span decades, and a sweep may cross zero.
    slack = 1e-5 * np.abs(values).max() if axis.kind != "own" else 1e-5 * abs(wanted)
    if distances[nearest] > (slack if values.dtype.kind == "f" else 0):
        raise ResultError(
            f"--at {axis.name}={written}: the axis has no such value. "
            f"The nearest is {quantity(values[nearest], axis.unit, 6)}"
        )
    return nearest


def positions(stage: Stage, assignments: list[str]) -> dict[str, int]:
    """From each AXIS=VALUE, the position on a sweep, the samples or poses, or a result's own axis."""
    axes = {axis.name: axis for name in stage.results for axis in stage[name].axes}
    where: dict[str, int] = {}
    for assignment in assignments:
        name, _, written = assignment.partition("=")
        name = name.strip()
        if name not in axes:
            raise unknown("axis named", name, axes)
        position = _position(axes[name], written)
        if where.setdefault(name, position) != position:
            raise ResultError(f"--at gives {name} two values, and takes one")
    return where


@dataclass(frozen=True)
class Request:
    stage: Stage
    where: dict[str, int]
    names: list[str]
    path: Path

    def require_job(self, *jobs: str) -> None:
        if self.stage.job not in jobs:
            raise ResultError(
                f"this format takes a {' or '.join(jobs)} stage, and {self.stage.name} is a " f"{self.stage.job}"
            )

    def own_axes(self, result: Result) -> list[Axis]:
        """A result's own axes, such as its harmonics, cut to the value that was asked for."""
        return [
            replace(axis, values=axis.values[[self.where[axis.name]]]) if axis.name in self.where else axis
            for axis in result.own_axes
        ]

    def _require_use(self, axes: list[Axis]) -> None:
        if unused := [name for name in self.where if name not in {axis.name for axis in axes}]:
            raise ResultError(f"--at {unused[0]} chooses nothing in this export. Leave it out")

    def one_point(self, free: str = "") -> dict[str, int]:
        """A position on every axis but the free one, at which the stage has an answer."""
        self._require_use([axis for name in self.stage.results for axis in self.stage[name].point_axes])
        axes = [axis for axis in self.stage.axes if axis.name != free]
        unchosen = [axis.name for axis in axes if len(axis) > 1 and axis.name not in self.where]
        if unchosen:
            raise ResultError("choose one point, with " + " ".join(f"--at {name}=VALUE" for name in unchosen))
        where = {axis.name: self.where.get(axis.name, 0) for axis in axes}
        if self.stage["status"].at(where).any():
            raise ResultError(f"{self.stage.name} has no answer there")
        return where

    def results(self) -> tuple[list[Axis], list[Result]]:
        """The point axes, and the results that lie on them."""
        results = [self.stage[name] for name in self.names or self.stage.results]
        axes = max((result.point_axes for result in results), key=len) if self.names else self.stage.axes
        names = {axis.name for axis in axes}
        kept = [
            result
            for result in results
            if {axis.name for axis in result.point_axes} <= names
            and (self.names or np.prod([len(axis) for axis in self.own_axes(result)]) <= WIDEST)
        ]
        if self.names and len(kept) < len(results):
            raise ResultError("these results lie on different axes. Export them one by one")
        if not self.names:
            # Curves that are the same at every pose would only bloat a map.
            kept = [result for result in kept if len(result.point_axes) == len(axes) or not result.own_axes]
            if others := [result.name for result in results if result not in kept]:
                print(f"warning: left out, unless named with --result: {', '.join(others)}", file=sys.stderr)
            if self.stage.not_kept:
                missing = ", ".join(self.stage.not_kept)
                print(f"warning: left out, unless added to the study's keep: {missing}", file=sys.stderr)
        point_axes = [axis for name in self.stage.results for axis in self.stage[name].point_axes]
        self._require_use(point_axes + [axis for result in kept for axis in result.own_axes])
        return axes, kept


def columns(result: Result, values: np.ndarray, own_axes: list[Axis]) -> Iterator[tuple[str, np.ndarray]]:
    """One array, with a name, for each place on the own axes, which come last in `values`."""
    for index in itertools.product(*(range(len(axis)) for axis in own_axes)):
        places = [axis.values[i] for axis, i in zip(own_axes, index)]
        name = ".".join([result.name, *(place if isinstance(place, str) else f"{place:.10g}" for place in places)])
        column = values[(..., *index)]  # type: ignore[arg-type]
        if result.is_complex:
            yield f"{name}.real", column.real
            yield f"{name}.imaginary", column.imag
        else:
            yield name, column


def spread(result: Result, where: dict[str, slice], axes: list[Axis]) -> np.ndarray:
    """A result over these axes, repeated along those that it lacks; its other axes follow."""
    values = result.at(where)
    own = [axis.name for axis in result.axes]
    shared = [own.index(axis.name) for axis in axes if axis.name in own]
    values = values.transpose(shared + [k for k in range(len(own)) if k not in shared])
    shape = [len(axis.values[where.get(axis.name, slice(None))]) for axis in axes]
    rest = list(values.shape[len(shared) :])
    thin = [size if axis.name in own else 1 for axis, size in zip(axes, shape)]
    return np.broadcast_to(values.reshape(thin + rest), shape + rest)
