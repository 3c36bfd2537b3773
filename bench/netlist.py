"""Links with netlists, beside ngspice at its best."""
from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np

from tests.harness import Results
from tests.netlists import CASES, COIL_SIGNALS, FOLDER, misfit, stages_of
from tests.studies import span

from .peers import netlist_spice as peer
from .timing import Row, cpu_seconds, ratio_row, time_study

HARMONICS = 5
STEPS = 200  # the fewest for each period with which ngspice holds 0.1 dB up to that harmonic
CIRCUITS = 3000
GRID = 1e-7  # H; each reference's M is a multiple of it


@dataclass(frozen=True)
class Sweep:
    title: str
    cases: tuple[str, ...]  # the references along it, by rising M
    capacitor: str  # the load's tuning capacitor, as its netlist spells it
    capacitance: float
    # The mean over 50 values of M, each started from the last one's end and stopped as soon as it holds 0.1 dB. No user
    # can know when that is, so the peer's time is a lower bound.
    periods: float


SWEEPS = [
    Sweep("Immobilizer", tuple(name for name in CASES if name.startswith("immobilizer")), "960p", 960e-12, 84),
    Sweep("Charger", tuple(name for name in CASES if name.startswith("qi")), "210n", 210e-9, 7.4),
]


def _peer_seconds(sweep: Sweep) -> float:
    """For one point: the cost of so many periods within a long run, at each reference's M in turn."""
    settling, timed = 20, 100
    seconds = []
    for case in (CASES[name] for name in sweep.cases):
        driver, load = (peer.plain_dialect((FOLDER / case[side]).read_text()) for side in ("driver", "load"))
        lines = [*peer.deck(driver, load, case["primary"], case["secondary"], case["mutual"]), ".options noinit"]
        period = 1 / case["frequency"]

        def time_of(periods: int) -> float:
            command = f"tran {period / STEPS} {periods * period} {(periods - 1) * period} {period / STEPS} uic"
            return cpu_seconds(lambda: peer.run(lines, [command]))

        seconds.append((time_of(settling + timed) - time_of(settling)) / timed)
    return sweep.periods * float(np.mean(seconds))


def _rows(sweep: Sweep, folder: Path) -> Iterator[Row]:
    references = np.array([CASES[name]["mutual"] for name in sweep.cases])
    errors = []

    def compare(results: Results) -> None:
        mutuals = results["link." + results.axes("link.status")[0]]
        places = np.abs(mutuals[:, None] - references).argmin(axis=0)
        found = [results[f"link.{signal}"][places] for signal in COIL_SIGNALS]
        exact = [
            [np.array(CASES[name][signal])[: HARMONICS + 1] @ [1, 1j] for name in sweep.cases]
            for signal in COIL_SIGNALS
        ]
        doubtful = np.count_nonzero(results["link.status"] | results["link.flags"])
        errors.append(f"{misfit(found, exact)[0]:.3f} dB from the references; {doubtful} points flagged")

    seconds = _peer_seconds(sweep)
    intervals = round((references[-1] - references[0]) / GRID)
    count = intervals * (500_000 // intervals) + 1
    first = sweep.cases[0]
    stages = stages_of(first, mutual=span(*references[[0, -1]].tolist(), count), harmonics=HARMONICS, probes=None)
    timing = time_study(stages, check=compare)
    yield ratio_row(f"{sweep.title} with netlists, a value of M of {count:,}", timing, count, seconds, errors[-1])

    # Each point has its own M, and its own capacitor within 5 %. The references come first.
    path = folder / "load.cir"
    path.write_text(
        ".param tuning=1\n" + (FOLDER / CASES[first]["load"]).read_text().replace(sweep.capacitor, "{tuning}")
    )
    others = CIRCUITS - len(references)
    mutuals = np.r_[references, np.geomspace(references[0], references[-1], others + 2)[1:-1]]
    capacitances = (
        sweep.capacitance * np.r_[np.ones(len(references)), np.random.default_rng(0).uniform(0.95, 1.05, others)]
    )
    load = {
        "model": "netlist",
        "file": str(path),
        "parameters": {"tuning": {"values": capacitances.tolist(), "axis": "point"}},
    }
    stages = stages_of(
        first, mutual={"values": mutuals.tolist(), "axis": "point"}, load=load, harmonics=HARMONICS, probes=None
    )
    timing = time_study(stages, check=compare, repeats=1)
    yield ratio_row(
        f"{sweep.title} with netlists, a new circuit at each of {CIRCUITS:,} points",
        timing,
        CIRCUITS,
        seconds,
        errors[-1],
    )


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        for sweep in SWEEPS:
            yield from _rows(sweep, Path(folder))
