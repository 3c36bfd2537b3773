"""A coil on its barrel beside finite elements, a map with that barrel, and poses of two shielded coils."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from tests.harness import CONFIGS, DATA, Results
from tests.mounted import coil_stage, named
from tests.studies import span

from .peers import bodies_fem, coil_fem
from .timing import Row, cpu_seconds, ratio_row, time_study

MESH_SIZE = 1.0  # the coarser of the reference's two


def _coil_row(name: str) -> Row:
    case = named("cases", name)
    frequencies, exact = np.array(case["frequency"]), case["with_bodies"]
    impedances = {}

    def error(who: str) -> str:
        ratios = impedances[who].real / exact["resistance"], impedances[who].imag / exact["inductance"]
        return (
            f"{100 * np.abs(np.divide(ratios, [np.ones(len(frequencies)), 2 * np.pi * frequencies]) - 1).max():.3f} %"
        )

    def solve() -> None:
        coil = {**case, "turns": coil_fem.read_turns(DATA / "bodies" / case["turns_file"])}
        impedances["peer"] = bodies_fem.impedances(coil, case["frequency"], MESH_SIZE)

    def keep(results: Results) -> None:
        impedances["ours"] = results["coil.resistance"][0] + 2j * np.pi * frequencies * results["coil.inductance"][0]

    # Each point has another barrel, so nothing is shared; the first is the reference's.
    count = 20
    barrel = {**case["bodies"][0], "outer_radius": span(18e-3, 19e-3, count)}
    timing = time_study({"coil": coil_stage(case, case["frequency"], bodies=[barrel])}, repeats=1, check=keep)
    peer = cpu_seconds(solve, 1)
    accuracy = f"{error('ours')}, and the peer {error('peer')}, from a fine mesh"
    return ratio_row(f"94-turn coil with its {name.replace('_', ' ')}, one of {count}", timing, count, peer, accuracy)


def _map_row() -> Row:
    bare, mounted = (time_study(CONFIGS / f"{name}.yaml") for name in ("immobilizer", "lock_barrel"))
    return Row(
        "`lock_barrel.yaml`: 1,326 poses",
        f"{mounted.cpu:.2f} s, {mounted.megabytes:.0f} MB",
        f"{bare.cpu:.2f} s without the barrel",
        f"{mounted.cpu / bare.cpu:.1f} times the cost",
        "",
    )


def _pair_row() -> Row:
    case, count, found = named("offset_pairs", "charger_offset_20mm"), 201, []
    wire = {"litz": {"strands": 40, "strand_diameter": 8e-5}}
    one, two = (coil_stage(coil, wire=wire) for coil in case["coils"])
    pose = {"x": span(0, case["offset"], count), "z": case["distance"]}
    coupling = {"job": "coupling", "primary": "one", "secondary": "two", "pose": pose}
    timing = time_study(
        {"one": one, "two": two, "pair": coupling}, repeats=1, check=lambda r: found.append(r["pair.mutual"][-1])
    )
    return Row(
        f"Two litz coils on ferrite, 5 mm apart: a pose of {count}",
        f"{timing.megabytes:.0f} MB",
        "",
        f"{1e3 * timing.cpu / count:.1f} ms",
        f"M within {100 * abs(found[0] / case['together']['inductance'][0][1] - 1):.2f} % of boundary elements",
    )


def rows() -> Iterator[Row]:
    yield _coil_row("zinc_barrel")
    yield _coil_row("steel_tube")
    yield _map_row()
    yield _pair_row()
