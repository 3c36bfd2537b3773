"""CSV: a row for each point, with units in the header."""
from __future__ import annotations

from typing import Any, Iterator

import numpy as np

from .request import Request, columns, spread


def _cell(text: str) -> str:
    # A spreadsheet would run text that starts like a formula.
    safe = "'" + text if text[:1] in tuple("=+-@\t\r") else text
    return '"' + safe.replace('"', '""') + '"' if any(sign in safe for sign in ',;"\r\n\t') else safe


def _title(name: str, unit: str) -> str:
    return _cell(name if unit in ("", "1", "SI") else f"{name} [{unit}]")


def _cells(values: np.ndarray) -> Iterator[str]:
    return map(_cell if values.dtype.kind == "U" else repr, values.ravel().tolist())


def csv_lines(request: Request) -> Iterator[str]:
    axes, results = request.results()
    leader = max(results, key=lambda result: len(result.point_axes))
    # Named results that share their own axes get rows along those too.
    tall = bool(request.names) and len({tuple(axis.name for axis in result.own_axes) for result in results}) == 1
    axes = axes + (leader.own_axes if tall else [])
    header = True
    for piece in leader.pieces(2048):
        where: dict[str, Any] = {axis.name: piece.get(axis.name, slice(0, len(axis))) for axis in axes}
        if any(not where[name].start <= i < where[name].stop for name, i in request.where.items() if name in where):
            continue
        where.update({name: slice(i, i + 1) for name, i in request.where.items()})
        grids = np.meshgrid(*(axis.values[where[axis.name]] for axis in axes), indexing="ij")
        table = [(_title(axis.name, axis.unit), grid) for axis, grid in zip(axes, grids)]
        for result in results:
            own_axes = [] if tall else request.own_axes(result)
            table += [
                (_title(name, result.unit), column)
                for name, column in columns(result, spread(result, where, axes), own_axes)
            ]
        if header:
            yield ",".join(name for name, _ in table)
            header = False
        yield from map(",".join, zip(*(_cells(column) for _, column in table)))
