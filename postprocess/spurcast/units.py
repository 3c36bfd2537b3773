"""Engineering units."""
from __future__ import annotations

import math
import re
from typing import Any, Iterable, Mapping

import numpy as np

from .errors import ResultError
from .result import Axis

PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
PREFIXED = {"m", "s", "Hz", "V", "A", "W", "ohm", "S", "F", "H", "T", "S/m"}
SYMBOLS = {"ohm": "Ω", "deg": "°", "1": "", "SI": "", "m2": "m²", "m3": "m³", "degC": "°C"}
SYMBOLS.update({unit: unit.replace("u", "µ") for unit in ("dBuV", "dBuV/m", "dBuA", "dBuA/m")})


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
    rounded = float(f"{float(value):.{digits}g}")  # first, so that 999.99 mA becomes 1 A
    factor, symbol = scale(rounded, unit)
    number = f"{rounded * factor + 0:.{max(digits, 6)}g}".replace("inf", "∞")
    return number + symbol if symbol == "°" else f"{number} {symbol}".strip()


def reading(value: Any, unit: str) -> str:
    """A result as a person reads it: decibels to a tenth, and anything else to four digits."""
    if unit.startswith("dB") and np.isfinite(value):
        return f"{value:.1f} {SYMBOLS.get(unit, unit)}"
    return quantity(value, unit)


def percent(share: Any) -> str:
    """Only all is 100 %, and only none is 0 %."""
    if np.isnan(share):
        return "none"
    if 0 < share < 0.001:
        return f"{100 * share:.2g} %"
    decimals = math.ceil(-math.log10(100 * (1 - share))) if 0.999 < share < 1 else 1
    return f"{100 * share:.{decimals}f} %"


def typeset(words: str) -> str:
    """The program writes its units in ASCII."""
    words = re.sub(r"(?<=\d )([kMGm]?)ohm\b", r"\1Ω", words)
    words = re.sub(r"(?<=\d) deg\b", "°", words.replace(" degC", " °C"))
    return re.sub(r"(?<=\d )(dB)?u(?=(?:V|A|H|F|T|s|m)\b)", r"\1µ", words)


def sentence(words: str) -> str:
    return words if not words or words.endswith(".") else words + "."


def title(name: str, symbol: str) -> str:
    return (name if "." in name else name.replace("_", " ")) + (f" ({symbol})" if symbol else "")


def position_text(axis: Axis, position: int, is_short: bool = False) -> str:
    labels = axis.short_labels if is_short else axis.labels
    return typeset(labels[position]) if labels else quantity(axis.values[position], axis.unit, 6)


def describe(axes: Iterable[Axis], where: Mapping[str, int], is_short: bool = False) -> str:
    return ", ".join(
        f"{axis.name} = {position_text(axis, where[axis.name], is_short)}" for axis in axes if axis.name in where
    )


def _plain(text: str) -> str:
    """With one spelling for each sign that keyboards and fonts give in several."""
    return text.translate(str.maketrans("μµ\u2126\u2212", "uuΩ-")).strip()


def parse(written: str, unit: str) -> float:
    """A number in SI, or with the unit and a prefix: "20 mm", "65 dBuA"."""
    match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", _plain(written))
    powers = {"": 0, "%": -2} if unit == "1" else {"": 0}
    for symbol in {unit, SYMBOLS.get(unit) or unit} - {"1"}:
        prefixes = PREFIXES if unit in PREFIXED or unit.partition("/")[0] in PREFIXED else {0: ""}
        powers.update({_plain(prefix + symbol): power for power, prefix in prefixes.items()})
        if unit in ("m", "m2", "m3"):
            dimension = int(unit[1:] or 1)
            powers.update({"c" + symbol: -2 * dimension, "m" + symbol: -3 * dimension})
    if not match or match[2] not in powers:
        raise ResultError(f"expected {'a number' if unit == '1' else f'a value in {unit}'}, found {written!r}")
    return float(match[1]) * 10.0 ** powers[match[2]]
