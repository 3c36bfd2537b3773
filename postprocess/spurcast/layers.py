"""The values of each kind of stage that are worth a map, or a curve over a sweep."""
from __future__ import annotations

import json
from dataclasses import dataclass, field

import numpy as np

from .result import Result, Where
from .run import Stage

# Each result, with its title. One on the axis `harmonic` gives a layer for each harmonic that is not zero.
SHOWN = {
    "emission": {"worst_margin": "Worst margin", "field": "Field strength"},
    "orientation": {"worst_margin": "Margin in the worst orientation", "worst_rotation": "Worst rotation"},
    "link": {"secondary_voltage": "Secondary voltage", "power_out": "Power out", "efficiency": "Efficiency"},
    "coupling": {"mutual": "Mutual inductance"},
    "field": {"magnitude": "Flux density", "solid_magnitude": "Flux density of the solid ring"},
    "region": {"probability": "Probability of passing"},
    "front_end": {
        "spur_power": "Power",
        "spur_phase": "Phase",
        "equivalent_resistance": "Equivalent resistance",
        "equivalent_capacitance": "Equivalent capacitance",
    },
    "coil": {"dc_inductance": "Inductance", "capacitance": "Capacitance"},
    "resonance": {"peak_shift": "Peak shift", "quality": "Q"},
}
STATISTICS = {".min": "Least", ".mean": "Mean", ".deviation": "Standard deviation"}  # the least only of a margin
MOST_HARMONICS = 15


@dataclass(frozen=True)
class Layer:
    stage: Stage
    result: Result
    title: str
    own: dict[str, int] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return ".".join([self.result.name, *map(str, self.own.values())])

    @property
    def is_margin(self) -> bool:
        return "worst_margin" in self.result.name and not self.result.name.endswith(".deviation")

    @property
    def is_logarithmic(self) -> bool:
        return self.result.is_complex or self.result.unit in ("T", "ohm") or self.result.name == "mutual"

    def at(self, where: Where) -> np.ndarray:
        values = self.result.at({**where, **self.own})
        return np.abs(values) if self.result.is_complex else values

    def first_value(self) -> dict[str, int] | None:
        """The first point at which it has one."""
        first = 0
        for where in self.result.pieces():
            missing = np.isnan(self.at(where)).ravel()
            if not missing.all():
                return self.result.place(first + int(missing.argmin()))
            first += missing.size
        return None


def _live_harmonics(stage: Stage, result: Result) -> list[int]:
    source = stage["current"] if stage.job == "front_end" and "current" in stage else result
    values = np.array([source.at(where) for where in source.some_places(40)])
    live = (np.abs(values) > 0 if source.is_complex else np.isfinite(values)).any(axis=0)
    return [k for k in np.flatnonzero(live).tolist() if k > 0][:MOST_HARMONICS]


def layers(stage: Stage) -> list[Layer]:
    titles = SHOWN.get(stage.job, {})
    if stage.job == "statistics":
        titles = {
            name: f"{words} of {name.removesuffix(suffix)}"
            for suffix, words in STATISTICS.items()
            for name in stage.results
            if name.endswith(suffix) and (suffix != ".min" or "margin" in name)
        }
    found = []
    for name, title in titles.items():
        if name not in stage:
            continue
        result = stage[name]
        if not result.own_axes:
            found.append(Layer(stage, result, title))
        elif [axis.name for axis in result.own_axes] == ["harmonic"]:
            found += [Layer(stage, result, title, {"harmonic": k}) for k in _live_harmonics(stage, result)]
    probes = [name for name in json.loads(stage.findings.get("probes", "[]")) if name in stage]
    return found + [Layer(stage, stage[name], f"Mean of {name}", {"harmonic": 0}) for name in probes]
