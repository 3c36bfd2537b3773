"""Disordered windings, beside finite elements on their coarsest meshes that hold 0.5 %."""
from __future__ import annotations

import tempfile
from typing import Iterator

import numpy as np

from tests.harness import DATA, run
from tests.studies import KEY, READER, cases, disordered

from .peers import coil_fem
from .timing import Row, cpu_seconds, ratio_row, time_study

FREQUENCIES = [125e3, 375e3, 1e6]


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
