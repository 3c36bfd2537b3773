"""The report's drawings and the SPICE export of coils with bodies."""
import numpy as np
import spurcast as package
from pytest import approx

from bench.peers import spice
from spurcast.outlines import coil_outlines
from tests.harness import DATA, run, spurcast
from tests.mounted import body, coil_stage, named, pair
from tests.studies import CLAMP


def test_the_report_draws_each_body_and_splits_the_loss(tmp_path):
    name = "$\\frac$ <b>"
    study = (DATA / "revisions/bodies/study.yaml").read_text().replace("material: 3C90", f"material: 3C90, name: '{name}'")
    results = run(tmp_path, study)
    loaded = package.load(results.folder)
    _, shield, plate = coil_outlines(loaded["pad"], {})
    assert shield[:4] == approx((0, 18e-3, -1.7e-3, -0.7e-3)) and shield[4:] == ("ferrite", name) and plate.kind == "metal"
    assert coil_outlines(loaded["rod"], {})[1][2:4] == approx((-4e-3, 6e-3))
    assert {"pad.losses", "rod.losses"} <= set(package.figure_names(loaded))
    report = spurcast("report", results.folder)
    assert report.returncode == 0 and report.stderr == ""
    assert name not in (results.folder / "report.html").read_text()
