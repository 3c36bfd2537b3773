"""One stored result, with its axes and unit."""
from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, Iterator, Mapping, Union

import h5py
import numpy as np

Where = Mapping[str, Union[int, slice]]  # positions on axes, by name


def text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


@dataclass(frozen=True, eq=False)
class Axis:
    name: str
    unit: str
    values: np.ndarray  # numbers, or labels
    kind: str  # sample, sweep or pose for the study's axes; own for a result's
    description: str
    captions: tuple[str, ...] = ()  # for an axis that keys of different units share, where `values` are one key's

    def __len__(self) -> int:
        return len(self.values)

    @property
    def labels(self) -> list[str]:
        """What each position is called, or nothing for an axis of plain numbers."""
        return list(self.captions) or (self.values.tolist() if self.values.dtype.kind == "U" else [])

    @property
    def short_labels(self) -> list[str]:
        """For ticks and legends: a caption such as "#1 (conductivity 58 MS/m, inductance 2.6 mH)" is cut to "#1"."""
        return [caption.partition(" (")[0] for caption in self.captions] or self.labels

    @property
    def coordinates(self) -> np.ndarray:
        """Where each position is drawn: at its value, or in the study's order where it has a label."""
        return np.arange(len(self)) if self.labels else self.values


def read_axis(scale: h5py.Dataset) -> Axis:
    values = np.array([text(label) for label in scale[()]]) if scale.dtype.hasobject else scale[()]
    attributes = scale.attrs
    unit, kind, description = (text(attributes[name]) for name in ("units", "kind", "description"))
    captions = tuple(json.loads(text(attributes.get("captions", "[]"))))
    return Axis(scale.name[1:], unit, values, kind, description, captions)


class Result:
    """Values are in SI and are read on demand. A phasor is complex, and has no axis `part`."""

    def __init__(self, dataset: h5py.Dataset) -> None:
        self._dataset = dataset
        self.name: str = dataset.name[1:]
        self.unit = text(dataset.attrs["units"])
        self.description = text(dataset.attrs["description"])
        axes = [read_axis(dimension[0]) for dimension in dataset.dims]
        self.is_complex = bool(axes) and axes[-1].name == "part"
        self.axes = axes[:-1] if self.is_complex else axes
        self.point_axes = [axis for axis in self.axes if axis.kind != "own"]
        self.own_axes = self.axes[len(self.point_axes) :]

    def attribute(self, name: str) -> str:
        """Empty where the dataset has none such."""
        return text(self._dataset.attrs.get(name, ""))

    @property
    def values(self) -> np.ndarray:
        return self.at({})

    def at(self, where: Where) -> np.ndarray:
        """The values at these positions. Axes that are not named stay whole; names of other axes are ignored."""
        values = np.asarray(self._dataset[tuple(where.get(axis.name, slice(None)) for axis in self.axes)])
        return np.ascontiguousarray(values).view(complex)[..., 0] if self.is_complex else values

    def pieces(self, most_points: int = 1 << 18) -> Iterator[dict[str, Any]]:
        """Places that cover all points in order, for a result that is larger than memory."""
        axes = self.point_axes
        split = len(axes)
        inner = 1
        while split > 0 and inner * len(axes[split - 1]) <= most_points:
            split -= 1
            inner *= len(axes[split])
        if split == 0:
            yield {}
            return
        step = most_points // inner
        for outer in np.ndindex(*(len(axis) for axis in axes[: split - 1])):
            for start in range(0, len(axes[split - 1]), step):
                yield {
                    **{axis.name: slice(i, i + 1) for axis, i in zip(axes, outer)},
                    axes[split - 1].name: slice(start, start + step),
                }

    def place(self, flat: int) -> dict[str, int]:
        """The positions of the point with this flat index."""
        indices = np.unravel_index(flat, [len(axis) for axis in self.point_axes]) if self.point_axes else ()
        return {axis.name: int(i) for axis, i in zip(self.point_axes, indices)}

    def least(self) -> dict[str, int] | None:
        """The place of a real result's least value, or None where no point has an answer."""
        best = np.inf
        best_at = None
        first = 0
        for where in self.pieces():
            values = self.at(where).ravel()
            answered = np.flatnonzero(~np.isnan(values))
            if answered.size and (best_at is None or values[answered].min() < best):
                best = values[answered].min()
                best_at = first + answered[values[answered].argmin()]
            first += values.size
        return None if best_at is None else self.place(int(best_at))

    def some_places(self, most: int) -> list[dict[str, int]]:
        """Points spread evenly over all of them."""
        points = int(np.prod([len(axis) for axis in self.point_axes]))
        return [self.place(int(flat)) for flat in np.linspace(0, points - 1, min(most, points)).round()]

    def meanings(self) -> list[tuple[int, str, str]]:
        """Of `status` or `flags`: each value or bit, with its name and description."""
        attributes = self._dataset.attrs
        values = attributes["flag_values" if "flag_values" in attributes else "flag_masks"]
        return list(
            zip(
                map(int, values),
                text(attributes["flag_meanings"]).split(),
                text(attributes["flag_descriptions"]).split("\n"),
            )
        )

    def bit(self, name: str) -> int:
        """Of `flags`: the mask of the flag with this name, or 0 where the file knows none such."""
        return next((value for value, own, _ in self.meanings() if own == name), 0)
