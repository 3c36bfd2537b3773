"""Maps of far, close and touching coils, beside numpy and scipy."""
from __future__ import annotations

import itertools
import math
import tempfile
from dataclasses import replace
from functools import cache
from typing import Callable, Iterator

import numpy as np

from tests.harness import Results, run
from tests.studies import READER, SECTIONS, WOUND, coupling, span

from .peers import close_coupling, gauss_coupling
from .timing import Row, cpu_seconds, ratio_row, time_study

POSE = {"x": span(-0.05, 0.05, 100), "y": span(-0.05, 0.05, 100), "z": span(0.008, 0.05, 100), "tilt": 45}
SOME = np.s_[::9, 52, ::11]

# The turns' radii and the wire's, of a Qi A11 transmitter and a receiver.
FLAT = {"reader": (np.linspace(10.825e-3, 21.425e-3, 10), 0.55e-3), "key": (np.linspace(9e-3, 17.8e-3, 12), 0.35e-3)}
FLAT_SIDE = 50
TOUCHING_POSES = 500


def _error(found: np.ndarray, exact: np.ndarray) -> str:
    away_from_nulls = np.abs(exact) > 1e-3 * np.abs(exact).max()
    return f"{np.abs(found / exact - 1)[away_from_nulls].max():.0e}"


@cache
def _ordinary_seconds() -> float:
    return time_study({**SECTIONS, "coupling": coupling(pose=POSE)}).cpu / 10**6


def thesis_rows() -> Iterator[Row]:
    x, z = (v.ravel() for v in np.meshgrid(np.linspace(-0.05, 0.05, 41), np.linspace(0.008, 0.05, 15)))
    peer = cpu_seconds(lambda: gauss_coupling.mutual(x, z), 21) / len(x)
    across = np.linspace(-0.05, 0.05, 100)
    x, z = (v.ravel() for v in np.meshgrid(across[SOME[0]], np.linspace(0.008, 0.05, 100)[SOME[2]], indexing="ij"))
    seen = []

    def keep(results: Results) -> None:
        seen.append(results["coupling.mutual"][SOME].ravel())

    timing = time_study({**SECTIONS, "coupling": coupling(pose=POSE)}, check=keep)
    exact = gauss_coupling.mutual(x, z, (6, 8, 4, 14, 12), across[SOME[1]])
    yield ratio_row(
        "Coupling, thesis pair, a pose of 100³",
        timing,
        10**6,
        peer,
        f"{_error(seen[0], exact)} from a fine Gauss rule",
    )

    timing = time_study({**WOUND, "coupling": coupling(pose=POSE)}, check=keep)
    poses = [[a, float(across[SOME[1]]), b, 45, 0] for a, b in zip(x.tolist(), z.tolist())]
    with tempfile.TemporaryDirectory() as folder:
        exact = run(folder, {**WOUND, "coupling": coupling(poses=poses, accuracy=1e-10)})["coupling.mutual"]
    yield ratio_row(
        "The same with wound coils and the solved core",
        timing,
        10**6,
        peer,
        f"{_error(seen[1], exact)} from `accuracy: 1e-10`",
    )


def _spiral(radii: list[float], wire_radius: float) -> dict:
    spiral = {"inner_diameter": 2 * (radii[0] - wire_radius), "pitch": radii[1] - radii[0], "turns": len(radii)}
    return {"job": "coil", "spiral": spiral, "wire": {"radius": wire_radius, "insulation": 0}}


def _close_row(
    work: str, coils: dict, pose: dict, peer: Callable[[Results, tuple[int, ...], bool], float], some: list
) -> Row:
    """`peer` gives M at an index of the map, by its usual rule or by a fine one."""
    found, exact, seconds = [], [], []

    def check(results: Results) -> None:
        mutual = results["coupling.mutual"]
        assert not results["coupling.status"].any() and not results["coupling.flags"].any()
        found.extend(mutual[index] for index in some)
        exact.extend(peer(results, index, True) for index in some)
        seconds.append(cpu_seconds(lambda: [peer(results, index, False) for index in some]) / len(some))

    timing = time_study({**coils, "coupling": coupling(pose=pose)}, check=check)
    count = math.prod(axis["count"] for axis in pose.values() if isinstance(axis, dict))
    row = ratio_row(work, timing, count, seconds[0], f"{_error(np.array(found), np.array(exact))} from a fine rule")
    return replace(row, figure=f"{row.figure}; {timing.cpu / count / _ordinary_seconds():,.0f} ordinary poses")


def flat_row(work: str, tilt: float, lowest: float) -> Row:
    across = np.linspace(-0.02, 0.02, FLAT_SIDE)
    heights = np.linspace(lowest, lowest + 7e-3, FLAT_SIDE)
    pose = {name: span(v[0].item(), v[-1].item(), FLAT_SIDE) for name, v in zip("xyz", (across, across, heights))}

    def peer(results: Results, index: tuple[int, ...], is_fine: bool) -> float:
        centre = (across[index[0]], across[index[1]], heights[index[2]])
        turns = [(results[f"{name}.turn_radius"], results[f"{name}.turn_axial"]) for name in FLAT]
        return close_coupling.turn_by_turn(*turns, centre, tilt, 256 if is_fine else 64)

    coils = {name: _spiral(radii.tolist(), wire) for name, (radii, wire) in FLAT.items()}
    some = list(itertools.product(range(0, FLAT_SIDE, 7), (3, 24), (0, 9, 49)))
    return _close_row(work, coils, {**pose, "tilt": tilt}, peer, some)


def touching_row(work: str, fixed: dict, posed: dict, x: tuple[float, float], z: tuple[float, float]) -> Row:
    """One of the two ranges has no width."""
    pose = {name: span(*ends, TOUCHING_POSES) if ends[0] != ends[1] else ends[0] for name, ends in (("x", x), ("z", z))}

    def peer(_: Results, index: tuple[int, ...], is_fine: bool) -> float:
        offset, height = (np.linspace(*ends, TOUCHING_POSES)[index] for ends in (x, z))
        return close_coupling.sections(fixed, posed, offset, height, 4000 if is_fine else 500)

    coils = {"reader": {"job": "coil", "section": fixed}, "key": {"job": "coil", "section": posed}}
    return _close_row(work, coils, pose, peer, [(i,) for i in range(0, TOUCHING_POSES, 71)])


def touching_turns_row() -> Row:
    gap = READER["winding"]["length"]
    offsets = np.linspace(0, 0.02, TOUCHING_POSES)

    def peer(results: Results, index: tuple[int, ...], is_fine: bool) -> float:
        turns = (results["reader.turn_radius"], results["reader.turn_axial"])
        return close_coupling.turn_by_turn(turns, turns, (offsets[index], 0, gap), 0, 1024 if is_fine else 256)

    pose = {"x": span(0, 0.02, TOUCHING_POSES), "z": gap}
    work = f"Two 94-turn coils face to face, a pose of {TOUCHING_POSES}"
    return _close_row(work, {"reader": READER, "key": READER}, pose, peer, [(0,), (TOUCHING_POSES - 1,)])


def close_rows() -> Iterator[Row]:
    yield flat_row(f"Two flat coils 3 to 10 mm apart, a pose of {FLAT_SIDE}³", 0, 3e-3)
    yield flat_row("The same at a tilt of 5°", 5, 4.5e-3)
    ring = SECTIONS["reader"]["section"]
    poses = f"a pose of {TOUCHING_POSES}"
    yield touching_row(f"Two sections face to face, {poses}", ring, ring, (0, 0.02), (ring["length"],) * 2)
    inner = {**ring, "radius": ring["radius"] - ring["height"]}
    yield touching_row(f"One section tight in another, {poses}", ring, inner, (0, 0), (0, ring["length"]))
    yield touching_turns_row()


def rows() -> Iterator[Row]:
    yield from thesis_rows()
    yield from close_rows()
