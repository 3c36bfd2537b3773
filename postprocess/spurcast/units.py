"""Engineering units."""
from __future__ import annotations

import math
import re
from typing import Any, Iterable, Mapping

import numpy as np

from .errors import ResultError
from .result import Axis

PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
PREFIXED = {"m", "s", "Hz", "V", "A", "W", "ohm", "S", "F", "H", "T"}
SYMBOLS = {"ohm": "Ω", "deg": "°", "1": "", "SI": "", "dBuV/m": "dBµV/m", "dBuV": "dBµV", "m2": "m²", "m3": "m³"}


def scale(values: Any, unit: str) -> tuple[float, str]:
    """The factor that makes these values easy to read, and the unit that they then have."""
    sizes = np.abs(np.asarray(values, dtype=float))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    if unit in ("m2", "m3") and largest < 0.1:
        return 100.0 ** int(unit[1]), "c" + SYMBOLS[unit]
    power = min(max(3 * math.floor(math.log10(largest) / 3), -15), 9) if unit in PREFIXED and largest > 0 else 0
    return 10.0**-power, PREFIXES[power] + SYMBOLS.get(unit, unit)


def quantity(value: Any, unit: str, digits: int = 4) -> str:
    if np.isnan(value):
        return "none"
    factor, symbol = scale(value, unit)
    return f"{float(value) * factor:.{digits}g} {symbol}".strip().replace(" °", "°").replace("inf", "∞")


def title(name: str, symbol: str) -> str:
    return (name if "." in name else name.replace("_", " ")) + (f" ({symbol})" if symbol else "")


def describe(axes: Iterable[Axis], where: Mapping[str, int]) -> str:
    return ", ".join(
        f"{axis.name} = {quantity(axis.values[where[axis.name]], axis.unit, 6)}" for axis in axes if axis.name in where
    )


def parse(written: str, unit: str) -> float:
    """A number in SI, or with the unit and a prefix: "20 mm"."""
    rest = written.strip().replace("μ", "µ").replace("u", "µ")
    symbols = "|".join(map(re.escape, {unit, SYMBOLS.get(unit) or unit} - {"1"}))
    match = re.fullmatch(rf"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:([fpnµmkMG]?)(?:{symbols}))?", rest)
    if not match:
        raise ResultError(f"expected a value in {unit}, found {written!r}")
    power = next(power for power, prefix in PREFIXES.items() if prefix == (match[2] or ""))
    return float(match[1]) * 10.0**power
