"""Coils with their higher resonances, and the full-wave harness, each beside the same program without it."""
from __future__ import annotations

import tempfile
from typing import Iterator

import numpy as np

from tests.harness import DATA, run
from tests.studies import READER, TABLE, cases, chain, disordered, link, span

from .timing import Row, time_study

BANDWIDTH = 30e6


def _worst_error(name: str) -> float:
    case = next(case for case in cases("broadband/broadband.json") if case["name"] == name)
    coil = {"job": "coil", "turns_file": str(DATA / "broadband" / case["turns_file"]), "bandwidth": BANDWIDTH}
    with tempfile.TemporaryDirectory() as folder:
        results = run(folder, {"coil": {**coil, "frequencies": case["frequency"]}})
        ratios = [results[f"coil.{key}"] / (np.array(case[key]) @ [1, 1j]) for key in ("impedance", "moment_per_volt")]
    return float(np.abs(20 * np.log10(np.abs(ratios))).max())


def _coil_row(work: str, name: str, coil: dict, samples: int) -> Row:
    def each(stage: dict, count: int) -> float:
        """Less the start of the program, which is a larger share of the quicker run."""
        runs = [time_study({"coil": stage}, samples=n, repeats=1).cpu for n in (2, count + 2)]
        return (runs[1] - runs[0]) / count

    plain, broad = each(coil, 10 * samples), each({**coil, "bandwidth": BANDWIDTH}, samples)
    return Row(
        work,
        f"{broad * 1e3:.3g} ms",
        f"{plain * 1e3:.3g} ms with one capacitor, in this same build",
        f"{broad / plain:.1f} times the cost",
        f"{_worst_error(name):.2f} dB from the network of all turns",
    )


def _harmonic_seconds(harmonics: int, load: dict, coil_keys: dict, harness: dict) -> float:
    """From the coupling to the margin, for one harmonic of one pose."""
    poses = 3_000_000 // harmonics
    runs = []
    for count in (2, poses + 2):
        stages = chain(x=span(0.04, 0.06, count), z=0.03)
        stages["reader"] = {**READER, **coil_keys}
        stages["link"] = link("coupling", load, harmonics=harmonics)
        stages["link"]["source"] = {**stages["link"]["source"], "waveform": "square"}
        stages["chamber"]["harness"] = harness
        runs.append(time_study(stages, keep=["emission.worst_margin"]).cpu)
    return (runs[1] - runs[0]) / poses / harmonics


def _pose_rows() -> Iterator[Row]:
    released = _harmonic_seconds(14, TABLE, {}, {})
    for work, harmonics, harness in (
        ("A pose's harmonic, of 14, with a bandwidth", 14, {}),
        ("The same, of 240", 240, {}),
        ("The same, of 240, with a terminated harness", 240, {"termination": 50}),
    ):
        refined = _harmonic_seconds(harmonics, TABLE, {"bandwidth": BANDWIDTH}, harness)
        peer = f"{released * 1e9:.3g} ns, of 14, with one capacitor"
        yield Row(work, f"{refined * 1e9:.3g} ns", peer, f"{refined / released:.2f} times the cost", "")


def rows() -> Iterator[Row]:
    tolerant = {**READER, "wire": {**READER["wire"], "conductivity": {"nominal": 5.8e7, "tolerance": "1 %"}}}
    yield _coil_row("94-turn coil to 30 MHz", "air_nominal", tolerant, 60)
    yield _coil_row("Disordered 94-turn coil to 30 MHz", "air_disordered", disordered(READER, 5e-5), 60)
    yield from _pose_rows()
