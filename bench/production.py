"""A production study with `keep`, 1,000 samples of 100,000 poses, and what its costs project for a cluster.

The variable SAMPLES makes it smaller, and its costs are then scaled up. docs/cluster.md explains the projection.
"""
from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from typing import Iterator

import yaml

from tests.harness import ROOT, Results, bytes_written
from tests.studies import LUMPED, READER, TABLE, disordered

from .scaling import MAP, stage_seconds
from .timing import Row, time_study

FULL_SAMPLES = 1000
RANKS = (24, 240, 2400)
BYTES_PER_SECOND = 10e9  # assumed, of a cluster's file system
READINGS = 2  # of what is written, by later tasks and the summary; assumed


def study(steps: tuple[int, int, int]) -> dict:
    """The reader's winding varies, so that every stage of the map is computed for each sample."""
    stages = yaml.safe_load(MAP.read_text())["stages"]
    stages["reader"] = disordered(READER, 5e-5)
    for name, count in zip("xyz", steps):
        stages["coupling"]["pose"][name]["count"] = count
    stages["link"].update(load=TABLE, tuning_capacitance={"nominal": "752 pF", "tolerance": "2 %"}, adjust="nominal")
    conditions = [
        {"result": "link.secondary_voltage", "harmonic": 1, "min": "2 V"},
        {"result": "emission.worst_margin", "min": "0 dB"},
    ]
    return {**stages, "usable": {"job": "region", "require": conditions, "yield": "any_pose"}}


@dataclass(frozen=True)
class Costs:
    work: float  # CPU seconds of the whole study
    written: float  # bytes
    stages: int
    start: float  # seconds, like the next two
    each_stage: float
    set_up: float  # of a sample, on a rank that takes over in its middle

    def busy_seconds(self, ranks: int) -> float:
        return max(self.work / ranks, (1 + READINGS) * self.written / BYTES_PER_SECOND)

    def seconds(self, ranks: int, scale: float = 1) -> float:
        """Of a study that is `scale` times as large."""
        fixed = self.start + self.stages * self.each_stage * math.log2(ranks) + 2 * self.set_up
        return scale * self.busy_seconds(ranks) + fixed

    def efficiency(self, ranks: int, scale: float = 1) -> float:
        return scale * self.work / ranks / self.seconds(ranks, scale)


def _set_up_seconds() -> float:
    """All that a sample costs on a map so coarse that its poses cost next to nothing."""
    few, many = (time_study(study((7, 7, 7)), repeats=1, samples=samples, keep=[]).cpu for samples in (2, 12))
    return (many - few) / 10


def rows() -> Iterator[Row]:
    samples = int(os.environ.get("SAMPLES", FULL_SAMPLES))
    stages = study((50, 50, 40))
    found = {}

    def inspect(results: Results) -> None:
        found["disk"] = sum(512 * path.stat().st_blocks for path in results.folder.glob("*.h5"))
        found["probability"] = results["usable.probability"].mean()
        found["share"] = results["usable.inside_share"].mean()

    before = bytes_written()
    timing = time_study(stages, ranks=2, repeats=1, where=ROOT / "build", check=inspect, samples=samples, keep=[])
    written = bytes_written() - before
    agree = math.isclose(found["probability"], found["share"], rel_tol=1e-9)
    yield Row(
        f"{samples:,} samples of 100,000 poses with `keep: []`, to a yield, two ranks, on a disk",
        f"{timing.megabytes:.0f} MB",
        "",
        f"{timing.wall:.1f} s, {found['disk'] / 1e6:,.0f} MB of disk",
        "the mean probability is the mean share inside" if agree else "PROBABILITY AND SHARE DIFFER",
    )
    scale = FULL_SAMPLES / samples
    start = time_study(LUMPED, ranks=2).wall
    costs = Costs(scale * timing.cpu, scale * written, len(stages), start, stage_seconds(), _set_up_seconds())
    yield Row(
        "Its costs for 1,000 samples",
        "",
        "",
        f"W = {costs.work:.0f} s, B = {costs.written / 1e9:.2f} GB, t₀ = {costs.start:.2f} s, "
        f"c = {1e3 * costs.each_stage:.1f} ms, s = {1e3 * costs.set_up:.0f} ms",
        "",
    )
    figures = ", ".join(f"{costs.seconds(ranks):.2f} s" for ranks in RANKS)
    yield Row("Projected time for 1,000 samples on 24, 240 and 2,400 ranks at 10 GB/s", "", "", figures, "not measured")
    figures = ", ".join(f"{100 * replace(costs, start=0).efficiency(ranks):.0f} %" for ranks in RANKS)
    yield Row("Its efficiency once the ranks are up, so without t₀", "", "", figures, "not measured")
    for times in (1, 10, 100):
        figures = ", ".join(f"{100 * costs.efficiency(ranks, times):.0f} %" for ranks in RANKS)
        work = f"The whole process's efficiency for {times * FULL_SAMPLES:,} samples"
        yield Row(work, "", "", figures, "not measured")
    figures = ", ".join(f"{100 * costs.work / ranks / costs.busy_seconds(ranks):.0f} %" for ranks in RANKS)
    yield Row("The same without the fixed costs, as the file system alone allows", "", "", figures, "not measured")
