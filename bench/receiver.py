"""A polled reader's scan of LW and MW, beside ngspice and a receiver in numpy."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from tests.harness import Results
from tests.keyed import CASES, FOLDER, REFERENCE, by_detector, stages_of
from tests.studies import SOURCE, TABLE, chain, span

from .peers import keyed_link, receiver
from .timing import Row, cpu_seconds, ratio_row, time_study

CASE = CASES["clamp_strong_polled"]
STEPS, SETTLE, RATE = 100, 0.6e-3, 100e3  # the cheapest that hold 0.3 dB
X_POSES, Z_POSES = 397, 253  # 100,441 poses, among which lie those of a 7 x 5 grid


def _peer_scan() -> None:
    lines = keyed_link.simulate(CASE, REFERENCE["chamber"], FOLDER, STEPS, "trtol=1e6", SETTLE)
    receiver.read(lines, CASE["modulation"]["period"], np.concatenate(list(keyed_link.BANDS.values())), RATE)


def _map_study(load: dict, x_poses: int, z_poses: int) -> dict:
    stages = chain(load, x=span(-0.05, 0.05, x_poses), z=span(0.006, 0.05, z_poses), tilt=45)
    stages["link"].update(source={**SOURCE, "modulation": CASE["modulation"]}, harmonics=14)
    return stages


def _map_row(work: str, load: dict, peer: float) -> Row:
    levels = []

    def keep_levels(results: Results) -> None:
        levels.append(results["emission.band_reading"])

    timing = time_study(_map_study(load, X_POSES, Z_POSES), repeats=1, check=keep_levels)
    time_study(_map_study(load, 7, 5), repeats=1, check=keep_levels)
    mapped, alone = levels[0][:: (X_POSES - 1) // 6, :: (Z_POSES - 1) // 4], levels[1]
    error = abs(mapped - alone)[alone > 0].max()
    return ratio_row(work, timing, X_POSES * Z_POSES, peer, f"{error:.2f} dB from poses solved alone")


def rows() -> Iterator[Row]:
    peer = cpu_seconds(_peer_scan, repeats=1)
    errors = []

    def compare(results: Results) -> None:
        true = by_detector(CASE["gaussian"]["level"])
        found = results["emission.reading"][np.searchsorted(results["emission.tuned"], CASE["tuned"])]
        errors.append(f"{abs(found - true)[true > 0].max():.2f} dB from a fine transient")

    timing = time_study(stages_of(CASE), check=compare)
    yield ratio_row("Keyed link, one point's whole scan", timing, 1, peer, errors[-1])
    yield _map_row("Keyed map by the hybrid, a pose of 100,441", CASE["load"], peer)
    yield _map_row("Keyed map of a table load, by transients", TABLE, peer)
