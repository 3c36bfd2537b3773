"""What `export --at` and `report --trace` take from the user."""
import csv

import pytest
from pytest import approx

from tests.harness import run, spurcast

TONES = {
    "chamber": {"job": "chamber"},
    "emission": {
        "job": "emission",
        "chamber": "chamber",
        "fundamental": "125 kHz",
        "harmonics": 5,
        "common_mode_current": {"values": [20, 30], "axis": "current"},
    },
}


@pytest.fixture(scope="module")
def tones(tmp_path_factory):
    return run(tmp_path_factory.mktemp("tones"), TONES)


def export(results, *arguments):
    path = results.folder.parent / "export.csv"
    process = spurcast("export", results.folder, "emission", "--format", "csv", "-o", path, *arguments)
    if process.returncode != 0:
        return process.stderr
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("current", ["30dBuA", "30 dBµA"])
def test_at_takes_a_harmonic_and_a_level(tones, current):
    (row,) = export(tones, "--result", "field", "--at", "harmonic=2", "--at", f"current={current}")
    assert float(row["field [dBuV/m]"]) == tones["emission.field"][1, 2]


def test_at_cuts_a_wide_table_to_that_harmonic(tones):
    rows = export(tones, "--at", "harmonic=3")
    assert [name for name in rows[0] if name.startswith("field.")] == ["field.3 [dBuV/m]"]
    assert [float(row["field.3 [dBuV/m]"]) for row in rows] == approx(tones["emission.field"][:, 3])


def test_at_refuses_what_it_cannot_choose(tones):
    assert "The nearest is 5" in export(tones, "--at", "harmonic=9")
    assert "chooses nothing" in export(tones, "--result", "worst_margin", "--at", "harmonic=1")
    assert "expected a value in dBuA" in export(tones, "--at", "current=30 dBuV")


def test_the_report_repeats_what_the_trace_reader_passed_over(tones):
    trace = tones.folder.parent / "trace.csv"
    trace.write_text("Frequency (Hz),Average (dBm),Peak (dBm)\n1e5,-70,-60\n1e6,-75,-65\n")
    process = spurcast("report", tones.folder, "--trace", trace)
    assert process.returncode == 0, process.stderr
    assert "trace.csv: the column 'Average (dBm)' is not read" in process.stderr
    assert "Average (dBm)" in (tones.folder / "report.html").read_text()
