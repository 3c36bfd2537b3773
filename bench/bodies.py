"""A coil on its barrel beside finite elements, a map with that barrel, and poses of two shielded coils."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from tests.harness import CONFIGS, DATA, Results
from tests.mounted import body, coil_stage, named
from tests.studies import CLAMP, link, span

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


def _large_map_row() -> Row:
    voltages = []

    def flags(across: int, along: int) -> list[str]:
        return [
            f"--set=coupling.pose.x={{from: -50 mm, to: 50 mm, count: {across}}}",
            f"--set=coupling.pose.z={{from: 0 mm, to: 50 mm, count: {along}}}",
        ]

    def keep(results: Results) -> None:
        voltages.append(abs(results["link.secondary_voltage"][..., 1]))

    bare = time_study(CONFIGS / "immobilizer.yaml", *flags(501, 251), repeats=1)
    mounted = time_study(CONFIGS / "lock_barrel.yaml", *flags(501, 251), repeats=1, check=keep)
    time_study(CONFIGS / "lock_barrel.yaml", *flags(11, 6), repeats=1, check=keep)
    error = np.nanmax(abs(20 * np.log10(voltages[0][::50, ::50] / voltages[1])))
    return Row(
        f"The same with {voltages[0].size:,} poses",
        f"{mounted.cpu:.2f} s, {mounted.megabytes:.0f} MB",
        f"{bare.cpu:.2f} s without the barrel",
        f"{mounted.cpu / bare.cpu:.1f} times the cost",
        f"{error:.3f} dB from poses solved alone",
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


def _shielded_pair(pose: dict, has_housings: bool) -> dict:
    """The reference's charger coils of solid wire, with a link. A housing is an aluminium plate behind the ferrite."""
    one, two = (coil_stage(coil) for coil in named("pairs", "charger_solid_3mm")["coils"])
    if has_housings:
        one["bodies"] = one["bodies"] + [body((0, 30, -2.7, -1.7), material="aluminium")]
        two["bodies"] = two["bodies"] + [body((0, 24, 1.1, 1.6), material="aluminium")]
    coupling = {"job": "coupling", "primary": "one", "secondary": "two", "pose": pose}
    source = {"frequency": 125e3, "amplitude": 5, "resistance": 5}
    return {"one": one, "two": two, "pair": coupling, "link": link("pair", CLAMP, source=source)}


def _shielded_row(work: str, pose: dict, has_housings: bool) -> Row:
    """The first pose is on the axis or all but, with the windings 3 mm apart."""
    case, mutuals, flagged = named("pairs", "charger_solid_3mm"), [], []

    def keep(results: Results) -> None:
        mutuals.append(np.ravel(results["pair.mutual"]))
        flagged.append(np.count_nonzero(results["pair.flags"]))

    timing = time_study(_shielded_pair({"z": case["distance"], **pose}, has_housings), repeats=1, check=keep)
    if has_housings:
        time_study(_shielded_pair({"z": case["distance"]}, has_housings), repeats=1, check=keep)
        exact, peer = mutuals[1][0], "one whole solution on the axis"
    else:
        exact, peer = case["together"]["inductance"][1][0][1], "finite elements"
    count = mutuals[0].size
    caveat = f"; {flagged[0]} poses are flagged" if flagged[0] else ""
    return Row(
        f"{work}: a pose of {count}, with its link",
        f"{timing.megabytes:.0f} MB",
        "",
        f"{1e3 * timing.cpu / count:.1f} ms",
        f"M within {100 * abs(mutuals[0][0] / exact - 1):.2f} % of {peer}{caveat}",
    )


def rows() -> Iterator[Row]:
    yield _coil_row("zinc_barrel")
    yield _coil_row("steel_tube")
    yield _map_row()
    yield _large_map_row()
    yield _pair_row()
    along = {"z": span(3.9e-3, 12.9e-3, 301)}
    aside = {"x": span(1e-6, 0.02, 201), "tilt": 0.5}
    yield _shielded_row("Two solid coils on ferrite, 3 to 12 mm apart on one axis", along, has_housings=False)
    yield _shielded_row("The same with aluminium behind both", along, has_housings=True)
    yield _shielded_row("Those 3 mm apart, tilted and up to 20 mm off the axis", aside, has_housings=True)
