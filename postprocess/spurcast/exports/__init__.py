"""A stage in another program's format."""
from __future__ import annotations

from pathlib import Path

import h5py
import numpy as np

from ..errors import ResultError, unknown
from ..files import replacing
from ..run import Stage
from ..units import parse, quantity
from .network import touchstone_lines, xnp_lines
from .request import Request
from .spice import spice_lines
from .table import csv_lines
from .xdmf import xdmf_lines

FORMATS = {"csv": csv_lines, "xdmf": xdmf_lines, "spice": spice_lines, "touchstone": touchstone_lines, "xnp": xnp_lines}


def _positions(stage: Stage, assignments: list[str]) -> dict[str, int]:
    axes = {axis.name: axis for name in stage.results for axis in stage[name].point_axes}
    where = {}
    for assignment in assignments:
        name, _, written = assignment.partition("=")
        if name not in axes:
            raise unknown("axis of sweeps, samples or poses named", name, axes)
        values = axes[name].values
        distances = np.abs(values - parse(written, axes[name].unit))
        where[name] = int(distances.argmin())
        if distances.min() > (1e-5 * np.abs(values).max() if values.dtype.kind == "f" else 0):
            nearest = quantity(values[where[name]], axes[name].unit, 6)
            raise ResultError(f"--at {assignment}: the axis has no such value. The nearest is {nearest}")
    return where


def export(stage: Stage, kind: str, path: Path, at: list[str], results: list[str]) -> None:
    if path.is_dir() or path.suffix in (".yaml", ".yml", ".h5") or (path.is_file() and h5py.is_hdf5(path)):
        raise ResultError(f"{path} is a folder, or is named like a study or a result. Choose another name")
    lines = FORMATS[kind](Request(stage, _positions(stage, at), results, path))
    with replacing(path) as partial, open(partial, "w", encoding="utf-8", newline="") as file:
        file.writelines(line + "\n" for line in lines)
