"""The report's drawings and the SPICE export of coils with bodies."""
import spurcast as package
from pytest import approx

from bench.peers import spice
from spurcast.outlines import coil_outlines
from tests.harness import DATA, run, spurcast
from tests.mounted import body, pair
from tests.studies import CLAMP, KEY, READER, link


def test_the_report_draws_each_body_and_splits_the_loss(tmp_path):
    name = "$\\frac$ <b>"
    study = (
        (DATA / "revisions/bodies/study.yaml").read_text().replace("material: 3C90", f"material: 3C90, name: '{name}'")
    )
    results = run(tmp_path, study)
    loaded = package.load(results.folder)
    _, shield, plate = coil_outlines(loaded["pad"], {})
    assert (
        shield[:4] == approx((0, 18e-3, -1.7e-3, -0.7e-3)) and shield[4:] == ("ferrite", name) and plate.kind == "metal"
    )
    assert coil_outlines(loaded["rod"], {})[1][2:4] == approx((-4e-3, 6e-3))
    assert {"pad.losses", "rod.losses"} <= set(package.figure_names(loaded))
    report = spurcast("report", results.folder)
    assert report.returncode == 0 and report.stderr == ""
    assert name not in (results.folder / "report.html").read_text()


def test_ngspice_gets_back_a_hot_link_whose_key_stands_in_the_steel_tube(tmp_path):
    reader = {**READER, "bodies": [body((16, 18, -38.5, 1.5), material="steel")]}
    stages = {**pair(reader, KEY, [[0, 0, 4e-3]]), "link": link("pair", CLAMP, temperature=110)}
    stages["link"]["source"] = {"frequency": 125e3, "amplitude": 20, "resistance": 50, "series_capacitance": "auto"}
    results = run(tmp_path, stages)
    exported = spurcast("export", results.folder, "link", "--format", "spice", "-o", tmp_path / "link.cir")
    assert exported.returncode == 0 and exported.stderr == ""
    lines = [*(tmp_path / "link.cir").read_text().splitlines(), "X1 in out 0 link", "V1 in 0 sin(0 20 125k)"]
    exact = results["link.secondary_voltage"][:, :12]
    decibels, degrees = spice.difference(spice.transient(lines, "v(out)", 125e3, 1000, 70), exact, floor=-60)
    assert abs(exact[0, 3]) > 0.01 * abs(exact[0, 1]) and decibels < 0.1 and degrees < 1
