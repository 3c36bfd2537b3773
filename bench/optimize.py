"""The search of the example fix_the_reader, beside a dense sweep of the same ranges.

The sweep need not run each of its designs. The emission's link is linear, so its margin falls by 20 log10 of the drive;
the range does not depend on the edges, and grows with the drive. So the margin is swept at 1 V, and the range is
computed at the highest drive of the grid that passes. A run of the sweep's best design checks both.
"""
from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Iterator

import numpy as np

from tests.harness import CONFIGS, Results, run

from .timing import Row, time_study

STUDY = CONFIGS / "fix_the_reader.yaml"
MARGIN = 3
DRIVES = np.linspace(1, 12, 221)
RESISTORS = [15, 18, 22, 27, 33, 39, 47, 56, 68]
CAPACITORS = [1.40e-9, 1.47e-9, 1.54e-9, 1.62e-9, 1.69e-9, 1.78e-9, 1.87e-9]
RISE_TIMES = [k * 1e-5 for k in range(1, 11)]


def _run(folder: Path, stage: str, link: str, **source: object) -> Results:
    flags = [word for key, value in source.items() for word in ("--set", f"{link}.source.{key}={value}")]
    return run(folder, STUDY, "--stage", stage, "--set", "stages.best=null", *flags)


def _best_with(folder: Path, capacitor: float) -> tuple[float, dict[str, object], float]:
    """The longest range of the grid with this capacitor, the driver that has it, and its rise time."""
    parts: dict[str, object] = {"series_capacitance.nominal": capacitor}
    edges = {"modulation.rise_time": {"values": RISE_TIMES}}
    swept = _run(folder, "emission", "link", amplitude=1, resistance={"values": RESISTORS}, **parts, **edges)
    assert swept.axes("emission.worst_margin") == ["sample", "resistance", "rise_time"]
    margins = swept["emission.worst_margin"].min(axis=0)
    steps = np.searchsorted(DRIVES, 10 ** ((margins.max(axis=1) - MARGIN) / 20), side="right") - 1
    drives = DRIVES[np.maximum(steps, 0)].tolist()
    paired = {"amplitude": {"values": drives, "axis": "driver"}, "resistance": {"values": RESISTORS, "axis": "driver"}}
    ranges = _run(folder, "usable", "supply", **paired, **parts)["usable.read_range"].min(axis=0)
    best = int(np.where(steps >= 0, ranges, 0).argmax())
    driver = {"amplitude": drives[best], "resistance": RESISTORS[best], **parts}
    return float(ranges[best]) if steps[best] >= 0 else 0, driver, RISE_TIMES[margins[best].argmax()]


def dense_best() -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        longest, driver, rise_time = max((_best_with(folder, each) for each in CAPACITORS), key=lambda found: found[0])
        checked = _run(folder, "emission", "link", **driver, **{"modulation.rise_time": rise_time})
        assert checked["emission.worst_margin"].min() >= MARGIN
        assert np.isclose(_run(folder, "usable", "supply", **driver)["usable.read_range"].min(), longest, rtol=1e-4)
    return longest


def rows() -> Iterator[Row]:
    found = {}

    def note(results: Results) -> None:
        assert results["best.feasible"] == 1
        found.update(range=float(results["best.objective"]), tried=int(results["best.tried"]))

    timing = time_study(STUDY, ranks=2, repeats=1, check=note)
    designs = len(DRIVES) * len(RESISTORS) * len(CAPACITORS) * len(RISE_TIMES)
    dense = dense_best()
    yield Row(
        "The best design of `fix_the_reader`, on two ranks",
        f"{found['tried']:.0f} designs, {timing.wall:.0f} s",
        f"{designs:,} designs",
        f"{designs / found['tried']:,.0f} times fewer",
        f"{found['range'] * 1e3:.2f} mm against the sweep's {dense * 1e3:.2f} mm ({found['range'] / dense - 1:+.2%})",
    )
