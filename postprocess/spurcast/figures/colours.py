"""The colours of a map's still picture. They follow its values as those of map_scales.js do."""
from __future__ import annotations

import numpy as np
from matplotlib.colors import Colormap, LinearSegmentedColormap, LogNorm, Normalize, TwoSlopeNorm

from ..layers import Layer

FAILING = ["#a50f15", "#ef6548", "#fdccb8"]  # a margin up to zero
PASSING = ["#deebf7", "#6baed6", "#2166ac"]  # and from zero on
MARGIN_REACH = 40  # dB; a margin grows without bound as a load turns linear, and its colour stays beyond this
OUTLYING_SHARE = 0.02  # at each end, the share of the values that is not their bulk
OUTLIER_SLACK = 0.25  # the colours reach beyond the bulk by at most this share of its width
LOG_RANGE = 1e-5  # of the largest value; below it lies a null


def bulk_range(values: np.ndarray) -> tuple[float, float]:
    """That of the values, without those that lie far beyond the bulk."""
    ranks = np.round(np.array([OUTLYING_SHARE, 1 - OUTLYING_SHARE]) * (values.size - 1)).astype(int)
    first, last = np.sort(values)[ranks]
    slack = OUTLIER_SLACK * (last - first) if last > first else np.inf
    return float(max(values.min(), first - slack)), float(min(values.max(), last + slack))


def _margin_colours(finite: np.ndarray, has_infinity: bool) -> tuple[Colormap, Normalize]:
    """Red below zero and blue from zero on, each over its own range."""
    low, high = bulk_range(finite) if finite.size else (0, MARGIN_REACH)
    if low >= 0 and (finite < 0).any():
        low = finite.min()
    if high < 0 and (finite >= 0).any():
        high = finite.max()
    if has_infinity and high <= 0:
        high = MARGIN_REACH
    high = min(high, max(low, 0) + MARGIN_REACH)
    if low < 0 < high:
        stops = list(zip([0, 0.25, 0.5, 0.5, 0.75, 1], FAILING + PASSING))
        return LinearSegmentedColormap.from_list("margin", stops), TwoSlopeNorm(0, low, high)
    return LinearSegmentedColormap.from_list("margin", FAILING if low < 0 else PASSING), Normalize(low, high)


def map_colours(layer: Layer, values: np.ndarray) -> tuple[Colormap | str, Normalize]:
    finite = values[np.isfinite(values)]
    if layer.is_margin:
        return _margin_colours(finite, bool(np.isposinf(values).any()))
    if not finite.size:
        return "viridis", Normalize(0, 1)
    if layer.is_logarithmic and finite.min() < -LOG_RANGE * finite.max():
        reach = np.abs(bulk_range(finite)).max()
        return "RdBu", Normalize(-reach, reach)
    if layer.is_logarithmic and finite.max() > 0:
        return "viridis", LogNorm(*np.exp(bulk_range(np.log(np.maximum(finite, LOG_RANGE * finite.max())))))
    return "viridis", Normalize(*bulk_range(finite))
