import shutil

import h5py
import numpy as np
import pytest

import spurcast
from spurcast.map_data import map_data
from spurcast.maps import find_maps
from tests import harness
from tests.studies import chain, span

STORED = harness.DATA / "format_1"


def test_a_result_has_its_axes_and_unit_and_every_figure_saves(tmp_path):
    results = harness.run(tmp_path, chain(x=span(-0.04, 0.04, 9), z=span(0, 0.04, 5), tilt=45))
    run = spurcast.load(results.folder)
    voltage = run["link.secondary_voltage"]
    assert [(axis.name, axis.unit) for axis in voltage.axes] == [
        ("x", "m"),
        ("z", "m"),
        ("harmonic", "1"),
    ] and voltage.unit == "V"
    assert np.array_equal(voltage.values, results["link.secondary_voltage"], equal_nan=True)
    assert np.array_equal(
        np.concatenate([voltage.at(where).ravel() for where in voltage.pieces(3)]),
        voltage.values.ravel(),
        equal_nan=True,
    )
    names = spurcast.figure_names(run)
    assert {
        "emission.spectrum",
        "emission.map.worst_margin",
        "link.map.secondary_voltage.3",
        "coupling.map.mutual",
    } <= set(names)
    for k, name in enumerate(names):
        suffix, start = [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")][k % 3]
        spurcast.save_figure(run, name, tmp_path / f"figure.{suffix}")
        assert (tmp_path / f"figure.{suffix}").read_bytes().startswith(start)
    with pytest.raises(spurcast.ResultError, match="Did you mean 'secondary_voltage'"):
        run["link.secondary_volts"]


def test_results_of_format_1_open_whole(tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "out")
    run = spurcast.load(folder)
    for stage in map(run.stage, run.stages):
        for name in stage.results:
            assert np.array_equal(stage[name].values, harness.Results(folder)[f"{stage.name}.{name}"], equal_nan=True)
    assert len(run.stages) == 6 and harness.spurcast("report", folder).returncode == 0
    # Its study still runs over it, and every name in it is still there.
    harness.run(tmp_path, STORED / "study.yaml")
    for path in (STORED / "results").glob("*.h5"):
        with h5py.File(path, "r") as old, h5py.File(folder / path.name, "r") as new:
            assert set(old) <= set(new)


def test_a_newer_format_is_refused(tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "out")
    with h5py.File(folder / "link.h5", "r+") as file:
        file.attrs["format_version"] = 2
    for words in (["report", folder], ["run", STORED / "study.yaml", "-o", folder]):
        process = harness.spurcast(*words)
        assert process.returncode == 2 and "newer" in process.stderr


def test_a_map_is_the_same_in_whatever_order_its_values_are_listed(tmp_path):
    pictures = []
    for k, x in enumerate(([0.03, 0, 0.01, 0.005], [0, 0.005, 0.01, 0.03])):
        run = spurcast.load(harness.run(tmp_path / str(k), chain(x={"values": x}, z=span(0.01, 0.04, 4))).folder)
        spurcast.save_figure(run, "emission.map.worst_margin", tmp_path / "map.png")
        pictures.append(((tmp_path / "map.png").read_bytes(), [map_data(found, 1e6) for found in find_maps(run)]))
    assert pictures[0] == pictures[1]


def test_a_run_says_when_it_outdates_the_report(tmp_path):
    stages = chain(z=0.02)
    assert harness.spurcast("report", harness.run(tmp_path, stages).folder).returncode == 0
    assert "earlier results" not in harness.run(tmp_path, stages).stdout
    assert "earlier results" in harness.run(tmp_path, stages, "--set", "emission.limits.class=1").stdout
