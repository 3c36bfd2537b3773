"""Whole studies: ranks, size, memory, and the pipeline's own costs."""
from __future__ import annotations

import statistics
import tempfile
from pathlib import Path
from typing import Iterator

from tests.harness import CONFIGS, ROOT, Results, bytes_written, command, run
from tests.studies import KEY, LINEAR, LUMPED, READER, chain, disordered, link, span

from .timing import MEMORY_FOLDER, Row, Timing, time_command, time_study

MAP = CONFIGS / "map_3d.yaml"
PAIRS = 15  # of runs of the map and of dd


def _row(work: str, timing: Timing, checked: str = "") -> Row:
    return Row(work, f"{timing.megabytes:.0f} MB", "", f"{timing.wall:.2f} s", checked)


def _ranks() -> Row:
    bits = []
    one, two = (
        time_study(
            {"reader": disordered(READER, 5e-5)},
            ranks=ranks,
            repeats=1,
            samples=15_000,
            check=lambda results: bits.append(results.bits()),
        )
        for ranks in (1, 2)
    )
    return Row(
        "Two ranks against one, 15,000 windings",
        f"{two.wall:.1f} s",
        f"{one.wall:.1f} s",
        f"{one.wall / two.wall:.2f} times",
        "equal bits" if bits[0] == bits[1] else "THE BITS DIFFER",
    )


def _written(*arguments: str) -> tuple[Timing, float, float]:
    """The map's timing, the bytes that it writes and the size of its results."""
    repeats = 3
    sizes = []
    before = bytes_written()
    timing = time_study(
        MAP,
        *arguments,
        ranks=2,
        repeats=repeats,
        check=lambda results: sizes.append(results.size()),
    )
    return timing, (bytes_written() - before) / repeats, sum(sizes)


def _plain_gigabyte() -> float:
    with tempfile.TemporaryDirectory(dir=MEMORY_FOLDER) as folder:
        return time_command(["dd", "if=/dev/zero", f"of={Path(folder) / 'zeros'}", "bs=1000000", "count=1000"]).wall


def _against_plain_writing() -> Row:
    """The two take turns, since both move with the machine's load."""
    pairs = [(time_study(MAP, ranks=2, repeats=1).wall, _plain_gigabyte()) for _ in range(PAIRS)]
    ours, plain = (statistics.median(seconds) for seconds in zip(*pairs))
    ratios = sorted(own / theirs for own, theirs in pairs)
    return Row(
        "Its time on two ranks, against `dd` of 1 GB, both on tmpfs",
        f"{ours:.2f} s",
        f"{plain:.2f} s",
        f"{ours / plain:.1f} times",
        f"{PAIRS} pairs, from {ratios[0]:.1f} to {ratios[-1]:.1f} times",
    )


def _storage() -> Iterator[Row]:
    _, written, size = _written()
    yield Row(
        "`map_3d.yaml`: bytes written, against its results' size",
        f"{written / 1e6:,.0f} MB",
        f"{size / 1e6:,.0f} MB",
        f"{written / size:.3f} times",
        "",
    )
    yield _against_plain_writing()
    timing, written, _ = _written("--set", "keep=[coupling.mutual, emission.worst_margin]")
    yield _row(
        "The same with `keep: [coupling.mutual, emission.worst_margin]`", timing, f"{written / 1e6:.1f} MB written"
    )


def _maps() -> Iterator[Row]:
    costs: dict[str, float] = {}

    def add_up(results: Results) -> None:
        for stage in ("coupling", "link", "chamber", "emission"):
            with results.open(stage) as file:
                for part in ("compute", "input", "output", "wait"):
                    costs[part] = costs.get(part, 0) + file.attrs[f"timing_{part}"]

    timing = time_study(MAP, ranks=2, check=add_up)
    yield _row(
        "`map_3d.yaml`, two ranks, tmpfs", timing, ", ".join(f"{part} {value:.1f} s" for part, value in costs.items())
    )
    yield _row("The same on a disk", time_study(MAP, ranks=2, where=ROOT / "build"))
    for count in (40, 400):
        yield _row(
            f"The same with {count * 10000:,} poses, tmpfs",
            time_study(MAP, "--set", f"coupling.pose.x.count={count}", ranks=2),
        )
    with tempfile.TemporaryDirectory(dir=MEMORY_FOLDER) as folder:
        output = run(folder, MAP, ranks=2).folder
        timing = time_command(command("report", output))
        yield _row("Its report", timing, f"a page of {(output / 'report.html').stat().st_size / 1e6:.1f} MB")


def stage_seconds(ranks: int, where: Path) -> float:
    """A stage's fixed cost."""
    few, many = (
        time_study({**LUMPED, **{f"link{k}": link(1e-6, LINEAR) for k in range(count)}}, ranks=ranks, where=where)
        for count in (1, 101)
    )
    return (many.wall - few.wall) / 100


def rows() -> Iterator[Row]:
    yield _ranks()
    yield from _maps()
    yield from _storage()
    each_stage = stage_seconds(2, ROOT / "build")
    yield Row("A stage's fixed cost, two ranks, on a disk", "", "", f"{each_stage * 1e3:.1f} ms", "")
    yield _row("`orientation.yaml`: one pose, geometry to verdict", time_study(CONFIGS / "orientation.yaml"))
    yield _row("`immobilizer.yaml`: 1,326 poses", time_study(CONFIGS / "immobilizer.yaml"))
    study = {
        **chain(x=span(-0.05, 0.05, 100), z=span(0.01, 0.05, 100), tilt=45),
        "reader": disordered(READER, 5e-5),
        "key": KEY,
        "spread": {"job": "statistics", "of": ["emission.worst_margin"]},
    }
    yield _row(
        "200 windings times 10,000 poses, to statistics, two ranks", time_study(study, ranks=2, repeats=1, samples=200)
    )
