import signal
import subprocess

import pytest

from tests.faults import small_disk
from tests.harness import ENVIRONMENT, Results, command, run, wait_until, write_study
from tests.studies import chain, span

STAGES = chain(x=span(-0.05, 0.05, 300), z=span(0.008, 0.05, 200), tilt=45)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_disk_that_fills_during_the_run(tmp_path, ranks):
    disk = tmp_path / "disk"
    with small_disk(disk, "200m") as (inside, seen):
        words = [*inside, *command("run", write_study(tmp_path, STAGES), "-o", disk / "out", ranks=ranks)]
        with subprocess.Popen(
            words, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        ) as process:
            wait_until((seen / "out" / "reader.h5").exists, pause=0.001)
            if not ranks:
                process.send_signal(signal.SIGSTOP)
            subprocess.run(["fallocate", "-l", "150M", seen / "other"], check=True)
            process.send_signal(signal.SIGCONT)
            message = process.communicate(timeout=120)[1]
        assert process.returncode == 1 and message.count("error:") == 1 and "No space left" in message
        (seen / "other").unlink()
        assert subprocess.run(words, env=ENVIRONMENT, stdin=subprocess.DEVNULL).returncode == 0
        subprocess.run([*inside, "cp", "-r", disk / "out", tmp_path / "copy"], check=True)
    assert Results(tmp_path / "copy").bits() == run(tmp_path, STAGES).bits()
