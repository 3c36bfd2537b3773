"""Automatic capacitors and `source.current` under tolerances."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import run
from tests.studies import CLAMP, LINEAR, LUMPED, READER, disordered, link, span

OMEGA = 2 * np.pi * 125e3
TOLERANCE = {"nominal": 1e-3, "tolerance": "5 %"}
AUTOMATIC = {"frequency": 125e3, "current": 0.15, "resistance": 5, "series_capacitance": "auto"}


def coils(inductance=TOLERANCE):
    return {**LUMPED, "reader": {"job": "coil", "lumped": {"inductance": inductance, "resistance": 10}}}


def test_a_voltage_drivers_yield_is_that_of_its_nominal_drive(tmp_path):
    parts = {
        "reader": {
            "job": "coil",
            "section": {"radius": 25e-3, "height": 1e-3, "length": 3e-3, "turns": 90},
            "lumped": {"inductance": TOLERANCE, "resistance": 10, "capacitance": 1e-11},
        },
        "key": {
            "job": "coil",
            "section": {"radius": 5e-3, "height": 1e-3, "length": 3e-3, "turns": 300},
            "lumped": {"inductance": 1.6e-3, "resistance": 10, "capacitance": 1e-11},
        },
        "c": {"job": "coupling", "primary": "reader", "secondary": "key", "pose": {"z": 0.1}},
    }
    source = {**AUTOMATIC, "series_capacitance": 1611e-12}
    stage = link("c", {"model": "linear", "resistance": 3e4}, source=source, tuning_capacitance=1003e-12)
    r = run(tmp_path, {**parts, "regulated": stage, "held": {**stage, "adjust": "nominal"}}, samples=200)
    assert "regulated" in r.stderr and "adjust: nominal" in r.stderr and "held" not in r.stderr
    assert (abs(r["regulated.secondary_voltage"][:, 1]) > 1.5).all()
    assert r["held.drive_amplitude"] == approx(2.25, rel=0.005) and np.ptp(r["held.drive_amplitude"]) == 0
    # 1.5 V of the 1.8 V at resonance is left while the reactance is within 0.66 of the 15 ohm: 1.27 % of L.
    detuning = abs(r["held.reader.lumped.inductance"] / 1e-3 - 1)
    supplied = abs(r["held.secondary_voltage"][:, 1]) > 1.5
    assert supplied[detuning < 0.012].all() and not supplied[detuning > 0.0135].any()


def test_held_parts_detune_by_the_closed_form_at_each_swept_value(tmp_path):
    source = {**AUTOMATIC, "resistance": {"values": [5, 20]}}
    r = run(tmp_path, {**coils(), "link": link(0, LINEAR, source=source, adjust="nominal")}, samples=20)
    resistance = np.array([15, 30])
    reactance = OMEGA * (r["link.reader.lumped.inductance"][:, None] - 1e-3)
    assert abs(r["link.primary_current"][..., 1]) == approx(0.15 * resistance / np.hypot(resistance, reactance), 1e-9)
    assert r["link.series_capacitor"] == approx(1 / OMEGA**2 / 1e-3, rel=1e-12, abs=0)


def test_a_tolerance_on_the_current_itself_still_counts(tmp_path):
    source = {**AUTOMATIC, "current": {"nominal": 0.15, "tolerance": "10 %"}}
    r = run(tmp_path, {**coils(), "link": link(0, LINEAR, source=source, adjust="nominal")}, samples=5)
    assert r["link.drive_amplitude"] == approx(15 * r["link.link.source.current"])


def test_tuning_is_held_against_a_loads_tolerance_also_through_a_bench(tmp_path):
    load = {**CLAMP, "capacitance": {"nominal": 212e-12, "tolerance": "10 %"}}
    source = {"frequency": 125e3, "amplitude": span(0.5, 3, 6), "resistance": 50}
    tuned = {"tuning_capacitance": "auto", "adjust": "nominal", "harmonics": 3}
    stages = {
        "bench": {"job": "front_end", "source": source, "load": load, "xparameters": {}, "harmonics": 3},
        "nominal": link(1e-6, CLAMP, **tuned),
        "own": link(1e-6, load, **tuned),
        "waves": link(1e-6, {"model": "xparameters", "front_end": "bench"}, **tuned),
    }
    r = run(tmp_path, {**LUMPED, **stages}, samples=4)
    assert (r["own.tuning_capacitor"] == r["nominal.tuning_capacitor"]).all()
    assert r["waves.tuning_capacitor"] == approx(r["nominal.tuning_capacitor"], rel=1e-6, abs=0)


def test_a_disordered_winding_gets_one_capacitor(tmp_path):
    stages = {**LUMPED, "reader": disordered(READER, 5e-5)}
    stage = link(0, LINEAR, source=AUTOMATIC)
    r = run(tmp_path, {**stages, "each": stage, "held": {**stage, "adjust": "nominal"}}, samples=4)
    assert np.ptp(r["each.series_capacitor"]) > 0 and np.ptp(r["held.series_capacitor"]) == 0
    assert "adjust: nominal" in r.stderr


@pytest.mark.parametrize(
    "inductance, keys, named",
    [
        (TOLERANCE, {"source": AUTOMATIC}, ["series_capacitance", "source.current"]),
        (TOLERANCE, {"source": AUTOMATIC, "adjust": "each_sample"}, []),
        (TOLERANCE, {"tuning_capacitance": "auto"}, []),
        (1e-3, {"source": AUTOMATIC, "mutual": {"uniform": [1e-6, 2e-6]}}, []),
        (1e-3, {"source": {**AUTOMATIC, "resistance": {"uniform": [4, 6]}}}, ["source.current"]),
        (1e-3, {"tuning_capacitance": "auto", "load": {**LINEAR, "capacitance": {"uniform": [0, 1e-10]}}}, ["tuning"]),
    ],
)
def test_it_warns_only_where_a_found_value_follows_a_tolerance(tmp_path, inductance, keys, named):
    warning = run(tmp_path, {**coils(inductance), "link": {**link(1e-6, LINEAR), **keys}}, samples=2).stderr
    assert [name for name in ("series_capacitance", "source.current", "tuning") if name in warning] == named
