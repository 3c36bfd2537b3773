"""Coils with their higher resonances, from the coil itself to the verdict."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import DATA, refused, run
from tests.studies import CLAMP, LUMPED, READER, SECTIONS, TABLE, cases, coupling, disordered, link, span

REFERENCES = {case["name"]: case for case in cases("broadband/broadband.json")}
SOLENOID = REFERENCES["solenoid"]
BEYOND_MODEL, ACCURACY_MISSED = 32, 16
SMALL = {
    "job": "coil",
    "winding": {"bobbin_diameter": 0.06, "length": 2.2e-3, "pitch": 2.5e-4, "turns_per_layer": 8, "turns": 32},
    "wire": {"radius": 1e-4, "insulation": 12e-6},
}
PICKUP = {**SECTIONS["key"], "lumped": {"inductance": 1e-3, "resistance": 10}}
SQUARE = {"frequency": 1e6, "amplitude": 1, "resistance": 50, "waveform": "square"}


def wanted(case, name):
    return np.array(case[name]) @ [1, 1j]


def decibels(ratio):
    return 20 * np.log10(abs(ratio))


def coil_of(case, **keys):
    core = {"core": case["core"]} if case["core"] else {}
    return {"job": "coil", "turns_file": str(DATA / "broadband" / case["turns_file"]), **core, **keys}


def to_emission(reader, source=SQUARE, key=PICKUP, **keys):
    return {
        "reader": reader,
        "key": key,
        "coupling": coupling(pose={"z": 0.05}),
        "link": {"job": "link", "coupling": "coupling", "source": source, "load": {"model": "linear"}, **keys},
        "chamber": {"job": "chamber", "coupling": "coupling", "rotation": 50},
        "emission": {"job": "emission", "link": "link", "chamber": "chamber"},
    }


@pytest.mark.parametrize("case", REFERENCES.values(), ids=list(REFERENCES))
def test_matches_the_network_of_all_turns(tmp_path, case):
    r = run(tmp_path, {"coil": coil_of(case, bandwidth=30e6, frequencies=case["frequency"])})
    # A tenth of a complex value is less than 1 dB, and holds the phase too.
    for name in ("impedance", "moment_per_volt", "dipole_per_volt"):
        assert r[f"coil.{name}"] == approx(wanted(case, name), rel=0.1, abs=0), name
    assert r["coil.mean_potential"] == approx(wanted(case, "mean_potential"), abs=0.02)
    modes = case["open_modes"][:3]
    assert r["coil.natural_frequency"][: len(modes)] == approx([mode["frequency"] for mode in modes], rel=0.02)
    assert r["coil.natural_quality"][: len(modes)] == approx([mode["q"] for mode in modes], rel=0.1)
    assert r["coil.self_resonance"] == approx(case["peaks"][0], rel=0.005)
    assert r["coil.free_capacitance"] == approx(case["free_capacitance"], rel=0.005, abs=0)
    assert r["coil.flags"] == 0 and r["coil.holds_to"] == 30e6 and (r["coil.band_impedance"].real > 0).all()


def test_a_rod_off_centre_is_its_winding_moved_the_other_way(tmp_path):
    rows = [f"2.2,{0.2 * k + shift:.1f},0.07,0.01" for shift in (-2, -4) for k in range(20)]
    for name, part in (("centred", rows[:20]), ("moved", rows[20:])):
        (tmp_path / f"{name}.csv").write_text("\n".join(["radius_mm,axial_mm,wire_radius_mm,insulation_mm", *part]))
    coil = {"job": "coil", "bandwidth": 30e6, "frequencies": [1e6, 27e6]}
    core = {"diameter": 3e-3, "length": 1e-2, "permeability": 500}
    r = run(
        tmp_path,
        {
            "offset": {**coil, "turns_file": "centred.csv", "core": {**core, "offset": 2e-3}},
            "moved": {**coil, "turns_file": "moved.csv", "core": core},
        },
    )
    for name in ("impedance", "moment_per_volt", "mean_potential"):
        assert r[f"offset.{name}"] == approx(r[f"moved.{name}"], rel=0.02, abs=0)


def test_the_link_and_the_field_have_the_coils_true_moment(tmp_path):
    frequencies = np.array(SOLENOID["frequency"])
    odd = np.isin(frequencies, [5e6, 9e6, 11e6, 23e6, 27e6])
    k = (frequencies[odd] / 1e6).astype(int)
    stages = to_emission(coil_of(SOLENOID, bandwidth=30e6))
    stages["coupling"]["pose"]["z"] = 0.5
    stages["chamber"] = {"job": "chamber", "given": {"primary_mutual": 1e-8}}
    r = run(tmp_path, stages)
    impedance, moment = wanted(SOLENOID, "impedance")[odd], wanted(SOLENOID, "moment_per_volt")[odd]
    voltage = 4 / np.pi / k * impedance / (impedance + 50)
    assert abs(r["link.primary_voltage"][k]) == approx(abs(voltage), rel=0.01)
    # Both the open secondary and the rod see the moment, each through its mutual for the coil's area.
    flux = 2 * np.pi * frequencies[odd] * voltage * moment / (np.pi * (r["reader.turn_radius"] ** 2).sum())
    assert abs(r["link.secondary_voltage"][k]) == approx(abs(flux * r["coupling.mutual"]), rel=0.05)
    s = 2j * np.pi * frequencies[odd]
    rod = s * 2e-7 * np.arccosh(500) + (np.log(500) - 1) / (s * 2 * np.pi * 8.854188e-12)
    field = 1e-8 * flux / (1 + rod * (1e-5 + s * 33e-12)) / np.sqrt(2)
    assert r["emission.field"][k] == approx(130 + decibels(field), abs=0.4)


def test_a_transient_has_the_higher_resonances(tmp_path):
    source = {"frequency": 3e6, "amplitude": 1, "resistance": 1e3, "harmonics": [{"harmonic": 9, "level": 0}]}
    stages = to_emission({**SMALL, "bandwidth": 30e6}, source, harmonics=9)
    stages["link"]["load"]["resistance"] = 1e4
    stages["transient"] = {**stages["link"], "method": "transient"}
    r = run(tmp_path, {name: stage for name, stage in stages.items() if stage["job"] not in ("chamber", "emission")})
    for name in ("primary_voltage", "secondary_voltage"):
        assert r[f"transient.{name}"][[1, 9]] == approx(r[f"link.{name}"][[1, 9]], rel=0.03, abs=0)
    assert r["transient.flags"] == 0


@pytest.mark.parametrize("load", [TABLE, CLAMP, {**CLAMP, "branches": CLAMP["branches"][:1]}])
def test_hundreds_of_harmonics_are_those_of_a_whole_balance(tmp_path, load):
    mutual = {"values": [0, 8e-5]}
    r = run(tmp_path, {**LUMPED, "tail": link(mutual, load, harmonics=240), "whole": link(mutual, load, harmonics=127)})
    tail, whole = r["tail.secondary_voltage"], r["whole.secondary_voltage"][1]
    counted = abs(whole) > 1e-7 * abs(whole[1])
    assert counted[100:].any() and tail[1, :128][counted] == approx(whole[counted], rel=0.035, abs=0)
    assert not tail[0].any() and list(r["tail.flags"]) == list(r["whole.flags"])


def test_all_four_bands_are_judged_and_listed_by_band(tmp_path):
    stages = to_emission({**SMALL, "bandwidth": 30e6}, {**SQUARE, "frequency": 125e3})
    stages["chamber"]["harness"] = {"termination": 50}
    r = run(tmp_path, stages)
    assert len(r["emission.field"]) == 241 and not r["emission.flags"] & (BEYOND_MODEL | ACCURACY_MISSED)
    rows = {line.split()[4]: line.split() for line in r.stdout.splitlines() if line.split()[2:3] in (["kHz"], ["MHz"])}
    for band, start, stop in zip(["LW", "MW", "SW", "CB"], r["emission.band_start"], r["emission.band_stop"]):
        inside = (r["emission.harmonic_frequency"] >= start) & (r["emission.harmonic_frequency"] <= stop)
        if np.isinf(r["emission.field"][inside]).all():
            continue  # LW has only the second harmonic, which a square wave lacks
        assert int(rows.pop(band)[0]) == np.flatnonzero(inside)[np.argmin(r["emission.margin"][inside])]
    assert not rows and "leaves out" not in r.stdout


def test_a_harmonic_is_flagged_only_where_a_coil_with_a_part_fails(tmp_path):
    r = run(tmp_path / "layers", to_emission(READER, {**SQUARE, "frequency": 125e3}))
    assert r["reader.self_resonance"] < 1e6 and not r["emission.flags"] & BEYOND_MODEL
    r = run(tmp_path / "further", to_emission(READER, {**SQUARE, "frequency": 1.2e6}))
    assert r["emission.flags"] & BEYOND_MODEL and "beyond the model of coil reader\n" in r.stdout
    assert "The model of coil reader holds up to" in r.stdout
    r = run(tmp_path / "one layer", to_emission(coil_of(SOLENOID), harmonics=7))
    assert r["emission.flags"] & BEYOND_MODEL

    idle = to_emission({**SMALL, "bandwidth": 30e6}, key={**SECTIONS["key"], **LUMPED["key"]})
    idle["chamber"] = {"job": "chamber", "given": {"primary_mutual": 1e-8}}
    assert not run(tmp_path / "idle", idle)["emission.flags"] & BEYOND_MODEL
    idle["chamber"]["given"]["secondary_capacitance"] = 1e-12
    assert "beyond the model of coil key" in run(tmp_path / "radiating", idle).stdout


def test_a_measured_capacitance_sets_the_first_resonance(tmp_path):
    r = run(tmp_path, {"coil": {**SMALL, "bandwidth": 30e6, "lumped": {"capacitance": 2e-11}, "frequencies": [3e6]}})
    assert r["coil.self_resonance"] == approx(1 / (2 * np.pi * np.sqrt(r["coil.inductance"][0] * 2e-11)), rel=0.02)


def test_a_model_that_cannot_reach_its_bandwidth_says_so(tmp_path):
    large = {**SMALL, "winding": {**SMALL["winding"], "bobbin_diameter": 1, "turns": 4}, "bandwidth": 30e6}
    r = run(tmp_path, {"coil": large})
    assert r["coil.holds_to"] == approx(3e8 / (10 * np.pi), rel=0.01) and r["coil.flags"] == ACCURACY_MISSED


@pytest.mark.parametrize("turns", [1, 2])
def test_the_fewest_turns(tmp_path, turns):
    coil = {**SMALL, "winding": {**SMALL["winding"], "turns": turns}, "frequencies": [1e6]}
    r = run(tmp_path, {"plain": coil, "coil": {**coil, "bandwidth": 30e6, "grounding": "start"}})
    assert r["coil.impedance"] == approx(r["plain.impedance"], rel=1e-3)
    assert r["coil.mean_potential"] == approx(0.5, abs=0.01)


def test_samples_and_sweeps_give_equal_bits_on_any_ranks(tmp_path):
    stages = to_emission({**disordered(SMALL, 1e-5), "bandwidth": span(10e6, 30e6, 2)})
    stages["emission"]["primary_grounding"] = "end"
    one = run(tmp_path / "one", stages, samples=2)
    assert one.bits() == run(tmp_path / "three", stages, ranks=3, samples=2).bits()
    assert list(one["emission.flags"].ravel() & BEYOND_MODEL) == [BEYOND_MODEL, 0] * 2


def test_refusals(tmp_path):
    assert "turns" in refused(tmp_path, {"coil": {**SECTIONS["key"], "bandwidth": 30e6}})
    assert "method: field" in refused(tmp_path, {"coil": {**SMALL, "method": "analytic", "bandwidth": 30e6}})
