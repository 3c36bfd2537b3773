"""Results over two or more swept axes, thinned to what a page can hold."""
from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .layers import Layer, layers
from .outlines import coil_outlines
from .result import Axis, Result
from .run import Run, Stage
from .verdict import JUDGED_JOBS, judge, worst_place

UNANSWERED, BISTABLE, USABLE = 1, 2, 4
ORDER = ["emission", "orientation", "region", "link", "coupling"]  # of a map's layers; other jobs come last
MOST_VALUES_ON_AXIS = 1000  # about one for each pixel
SAMPLE_WEIGHT = 20  # samples show nothing in a map, so they are thinned this much sooner than a sweep
LEAST_DECIBELS = 1  # a level that varies less over a slice is not worth opening a map with


@dataclass
class Map:
    axes: list[Axis]
    layers: list[Layer]
    stages: list[Stage]  # all on these axes
    focus: dict[str, int]  # the worst point, or one near the middle that has an answer
    is_worst: bool

    def thinned(self, most_points: float) -> dict[str, slice]:
        """Every nth position on each axis, the focus among them."""
        steps = {axis.name: 1 for axis in self.axes}

        def count(axis: Axis) -> int:
            return -(-len(axis) // steps[axis.name])

        def is_too_large() -> bool:
            counts = [float(count(axis)) for axis in self.axes]
            return bool(np.prod(counts) > most_points or max(counts) > MOST_VALUES_ON_AXIS)

        while is_too_large():
            name = max(self.axes, key=lambda axis: count(axis) * (SAMPLE_WEIGHT if axis.kind == "sample" else 1)).name
            steps[name] += 1 + steps[name] // 8
        return {name: slice(self.focus[name] % step, None, step) for name, step in steps.items()}

    def plane(self) -> list[int]:
        """The two axes that are shown first: x and z where the study sweeps them, then poses, then long sweeps."""
        preferred = {"x": 0, "z": 1, "y": 2}

        def rank(k: int) -> tuple[bool, bool, int, bool, int]:
            axis = self.axes[k]
            return len(axis) == 1, axis.kind == "sample", preferred.get(axis.name, 3), axis.kind != "pose", -len(axis)

        return sorted(sorted(range(len(self.axes)), key=rank)[:2])

    def first_slice(self) -> dict[str, Any]:
        """The plane that is shown first, through the focus."""
        return {**self.focus, **{self.axes[k].name: slice(None) for k in self.plane()}}

    def first_layer(self) -> int | None:
        """The first whose values differ in that slice, a single line's level aside; or else the first with any."""
        where = self.first_slice()
        for k, layer in enumerate(self.layers):
            if layer.own.get("harmonic", 0) > 1 or layer.result.name == "field":
                continue
            values = self.read(layer, where)
            finite = values[np.isfinite(values)]
            if finite.size and np.ptp(finite) > (LEAST_DECIBELS if layer.result.unit.startswith("dB") else 0):
                return k
        return next((k for k, layer in enumerate(self.layers) if not np.isnan(self.read(layer, where)).all()), None)

    def read(self, source: Layer | Result, where: dict[str, Any]) -> np.ndarray:
        """Row by row, because HDF5 is slow to pick scattered values."""
        first = self.axes[0]
        rest = tuple(where[axis.name] for axis in self.axes[1:])
        result = source.result if isinstance(source, Layer) else source
        own = tuple(source.own.values()) if isinstance(source, Layer) else ()
        order = [[axis.name for axis in result.point_axes].index(axis.name) for axis in self.axes]
        if order[0] != 0:
            return source.at({}).transpose(order)[(where[first.name], *rest)]
        rows = np.atleast_1d(np.arange(len(first))[where[first.name]])
        inner = [k - 1 for k in order[1:]]
        values = np.array(
            [result.at({first.name: int(row)})[(..., *own)].transpose(inner)[rest] for row in rows]  # type: ignore
        )
        values = np.abs(values) if result.is_complex else values
        return values if isinstance(where[first.name], slice) else values[0]

    def ascending(self, values: np.ndarray, where: dict[str, Any]) -> np.ndarray:
        """Sorts what was read at these places, because a sweep's values may be listed in any order."""
        for k, axis in enumerate(axis for axis in self.axes if isinstance(where[axis.name], slice)):
            values = values.take(np.argsort(axis.coordinates[where[axis.name]], kind="stable"), k)
        return values

    def marks(self, where: dict[str, Any]) -> np.ndarray:
        marks = np.zeros_like(self.read(self.layers[0], where), dtype=np.uint8)
        for stage in self.stages:
            marks[self.read(stage["status"], where) != 0] |= UNANSWERED
            if stage.job == "link":
                marks[self.read(stage["flags"], where) & stage["flags"].bit("bistable") != 0] |= BISTABLE
        region = next((stage for stage in self.stages if stage.job == "region"), None)
        if region is not None:
            marks[self._inside(region, where)] |= USABLE
        return marks

    def _inside(self, region: Stage, where: dict[str, Any]) -> np.ndarray:
        if "inside" in region:
            return np.asarray(self.read(region["inside"], where) != 0)
        failed = region["failed_conditions"]
        groups = [Layer(region, failed, "", {"condition_group": k}) for k in range(len(failed.own_axes[0]))]
        return np.asarray(np.all([self.read(group, where) == 0 for group in groups], axis=0))

    def coils(self) -> dict[str, Any]:
        """Outlines in metres, each as its two radii, its two faces and its kind; the pose; and its keys' axes."""
        run = self.layers[0].stage.run
        for stage in (stage.at_case(self.focus) for stage in run.stages_of("coupling", "field")):
            keys = stage.settings.get("pose", {}) if stage.job == "coupling" else stage.settings
            swept = {
                key: value["axis"]
                for key, value in keys.items()
                if isinstance(value, dict) and value.get("axis") in self.focus
            }
            if stage.job == "field" and swept:
                return {"primary": self._outlines(stage.input("coil")), "secondary": [], "pose": {}, "swept": swept}
            if swept:
                return {
                    "primary": self._outlines(stage.coil("primary")),
                    "secondary": self._outlines(stage.coil("secondary")),
                    "pose": {key: stage.setting(f"pose.{key}", self.focus) for key in keys},
                    "swept": swept,
                }
        return {"primary": [], "secondary": [], "pose": {}, "swept": {}}

    def _outlines(self, coil: Stage) -> list[list[Any]]:
        return [[*map(float, part[:4]), part.kind] for part in coil_outlines(coil, self.focus)]


def _with_answers(found: Map) -> Map:
    """Moves a focus that has no value in the first layer that has any, to the nearest point that has one."""
    for layer in found.layers:
        if not np.isnan(layer.at(found.focus)):
            return found
        values = found.read(layer, found.first_slice())
        if not np.isnan(values).all():
            names = [found.axes[k].name for k in found.plane()]
            places = np.argwhere(~np.isnan(values))
            nearest = places[((places - [found.focus[name] for name in names]) ** 2).sum(axis=1).argmin()]
            return replace(found, focus={**found.focus, **dict(zip(names, nearest.tolist()))})
        if (place := layer.first_value()) is not None:
            return replace(found, focus=place)
    return found


def find_maps(run: Run) -> list[Map]:
    ranks = {job: rank for rank, job in enumerate(ORDER)}
    stages = sorted(run.stages_of(), key=lambda stage: ranks.get(stage.job, len(ORDER)))
    groups: dict[frozenset[str], list[Layer]] = {}
    for layer in itertools.chain.from_iterable(map(layers, stages)):
        axes = layer.result.point_axes
        if sum(len(axis) > 1 and axis.kind != "sample" for axis in axes) >= 2:
            groups.setdefault(frozenset(axis.name + str(len(axis)) for axis in axes), []).append(layer)
    maps = []
    for key, members in groups.items():
        axes = members[0].result.point_axes
        own = [stage for stage in stages if {axis.name + str(len(axis)) for axis in stage.axes} == key]
        worst = judge(members[0].stage).worst if members[0].stage.job in JUDGED_JOBS else None
        if worst is not None:
            maps.append(Map(axes, members, own, worst, True))
        else:
            middle = {axis.name: len(axis) // 2 for axis in axes}
            maps.append(_with_answers(Map(axes, members, own, {**middle, **worst_place(run, axes)}, False)))
    return maps
