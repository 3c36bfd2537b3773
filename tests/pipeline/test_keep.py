"""`keep`: what is stored has the bits, the verdict and the warnings of a run that stores everything."""
import re

import h5py
import numpy as np
import pytest

from tests.faults import with_fault
from tests.harness import DATA, Results, bytes_written, refused, run, spurcast, write_study
from tests.studies import LUMPED, READER, SECTIONS, TABLE, chain, coupling, disordered, span

STAGES = {
    **chain(TABLE, x=span(-0.05, 0.05, 81), z=span(0, 0.05, 70), tilt=45),
    "usable": {
        "job": "region",
        "require": [
            {"result": "link.secondary_voltage", "harmonic": 1, "min": 2},
            {"result": "emission.worst_margin", "min": 0},
        ],
    },
}
KEEP = ["coupling.mutual", "emission.worst_margin"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"), STAGES)


def findings(results):
    found = {}
    for path in results.folder.glob("*.h5"):
        with h5py.File(path, "r") as file:
            found[path.stem] = [file.attrs[name] for name in ("findings", "result_warnings", "reasons")]
    return found


def assert_part_of(kept, whole):
    stored = {key: bits for key, bits in kept.bits().items() if not key[1].startswith("worst_point.")}
    everything = whole.bits()
    assert [key for key, bits in stored.items() if everything[key] != bits] == []
    assert len(stored) < len(everything) and findings(kept) == findings(whole)


def compare(folder, stages, keep=(), **top):
    whole = run(folder / "whole", stages, **top)
    kept = run(folder / "kept", stages, "--set", f"keep=[{', '.join(keep)}]", **top)
    assert_part_of(kept, whole)
    return kept


@pytest.mark.parametrize("ranks", [None, 3])
def test_what_is_kept_has_the_same_bits_and_summary(tmp_path, whole, ranks):
    kept = run(tmp_path, STAGES, ranks=ranks, keep=KEEP)
    assert_part_of(kept, whole)
    assert {("coupling", "mutual"), ("usable", "area"), ("link", "flags")} < set(kept.bits())
    assert not {("coupling", "coupling_factor"), ("link", "secondary_voltage"), ("emission", "field")} & set(
        kept.bits()
    )
    ours, theirs = (results.stdout.split("\n\n", 1)[1].splitlines()[:-1] for results in (kept, whole))
    assert ours == theirs


def test_each_byte_is_written_once_and_keep_saves_most_of_them(tmp_path):
    def written(name, **top):
        before = bytes_written()
        results = run(tmp_path / name, STAGES, "--set", "coupling.pose.z.count=300", **top)
        return bytes_written() - before, results.size()

    everything, size = written("whole")
    assert 0.5 * size < everything < 1.05 * size
    assert written("kept", keep=KEEP)[0] < size / 20


def test_a_resume_keeps_what_was_noted_in_passing(tmp_path, whole):
    words = ["run", write_study(tmp_path, STAGES, keep=KEEP), "-o", tmp_path / "out"]
    assert spurcast(*words, env=with_fault(tmp_path, "write", after=4, path="blocks/emission")).returncode == 1
    resumed = run(tmp_path, STAGES, ranks=2, keep=KEEP)
    assert "emission: resuming with 4 of" in resumed.stdout
    assert_part_of(resumed, whole)


def test_a_shard_computes_the_whole_pass(tmp_path, whole):
    words = [write_study(tmp_path, STAGES, keep=KEEP), "-o", tmp_path / "out"]
    scripts = spurcast("submit", *words, "--shards", 2, "--dry-run").stdout
    assert re.findall(r"--stage (\w+) --shard", scripts) == ["usable"]
    assert spurcast("run", *words, "--stage", "reader", "--stage", "key").returncode == 0
    for shard in ("0/2", "1/2"):
        assert spurcast("run", *words, "--stage", "usable", "--shard", shard).returncode == 0
    finished = run(tmp_path, STAGES, keep=KEEP)
    assert re.search(r"link: resuming with (\d+) of \1 blocks", finished.stdout)
    assert_part_of(finished, whole)


def test_a_change_of_keep_runs_only_the_stages_that_gain_a_result(tmp_path, whole):
    def computed(**top):
        return re.findall(r"^(\w+): [\d,]+ points? in", run(tmp_path, STAGES, **top).stdout, re.M)

    run(tmp_path, STAGES, keep=KEEP)
    assert computed(keep=[]) == []
    assert computed(keep=[*KEEP, "emission.field"]) == ["emission"]
    assert computed() == ["coupling", "link", "chamber", "emission", "usable"]
    assert Results(tmp_path / "out").bits() == whole.bits()


def test_every_job_gives_the_same_with_nothing_kept(tmp_path):
    compare(tmp_path, DATA / "format_1" / "every_job" / "study.yaml")


def test_the_worst_of_equal_margins_is_still_the_loudest(tmp_path):
    """No harmonic has a limit here, so that every margin is NaN."""
    stages = chain(TABLE, x=span(-0.05, 0.05, 80), z=span(0.01, 0.05, 40))
    stages["link"]["harmonics"] = 1
    assert "NO VERDICT" in compare(tmp_path, stages).stdout


def test_a_warning_about_a_dropped_result_stays(tmp_path):
    small = {**SECTIONS["key"], "lumped": {**LUMPED["key"]["lumped"], "inductance": 1e-9}}
    stages = {**chain(), "key": small, "coupling": coupling(pose={"z": span(0.01, 0.05, 5)})}
    kept = compare(tmp_path, {name: stages[name] for name in ("reader", "key", "coupling")})
    assert "|k| reaches" in kept.stderr and ("coupling", "coupling_factor") not in kept.bits()


def test_statistics_store_only_what_they_would_compute_over_and_over(tmp_path):
    stages = {
        "reader": {"job": "coil", "section": {**SECTIONS["reader"]["section"], "radius": {"uniform": [0.02, 0.03]}}},
        "key": SECTIONS["key"],
        "along": coupling(pose={"z": span(0.02, 0.05, 20)}),
        "across": coupling(pose={"x": span(0, 0.05, 20), "z": 0.02}),
        "least": {"job": "statistics", "of": ["along.mutual"], "over": ["z"]},
        "spread": {"job": "statistics", "of": ["across.mutual"]},
    }
    stored = compare(tmp_path, stages, samples=100).bits()
    assert ("across", "mutual") in stored and ("along", "mutual") not in stored


def test_the_blame_of_a_winding_that_is_not_kept(tmp_path):
    stages = {"reader": disordered(READER, 5e-5), "spread": {"job": "statistics", "of": ["reader.self_resonance"]}}
    assert np.isfinite(compare(tmp_path, stages, samples=20)["spread.reader.self_resonance.first_order"]).all()


@pytest.mark.parametrize(
    "keep, words",
    [(["emision"], "emission"), (["link.secondary_volts"], "secondary_voltage"), ({"link": 1}, "expected a list")],
)
def test_a_wrong_entry_is_refused(tmp_path, keep, words):
    assert words in refused(tmp_path, STAGES, keep=keep)


def test_check_and_the_refusal_for_lack_of_disk_suggest_it(tmp_path):
    study = write_study(tmp_path, STAGES)
    assert "keep: []" not in spurcast("check", study).stdout
    assert "keep: []" in spurcast("check", study, "--set", "coupling.pose.x.count=10000").stdout
    huge = ["--set", "coupling.pose.x.count=100000", "--set", "coupling.pose.z.count=100000"]
    message = refused(tmp_path, study, *huge)
    assert "disk space" in message and "keep: []" in message
