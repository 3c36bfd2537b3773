"""Disordered windings, beside finite elements on their coarsest meshes that hold 0.5 %, and the largest windings."""
from __future__ import annotations

import re
import tempfile
from typing import Iterator

import numpy as np
from scipy.constants import mu_0
from scipy.special import ellipe, ellipk

from tests.harness import DATA, Results, run, spurcast, write_study
from tests.studies import KEY, READER, cases, disordered

from .peers import coil_fem
from .timing import Row, cpu_seconds, ratio_row, time_study

FREQUENCIES = [125e3, 375e3, 1e6]
IN_LAYER = 100


def _error(found: dict, case: dict) -> str:
    pick = [case["frequency"].index(f) for f in FREQUENCIES]
    exact = {key: case[key] if key == "capacitance" else np.take(case[key], pick) for key in found}
    return f"{100 * max(np.abs(np.divide(found[key], exact[key]) - 1).max() for key in found):.2f} %"


def _row(work: str, name: str, coil: dict, samples: int, sizes: tuple[float, float], repeats: int) -> Row:
    case = next(case for case in cases("coil/coil.json") if case["name"] == name)
    path = DATA / "coil" / case["turns_file"]
    turns, theirs = coil_fem.read_turns(path), {}

    def solve() -> None:
        result = coil_fem.impedance(turns, case["conductivity"], FREQUENCIES, case["core"], sizes[0])
        theirs.update(
            resistance=result["resistance"],
            inductance=result["inductance"],
            capacitance=coil_fem.capacitance(turns, case["permittivity"], sizes[1]),
        )

    peer = cpu_seconds(solve, repeats)
    with tempfile.TemporaryDirectory() as folder:
        core = {"core": case["core"]} if case["core"] else {}
        results = run(folder, {"coil": {"job": "coil", "turns_file": str(path), "frequencies": FREQUENCIES, **core}})
        ours = {key: results[f"coil.{key}"] for key in theirs}
    timing = time_study({"coil": {**coil, "frequencies": FREQUENCIES}}, samples=samples)
    return ratio_row(
        work, timing, samples, peer, f"{_error(ours, case)}, and the peer {_error(theirs, case)}, from a fine mesh"
    )


def _filament_error(results: Results) -> str:
    """Maxwell's formula over all pairs of turns. Between two full layers, pairs at the same offset are alike."""
    radii = results["coil.turn_radius"][::IN_LAYER]
    starts = results["coil.turn_axial"].reshape(-1, IN_LAYER).min(axis=1)
    offsets = np.arange(1 - IN_LAYER, IN_LAYER)
    first, second = radii[:, None, None], radii[None, :, None]
    apart = np.subtract.outer(starts, starts)[..., None] + offsets * READER["winding"]["pitch"]
    is_own = (first == second) & (offsets == 0)
    m = np.where(is_own, 0.5, 4 * first * second / ((first + second) ** 2 + apart**2))
    mutual = np.sqrt(first * second / m) * ((2 - m) * ellipk(m) - 2 * ellipe(m))
    own = first * (np.log(8 * first / results["coil.wire_radius"][0]) - 7 / 4)
    exact = mu_0 * np.sum(np.where(is_own, own, mutual) * (IN_LAYER - np.abs(offsets)))
    return f"L {abs(results['coil.dc_inductance'] / exact - 1):.0e} from the sum over all pairs of filaments"


def _stated_memory(coil: dict, **top: object) -> str:
    with tempfile.TemporaryDirectory() as folder:
        text = spurcast("check", write_study(folder, {"coil": coil}, **top), "-o", folder + "/out").stdout
    return "`check` says " + re.findall(r"needs about (.*) of memory", text)[0]


def _large_rows() -> Iterator[Row]:
    def wound(turns: int, **keys: float) -> dict:
        layers = {"length": 0.0201, "turns_per_layer": IN_LAYER, "turns": turns}
        return {**READER, "winding": {**READER["winding"], **layers, **keys}}

    errors: list[str] = []
    large, quarter = (
        time_study({"coil": wound(turns)}, repeats=1, check=lambda results: errors.append(_filament_error(results)))
        for turns in (10000, 2500)
    )
    yield Row(
        "A winding of 10,000 turns",
        f"{large.cpu:.3g} s, {large.megabytes:.0f} MB",
        f"{quarter.cpu:.3g} s, {quarter.megabytes:.0f} MB with 2,500",
        f"{large.cpu / quarter.cpu:.1f} times the cost",
        f"{errors[0]}; {_stated_memory(wound(10000))}",
    )
    rod = {"diameter": 8e-3, "length": 0.06, "material": "3C90"}
    on_rod = {**disordered(wound(10000, bobbin_diameter=rod["diameter"]), 5e-5), "core": rod}
    timing = time_study({"coil": on_rod}, repeats=1, samples=1)
    figure = f"{timing.cpu:.3g} s"
    yield Row(
        "The same, disordered, on a ferrite rod",
        f"{timing.megabytes:.0f} MB",
        "",
        figure,
        _stated_memory(on_rod, samples=1),
    )


def rows() -> Iterator[Row]:
    yield _row(
        "Disordered 94-turn coil, a sample of 500", "air_disordered", disordered(READER, 5e-5), 500, (1.6, 1.0), 3
    )
    yield _row(
        "Disordered 490-turn ferrite coil, a sample of 100",
        "ferrite_nominal",
        disordered(KEY, 5e-6),
        100,
        (1.4, 1.0),
        1,
    )
    yield from _large_rows()
