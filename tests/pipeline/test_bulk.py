"""Stages that store much for little work share a pass, which changes nothing but the traffic with the disk."""
import re
import subprocess

import numpy as np
import pytest

from tests.faults import small_disk, with_fault
from tests.harness import ENVIRONMENT, Results, bytes_read, command, run, spurcast, write_study
from tests.studies import TABLE, chain, span

# Some poses collide, and the map is symmetric, so that extremes come in pairs.
STAGES = chain(TABLE, x=span(-0.05, 0.05, 201), y={"values": [-0.01, 0.01]}, z=span(0, 0.05, 90), tilt=45)
MAP_STAGES = ["coupling", "link", "chamber", "emission"]


@pytest.fixture(scope="module")
def in_turn(tmp_path_factory):
    """A run for each stage, so that each reads the others' files, as the last one's summary does."""
    folder = tmp_path_factory.mktemp("in_turn")
    for stage in MAP_STAGES:
        run(folder, STAGES, "--stage", stage)
    return run(folder, STAGES)


@pytest.mark.parametrize("ranks", [None, 3])
def test_one_pass_gives_the_same_bits_and_summary(tmp_path, in_turn, ranks):
    joined = run(tmp_path, STAGES, ranks=ranks)
    assert joined.bits() == in_turn.bits() and joined.summary() == in_turn.summary()
    assert "No answer at" in joined.stdout and not list(joined.folder.glob(".spurcast/blocks/*"))


def test_the_ranges_that_are_noted_in_passing_are_those_of_the_results(in_turn):
    printed = re.search(r"secondary voltage \S+ \S+ to (\S+) V", in_turn.stdout)[1]
    answered = in_turn["link.status"] == 0
    assert float(printed) == pytest.approx(abs(in_turn["link.secondary_voltage"][answered][:, 1]).max(), rel=5e-4)
    printed = re.search(r"Mutual inductance (\S+) uH to (\S+) uH", in_turn.stdout).groups()
    mutual = 1e6 * in_turn["coupling.mutual"][answered]
    assert [float(end) for end in printed] == pytest.approx([mutual.min(), mutual.max()], rel=5e-4)


def test_no_stage_reads_the_whole_of_another_back(tmp_path):
    """What is read is the link's primary side, for the estimates, and the checks for zeros."""
    before = bytes_read()
    results = run(tmp_path, STAGES)
    assert bytes_read() - before < (results.folder / "link.h5").stat().st_size


def test_a_pass_that_is_broken_off_resumes_stage_by_stage(tmp_path, in_turn):
    words = ["run", write_study(tmp_path, STAGES), "-o", tmp_path / "out"]
    assert spurcast(*words, env=with_fault(tmp_path, "write", after=4, path="blocks/emission")).returncode == 1
    resumed = run(tmp_path, STAGES, ranks=2)
    assert "link: resuming with 5 of" in resumed.stdout and "emission: resuming with 4 of" in resumed.stdout
    assert resumed.bits() == in_turn.bits() and resumed.summary() == in_turn.summary()


def test_the_estimates_of_a_large_map_are_shared_with_equal_bits(tmp_path):
    stages = chain(TABLE, x=span(-0.05, 0.05, 400), z=span(0.01, 0.05, 260), tilt=45)
    stages["link"]["harmonics"] = 3
    stages["emission"]["secondary_grounding"] = {"values": ["whole", "floating"]}
    keep = ["link", "emission.dipole_estimate", "emission.loop_estimate"]
    alone = run(tmp_path / "alone", stages, keep=keep)
    assert np.isfinite(alone["emission.loop_estimate"][..., [1, 3]]).all()
    assert run(tmp_path / "shared", stages, ranks=3, keep=keep).bits() == alone.bits()


def test_shards_still_take_one_stage_at_a_time(tmp_path):
    words = [write_study(tmp_path, STAGES), "-o", tmp_path / "out"]
    scripts = spurcast("submit", *words, "--shards", 2, "--dry-run").stdout
    assert re.findall(r"--stage (\w+) --shard", scripts) == MAP_STAGES


def test_a_rerun_without_room_for_a_whole_pass_goes_stage_by_stage(tmp_path, in_turn):
    """The disk holds the old results and the largest new one, but not all of the new ones."""
    disk = tmp_path / "disk"
    with small_disk(disk, int(1.75 * in_turn.size())) as (inside, seen):
        words = [*inside, *command("run", write_study(tmp_path, STAGES), "-o", disk / "out")]
        for changes in (["--set", "coupling.pose.tilt=30"], []):
            process = subprocess.run([*words, *changes], env=ENVIRONMENT, capture_output=True, text=True)
            assert process.returncode == 0, process.stderr
        assert Results(seen / "out").bits() == in_turn.bits()
