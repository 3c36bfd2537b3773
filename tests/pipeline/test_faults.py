"""File operations that go wrong on one of two ranks."""
import pytest

from tests.faults import has_struck, with_fault
from tests.harness import Results, run, spurcast, write_study
from tests.studies import LINEAR, LUMPED, link, span

STAGES = {**LUMPED, "link": link(span(1e-6, 2e-5, 6000), LINEAR, harmonics=15)}
WORK = "blocks/link"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run(tmp_path_factory.mktemp("unbroken"), STAGES).bits()


def run_with(folder, calls, **fault):
    environment = with_fault(folder, calls, path=fault.pop("path", WORK), meet=True, **fault)
    process = spurcast("run", write_study(folder, STAGES), "-o", folder / "out", ranks=2, env=environment)
    assert has_struck(folder)
    return process


@pytest.mark.parametrize(
    "call, fault",
    [
        *((call, {"rank": 1, "nfs": True}) for call in ("open", "pread", "pwrite", "write", "fsync", "close", "fstat")),
        *((call, {}) for call in ("mkdir", "pwrite", "ftruncate", "fsync", "remove")),
        ("rename", {"path": "link.h5"}),
    ],
)
def test_a_failure_ends_every_rank_with_one_message(tmp_path, unbroken, call, fault):
    process = run_with(tmp_path, call, **fault)
    assert process.returncode == 1 and process.stderr.count("error:") == 1
    assert "quota" in process.stderr and str(tmp_path / "out") in process.stderr
    assert run(tmp_path, STAGES).bits() == unbroken


def test_a_file_system_without_hard_links(tmp_path, unbroken):
    assert run_with(tmp_path, "link").returncode == 0 and Results(tmp_path / "out").bits() == unbroken


@pytest.mark.parametrize("nfs", [True, False])
def test_on_nfs_a_write_that_another_node_undid_is_found_and_repeated(tmp_path, unbroken, nfs):
    """A local disk is trusted, which shows that the fault does harm."""
    assert run_with(tmp_path, "pwrite", effect="lose_once", rank=1, nfs=nfs).returncode == 0
    assert (Results(tmp_path / "out").bits() == unbroken) == nfs


@pytest.mark.parametrize("after", [0, 3, 6], ids=["points", "shares", "yield"])
def test_on_nfs_a_lost_write_is_found_in_each_round(tmp_path, after):
    """A region writes its points, then its shares, then its yield."""
    stages = {
        **LUMPED,
        "link": link({"uniform": [2e-7, 3e-6]}, LINEAR, harmonics=1),
        "good": {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 3}]},
    }
    whole = run(tmp_path, stages, samples=50).bits()
    for nfs in (True, False):
        (tmp_path / "out" / "good.h5").unlink()
        environment = with_fault(tmp_path, "pwrite", "lose_once", after=after, path=".draft", nfs=nfs)
        assert spurcast("run", tmp_path / "study.yaml", "-o", tmp_path / "out", env=environment).returncode == 0
        assert (Results(tmp_path / "out").bits() == whole) == nfs


def test_on_nfs_writes_that_never_hold_give_no_result(tmp_path):
    environment = with_fault(tmp_path, "pwrite", "lose", path=".draft", nfs=True)
    process = spurcast("run", write_study(tmp_path, STAGES), "-o", tmp_path / "out", env=environment)
    assert process.returncode == 1 and "checksums" in process.stderr and not list((tmp_path / "out").glob("*.h5"))


def test_a_long_path_with_a_colon(tmp_path, unbroken):
    assert run(tmp_path / ("ufs:" + "x" * 200), STAGES, ranks=2).bits() == unbroken
