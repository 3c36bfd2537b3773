import contextlib
import os
import random
import resource
import signal
import subprocess
from pathlib import Path

import pytest

from tests.harness import ENVIRONMENT, Results, command, run, spurcast, wait_until, write_study
from tests.studies import chain, span

STAGES = chain(x=span(-0.05, 0.05, 400), z=span(0.008, 0.05, 300), tilt=45)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run(tmp_path_factory.mktemp("unbroken"), STAGES).bits()


def start(folder, ranks=None):
    return subprocess.Popen(
        command("run", write_study(folder, STAGES), "-o", folder / "out", ranks=ranks),
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def work(folder, pattern):
    return list((folder / "out" / ".spurcast" / "blocks").glob(pattern))


def stop_at(process, folder, pattern):
    """Holds the process once such a file exists."""

    def has_work():
        try:
            return any(path.stat().st_size > 0 for path in work(folder, pattern))
        except FileNotFoundError:
            return False

    wait_until(has_work, pause=0.0005)
    process.send_signal(signal.SIGSTOP)


def kill(process):
    ranks = [
        int(pid) for path in Path(f"/proc/{process.pid}/task").glob("*/children") for pid in path.read_text().split()
    ]
    for pid in [*ranks, process.pid]:
        try:
            os.kill(pid, signal.SIGKILL)
        except ProcessLookupError:
            continue
    process.communicate()


def stored_bytes(folder):
    """How far a run has come: its files only grow until a stage ends."""
    sizes = []
    for path in [*(folder / "out").glob("*.h5"), *work(folder, "*/*.blocks")]:
        with contextlib.suppress(FileNotFoundError):
            sizes.append(path.stat().st_size)
    return sum(sizes)


@pytest.mark.parametrize("seed", range(3))
def test_kills_at_random_moments_lose_nothing(tmp_path, unbroken, seed):
    """The moments are shares of the work, so that they fall within the run on a machine of any speed."""
    draw = random.Random(seed)
    whole = sum(len(values) for values in unbroken.values())
    landed = 0
    for share in sorted(draw.uniform(0.02, 0.7) for _ in range(5)):
        before = stored_bytes(tmp_path)
        process = start(tmp_path, draw.choice([None, 2, 3]))
        wait_until(
            lambda: stored_bytes(tmp_path) > max(share * whole, before) or process.poll() is not None, pause=1e-3
        )
        kill(process)
        landed += process.returncode != 0 and not (tmp_path / "out" / "emission.h5").exists()
        for path in (tmp_path / "out").glob("*.h5"):
            assert Results(path.parent)[f"{path.stem}.status"].tobytes() == unbroken[path.stem, "status"]
    assert landed >= 3, "too few kills fell within the run to test anything"
    assert run(tmp_path, STAGES, ranks=draw.choice([None, 2])).bits() == unbroken
    assert not work(tmp_path, "*/*")


def test_a_kill_in_the_merge_and_damaged_blocks(tmp_path, unbroken):
    process = start(tmp_path)
    stop_at(process, tmp_path, "link/*.merging")
    kill(process)
    assert process.returncode == -signal.SIGKILL and not (tmp_path / "out" / "link.h5").exists()
    (path,) = work(tmp_path, "link/*.blocks")
    damaged = bytearray(path.read_bytes()[:-10])
    damaged[len(damaged) // 2] ^= 1
    path.write_bytes(damaged)
    results = run(tmp_path, STAGES, ranks=3)
    done, total = map(int, results.stdout.split("link: resuming with ")[1].split()[0:3:2])
    assert done == total - 2 and results.bits() == unbroken


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT])
def test_a_signal_saves_and_a_second_run_is_kept_out(tmp_path, unbroken, number):
    process = start(tmp_path)
    stop_at(process, tmp_path, "link/*.blocks")
    second = spurcast("run", tmp_path / "study.yaml", "-o", tmp_path / "out")
    process.send_signal(number)
    process.send_signal(signal.SIGCONT)
    assert "resume" in process.communicate()[1] and process.returncode == 75
    assert second.returncode == 1 and "another run" in second.stderr
    results = run(tmp_path, STAGES)
    assert "link: resuming" in results.stdout and results.bits() == unbroken


@pytest.mark.parametrize("ranks, number", [(None, signal.SIGTERM), (2, signal.SIGUSR1)])
def test_a_long_point_shows_progress_and_gives_way_to_a_signal(tmp_path, ranks, number):
    """This capacitor charges for a million periods, so the run ends only because of the signal."""
    endless = {
        "job": "front_end",
        "method": "transient",
        "most_periods": 10**6,
        "source": {"frequency": 125e3, "amplitude": 1, "resistance": 1e6},
        "load": {
            "model": "diodes",
            "capacitance": 1e-6,
            "branches": [{"polarity": "forward", "saturation_current": 1e-6}],
        },
    }
    words = command("run", write_study(tmp_path, {"bench": endless}), "-o", tmp_path / "out", ranks=ranks)
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, env=ENVIRONMENT, text=True, **pipes) as process:
        try:
            assert process.stdout.readline().startswith("bench: 0 %, ")
            process.send_signal(number)
            errors = process.communicate(timeout=30)[1]
        finally:
            if process.poll() is None:
                kill(process)
    assert process.returncode == 75 and "resume" in errors and not (tmp_path / "out" / "bench.h5").exists()


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_failed_write_ends_every_rank_and_keeps_the_old_result(tmp_path, unbroken, ranks):
    old = run(tmp_path, STAGES, "--set", "coupling.pose.x=0").bits()
    process = spurcast(
        "run",
        tmp_path / "study.yaml",
        "-o",
        tmp_path / "out",
        ranks=ranks,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20 << 20, 20 << 20)),
    )
    assert process.returncode == 1 and process.stderr.count("error:") == 1
    assert Results(tmp_path / "out").bits()["link", "status"] == old["link", "status"]
    assert run(tmp_path, STAGES).bits() == unbroken


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    process = spurcast("run", write_study(tmp_path, STAGES), "-o", tmp_path / "file" / "out", ranks=2)
    assert process.returncode in (1, 2) and process.stderr.count("error:") == 1 and "file" in process.stderr
