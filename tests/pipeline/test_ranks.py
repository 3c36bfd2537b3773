import pytest

from tests.harness import CONFIGS, ENVIRONMENT, run, spurcast, write_study
from tests.studies import READER, TABLE, chain, disordered, span

STAGES = {
    **chain({**TABLE, "reading": "first_harmonic"}, x=span(-0.05, 0.05, 100), z=span(0, 0.05, 90), tilt=45),
    "reader": disordered(READER, 5e-5),
    "spread": {"job": "statistics", "of": ["emission.worst_margin"]},
    "region": {"job": "region", "require": [{"result": "emission.worst_margin", "min": 0}]},
}
SAMPLES = 12  # enough points for a parallel merge and a shared summary


def summary(results):
    return results.stdout[results.stdout.index("\nreader\n") : results.stdout.index("Results are in")]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return run(tmp_path_factory.mktemp("alone"), STAGES, samples=SAMPLES)


@pytest.mark.parametrize("ranks", [1, 2, 3, 8])
def test_any_count_of_ranks_gives_the_same_bits(tmp_path, alone, ranks):
    results = run(tmp_path, STAGES, ranks=ranks, samples=SAMPLES)
    assert results.bits() == alone.bits() and summary(results) == summary(alone)


def test_shards_give_the_same_bits(tmp_path, alone):
    words = ["run", write_study(tmp_path, STAGES, samples=SAMPLES), "-o", tmp_path / "out", "--stage"]
    assert "--stage reader" in spurcast(*words, "link", "--shard", "0/3").stderr
    assert spurcast(*words, "coupling").returncode == 0
    for shard, ranks in (("0/3", None), ("2/3", 2)):
        assert spurcast(*words, "link", "--shard", shard, ranks=ranks).returncode == 0
    assert not (tmp_path / "out" / "link.h5").exists()
    results = run(tmp_path, STAGES, samples=SAMPLES)
    assert "link: resuming" in results.stdout and results.bits() == alone.bits()


@pytest.mark.parametrize("example", ["immobilizer", "front_end_models", "resonance", "orientation", "spur_uncertainty"])
def test_examples_on_three_ranks(tmp_path, example):
    study = CONFIGS / f"{example}.yaml"
    assert run(tmp_path / "three", study, ranks=3).bits() == run(tmp_path / "one", study).bits()


def test_separate_programs_under_srun_are_refused_with_the_cure(tmp_path):
    process = spurcast(
        "run",
        CONFIGS / "long_wire.yaml",
        "-o",
        tmp_path / "out",
        env={**ENVIRONMENT, "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"},
    )
    assert process.returncode == 2 and "--mpi=pmix" in process.stderr and not (tmp_path / "out").exists()


def test_a_lone_process_needs_no_folder_that_other_runs_share(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {name: str(tmp_path / "file" / "below") for name in ("TMPDIR", "OMPI_MCA_orte_tmpdir_base")}
    study = write_study(tmp_path, {"reader": READER})  # its capacitance starts PETSc, and so MPI
    process = spurcast("run", study, "-o", tmp_path / "out", env={**ENVIRONMENT, **nowhere})
    assert process.returncode == 0, process.stderr
