import re
import shutil

import h5py
import pytest
import xarray

from tests.harness import CONFIGS, run, spurcast, write_study
from tests.studies import TABLE, chain, span


def reran(results):
    return re.findall(r"^(\S+): [\d,]+ points? in", results.stdout, re.M)


@pytest.fixture
def stages(tmp_path):
    shutil.copy(TABLE["file"], tmp_path / "load.csv")
    stages = chain({"model": "table", "file": "load.csv"}, x=span(0, 0.02, 3), z=0.02)
    assert len(reran(run(tmp_path, stages))) == 6
    return stages


def test_only_what_changed_runs_again(tmp_path, stages):
    stages["coupling"]["pose"] = {"z": "20 mm", "x": span("0 m", "2 cm", 3), "y": 0}
    assert reran(run(tmp_path, dict(reversed(stages.items())))) == []
    stages["emission"]["limits"] = {"class": 3}
    assert (
        "would run: limits.class changed"
        in spurcast("check", write_study(tmp_path, stages), "-o", tmp_path / "out").stdout
    )
    assert reran(run(tmp_path, stages)) == ["emission"]
    (tmp_path / "load.csv").write_text((tmp_path / "load.csv").read_text().replace("1013", "1000"))
    assert reran(run(tmp_path, stages)) == ["link", "emission"]


def test_readers_refuse_a_stale_stage(tmp_path, stages):
    stages["link"]["tuning_capacitance"] = 700e-12
    assert reran(run(tmp_path, stages, "--stage", "link")) == ["link"]
    for _ in ("with the run's own record", "from the files alone"):
        process = spurcast("report", tmp_path / "out")
        assert process.returncode == 2 and "emission is stale" in process.stderr
        shutil.rmtree(tmp_path / "out" / ".spurcast", ignore_errors=True)


def test_a_damaged_result_is_computed_again(tmp_path, stages):
    path = tmp_path / "out" / "link.h5"
    path.write_bytes(path.read_bytes()[:-2000])
    assert reran(run(tmp_path, stages)) == ["link"]


@pytest.mark.parametrize("name", ["link.h5", "report.html"])
def test_a_foreign_file_is_never_replaced(tmp_path, stages, name):
    with h5py.File(tmp_path / "out" / name, "w") as file:
        file["mine"] = 1
    before = (tmp_path / "out" / name).read_bytes()
    words = (
        ["report", tmp_path / "out"]
        if name == "report.html"
        else ["run", tmp_path / "study.yaml", "-o", tmp_path / "out"]
    )
    process = spurcast(*words)
    assert process.returncode == 2 and name in process.stderr and (tmp_path / "out" / name).read_bytes() == before


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_opens_every_stage(tmp_path, engine):
    results = run(tmp_path, CONFIGS / "immobilizer.yaml")
    for path in results.folder.glob("*.h5"):
        with xarray.open_dataset(path, engine=engine) as data:
            assert data.attrs["format_version"] == 1 and data.attrs["timing_compute"] > 0
            assert data.attrs["timing_serial"] > 0
            assert all(not dim.startswith("phony") for dim in data.dims)
            assert all({"units", "description"} <= set(variable.attrs) for variable in data.data_vars.values())
    with xarray.open_dataset(results.folder / "link.h5", engine=engine) as data:
        assert data.secondary_voltage.dims == ("x", "z", "harmonic", "part")


def test_a_result_in_a_newer_layout_of_hdf5_is_still_known(tmp_path, stages):
    """That layout keeps many attributes in a heap, which here lies far into the file."""
    path = tmp_path / "out" / "link.h5"
    with h5py.File(path.rename(tmp_path / "old.h5"), "r") as old, h5py.File(path, "w", libver="latest") as new:
        new["padding"] = list(range(20000))
        for name, dataset in old.items():
            new[name] = dataset[()]
        for name in sorted(old.attrs, key=lambda name: name == "content"):
            new.attrs.create(name, old.attrs[name], dtype=old.attrs.get_id(name).dtype)
        marker = old.attrs["content"]
    assert path.read_bytes().find(marker) > 1 << 16
    assert reran(run(tmp_path, stages)) == []
