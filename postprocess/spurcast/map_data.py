"""A map as the page's script takes it: values as 16-bit steps, differenced and deflated."""
from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np

from .layers import Layer
from .maps import Map
from .units import scale

# Codes below FIRST stand for these.
NO_VALUE, LOWEST, HIGHEST, FIRST = 0, 1, 2, 3
LOG_STEP = 0.002  # so a value is read back within 0.1 %
DECIBEL_STEP = 0.02
MOST_STEPS = 60000  # which fit in 16 bits
BYTES_PER_VALUE = 0.6  # a first guess, for smooth maps


def _pack(codes: np.ndarray) -> str:
    """A smooth map's second differences are small, so their high bytes, kept together, deflate to almost nothing."""
    changes = np.diff(np.diff(codes.ravel().astype(np.int64), prepend=0), prepend=0).astype(np.int16).astype(np.int32)
    small = ((changes << 1) ^ (changes >> 15)).astype(np.uint16)  # signs go to the lowest bit
    planes = np.concatenate([small & 255, small >> 8]).astype(np.uint8)
    return base64.b64encode(zlib.compress(planes.tobytes(), 5)).decode()


def _encode(layer: Layer, values: np.ndarray) -> dict[str, Any]:
    """A code c stands for low + step (c - FIRST) or, where `floor` is set, for floor sinh of that."""
    finite = values[np.isfinite(values)]
    floor = 1e-9 * float(np.abs(finite).max(initial=0)) if layer.is_logarithmic else 0
    warped = np.arcsinh(values / floor) if floor else values
    known = warped[np.isfinite(warped)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0, 0)
    finest = LOG_STEP if floor else DECIBEL_STEP if layer.result.unit.startswith("dB") else 0
    step = max(finest, (high - low) / MOST_STEPS) or 1
    codes = np.round((np.nan_to_num(warped, nan=low, posinf=low, neginf=low) - low) / step) + FIRST
    codes = np.select([np.isnan(values), values == -np.inf, values == np.inf], [NO_VALUE, LOWEST, HIGHEST], codes)
    return {
        "title": layer.title,
        "stage": layer.stage.name,
        "harmonic": layer.own.get("harmonic"),
        "unit": scale(1, layer.result.unit)[1],
        "prefixed": scale(1e3, layer.result.unit)[0] != 1,
        "isMargin": layer.is_margin,
        "low": low,
        "step": step,
        "floor": floor,
        "codes": _pack(codes),
    }


def map_data(found: Map, most_bytes: float) -> dict[str, Any]:
    points = most_bytes / len(found.layers) / BYTES_PER_VALUE
    while True:
        where = found.thinned(points)
        encoded = [_encode(layer, found.ascending(found.read(layer, where), where)) for layer in found.layers]
        marks = found.ascending(found.marks(where), where)
        size = sum(len(layer["codes"]) for layer in encoded)
        if size <= most_bytes or marks.size < 1000:
            break
        points = 0.9 * marks.size * most_bytes / size
    axes = []
    for axis in found.axes:
        factor, unit = (1.0, "") if axis.labels else scale(axis.values, axis.unit)
        step = where[axis.name].step
        values = np.sort(axis.coordinates[where[axis.name]])
        axes.append(
            {
                "name": axis.name,
                "unit": unit,
                "factor": factor,
                "isLength": axis.unit == "m" and not axis.labels,
                "step": step,
                "values": values.tolist(),
                "labels": axis.short_labels,
                "captions": axis.labels,
                "focus": int(np.searchsorted(values, axis.coordinates[found.focus[axis.name]])),
            }
        )
    return {
        "axes": axes,
        "plane": found.plane(),
        "layers": encoded,
        "firstLayer": found.first_layer() or 0,
        "marksSeen": int(np.bitwise_or.reduce(marks, axis=None)),
        "marks": _pack(marks),
        "coils": found.coils(),
        "isWorst": found.is_worst,
        "hasRegion": any(stage.job == "region" for stage in found.stages),
    }
