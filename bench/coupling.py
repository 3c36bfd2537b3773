"""A million poses, beside numpy and scipy."""
from __future__ import annotations

import tempfile
from typing import Iterator

import numpy as np

from tests.harness import Results, run
from tests.studies import SECTIONS, WOUND, coupling, span

from .peers import gauss_coupling
from .timing import Row, cpu_seconds, ratio_row, time_study

POSE = {"x": span(-0.05, 0.05, 100), "y": span(-0.05, 0.05, 100), "z": span(0.008, 0.05, 100), "tilt": 45}
SOME = np.s_[::9, 52, ::11]


def _error(found: np.ndarray, exact: np.ndarray) -> str:
    away_from_nulls = np.abs(exact) > 1e-3 * np.abs(exact).max()
    return f"{np.abs(found / exact - 1)[away_from_nulls].max():.0e}"


def rows() -> Iterator[Row]:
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
