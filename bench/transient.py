"""The built-in link from rest until it repeats itself, beside ngspice over the same span."""
from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Iterator

import numpy as np

from tests.harness import Results
from tests.studies import CLAMP, LUMPED, SHARP, link, span

from .peers import spice
from .timing import Row, cpu_seconds, ratio_row, time_study

POINTS = 200
HARMONICS = (1, 3, 5)
STEPS = (100, 160, 250, 400, 640, 1000)  # for each period; the peer takes the fewest that hold 0.1 dB
FINE_STEPS = 3000
NO_LOSS = 1e12  # ohms


def _as_table(results: Results, path: Path) -> dict:
    """The load's instantaneous curve, as the peer reads it."""
    voltage, current, capacitance = (results[f"link.load_{name}"] for name in ("voltage", "current", "capacitance"))
    kept = voltage > 0
    table = np.c_[voltage[kept], voltage[kept] / current[kept], 1e12 * capacitance[kept]]
    np.savetxt(path, table, delimiter=",", header="V,ohm,pF")
    return {"model": "table", "file": path.name}


def _last_circuit(stages: dict, results: Results, folder: Path) -> dict:
    source, load = stages["link"]["source"], stages["link"]["load"]
    return {
        "frequency": source["frequency"],
        "amplitude": source["amplitude"],
        "source_resistance": source["resistance"],
        "series_capacitance": source["series_capacitance"],
        "tuning_capacitance": float(results["link.tuning_capacitor"]),
        "mutual": stages["link"]["mutual"]["to"],
        "primary": {"parallel_resistance": NO_LOSS, **stages["reader"]["lumped"]},
        "secondary": {"parallel_resistance": NO_LOSS, **stages["key"]["lumped"]},
        "load": _as_table(results, folder / "load.csv") if load["model"] == "table" else load,
    }


def _peer_seconds(case: dict, folder: Path, steps: int, periods: float) -> float:
    """The difference of two runs, which leaves out the peer's start."""
    lines = [*spice.netlist(case, folder), f".options {spice.TEMPERATURE}"]
    step = 1 / case["frequency"] / steps

    def time_of(count: float) -> float:
        end = count / case["frequency"]
        return cpu_seconds(lambda: spice.run(lines, ["save v(s) i(Ls) i(Lp)", f"tran {step} {end} 0 {step}"]))

    return (time_of(3 * periods) - time_of(periods)) / 2


def _row(title: str, stages: dict, folder: Path) -> Row:
    peer = {}

    def compare(results: Results) -> None:
        case = _last_circuit(stages, results, folder)
        periods = results["link.periods"]
        exact = spice.solve(case, folder, FINE_STEPS, int(periods[-1]))

        def error(phasors: np.ndarray) -> float:
            return spice.difference(phasors, exact, HARMONICS)[0]

        steps = next((n for n in STEPS if error(spice.solve(case, folder, n, int(periods[-1]))) < 0.1), STEPS[-1])
        peer["seconds"] = _peer_seconds(case, folder, steps, periods.mean())
        peer["error"] = error(np.stack([results[f"link.{signal}"][-1] for signal in spice.SIGNALS]))

    timing = time_study(stages, check=compare)
    accuracy = f"{peer['error']:.3f} dB from a fine transient"
    return ratio_row(f"{title}, one of {POINTS}", timing, POINTS, peer["seconds"], accuracy)


def rows() -> Iterator[Row]:
    keys = {"method": "transient", "harmonics": 5}
    clamp = {**LUMPED, "link": link(span(1e-6, 130e-6, POINTS), CLAMP, **keys)}
    sharp = {**SHARP, "link": {**SHARP["link"], "mutual": span(50e-6, SHARP["link"]["mutual"], POINTS), **keys}}
    with tempfile.TemporaryDirectory() as folder:
        yield _row("Transient of the link with a clamp", clamp, Path(folder))
        yield _row("Transient of a sharp link, driven far beyond its table", sharp, Path(folder))
