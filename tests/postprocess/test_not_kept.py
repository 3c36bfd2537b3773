"""The report, the exports and the package on results of a study with `keep`."""
import numpy as np
import pytest

import spurcast
from spurcast.maps import find_maps
from spurcast.tables import harmonic_table
from spurcast.verdict import judge
from tests import harness
from tests.studies import TABLE, chain, span

STAGES = {
    **chain(TABLE, x=span(-0.05, 0.05, 12), z=span(0, 0.05, 9), tilt=45),
    "usable": {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 2}]},
}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return spurcast.load(harness.run(tmp_path_factory.mktemp("whole"), STAGES).folder)


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return spurcast.load(harness.run(tmp_path_factory.mktemp("kept"), STAGES, keep=["coupling.mutual"]).folder)


def test_a_reader_is_told_what_to_keep(kept):
    assert "field" in kept["emission"].not_kept and "field" not in kept["emission"]
    with pytest.raises(spurcast.NotKept, match="emission.field was not kept.*`keep`"):
        kept["emission.field"]
    with pytest.raises(spurcast.ResultError, match="emission.transmission was not kept"):
        spurcast.figure(kept, "emission.transmission")


def test_the_worst_point_has_its_details(whole, kept):
    worst = judge(whole["emission"]).worst
    assert judge(kept["emission"]) == judge(whole["emission"])
    assert np.array_equal(kept["emission.worst_point.share"].values, whole["emission.share"].at(worst), equal_nan=True)
    table = harmonic_table(kept["emission"], worst)
    assert len(table) > 2 and table == [row[: len(table[0])] for row in harmonic_table(whole["emission"], worst)]


def test_the_report_has_the_verdict_the_spectrum_and_the_map(whole, kept):
    process = harness.spurcast("report", kept.folder)
    assert process.returncode == 0, process.stderr
    page = (kept.folder / "report.html").read_text()
    for words in (judge(whole["emission"]).headline[:12], "against the limits", "Mutual inductance", "Not kept: field"):
        assert words in page
    everywhere = {"x": slice(None), "z": slice(None)}
    marks = [find_maps(run)[0].marks(everywhere) for run in (whole, kept)]
    assert len(np.unique(marks[0])) > 1 and np.array_equal(*marks)


def test_exports_say_what_they_lack(kept, tmp_path):
    words = ["export", kept.folder, "emission", "--format", "csv", "-o", tmp_path / "map.csv"]
    process = harness.spurcast(*words)
    assert process.returncode == 0 and "keep: field" in process.stderr
    header, *rows = (tmp_path / "map.csv").read_text().splitlines()
    assert "worst_margin" in header and "worst_point" not in header and len(rows) == 12 * 9
    process = harness.spurcast(*words, "--result", "margin")
    assert process.returncode == 2 and "emission.margin was not kept" in process.stderr


def test_every_job_has_a_report_with_nothing_kept(tmp_path):
    results = harness.run(tmp_path, harness.DATA / "format_1" / "every_job" / "study.yaml", "--set", "keep=[]")
    process = harness.spurcast("report", results.folder)
    assert process.returncode == 0, process.stderr
    assert "Not kept: " in (results.folder / "report.html").read_text()
