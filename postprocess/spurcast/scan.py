"""What an emission stage with a receiver has stored of its worst point: the scan, and the telegram's envelopes."""
from __future__ import annotations

import json
from dataclasses import dataclass

import numpy as np

from .run import Stage

DETECTORS = ("peak", "quasi_peak", "average")


@dataclass(frozen=True)
class Scan:
    frequency: np.ndarray
    levels: np.ndarray  # in dBµV/m, on frequency and detector; -inf where nothing is received


@dataclass(frozen=True)
class Envelopes:
    time: np.ndarray
    primary_voltage: np.ndarray  # the fundamental's peak
    secondary_voltage: np.ndarray


def worst_scan(emission: Stage) -> Scan | None:
    if "scan" not in emission.findings:
        return None
    stored = json.loads(emission.findings["scan"])
    levels = np.array([stored[detector] for detector in DETECTORS], float).T
    return Scan(np.array(stored["frequency"], float), np.where(np.isnan(levels), -np.inf, levels))


def worst_envelopes(emission: Stage) -> Envelopes | None:
    """None under a steady carrier."""
    if "envelopes" not in emission.findings:
        return None
    stored = json.loads(emission.findings["envelopes"])
    primary, secondary = (np.array(stored[name], float) for name in ("primary_voltage", "secondary_voltage"))
    return Envelopes(stored["step"] * np.arange(len(primary)), primary, secondary)


def limits_at(emission: Stage, where: dict[str, int], frequency: np.ndarray) -> np.ndarray:
    """On frequency and detector: the lowest of the bands that hold it, or NaN."""
    starts, stops, limits = (emission[name].at(where) for name in ("band_start", "band_stop", "band_limit"))
    found = np.full((len(frequency), len(DETECTORS)), np.nan)
    for start, stop, levels in zip(starts, stops, limits):
        inside = (frequency >= start * (1 - 1e-8)) & (frequency <= stop * (1 + 1e-8))  # as the scan is rounded
        found[inside] = np.fmin(found[inside], levels)
    return found
