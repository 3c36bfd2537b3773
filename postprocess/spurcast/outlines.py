"""The rectangles that a coil's parts fill in its cross-section, in metres."""
from __future__ import annotations

from typing import Mapping, NamedTuple

import numpy as np

from .run import Stage

COLOURS = {"winding": "#d98c4a", "ferrite": "#555555", "metal": "#8fa6bd"}
FERRITE_CONDUCTIVITY = 1e3  # S/m; a body that conducts less is drawn as ferrite


class Outline(NamedTuple):
    inner: float
    outer: float
    bottom: float
    top: float
    kind: str  # one of COLOURS
    name: str


def mounted_outlines(coil: Stage, where: Mapping[str, int]) -> list[Outline]:
    """The core and the bodies."""
    coil = coil.at_case(where)
    parts = []
    if "core" in coil.settings:
        length, diameter, offset = (coil.setting(f"core.{key}", where, 0) for key in ("length", "diameter", "offset"))
        parts.append(Outline(0, diameter / 2, offset - length / 2, offset + length / 2, "ferrite", "core"))
    for k, keys in enumerate(coil.settings.get("bodies", [])):
        inner, outer, bottom, top = (
            coil.setting(f"bodies.{k}.{key}", where, 0)
            for key in ("inner_radius", "outer_radius", "axial_from", "axial_to")
        )
        is_ferrite = "body_conductivity" in coil and coil["body_conductivity"].at(where)[k] < FERRITE_CONDUCTIVITY
        name = keys.get("name") or keys.get("material") or f"bodies.{k}"
        parts.append(Outline(inner, outer, bottom, top, "ferrite" if is_ferrite else "metal", name))
    return parts


def coil_outlines(coil: Stage, where: Mapping[str, int]) -> list[Outline]:
    """The winding comes first."""
    if {"turn_radius", "turn_axial", "wire_radius"} & set(coil.not_kept):
        return []
    where = {axis.name: where.get(axis.name, 0) for axis in coil.axes}
    if "turn_radius" in coil:
        radius, axial, size = (coil[name].at(where) for name in ("turn_radius", "turn_axial", "wire_radius"))
        least, most = np.fmin.reduce, np.fmax.reduce
        sides = least(radius - size), most(radius + size), least(axial - size), most(axial + size)
    else:
        mean, height, length = (coil.setting(f"section.{key}", where) for key in ("radius", "height", "length"))
        sides = mean - height / 2, mean + height / 2, -length / 2, length / 2
    parts = [Outline(*sides, "winding", "winding"), *mounted_outlines(coil, where)]
    return [part for part in parts if np.isfinite([part.inner, part.outer, part.bottom, part.top]).all()]
