import resource
import signal
import subprocess

import h5py
import pytest

from tests import kills
from tests.faults import kill, with_fault
from tests.harness import ENVIRONMENT, Results, command, run, spurcast, wait_until, write_study
from tests.studies import chain, span

STAGES = chain(x=span(-0.05, 0.05, 200), z=span(0.008, 0.05, 200), tilt=45)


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


@pytest.mark.parametrize("keep", [None, ["coupling.mutual"]])
def test_kills_in_the_middle_of_file_operations_lose_nothing(tmp_path, keep):
    trial = kills.Trial(tmp_path, keep)
    assert trial.kill_until_done(seed=1) >= 2


def test_a_failure_at_the_very_end_and_damaged_blocks(tmp_path, unbroken):
    words = ["run", write_study(tmp_path, STAGES), "-o", tmp_path / "out"]
    process = spurcast(*words, env=with_fault(tmp_path, "rename", path="link.h5"))
    assert process.returncode == 1 and not (tmp_path / "out" / "link.h5").exists()
    (ledger,), (draft,), (frame,) = (work(tmp_path, f"link/*.{kind}") for kind in ("blocks", "draft", "frame"))
    with h5py.File(draft, "r") as file:
        value = file["secondary_voltage"].id.get_offset() + 1000
    for path, place in ((draft, value), (frame, 200)):
        damaged = bytearray(path.read_bytes())
        damaged[place] ^= 1
        path.write_bytes(damaged)
    ledger.write_bytes(ledger.read_bytes()[:-10])
    results = run(tmp_path, STAGES, ranks=3)
    done, total = map(int, results.stdout.split("link: resuming with ")[1].split()[0:3:2])
    assert done == total - 2 and results.bits() == unbroken
    assert not work(tmp_path, "*/*")


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGUSR2, signal.SIGTERM, signal.SIGINT])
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
    """This capacitor charges for over 100,000 periods, so the run ends only because of the signal."""
    endless = {
        "job": "front_end",
        "method": "transient",
        "most_periods": 10**6,
        "source": {"frequency": 125e3, "amplitude": 1, "resistance": 1e6, "waveform": "square"},
        "load": {
            "model": "diodes",
            "capacitance": 1e-6,
            "branches": [{"polarity": "forward", "saturation_current": 1e-14}],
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
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10 << 20, 10 << 20)),
    )
    assert process.returncode == 1 and process.stderr.count("error:") == 1
    assert Results(tmp_path / "out").bits()["link", "status"] == old["link", "status"]
    assert run(tmp_path, STAGES).bits() == unbroken


def test_a_folder_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    process = spurcast("run", write_study(tmp_path, STAGES), "-o", tmp_path / "file" / "out", ranks=2)
    assert process.returncode in (1, 2) and process.stderr.count("error:") == 1 and "file" in process.stderr
