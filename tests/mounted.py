"""Stages for the coils of tests/data/bodies, and that reference's values."""
import json

import numpy as np

from tests.harness import DATA

MU0 = 4e-7 * np.pi
REFERENCE = json.loads((DATA / "bodies/bodies.json").read_text())
# The reference's litz has no loss of its own. These strands have next to none but that of direct current.
FINE_LITZ = {"litz": {"strands": 1000000, "strand_diameter": 2e-7}, "conductivity": 1e7}


def named(group, name):
    return next(case for case in REFERENCE[group] if case["name"] == name)


def coil_stage(coil, frequencies=(125e3,), **keys):
    stage = {"job": "coil", "turns_file": str(DATA / "bodies" / coil["turns_file"]), "frequencies": list(frequencies)}
    if coil["bodies"]:
        stage["bodies"] = coil["bodies"]
    if coil["litz"]:
        stage["wire"] = FINE_LITZ
    return {**stage, **keys}


def complex_of(pairs):
    return np.array(pairs) @ [1, 1j]


def body(sides, **material):
    """`sides` are in millimetres."""
    names = ("inner_radius", "outer_radius", "axial_from", "axial_to")
    return {**{name: 1e-3 * side for name, side in zip(names, sides)}, **material}


def loop(radius):
    return {"job": "coil", "section": {"radius": radius, "turns": 1}}


def pair(primary, secondary, poses, frequencies=(125e3,)):
    coupling = {"job": "coupling", "primary": "one", "secondary": "two", "poses": poses}
    return {"one": primary, "two": secondary, "pair": {**coupling, "frequencies": list(frequencies)}}
