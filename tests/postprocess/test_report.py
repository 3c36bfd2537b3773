"""What the report's text says: the stored verdict, and every warning and caveat."""
import html
import re
import shutil

import h5py
import pytest
from pytest import approx

import spurcast
from spurcast.program import read_trace
from spurcast.report import write_report
from spurcast.units import typeset
from spurcast.verdict import judge
from tests import harness
from tests.jobs.test_verdict import CHAMBER, TONE, nfc
from tests.studies import LINEAR, LUMPED, TABLE, chain, link


@pytest.fixture
def report_of(monkeypatch):
    """Gives a report's text. Figures are slow to draw, and hold none of it."""
    monkeypatch.setattr("spurcast.figures.canvas.Figure.savefig", lambda *_, **__: None)
    monkeypatch.setenv("SPURCAST", harness.PROGRAM)

    def text(folder, trace=None):
        write_report(spurcast.load(folder), folder / "report.html", read_trace(trace) if trace else None)
        return html.unescape(re.sub("<[^>]*>", "", (folder / "report.html").read_text()))

    return text


def plain(sentence):
    """As the page shows what the program printed."""
    return typeset(sentence).replace("`", "")


def test_two_stages_with_one_caveat_are_both_named(tmp_path, report_of):
    page = report_of(harness.run(tmp_path, {**LUMPED, "a": link(130e-6, TABLE), "b": link(140e-6, TABLE)}).folder)
    assert "In stages a, b: beyond the range of a table" in page


def test_it_repeats_the_verdict_and_every_warning(tmp_path, report_of):
    (tmp_path / "trace.csv").write_text("frequency_Hz,level_dBuV,<b>spare\n150000,11,1\n900000,10,2\n")
    emission = {**TONE, "common_mode_voltage": 20, "common_mode_current": 100}
    results = harness.run(tmp_path, {"chamber": {**CHAMBER, "antenna_factor": 10}, "emission": emission})
    page = report_of(results.folder, tmp_path / "trace.csv")
    warnings = [line.removeprefix("warning: ").removeprefix(f"{tmp_path}/") for line in results.stderr.splitlines()]
    assert len(warnings) == 2 and all(plain(warning) in page for warning in warnings) and "<b>spare" in page
    assert str(tmp_path) not in page
    assert re.search("PASS by .* in doubt .*", results.stdout)[0] in page


def test_a_point_without_an_answer_has_its_reason(tmp_path, report_of):
    results = harness.run(tmp_path, chain(y={"values": [0, -0.1, 0.026]}, z={"values": [0.02, 0]}))
    assert "At y = -100 mm, z = 20 mm: the secondary coil touches the ground" in report_of(results.folder)


def tone(**keys):
    return {"chamber": CHAMBER, "emission": {**TONE, **keys}}


@pytest.mark.parametrize(
    "finding, stages",
    [
        ("fail", tone(common_mode_voltage={"values": [20, 90, 80]})),
        ("partial_pass", chain(y={"values": [-0.1, 0.01, 0]}, z=0.02)),
        ("pass", tone(common_mode_voltage=20, fundamental=13.56e6, harmonics=5)),
        ("partial_pass", tone(common_mode_voltage=20, common_mode_current={"values": [0, 100]})),
        ("no_limit", tone(common_mode_voltage={"values": [20, 90, 50]}, fundamental=3e6)),
        ("no_source", nfc("square", LINEAR)),
    ],
)
def test_results_without_a_stored_verdict_get_the_same_one(tmp_path, finding, stages):
    folder = harness.run(tmp_path, stages).folder
    bare = shutil.copytree(folder, tmp_path / "bare")
    for name in {"emission", "turned"} & set(stages):
        with h5py.File(bare / f"{name}.h5", "r+") as file:
            del file.attrs["findings"]
    for name in {"emission", "turned"} & set(stages):
        stored, migrated = (judge(spurcast.load(place)[name]) for place in (folder, bare))
        assert stored.finding == finding and migrated.margin == approx(stored.margin, nan_ok=True)
        for part in ("finding", "worst", "failing", "unanswered", "limits_end"):
            assert getattr(migrated, part) == getattr(stored, part)
        assert migrated.headline.split(",")[0] == stored.headline.split(",")[0]


def test_the_releases_own_results_get_their_verdict():
    emission = spurcast.load(harness.DATA / "format_1" / "results")["emission"]
    verdict = judge(emission)
    assert not emission.findings and (verdict.points, verdict.unanswered) == (4, 2)
    assert verdict.margin == emission["worst_margin"].values[:, 1].min() == emission["worst_margin"].at(verdict.worst)
    assert f"by {abs(verdict.margin):.1f} dB" in verdict.headline and verdict.finding != "pass"
