import numpy as np
import pytest

from tests.harness import CONFIGS, ENVIRONMENT, Results, run, spurcast, write_study
from tests.studies import DUFFING, LINEAR, LUMPED, READER, SECTIONS, TABLE, chain, disordered, link, span

STAGES = {
    **chain({**TABLE, "reading": "first_harmonic"}, x=span(-0.05, 0.05, 100), z=span(0, 0.05, 90), tilt=45),
    "reader": disordered(READER, 5e-5),
    "spread": {"job": "statistics", "of": ["emission.worst_margin"]},
    "region": {"job": "region", "require": [{"result": "emission.worst_margin", "min": 0}]},
}
SAMPLES = 12  # enough points for a shared summary


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return run(tmp_path_factory.mktemp("alone"), STAGES, samples=SAMPLES)


@pytest.mark.parametrize("ranks", [1, 2, 3, 8])
def test_any_count_of_ranks_gives_the_same_bits(tmp_path, alone, ranks):
    results = run(tmp_path, STAGES, ranks=ranks, samples=SAMPLES)
    assert results.bits() == alone.bits() and results.summary() == alone.summary()


def test_ranks_that_share_no_memory(tmp_path, alone):
    loopback = {**ENVIRONMENT, "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}
    study = write_study(tmp_path, STAGES, samples=SAMPLES)
    process = spurcast("run", study, "-o", tmp_path / "out", ranks=3, env=loopback)
    assert process.returncode == 0, process.stderr
    assert Results(tmp_path / "out").bits() == alone.bits()


def test_reductions_to_one_number_on_32_ranks(tmp_path):
    """There are points enough that all ranks share each figure."""
    stages = {
        "coil": {"job": "coil", "section": SECTIONS["reader"]["section"]},
        "field": {"job": "field", "coil": "coil", "x": span(0, 0.02, 400), "z": span(0.02, 0.06, 340)},
        "spread": {"job": "statistics", "of": ["field.magnitude"], "over": ["x", "z"], "quantiles": [0.1, 0.5]},
        "strong": {"job": "region", "require": [{"result": "field.magnitude", "min": 3e-4}]},
    }
    one = run(tmp_path / "one", stages)
    assert run(tmp_path / "many", stages, ranks=32).bits() == one.bits()
    values = one["field.magnitude"]
    assert one["spread.field.magnitude.mean"] == pytest.approx(values.mean(), rel=1e-13)
    assert one["spread.covariance"] == pytest.approx(values.var(ddof=1), rel=1e-12)
    assert one["spread.field.magnitude.quantiles"] == pytest.approx(np.quantile(values, [0.1, 0.5]), rel=1e-14)
    inside = values >= 3e-4
    assert 0.1 < inside.mean() < 0.9 and one["strong.inside_share"] == inside.mean()
    assert one["strong.area"] == pytest.approx(np.trapz(np.trapz(1.0 * inside)) * 0.02 / 399 * 0.04 / 339, rel=1e-11)


def test_a_yield_of_many_samples_is_shared_with_equal_bits(tmp_path):
    stages = {
        **LUMPED,
        "link": link({"uniform": [2e-7, 3e-6]}, LINEAR, harmonics=1),
        "spread": {"job": "statistics", "of": [{"result": "link.secondary_voltage", "harmonic": 1}]},
        "good": {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 3}]},
    }
    one = run(tmp_path / "one", stages, samples=140000)
    assert run(tmp_path / "three", stages, ranks=3, samples=140000).bits() == one.bits()
    passing = (np.abs(one["link.secondary_voltage"][:, 1]) >= 3).mean()
    assert 0.1 < passing < 0.9 and one["good.yield"] == one["good.probability"] == passing


def test_sobol_indices_are_shared_with_equal_bits(tmp_path):
    """A voltage that is the product of two inputs, whose indices follow from their relative variances."""
    stage = link({"uniform": [1e-9, 3e-9]}, LINEAR, harmonics=1)
    stage["source"] = {"frequency": 125e3, "amplitude": {"uniform": [4, 6]}, "resistance": 50}
    spread = {"job": "statistics", "of": [{"result": "link.secondary_voltage", "harmonic": 1}]}
    stages = {**LUMPED, "link": stage, "spread": spread}
    one = run(tmp_path / "one", stages, samples=2**17)
    assert run(tmp_path / "three", stages, ranks=3, samples=2**17).bits() == one.bits()
    variances = np.array([1 / 75, 1 / 12])
    indices = np.sort(one["spread.link.secondary_voltage.1.magnitude.first_order"])
    assert indices == pytest.approx(variances / (np.prod(1 + variances) - 1), abs=0.01)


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
    study = write_study(tmp_path, DUFFING)  # PETSc starts MPI
    process = spurcast("run", study, "-o", tmp_path / "out", env={**ENVIRONMENT, **nowhere})
    assert process.returncode == 0, process.stderr
