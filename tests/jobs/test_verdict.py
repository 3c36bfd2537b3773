"""A verdict says what it covers, and a study is told where it undoes its own question."""
import json

import numpy as np
import pytest
from pytest import approx

from tests.harness import CONFIGS, DATA, run
from tests.studies import CLAMP, LINEAR, LUMPED, SECTIONS, SOURCE, chain, coupling, link

CHAMBER = {"job": "chamber"}
TONE = {"job": "emission", "chamber": "chamber", "fundamental": 1e6}
BEYOND_TABLE, ACCURACY_MISSED = 1, 16


def findings(results, stage="emission"):
    with results.open(stage) as file:
        return json.loads(file.attrs["findings"])


def nfc(waveform, load):
    lumped = {"inductance": 1.3e-6, "resistance": 1}
    coil = {"job": "coil", "section": {"radius": 0.02, "height": 5e-4, "length": 4e-3, "turns": 4}, "lumped": lumped}
    source = {"frequency": 13.56e6, "current": 0.1, "waveform": waveform, "resistance": 5, "series_capacitance": "auto"}
    return {
        "reader": coil,
        "key": coil,
        "coupling": coupling(pose={"z": {"values": [0.025, 0.08, 0.06]}}),
        "link": link("coupling", {**load, "capacitance": 17e-12}, source=source, tuning_capacitance="auto"),
        "chamber": {**CHAMBER, "coupling": "coupling"},
        "emission": {"job": "emission", "link": "link", "chamber": "chamber"},
        "turned": {"job": "orientation", "emission": "emission"},
    }


@pytest.mark.parametrize("key, unit", [("common_mode_voltage", "dBuV"), ("common_mode_current", "dBuA")])
def test_a_trace_is_read_as_tones(tmp_path, key, unit):
    (tmp_path / "trace.csv").write_text((DATA / "chamber/coarse_trace.csv").read_text().replace("dBuV", unit))
    tones = {**TONE, "fundamental": 125e3, "harmonics": 14}
    chamber = {**CHAMBER, "harness": {"points": [[0, 1, 0.05], [0.5, 1, 0.3]]}}
    r = run(tmp_path, {"chamber": chamber, "trace": {**tones, key: "trace.csv"}, "level": {**tones, key: 75}})
    assert np.isfinite(r["level.field"][2:]).all() and list(r["trace.field"][2:]) == list(r["level.field"][2:])
    # The trace starts above the fundamental, which lies in no band.
    assert r["trace.flags"] & BEYOND_TABLE and "beyond a table" in r.stdout and "peak of" not in r.stderr


def test_a_spectrums_unread_peak_and_its_envelope_are_told_of(tmp_path):
    (tmp_path / "envelope.csv").write_text("frequency_kHz,level_dBuV\n100,60\n10000,20\n")
    trace = {**TONE, "fundamental": 125e3, "common_mode_voltage": str(DATA / "chamber/coarse_trace.csv")}
    line = {**TONE, "common_mode_voltage": "envelope.csv"}
    r = run(tmp_path, {"chamber": CHAMBER, "short": {**trace, "harmonics": 2}, "line": line})
    assert "short: common_mode_voltage has a peak of 75.0 dBuV at 623 kHz" in r.stderr
    assert "envelope" in findings(r, "line")["notes"] and "envelope" not in findings(r, "short")["notes"]


def test_silent_bands_give_no_verdict_and_the_loudest_point_is_the_worst(tmp_path):
    r = run(tmp_path, nfc("square", LINEAR))
    assert "PASS" not in r.stdout and "inf dB" not in r.stdout and "above 30 MHz are not judged" in r.stderr
    for stage in ("emission", "turned"):
        assert findings(r, stage)["verdict"] == "no_source"
        assert int(findings(r, stage)["worst_point"]) == r[f"{stage}.field"].max(axis=1).argmax() != 0
        assert (r[f"{stage}.flags"] & ACCURACY_MISSED).all()


def test_a_pass_ends_with_the_limits(tmp_path):
    emission = {**TONE, "fundamental": 13.56e6, "harmonics": 7, "common_mode_voltage": 40}
    r = run(tmp_path, {"chamber": CHAMBER, "emission": emission})
    margin = 20 - 40 - 20 * np.log10(r["chamber.field_per_volt"])
    assert f"PASS by {margin:.1f} dB up to 30 MHz" in r.stdout and r.stdout.count("not judged") == 6


def test_among_equal_margins_the_loudest_point_is_the_worst(tmp_path):
    """The voltage sets the margin at 1 MHz, and the current is loud at 2 MHz, outside every band."""
    (tmp_path / "current.csv").write_text("frequency_MHz,level_dBuA\n1,-300\n2,120\n")
    mutuals = {"values": [1e-10, 3e-10, 2e-10], "axis": "route"}
    given = {"harness_capacitance": 1e-13, "harness_mutual": mutuals, "antenna_factor": 10}
    emission = {**TONE, "harmonics": 2, "common_mode_voltage": 60, "common_mode_current": "current.csv"}
    r = run(tmp_path, {"chamber": {**CHAMBER, "given": given}, "emission": emission})
    assert len(set(r["emission.worst_margin"])) == 1 and findings(r)["worst_point"] == "1"


@pytest.mark.parametrize("voltage, verdict", [({}, "no_source"), ({"common_mode_voltage": 20}, "partial_pass")])
def test_a_current_whose_estimate_fails_is_flagged_at_any_point(tmp_path, voltage, verdict):
    emission = {**TONE, **voltage, "common_mode_current": {"values": [10, 100, 50]}}
    r = run(tmp_path, {"chamber": {**CHAMBER, "harness": {"risers": True}}, "emission": emission})
    assert r["chamber.harness_mutual"] == 0 and (voltage or findings(r)["worst_point"] == "1")
    assert list(r["emission.flags"] != 0) == [False, True, True] and "88.0 dB over the limit" in r.stderr
    assert findings(r)["verdict"] == verdict and "2 points in doubt" in r.stdout


def test_a_point_outside_every_band_does_not_pass(tmp_path):
    emission = {**TONE, "fundamental": {"values": [1e6, 3e6]}, "common_mode_voltage": 20}
    r = run(tmp_path, {"chamber": CHAMBER, "emission": emission})
    assert findings(r)["verdict"] == "partial_pass" and "at the 1 point with a verdict" in r.stdout


def test_a_long_harness_is_flagged_sooner_than_the_rod(tmp_path):
    chamber = {**CHAMBER, "harness": {"length": {"values": [1.5, 8]}}}
    r = run(tmp_path, {"chamber": chamber, "emission": {**TONE, "fundamental": 5e6, "common_mode_voltage": 20}})
    assert list(r["emission.flags"]) == [0, ACCURACY_MISSED]


def test_an_antenna_factor_must_go_with_the_couplings(tmp_path):
    (tmp_path / "rod.csv").write_text("frequency_MHz,antenna_factor\n0.15,10\n1,18.6\n30,18\n")
    stages = {
        "own": {**CHAMBER, "antenna_factor": 18.5},
        "mixed": {**CHAMBER, "antenna_factor": {"values": [18.6, 10]}},
        "sheet": {**CHAMBER, "antenna_factor": "rod.csv"},
        "solver": {**CHAMBER, "given": {"harness_capacitance": 0.05e-12}},
        "thesis": {**CHAMBER, "given": {"harness_capacitance": 0.15e-12}},
    }
    lines = run(tmp_path, stages).stderr.splitlines()
    assert len(lines) == 3 and "mixed.antenna_factor" in lines[0] and "8.6 dB too low" in lines[0]
    assert "at 150 kHz" in lines[1] and "solver.given" in lines[2]


def test_given_couplings_tell_of_the_paths_that_they_drop(tmp_path):
    stages = chain(LINEAR, z=0.02)
    stages["chamber"]["given"] = {"primary_mutual": 2e-8, "secondary_mutual": 0, "antenna_factor": 10}
    lines = run(tmp_path, stages).stderr.splitlines()
    assert "are 0: primary_capacitance, secondary_capacitance." in lines[0]
    assert "are 0: harness_capacitance." in lines[1]


def test_transmission_and_the_loop_estimate_follow_their_equations(tmp_path):
    r = run(tmp_path, CONFIGS / "given_chamber.yaml")
    s = 2j * np.pi * r["emission.curve_frequency"]
    rod = s * 2e-7 * np.arccosh(500) + 1 / (s * r["chamber.rod_capacitance"])
    gains = [s * rod * c for c in (0.15e-12, 0.032e-12, 0.004e-12)] + [s * m for m in (0.18e-12, 22.3e-9, 2.95e-9)]
    exact = 20 * np.log10(abs(np.array(gains) / (1 + rod * (1e-5 + s * 33e-12))))
    assert r["emission.transmission"] == approx(exact, abs=1e-6)

    r = run(tmp_path / "loop", chain(CLAMP, z={"values": [0.015, 0.04]}))
    omega, distance = 2 * np.pi * SOURCE["frequency"] * np.array([1, 3]), np.linalg.norm([0.85, 1, 0.08])
    area = 94 * np.pi * SECTIONS["reader"]["section"]["radius"] ** 2
    moment = area * abs(r["link.primary_current"]).max(axis=0)[[1, 3]] / np.sqrt(2)
    field = 1e-7 * omega * moment / distance**2 * np.hypot(1, omega * distance / 299792458)
    assert r["emission.loop_estimate"][[1, 3]] == approx(120 + 20 * np.log10(field), abs=1e-6)
    inductances = np.prod([LUMPED[name]["lumped"]["inductance"] + 2e-7 * np.arccosh(500) for name in LUMPED])
    assert r["emission.single_source_ratio"] == approx(inductances / r["coupling.mutual"][0] ** 2)
