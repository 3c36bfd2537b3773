"""What a report opens with, and studies that sweep words and files."""
import csv
import json
import re

import numpy as np
import pytest
from pytest import approx

import spurcast
from spurcast.caveats import caveats
from spurcast.designs import design_table
from spurcast.differences import differing_settings
from spurcast.exports import export
from spurcast.map_data import map_data
from spurcast.maps import find_maps
from spurcast.opening import opening
from spurcast.tables import harmonic_table, stage_table
from spurcast.units import parse, percent
from spurcast.verdict import judge
from tests import harness
from tests.studies import LINEAR, LUMPED, SOURCE, TABLE, chain, link, span

REGION = {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 2}]}


@pytest.fixture(scope="module")
def swept(tmp_path_factory):
    stages = {**chain(TABLE, z=span(0.02, 0.08, 7)), "usable": REGION}
    stages["link"]["source"] = {**SOURCE, "waveform": {"values": ["square", "sine"]}, "amplitude": {"values": [6, 80]}}
    stages["emission"]["limits"] = {"class": 1}
    return spurcast.load(harness.run(tmp_path_factory.mktemp("swept"), stages).folder)


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    return spurcast.load(harness.run(tmp_path_factory.mktemp("single"), chain(TABLE, z=0.02)).folder)


def test_each_design_has_its_row(swept):
    (titles, *rows), count = design_table(swept)
    assert count == len(rows) == 4
    for row in (dict(zip(titles, row)) for row in rows):
        where = {
            "waveform": ["square", "sine"].index(row["waveform"]),
            "amplitude": ["6 V", "80 V"].index(row["amplitude"]),
        }
        margin = swept["emission.worst_margin"].at(where).min()
        assert (row["Verdict"], row["Margin"]) == ("FAIL" if margin < 0 else "PASS", f"{margin:.1f} dB")
        works = np.abs(swept["link.secondary_voltage"].at({**where, "harmonic": 1})) >= 2
        assert row["Range"].startswith("≥") == works[-1]
        assert -1e-9 < parse(row["Range"].lstrip("≥"), "m") - np.linspace(0.02, 0.08, 7)[works].max(initial=0) < 0.01
    assert {row[titles.index("Verdict")] for row in rows} == {"PASS", "FAIL"}


def test_words_label_maps_curves_and_exports(swept, tmp_path):
    axes = {axis["name"]: axis for axis in map_data(find_maps(swept)[0], 1e6)["axes"]}
    assert axes["waveform"]["labels"] == ["square", "sine"]
    curves = {line.get_label(): line for line in spurcast.figure(swept, "emission.sweep.worst_margin").axes[0].lines}
    (sine,) = (line for name, line in curves.items() if "waveform = sine" in name and "80 V" in name)
    expected = swept["emission.worst_margin"].at({"waveform": 1, "amplitude": 1})
    assert sine.get_ydata() == approx(expected)
    export(swept["emission"], "csv", tmp_path / "sine.csv", ["waveform=sine", "amplitude=80 V"], ["worst_margin"])
    with open(tmp_path / "sine.csv") as file:
        rows = list(csv.DictReader(file))
    assert {row["waveform"] for row in rows} == {"sine"}
    assert [float(row["worst_margin [dB]"]) for row in rows] == approx(expected)


def test_a_swept_word_is_a_setting_that_differs(swept, single):
    rows = {row[0]: row[1:] for row in differing_settings({"a": swept, "b": single}, {})}
    assert rows["link.source.waveform"] == ["square, sine", "sine"]


def test_the_spice_export_has_the_chosen_netlist(tmp_path):
    for name, ohms in (("light", "47k"), ("heavy", "1k")):
        (tmp_path / f"{name}.cir").write_text(f".subckt {name} a b\nR{name} a b {ohms}\n.ends\n")
    load = {"model": "netlist", "file": {"values": ["light.cir", "heavy.cir"], "axis": "key"}}
    stage = spurcast.load(harness.run(tmp_path, {**LUMPED, "link": link(1e-6, load)}).folder)["link"]
    for label, (own, other) in zip(stage.axes[0].labels, (("light", "heavy"), ("heavy", "light")), strict=True):
        export(stage, "spice", tmp_path / "link.sub", [f"key={label}"], [])
        elements = (tmp_path / "link.sub").read_text().lower()
        assert own in elements and other not in elements


def test_a_shared_axis_is_not_given_one_keys_unit(tmp_path):
    lumped = {"inductance": {"values": [1e-3, 2e-3], "axis": "lot"}, "resistance": {"values": [10, 20], "axis": "lot"}}
    stages = {**LUMPED, "reader": {"job": "coil", "lumped": lumped}, "link": link(1e-6, LINEAR)}
    plot = spurcast.figure(spurcast.load(harness.run(tmp_path, stages).folder), "link.sweep.secondary_voltage")
    assert plot.axes[0].get_xlabel() == "lot" and [tick.get_text() for tick in plot.axes[0].get_xticklabels()] == [
        "#1",
        "#2",
    ]


def test_it_opens_with_the_cause_and_the_sensitivities(single):
    page = "".join(opening(single, None))
    assert page.index(" dB") < page.index("The load makes this line") < page.index("<img") < page.index("Caveats")
    stored = json.loads(single["emission"].findings["sensitivities"])
    axes = spurcast.figure(single, "emission.sensitivities").axes[0]
    for bar, tick, entry in zip(axes.patches, axes.get_yticklabels(), stored):
        assert bar.get_width() == entry["change"] and tick.get_text().startswith(entry["key"])
    titles, *rows = harmonic_table(single["emission"], judge(single["emission"]).worst)
    assert not re.search("estimate", " ".join(titles)) and [row[0][0] for row in rows] == ["1", "3", "5", "7"]


def test_a_coil_has_its_resistance_and_q_at_the_carrier(single):
    rows = dict(stage_table(single["key"]))
    resistance, quality = parse(rows["Resistance at 125 kHz"], "ohm"), float(rows["Q at 125 kHz"])
    assert resistance >= 11 and resistance * quality == approx(2 * np.pi * 125e3 * 1.6612e-3, rel=0.03)


def test_a_flag_says_what_to_do(tmp_path):
    run = spurcast.load(harness.run(tmp_path, {**LUMPED, "link": link(130e-6, TABLE)}).folder)
    advice = run["link.flags"].attribute("flag_advice").split("\n")[0]
    assert advice and any("beyond the range of a table" in line and advice[1:] in line for line in caveats(run))


def test_the_best_design_comes_first_with_its_flags(tmp_path):
    results = harness.run(tmp_path, harness.DATA / "revisions" / "optimize" / "study.yaml")
    first = next(opening(spurcast.load(results.folder), None))
    flags = re.findall(r"--set '?([\w.]+=[\d.e-]+)", results.stdout)
    assert flags and all(flag in first for flag in flags)


def test_a_share_is_never_rounded_to_none_or_all():
    assert list(map(percent, (0, 1.67e-5, 0.5, 0.99996, 1))) == ["0.0 %", "0.0017 %", "50.0 %", "99.996 %", "100.0 %"]
