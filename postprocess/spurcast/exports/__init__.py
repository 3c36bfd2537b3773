"""A stage in another program's format."""
from __future__ import annotations

from pathlib import Path

import h5py

from ..errors import ResultError
from ..files import replacing
from ..run import Stage
from .network import touchstone_lines, xnp_lines
from .request import Request, positions
from .scan import scan_lines
from .spice import spice_lines
from .table import csv_lines
from .xdmf import xdmf_lines

FORMATS = {
    "csv": csv_lines,
    "xdmf": xdmf_lines,
    "spice": spice_lines,
    "touchstone": touchstone_lines,
    "xnp": xnp_lines,
    "scan": scan_lines,
}


def export(stage: Stage, kind: str, path: Path, at: list[str], results: list[str]) -> None:
    if path.is_dir() or path.suffix in (".yaml", ".yml", ".h5") or (path.is_file() and h5py.is_hdf5(path)):
        raise ResultError(f"{path} is a folder, or is named like a study or a result. Choose another name")
    lines = FORMATS[kind](Request(stage, positions(stage, at), results, path))
    with replacing(path) as partial, open(partial, "w", encoding="utf-8", newline="") as file:
        file.writelines(line + "\n" for line in lines)
