"""A receiver's scan in the report and as CSV."""
import base64
import re

import numpy as np
import pytest
from pytest import approx

import spurcast as package
from spurcast.scan import worst_envelopes
from tests.harness import run, spurcast
from tests.keyed import CASES, stages_of


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    modulation = {"bits": "110", "bit_rate": 1e3, "rise_time": {"values": [1e-4, 1e-5]}, "period": 0.05}
    return run(tmp_path_factory.mktemp("scan"), stages_of(CASES["shallow_ask"], modulation=modulation))


def test_the_report_draws_the_scan_with_a_trace_and_the_envelopes(results, tmp_path):
    (tmp_path / "lab.csv").write_text("frequency [Hz],level [dBuV/m]\n150e3,70\n300e3,40\n1e6,20\n")
    assert spurcast("report", results.folder, "--trace", tmp_path / "lab.csv").returncode == 0
    page = (results.folder / "report.html").read_text()
    scan, envelopes = (
        base64.b64decode(image).decode() for image in re.findall('wide"><img[^>]*base64,([^"]*)"', page)[:2]
    )
    assert all(words in scan for words in ("measured: lab.csv", "quasi-peak limit", "average limit", "peak limit"))
    assert "primary voltage" in envelopes and "secondary voltage" in envelopes
    assert "Governed by LW on quasi-peak at 150 kHz" in page
    assert f"<td>{results['emission.band_margin'][1, 0, 1]:.1f}</td>" in page


def test_the_envelopes_settle_at_the_steady_phasors_and_then_die_away(results):
    envelopes = worst_envelopes(package.load(results.folder)["emission"])
    for name in ("primary_voltage", "secondary_voltage"):
        settled, late = np.interp([1.8e-3, 2.9e-3], envelopes.time, getattr(envelopes, name))
        assert settled == approx(abs(results[f"link.{name}"][1, 1]), rel=2e-3) and late < 1e-3 * settled


@pytest.mark.parametrize("at, index", [([], 1), (["--at", "rise_time=100us"], 0)])
def test_the_scan_exports_as_csv(results, tmp_path, at, index):
    export = spurcast("export", results.folder, "emission", "--format", "scan", "-o", tmp_path / "scan.csv", *at)
    assert export.returncode == 0, export.stderr
    rows = np.genfromtxt(tmp_path / "scan.csv", delimiter=",", skip_header=1)
    assert rows[:, 0] == approx(results["emission.tuned"])
    assert rows[:, 1:4] == approx(results["emission.reading"][index], abs=0.01)
    assert list(rows[0, 4:]) == [46, 33, 26] and np.isnan(rows[rows[:, 0] == 400e3, 4:]).all()
