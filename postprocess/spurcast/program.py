"""What the spurcast program does for this package: reading users' files, fitting a coil, and naming keys' units."""
from __future__ import annotations

import os
import subprocess
import sys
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
    warnings: tuple[str, ...] = ()  # what the reader passed over or assumed


def _ask(command: str, *paths: Path) -> subprocess.CompletedProcess[str]:
    answer = subprocess.run(
        [os.environ.get("SPURCAST", "spurcast"), command, *(str(path.absolute()) for path in paths)],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if answer.returncode != 0:
        raise ResultError(answer.stderr.strip().removeprefix("error: "))
    return answer


def read_trace(path: Path) -> Trace:
    answer = _ask("read-trace", path)
    unit, *rows = answer.stdout.splitlines()
    frequency, level = np.loadtxt(rows, ndmin=2).T
    # The reader names the file by its whole path, which does not belong in a page that is passed on.
    said = [line for line in answer.stderr.splitlines() if line.startswith("warning: ")]
    warnings = tuple(f"{path.name}: {line.partition(path.name + ': ')[2]}" for line in said)
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return Trace(path.name, unit, frequency, level, warnings)


def key_units() -> dict[str, str]:
    """By job and key, such as "link.source.harmonics[].level"."""
    lines = (line.partition(" ") for line in _ask("key-units").stdout.splitlines())
    return {key: unit for key, _, unit in lines}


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
        return np.loadtxt(_ask("fit-ladder", path).stdout.splitlines(), ndmin=2)


def fit_overtones(network_terms: np.ndarray) -> tuple[float, np.ndarray]:
    """The misfit, and a row for each branch across the coil: its R, L and C in series, and its share of M."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network.txt"
        np.savetxt(path, network_terms[~np.isnan(network_terms)])
        misfit, *values = map(float, _ask("fit-overtones", path).stdout.split())
    return misfit, np.reshape(values, (-1, 4))
