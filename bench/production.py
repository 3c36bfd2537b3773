"""A production study with `keep`, 1,000 samples of 100,000 poses, and what its costs project for a cluster.

The variable SAMPLES makes it smaller, and its costs are then scaled up. docs/cluster.md explains the projection.
"""
from __future__ import annotations

import math
import os
from dataclasses import dataclass, replace
from typing import Callable, Iterator

import yaml

from tests.harness import ROOT, Results, bytes_read, bytes_written
from tests.studies import LUMPED, READER, TABLE, disordered

from .scaling import MAP, stage_seconds
from .timing import MEMORY_FOLDER, Row, time_command, time_study

FULL_SAMPLES = 1000
RANKS = (24, 240, 2400)
BYTES_PER_SECOND = 10e9  # assumed, of a cluster's file system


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
    traffic: float  # bytes that are written or read
    stages: int
    start: float  # seconds, like the next three
    serial: float
    messages: float  # of a stage, on two ranks
    set_up: float  # of a sample, on a rank that takes over in its middle

    def busy_seconds(self, ranks: int) -> float:
        return max(self.work / ranks, self.traffic / BYTES_PER_SECOND)

    def fixed_seconds(self, ranks: int) -> float:
        return self.start + self.serial + self.stages * self.messages * math.log2(ranks) + 2 * self.set_up

    def seconds(self, ranks: int, scale: float = 1) -> float:
        """Of a study that is `scale` times as large."""
        return scale * self.busy_seconds(ranks) + self.fixed_seconds(ranks)

    def efficiency(self, ranks: int, scale: float = 1) -> float:
        return scale * self.work / ranks / self.seconds(ranks, scale)

    def scale_for(self, efficiency: float, ranks: int) -> float:
        """How many times as large the study must be for that; infinite where the file system does not allow it."""
        spare = self.work / ranks / efficiency - self.busy_seconds(ranks)
        return self.fixed_seconds(ranks) / spare if spare > 0 else math.inf


def _set_up_seconds() -> float:
    """All that a sample costs on a map so coarse that its poses cost next to nothing."""
    few, many = (time_study(study((7, 7, 7)), repeats=1, samples=samples, keep=[]).cpu for samples in (2, 12))
    return (many - few) / 10


def _measure(samples: int) -> tuple[Row, Costs]:
    stages = study((50, 50, 40))
    found = {}

    def inspect(results: Results) -> None:
        found["traffic"] = bytes_written() + bytes_read() - before
        found["disk"] = sum(512 * path.stat().st_blocks for path in results.folder.glob("*.h5"))
        found["probability"] = results["usable.probability"].mean()
        found["share"] = results["usable.inside_share"].mean()
        found["serial"] = 0
        for name in stages:
            with results.open(name) as file:
                found["serial"] += file.attrs["timing_serial"]

    before = bytes_written() + bytes_read()
    timing = time_study(stages, ranks=2, repeats=1, where=ROOT / "build", check=inspect, samples=samples, keep=[])
    agree = math.isclose(found["probability"], found["share"], rel_tol=1e-9)
    row = Row(
        f"{samples:,} samples of 100,000 poses with `keep: []`, to a yield, two ranks, on a disk",
        f"{timing.megabytes:.0f} MB",
        "",
        f"{timing.wall:.1f} s, {found['disk'] / 1e6:,.0f} MB of disk",
        "the mean probability is the mean share inside" if agree else "PROBABILITY AND SHARE DIFFER",
    )
    scale = FULL_SAMPLES / samples
    return row, Costs(
        work=scale * timing.cpu,
        traffic=scale * found["traffic"],
        stages=len(stages),
        start=time_study(LUMPED, ranks=2).wall,
        serial=found["serial"],
        messages=max(0, stage_seconds(2, MEMORY_FOLDER) - stage_seconds(1, MEMORY_FOLDER)),
        set_up=_set_up_seconds(),
    )


def _projected(work: str, figure: Callable[[int], str]) -> Row:
    return Row(work, "", "", ", ".join(map(figure, RANKS)), "not measured")


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def _samples(scale: float) -> str:
    return f"{math.ceil(scale * FULL_SAMPLES / 100) * 100:,}" if math.isfinite(scale) else "never"


def rows() -> Iterator[Row]:
    row, costs = _measure(int(os.environ.get("SAMPLES", FULL_SAMPLES)))
    yield row
    yield Row(
        "Its costs for 1,000 samples",
        "",
        "",
        f"W = {costs.work:.0f} s, B = {costs.traffic / 1e9:.2f} GB, t₀ = {costs.start:.2f} s, "
        f"S = {costs.serial:.2f} s, c = {1e3 * costs.messages:.1f} ms, s = {1e3 * costs.set_up:.0f} ms",
        "",
    )
    launch = sorted(time_command(["mpirun", "-n", "2", "true"]).wall for _ in range(3))[1]
    yield Row("`mpirun -n 2 true`, which starts no MPI", "", "", f"{launch:.2f} s", "")
    yield _projected(
        "Projected time for 1,000 samples on 24, 240 and 2,400 ranks at 10 GB/s", lambda n: f"{costs.seconds(n):.2f} s"
    )
    for times in (1, 10, 100):
        work = f"The efficiency for {times * FULL_SAMPLES:,} samples"
        yield _projected(work, lambda n: _percent(costs.efficiency(n, times)))
    yield _projected("The samples that reach 90 %", lambda n: _samples(costs.scale_for(0.9, n)))
    ideal = replace(costs, traffic=0, start=launch, serial=0, messages=0, set_up=0)
    yield _projected(
        "The efficiency for 1,000 samples if that launch were the only loss", lambda n: _percent(ideal.efficiency(n))
    )
