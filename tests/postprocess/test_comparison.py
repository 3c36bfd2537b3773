"""`spurcast report` on several folders."""
import html
import re
import shutil

import numpy as np
import pytest
from pytest import approx

import spurcast
from spurcast.comparison import write_comparison
from spurcast.differences import differing_settings
from spurcast.figures.comparison import comparison_plots
from spurcast.program import key_units
from tests import harness
from tests.studies import TABLE, chain, span

HOSTILE = "_<img src=x onerror=1>$x^$"
RELEASED = harness.DATA / "format_1" / "results"


def cells(page):
    """Each table's rows, by their first cells."""
    rows = (
        [html.unescape(cell) for cell in re.findall("<t[dh][^>]*>(.*?)</t", row, re.S)] for row in page.split("<tr>")
    )
    return {row[0]: row[1:] for row in rows if row}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("SPURCAST", harness.PROGRAM)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """The second has a weaker drive by --set, and a table of the same name with a comment added."""
    root = tmp_path_factory.mktemp("pair")
    stages = chain({"model": "table", "file": "load.csv"}, z=span(0.02, 0.2, 10))
    stages["usable"] = {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 2}]}
    runs = []
    for name, comment, flags in (("a", "", []), (HOSTILE, "# again\n", ["--set", "link.source.amplitude=6 V"])):
        (root / name).mkdir()
        with open(TABLE["file"]) as table:
            (root / name / "load.csv").write_text(comment + table.read())
        runs.append(harness.run(root / name, stages, *flags))
    return runs


def test_the_page_has_a_row_for_each_folder_and_only_the_settings_that_differ(pair, tmp_path):
    process = harness.spurcast("report", *(results.folder for results in pair), cwd=tmp_path)
    assert process.returncode == 0 and process.stderr == ""
    page = (tmp_path / "comparison.html").read_text()
    rows = cells(page)
    for name, results in zip(("a/out", f"{HOSTILE}/out"), pair):
        row = dict(zip(rows["Results"], rows[name]))
        margin = results["emission.worst_margin"].min()
        assert (row["Verdict"], row["Margin"]) == ("FAIL" if margin < 0 else "PASS", f"{margin:.1f} dB")
        assert float(row["Range"].split()[0]) == approx(1e3 * results["usable.read_range"], rel=0.005)
    assert {key for key in rows if re.match(r"\w+\.", key)} == {"link.source.amplitude", "link.load.file"}
    assert rows["link.source.amplitude"] == ["8.9 V", "6 V"]
    assert len(set(rows["link.load.file"])) == 2 and all("load.csv (content" in cell for cell in rows["link.load.file"])
    assert "--set 'link.source.amplitude=6 V'" in html.unescape(page)
    assert "<img src=x" not in page and str(pair[0].folder) not in page


def test_the_figure_has_each_folders_worst_spectrum(pair):
    (plot,) = comparison_plots({name: spurcast.load(results.folder) for name, results in zip(("a", HOSTILE), pair)})
    axes = plot.figure().axes[0]
    for line, results in zip(axes.lines, pair, strict=True):
        levels = results["emission.field"][results["emission.worst_margin"].argmin()]
        assert line.get_ydata() == approx(levels[levels > -60])
    assert HOSTILE in [words.get_text().strip() for words in axes.get_legend().texts]


def test_sweeps_and_tolerances_differ_by_all_their_values(tmp_path):
    runs = {}
    for name, middle, share in (("a", 2e-3, "5 %"), ("b", 2.5e-3, "10 %")):
        inductance = {"values": [1e-3, 1.1e-3, 1.2e-3, middle, 2.6e-3, 2.7e-3, 3e-3], "axis": "wound"}
        lumped = {"inductance": inductance, "resistance": {"nominal": 10, "tolerance": share}}
        stages = {"coil": {"job": "coil", "lumped": lumped}}
        runs[name] = spurcast.load(harness.run(tmp_path / name, stages, samples=2, seed=ord(name)).folder)
    rows = {row[0]: row[1:] for row in differing_settings(runs, key_units())[1:]}
    assert rows.pop("coil.lumped.resistance") == ["10 Ω ± 500 mΩ, uniform", "10 Ω ± 1 Ω, uniform"]
    assert len(set(rows.pop("coil.lumped.inductance"))) == 2
    assert rows == {"seed": ["97", "98"]}


def test_released_results_stand_beside_new_ones(pair, tmp_path):
    old = shutil.copytree(RELEASED, tmp_path / "old")
    write_comparison([spurcast.load(old), spurcast.load(pair[0].folder)], tmp_path / "page.html")
    rows = cells((tmp_path / "page.html").read_text())
    row = dict(zip(rows["Results"], rows["old"]))
    assert row["Margin"] == f"{np.nanmin(harness.Results(old)['emission.worst_margin']):.1f} dB" and row["Range"] == "–"
    assert rows["link.load.model"] == ["polynomial", "table"] and rows["usable.job"] == ["–", "region"]


def test_a_folder_that_is_missing_or_named_twice_is_refused(pair, tmp_path):
    for second, words in ((tmp_path / "none", "holds no results"), (pair[0].folder / ".." / "out", "named twice")):
        process = harness.spurcast("report", pair[0].folder, second, cwd=tmp_path)
        assert process.returncode == 2 and words in process.stderr and not list(tmp_path.iterdir())
