"""A search on several ranks, after a kill, with `keep`, and under the flags that make a verdict an exit code."""
import subprocess

import pytest

from tests.faults import has_struck, kill, with_fault
from tests.harness import command, run, spurcast, wait_until, write_study
from tests.optimizing import AMPLITUDE, CURRENT, SERIES, TUNING, linear_link, optimizing, printed_flags
from tests.studies import LINEAR, chain

SAMPLES = 8
STAGES = optimizing(
    linear_link(series={"nominal": "1.5 nF", "tolerance": "2 %"}),
    AMPLITUDE,
    SERIES,
    {**TUNING, "series": "E24"},
    require=[{**CURRENT, "max": "100 mA"}],
    designs=300,
)


def own_bits(results):
    return {name: bits for name, bits in results.bits().items() if name[0] == "best"}


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return run(tmp_path_factory.mktemp("alone"), STAGES, samples=SAMPLES)


def test_three_ranks_give_the_same_bits_whatever_is_kept(tmp_path, alone):
    assert own_bits(run(tmp_path, STAGES, ranks=3, samples=SAMPLES, keep=[])) == own_bits(alone)


def test_a_second_run_is_up_to_date_and_prints_the_same_flags(alone):
    again = run(alone.folder.parent, STAGES, samples=SAMPLES)
    assert "best: up to date" in again.stdout and printed_flags(again) == printed_flags(alone)


def test_a_killed_search_resumes_from_its_journal(tmp_path, alone):
    words = command("run", write_study(tmp_path, STAGES, samples=SAMPLES), "-o", tmp_path / "out")
    work = tmp_path / "out" / ".spurcast" / "blocks" / "best"
    halting = with_fault(tmp_path, "write", "halt", after=150, path=".journal")  # it leaves half of the next note
    with subprocess.Popen(words, env=halting, stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: has_struck(tmp_path) or process.poll() is not None)
        kill(process)
    (journal,) = work.glob("*.journal")
    notes = journal.read_text().split("\n")
    name, objective, rest = notes[1].split(" ", 2)
    notes[1] = f"{name} c1{objective[2:]} {rest}"  # a corrupt note, which would be by far the best
    journal.write_text("\n".join(notes))
    resumed = run(tmp_path, STAGES, ranks=2, samples=SAMPLES)
    assert "best: resuming with 149 designs done" in resumed.stdout
    assert resumed.bits() == alone.bits() and not work.exists()


def test_the_exit_code_is_that_of_the_study_as_written(tmp_path):
    stages = chain(LINEAR, z=0.03)
    stages["link"]["source"] = {**stages["link"]["source"], "waveform": "square", "amplitude": 100}
    require = [{"result": "emission.worst_margin", "min": "7 dB"}]
    study = write_study(tmp_path, optimizing(stages, {**AMPLITUDE, "from": "0.1 mV"}, require=require, designs=60))
    first = run(tmp_path, study)
    assert first["emission.worst_margin"] < 0 and first["best.feasible"] == 1
    assert spurcast("run", study, "-o", first.folder, "--fail-on-limit").returncode == 3
    best = first["best.best"], first["best.conditions"][0]
    again = run(tmp_path, study, "--require-pass", *printed_flags(first)[0])
    assert (again["best.best"], again["emission.worst_margin"]) == best
