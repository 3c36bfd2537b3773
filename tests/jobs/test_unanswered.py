import numpy as np

from tests.harness import run, spurcast
from tests.studies import KEY, LINEAR, LUMPED, READER, SECTIONS, TABLE, chain, coupling, link

COLLISION, IMPOSSIBLE = 1, 3
INCOMPLETE = 256


def test_windings_that_do_not_fit_pass_through_every_job(tmp_path):
    def tight(coil, pitch):
        return {**coil, "winding": {**coil["winding"], "pitch": {"uniform": pitch}}}

    source = {"frequency": 125e3, "current": 0.1, "resistance": 50, "series_capacitance": "auto"}
    stages = {
        "reader": tight(READER, [1.97e-4, 2.01e-4]),
        "key": tight(KEY, [8.95e-5, 9.05e-5]),
        "coupling": coupling(pose={"z": 0.03}),
        "link": link("coupling", source=source, tuning_capacitance="auto", harmonics=5),
        "chamber": {"job": "chamber", "coupling": "coupling"},
        "emission": {"job": "emission", "link": "link", "chamber": "chamber"},
        "orientation": {"job": "orientation", "emission": "emission"},
        "curve": {"job": "resonance", "link": "link", "from": 12e4, "to": 13e4},
        "field": {"job": "field", "coil": "reader", "z": 0.01},
        "spread": {"job": "statistics", "of": ["emission.worst_margin", "link.tuning_capacitor"]},
    }
    r = run(tmp_path, stages, samples=12)
    expected = np.maximum(r["reader.status"], r["key.status"])
    assert set(r["reader.status"]) == set(r["key.status"]) == set(expected) == {0, IMPOSSIBLE}
    for name in ("link", "emission", "orientation", "curve"):
        assert list(r[f"{name}.status"]) == list(expected)
    assert list(np.isnan(r["link.tuning_capacitor"])) == list(expected != 0)
    assert spurcast("report", r.folder).returncode == 0


def test_a_result_without_the_poses_has_the_status_of_all_of_them(tmp_path):
    source = {"frequency": 125e3, "amplitude": 1, "resistance": 50, "series_capacitance": "auto"}
    few_turns = {**READER["winding"], "turns": 14, "pitch": {"uniform": [1.97e-4, 2.01e-4]}}
    stages = {
        "reader": {**READER, "winding": few_turns},
        "key": {**SECTIONS["key"], **LUMPED["key"]},
        "coupling": coupling(pose={"x": {"values": [0, 0.0256]}}),
        "link": link("coupling", LINEAR, source=source),
        "parts": {"job": "statistics", "of": ["link.series_capacitor"]},
        "fitted": {"job": "region", "require": [{"result": "link.series_capacitor", "min": 0}]},
    }
    r = run(tmp_path, stages, samples=12)
    fits = r["reader.status"] == 0
    assert 0 < fits.sum() < 12 and (r["link.status"][fits] == [0, COLLISION]).all()
    assert (r["fitted.status"] == r["reader.status"]).all() and (r["fitted.inside"] == fits).all()
    assert r["parts.link.series_capacitor.missing"] == (~fits).sum()
    assert r["parts.status"] == 0 and r["parts.flags"] & INCOMPLETE


def test_a_reduction_says_what_it_left_out(tmp_path):
    stages = chain(TABLE, x={"values": [0.02, 0.0261, 0.0262]}, z={"values": [0, 0.002]})
    stages["by_x"] = {"job": "statistics", "of": ["emission.worst_margin"], "over": ["z"]}
    stages["worst"] = {"job": "statistics", "of": ["emission.worst_margin"], "over": ["x", "z"]}
    stages["fine"] = {"job": "region", "require": [{"result": "worst.emission.worst_margin.min", "min": -100}]}
    stages["loud"] = {"job": "region", "require": [{"result": "emission.worst_margin", "max": -100}]}
    stages["not_loud"] = {"job": "region", "require": [{"result": "loud.inside", "max": 0}]}
    r = run(tmp_path, stages)
    assert (r["not_loud.inside"] == (r["emission.status"] == 0)).all()
    assert list(r["by_x.status"]) == [0, COLLISION, COLLISION] and not r["by_x.flags"][0] & INCOMPLETE
    assert r["worst.flags"] == r["fine.flags"] == np.bitwise_or.reduce(r["emission.flags"], axis=None) | INCOMPLETE
    assert "rests on statistics that leave out" in r.stdout


def test_a_tables_linear_part_makes_no_spurs(tmp_path):
    voltage = run(tmp_path, {**LUMPED, "link": link(1e-8, TABLE)})["link.secondary_voltage"]
    assert 0 < abs(voltage[1]) < 0.35 and not voltage[2:].any()
