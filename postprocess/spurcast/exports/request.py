"""What an export is asked for."""
from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np

from ..errors import ResultError
from ..result import Axis, Result
from ..run import Stage

WIDEST = 256  # values at each point, of a result that was not asked for by name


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

    def one_point(self, free: str = "") -> dict[str, int]:
        """A position on every axis but the free one, at which the stage has an answer."""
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
            and (self.names or np.prod([len(axis) for axis in result.own_axes]) <= WIDEST)
        ]
        if self.names and len(kept) < len(results):
            raise ResultError("these results lie on different axes. Export them one by one")
        if not self.names:
            # Curves that are the same at every pose would only bloat a map.
            kept = [result for result in kept if len(result.point_axes) == len(axes) or not result.own_axes]
            if others := [result.name for result in results if result not in kept]:
                print(f"warning: left out, unless named with --result: {', '.join(others)}", file=sys.stderr)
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
