"""Whole studies: ranks, size, memory, and the pipeline's own costs."""
from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Iterator

from tests.harness import CONFIGS, ROOT, Results, bytes_written, command, run
from tests.studies import KEY, LINEAR, LUMPED, READER, chain, disordered, link, span

from .timing import MEMORY_FOLDER, Row, Timing, time_command, time_study

MAP = CONFIGS / "map_3d.yaml"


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
        check=lambda results: sizes.extend(path.stat().st_size for path in results.folder.glob("*.h5")),
    )
    return timing, (bytes_written() - before) / repeats, sum(sizes)


def _plain_gigabyte() -> float:
    seconds = []
    for _ in range(3):
        with tempfile.TemporaryDirectory(dir=MEMORY_FOLDER) as folder:
            words = ["dd", "if=/dev/zero", f"of={Path(folder) / 'zeros'}", "bs=1000000", "count=1000"]
            seconds.append(time_command(words).wall)
    return sorted(seconds)[1]


def _storage() -> Iterator[Row]:
    timing, written, size = _written()
    plain = _plain_gigabyte()
    yield Row(
        "`map_3d.yaml`: bytes written, against its results' size",
        f"{written / 1e6:,.0f} MB",
        f"{size / 1e6:,.0f} MB",
        f"{written / size:.3f} times",
        "",
    )
    yield Row(
        "Its time on two ranks, against `dd` of 1 GB, both on tmpfs",
        f"{timing.wall:.2f} s",
        f"{plain:.2f} s",
        f"{timing.wall / plain:.1f} times",
        "",
    )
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


def stage_seconds() -> float:
    """A stage's fixed cost, on two ranks and a disk."""
    few, many = (
        time_study({**LUMPED, **{f"link{k}": link(1e-6, LINEAR) for k in range(count)}}, ranks=2, where=ROOT / "build")
        for count in (1, 101)
    )
    return (many.wall - few.wall) / 100


def rows() -> Iterator[Row]:
    yield _ranks()
    yield from _maps()
    yield from _storage()
    yield Row("A stage's fixed cost, two ranks, on a disk", "", "", f"{stage_seconds() * 1e3:.1f} ms", "")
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
