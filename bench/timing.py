"""What the benchmarks share: timing a whole run of the program, and a row of the table."""
from __future__ import annotations

import resource
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

from tests.harness import ENVIRONMENT, Results, command, write_study

MEMORY_FOLDER = Path("/dev/shm")


@dataclass(frozen=True)
class Timing:
    cpu: float  # seconds, user and system, of all ranks
    wall: float
    megabytes: float  # the largest rank's peak


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    peer: str
    figure: str  # the ratio, or the time
    accuracy: str  # as checked in this run


def time_study(
    study: dict | str | Path,
    *arguments: str,
    ranks: int | None = None,
    repeats: int = 3,
    where: Path = MEMORY_FOLDER,
    check: Callable[[Results], None] | None = None,
    **top: object,
) -> Timing:
    """The median, by CPU time, of whole runs into a new folder. `check` sees the last run's results."""
    timings = []
    for repeat in range(repeats):
        with tempfile.TemporaryDirectory(dir=where) as folder:
            output = Path(folder) / "out"
            path = write_study(folder, study, **top)
            timings.append(time_command(command("run", path, "-o", output, *arguments, ranks=ranks)))
            if check and repeat == repeats - 1:
                check(Results(output))
    return sorted(timings, key=lambda timing: timing.cpu)[repeats // 2]


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median of a peer's CPU time, its child processes included."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time() + children_cpu()
        work()
        seconds.append(time.process_time() + children_cpu() - start)
    return sorted(seconds)[repeats // 2]


def ratio_row(work: str, timing: Timing, count: int, peer: float, accuracy: str) -> Row:
    """`peer` is its seconds for each of the `count` points."""

    def duration(seconds: float) -> str:
        return (
            f"{seconds * 1e6:.3g} µs"
            if seconds < 1e-3
            else f"{seconds * 1e3:.3g} ms"
            if seconds < 1
            else f"{seconds:.3g} s"
        )

    return Row(
        work,
        f"{duration(timing.cpu / count)}, {timing.megabytes:.0f} MB",
        duration(peer),
        f"{peer * count / timing.cpu:,.0f} times",
        accuracy,
    )


def children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def time_command(words: Sequence[str]) -> Timing:
    # GNU time measures the memory, because a child of this process would inherit its peak.
    with tempfile.NamedTemporaryFile("r") as peak:
        cpu, start = children_cpu(), time.perf_counter()
        process = subprocess.run(
            ["time", "-f", "%M", "-o", peak.name, *words],
            env=ENVIRONMENT,
            text=True,
            capture_output=True,
            stdin=subprocess.DEVNULL,
        )
        wall = time.perf_counter() - start
        if process.returncode != 0:
            raise RuntimeError(process.stderr)
        return Timing(children_cpu() - cpu, wall, int(peak.read()) / 1024)
