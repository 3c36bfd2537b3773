"""What the spurcast program does for this package: reading users' files, and fitting a ladder."""
from __future__ import annotations

import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .errors import ResultError


@dataclass(frozen=True)
class Trace:
    name: str
    unit: str
    frequency: np.ndarray
    level: np.ndarray


def _ask(command: str, path: Path) -> list[str]:
    answer = subprocess.run(
        [os.environ.get("SPURCAST", "spurcast"), command, str(path.absolute())],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if answer.returncode != 0:
        raise ResultError(answer.stderr.strip().removeprefix("error: "))
    return answer.stdout.splitlines()


def read_trace(path: Path) -> Trace:
    unit, *rows = _ask("read-trace", path)
    frequency, level = np.loadtxt(rows, ndmin=2).T
    return Trace(path.name, unit, frequency, level)


def fit_ladder(frequency: np.ndarray, impedance: np.ndarray) -> np.ndarray:
    """Rows of three: the series R and L with the misfit, then each parallel R, L and C."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.csv"
        np.savetxt(
            path,
            np.column_stack([frequency, impedance.real, impedance.imag]),
            delimiter=",",
            comments="",
            header="frequency_Hz,resistance_ohm,reactance_ohm",
        )
        return np.loadtxt(_ask("fit-ladder", path), ndmin=2)
