"""Whose status and flags a link takes, and which it earns itself."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import CONFIGS, run
from tests.studies import LINEAR, LUMPED, SECTIONS, SOURCE, TABLE, WOUND, coupling, link, span

NOT_CONVERGED, IMPOSSIBLE, OVERCOUPLED = 2, 3, 4
BEYOND_TABLE, CORE_DRIVEN_HARD = 1, 4
LEAKY = {
    "model": "diodes",
    "resistance": 2e5,
    "capacitance": 212e-12,
    "branches": [
        {"polarity": polarity, "count": 3, "saturation_current": 75e-9, "series_resistance": 10}
        for polarity in ("forward", "reverse")
    ],
}
LEAKY_CONDUCTANCE = 2 / (10 + 3 * 0.025852 / 75e-9)  # of both branches at 0 V


def bench(load, amplitude, resistance=50, **keys):
    source = {"frequency": 125e3, "amplitude": amplitude, "resistance": resistance}
    return {"job": "front_end", "source": source, "load": load, **keys}


def readings(path_phase):
    file = str(CONFIGS / "data" / "readings.csv")
    return {"job": "measurement", "frequency": 125e3, "file": file, "turns_ratio": 2, "path_phase": path_phase}


def test_an_impossible_load_between_two_good_points_disturbs_neither(tmp_path):
    load = {"model": "table", "measurement": "m"}
    stages = {**LUMPED, "link": link({"uniform": [1e-6, 2e-6]}, load)}
    mixed = run(tmp_path / "mixed", {"m": readings({"values": [0, 170]}), **stages}, samples=3)
    alone = run(tmp_path / "alone", {"m": readings(0), **stages}, samples=3)
    assert mixed["link.status"].tolist() == [[0, IMPOSSIBLE]] * 3
    assert (mixed["link.secondary_voltage"][:, 0] == alone["link.secondary_voltage"]).all()


def test_a_transient_judges_the_core_as_harmonic_balance_does(tmp_path):
    source = {"frequency": 125e3, "current": {"values": [1e-3, 0.3], "axis": "current"}, "resistance": 500}
    load = {"model": "linear", "resistance": 1e3}
    stage = link(1e-6, load, primary="key", secondary="reader", source=source, tuning_capacitance=0)
    r = run(tmp_path, {**WOUND, "balance": stage, "transient": {**stage, "method": "transient"}})
    assert list(r["balance.flags"]) == list(r["transient.flags"]) == [0, CORE_DRIVEN_HARD]
    assert r["transient.core_flux_density"] == approx(r["balance.core_flux_density"], rel=1e-3)
    assert r["transient.core_flux_density"][1] == approx(0.70, abs=0.01)


def test_a_named_bench_gives_its_load_and_nothing_else(tmp_path):
    slow = {"model": "linear", "resistance": 1e6, "capacitance": 1e-9}
    r = run(
        tmp_path,
        {
            **LUMPED,
            "hard": bench(TABLE, 50),
            "unsettled": bench(slow, 1, 1e6, method="transient", most_periods=10, recorded_periods=1),
            "gentle": bench("hard", 1),
            "named": link(1e-6, "hard"),
            "own": link(1e-6, TABLE),
            "after": link(1e-6, "unsettled"),
            "curve": {"job": "resonance", "link": "after", "from": 50e3, "to": 150e3},
        },
    )
    assert [r["hard.flags"], r["unsettled.status"]] == [BEYOND_TABLE, NOT_CONVERGED]
    for stage in ("gentle", "named", "after", "curve"):
        assert [r[f"{stage}.status"], r[f"{stage}.flags"]] == [0, 0], stage
    assert (r["named.secondary_voltage"] == r["own.secondary_voltage"]).all()


def test_a_curve_does_not_take_the_status_of_its_links_own_point(tmp_path):
    unsettled = link(1e-6, LINEAR, method="transient", most_periods=10, recorded_periods=1)
    curve = {"job": "resonance", "from": 110e3, "to": 140e3}
    stages = {"slow": unsettled, "quick": link(1e-6, LINEAR)}
    r = run(tmp_path, {**LUMPED, **stages, "a": {**curve, "link": "slow"}, "b": {**curve, "link": "quick"}})
    assert [r["slow.status"], r["a.status"]] == [NOT_CONVERGED, 0] and r["a.peak_response"] == r["b.peak_response"]


def test_a_curve_has_no_answer_where_its_link_is_overcoupled(tmp_path):
    curve = {"job": "resonance", "link": "link", "from": 110e3, "to": 140e3}
    r = run(tmp_path, {**LUMPED, "link": link({"uniform": [1e-3, 1.6e-3]}, LINEAR), "curve": curve}, samples=8)
    assert set(r["curve.status"]) == {0, OVERCOUPLED} and (r["curve.status"] == r["link.status"]).all()


def test_x_parameters_from_beyond_a_table_are_flagged_where_they_are_used(tmp_path):
    sweep = {"values": [1e-6, 1.3e-4], "axis": "m"}
    stages = {
        "bench": bench(TABLE, span(0.5, 30, 60), xparameters={}, harmonics=5),
        "model": link(sweep, TABLE),
        "waves": link(sweep, {"model": "xparameters", "front_end": "bench"}),
    }
    r = run(tmp_path, {**LUMPED, **stages})
    assert list(r["waves.flags"] & BEYOND_TABLE) == list(r["model.flags"]) == [0, BEYOND_TABLE]


@pytest.mark.parametrize("poses", [91, 300], ids=["alone", "map"])
def test_a_null_of_m_has_an_answer_of_nothing(tmp_path, poses):
    coils = {name: {**SECTIONS[name], **LUMPED[name]} for name in SECTIONS}
    pose = {"z": span(0.01, 0.1, poses), "tilt": 90}
    r = run(tmp_path, {**coils, "coupling": coupling(pose=pose), "link": link("coupling", LEAKY)})
    assert not r["link.status"].any() and not r["link.flags"].any()
    assert abs(r["link.secondary_voltage"]).max() < 1e-9


def test_a_transient_near_a_null_is_that_of_the_diodes_at_rest(tmp_path):
    sweep = {"values": [6e-23, 1e-13], "axis": "m"}
    source = {**SOURCE, "resistance": 200}
    stages = {
        "transient": link(sweep, {**LEAKY, "resistance": 1e4}, source=source, method="transient"),
        "linear": link(sweep, {**LINEAR, "resistance": 1 / (LEAKY_CONDUCTANCE + 1e-4)}, source=source),
    }
    r = run(tmp_path, {**LUMPED, **stages})
    assert not r["transient.status"].any()
    assert np.abs(r["transient.secondary_voltage"][:, 1] / r["linear.secondary_voltage"][:, 1] - 1).max() < 1e-3
