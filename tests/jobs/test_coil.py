import numpy as np
import pytest
from pytest import approx

from tests.harness import DATA, refused, run
from tests.studies import BARE_KEY, KEY, LINEAR, READER, SECTIONS, WOUND, cases, coupling, disordered, link, span

MU0 = 4e-7 * np.pi
REFERENCES = cases("coil/coil.json") + cases("coil/more_coils.json")


@pytest.mark.parametrize("case", REFERENCES, ids=lambda case: case["name"])
def test_matches_finite_elements(tmp_path, case):
    stages = {
        "key": {"job": "coil", "turns_file": str(DATA / "coil" / case["turns_file"]), "frequencies": case["frequency"]}
    }
    if case["core"]:
        poses = [[0, 0, z] for z in case["mutual"]["axial"]]
        stages["key"]["core"] = case["core"]
        stages.update(
            reader=SECTIONS["reader"],
            one=coupling(poses=[[0, 0, -z] for _, _, z in poses]),
            other=coupling(poses=poses, primary="key", secondary="reader"),
        )
    results = run(tmp_path, stages)
    for name in ("resistance", "inductance", "capacitance"):
        assert results[f"key.{name}"] == approx(case[name], rel=0.005, abs=0)
    assert results["key.flags"] == 0
    for name in ("one", "other") if case["core"] else ():
        assert results[f"{name}.mutual"] == approx(case["mutual"]["with_core"], rel=0.005, abs=0)


def test_closed_forms_give_the_thesiss_tables(tmp_path):
    core = {"diameter": 1.5e-3, "length": 1e-2, "permeability": 2300}
    r = run(
        tmp_path,
        {
            name: {**coil, "method": "analytic", "frequencies": [125e3]}
            for name, coil in {"air": READER, "bare": BARE_KEY, "cored": {**SECTIONS["key"], "core": core}}.items()
        },
    )
    for name, value, within in [
        ("air.internal_inductance", 0.7705e-6, 1e-4),
        ("air.mutual_inductance", 987.37e-6, 1e-5),
        ("air.external_inductance", 17.68e-6, 3e-4),
        ("air.circular_resistance", 10.394, 1e-4),
        ("air.build", 1.225e-3, 5e-4),
        ("air.dowell_factor", 3.1, 0.02),
        ("bare.internal_inductance", 0.1454e-6, 4e-4),
        ("bare.mutual_inductance", 74.298e-6, 1e-5),
        ("bare.circular_resistance", 10.2792, 1e-5),
        ("cored.ferrite_factor", 18.29, 5e-4),
    ]:
        assert r[name] == approx(value, rel=within, abs=0), name
    a, z = r["bare.turn_radius"], r["bare.turn_axial"]
    t = np.linspace(0, len(a), 2000 * len(a) + 1)  # the wire as a fine polyline
    radius = np.interp(t, np.arange(len(a)), a)
    path = np.array(
        [radius * np.cos(2 * np.pi * t), radius * np.sin(2 * np.pi * t), np.interp(t, np.arange(len(a)), z)]
    )
    length = np.linalg.norm(np.diff(path), axis=0).sum()
    assert r["bare.dc_resistance"] == approx(length / (5.8e7 * np.pi * r["bare.wire_radius"][0] ** 2), rel=1e-6)


def test_the_prototypes_from_their_geometry(tmp_path):
    r = run(
        tmp_path,
        {
            **WOUND,
            "bare": BARE_KEY,
            "cored": coupling(pose={"z": 0.028}),
            "coreless": coupling(pose={"z": 0.028}, secondary="bare"),
        },
    )
    assert r["reader.dc_inductance"] == approx(1.00575e-3, rel=2e-4)
    assert r["reader.resistance"][[1, 3]] == approx([14.33, 157.0], rel=0.003)
    assert r["key.dc_inductance"] == approx(1.6491e-3, rel=0.002)
    assert r["cored.mutual"] / r["coreless.mutual"] == approx(18.87, abs=0.04)
    assert r["key.turn_resistance"].sum(axis=1) + r["key.core_resistance"] == approx(r["key.resistance"], rel=1e-3)


def test_disorder_lowers_l_a_little_and_c_a_lot(tmp_path):
    r = run(tmp_path, {"nominal": READER, "none": disordered(READER, 0), "loose": disordered(READER, 5e-5)}, samples=20)
    assert (r["none.turn_radius"] == r["nominal.turn_radius"]).all() and (
        r["none.capacitance"] == r["nominal.capacitance"]
    ).all()
    assert 0.975 < r["loose.dc_inductance"].mean() / r["nominal.dc_inductance"] < 0.995
    assert 0.3 < r["loose.capacitance"].mean() / r["nominal.capacitance"] < 0.6


def test_the_link_sees_r_and_l_at_each_harmonic_whatever_is_listed(tmp_path):
    r = run(
        tmp_path,
        {
            "reader": {**READER, "frequencies": [1e3]},
            "key": KEY,
            "listed": {**READER, "frequencies": [125e3, 875e3]},
            "link": link(0, LINEAR, source={"frequency": 125e3, "amplitude": 1, "waveform": "square"}),
        },
    )
    impedance = r["link.primary_voltage"][[1, 7]] / r["link.primary_current"][[1, 7]]
    assert impedance.real == approx(r["listed.resistance"], rel=1e-9)
    assert impedance.imag == approx(2 * np.pi * r["listed.frequency"] * r["listed.inductance"], rel=1e-9)


def test_enamel_from_a_table_gives_c_and_its_loss(tmp_path):
    (tmp_path / "enamel.csv").write_text("frequency_kHz,permittivity,loss_tangent\n1,3,0.02\n2000,3,0.02\n")
    wires = {"table": {"permittivity": "enamel.csv"}, "low": {"permittivity": 2.97}, "high": {"permittivity": 3.03}}
    r = run(
        tmp_path,
        {name: {**READER, "wire": {"gauge": "AWG33", **wire}, "frequencies": [1e5]} for name, wire in wires.items()},
    )
    assert r["table.capacitance"] == approx((r["low.capacitance"] + r["high.capacitance"]) / 2, rel=1e-3, abs=0)
    in_enamel = (r["high.capacitance"] - r["low.capacitance"]) / 0.02
    assert 1 / r["table.parallel_resistance"] == approx(2 * np.pi * 1e5 * 0.02 * in_enamel, rel=0.02)


def test_a_core_from_a_file_is_the_built_in_one_at_its_frequency(tmp_path):
    (tmp_path / "core.csv").write_text("frequency_kHz,permeability,loss\n100,2211,18\n1000,2967,1063\n")
    own = {**KEY, "core": {"diameter": 1.5e-3, "length": 1e-2, "file": "core.csv"}}
    r = run(tmp_path, {"own": {**own, "frequencies": [1e6]}, "key": {**KEY, "frequencies": [1e6]}})
    assert r["own.impedance"] == approx(r["key.impedance"], rel=1e-9)
    assert r["key.core_resistance"] > 1


def test_hard_driven_and_neighbouring_cores_are_flagged(tmp_path):
    source = {"frequency": 125e3, "current": {"values": [1e-6, 0.3]}}
    r = run(
        tmp_path,
        {
            "reader": KEY,
            "key": KEY,
            "coupling": coupling(pose={"z": {"values": [0.011, 0.1]}}),
            "link": link("coupling", LINEAR, source=source),
        },
    )
    assert list(r["coupling.flags"]) == [8, 0]
    assert list(r["link.flags"][:, 1]) == [0, 4]


def test_a_permeability_may_turn_negative_above_resonance(tmp_path):
    rows = "frequency,permeability,loss\n1e4,2000,15\n1e6,2000,950\n2e6,1000,1250\n"
    (tmp_path / "low.csv").write_text(rows)
    (tmp_path / "whole.csv").write_text(rows + "5e6,100,750\n8e6,-25,450\n2e7,-35,150\n")
    (tmp_path / "lossless.csv").write_text("frequency,permeability\n1e4,2000\n8e6,-25\n")

    def coil(file):
        return {**KEY, "core": {"diameter": 1.5e-3, "length": 1e-2, "file": file}, "frequencies": [125e3, 2e6, 8e6]}

    r = run(tmp_path, {"low": coil("low.csv"), "whole": coil("whole.csv")})
    assert (r["whole.impedance"][:2] == r["low.impedance"][:2]).all()
    assert r["whole.model_permeability"][-1] == -35 - 150j
    assert (r["whole.band_series_impedance"].real > 0).all()
    assert "negative at 8 MHz but has no loss" in refused(tmp_path, {"coil": coil("lossless.csv")})


def test_keys_that_the_record_repeats_can_be_swept(tmp_path):
    length = {"values": [1e-2, 2e-2], "axis": "core_length"}
    core = {"diameter": 1e-3, "length": length, "permeability": {"values": [9]}}
    r = run(tmp_path, {"key": {**SECTIONS["key"], "method": "analytic", "core": core}})
    assert list(r["key.model_core_length"].flat) == [1e-2, 2e-2] and (r["key.model_permeability"] == 9).all()


def test_steinmetz_loss_is_that_of_the_cores_flux(tmp_path):
    law = {"k": 3.2, "a": 1.46, "b": 2.75, "current": 2e-3}
    core = {"diameter": 1.5e-3, "length": 1e-2, "permeability": 2300}
    plain = {**BARE_KEY, "method": "analytic", "core": core}
    r = run(tmp_path, {"plain": plain, "lossy": {**plain, "core": {**core, "steinmetz": law}}})
    area = np.pi * 0.75e-3**2
    flux_density = r["lossy.flux_density_per_ampere"] * 2e-3
    power = 3.2 * r["lossy.frequency"] ** 1.46 * flux_density**2.75 * area * 1e-2
    assert r["lossy.core_resistance"] == approx(power / (2e-3**2 / 2), rel=1e-12)
    assert r["lossy.resistance"] - r["plain.resistance"] == approx(r["lossy.core_resistance"], rel=1e-6)
    # Nearly all of the flux L I / N runs in the core.
    assert flux_density == approx(r["lossy.dc_inductance"] * 2e-3 / (490 * area), rel=0.1)


def test_the_analytic_method_is_flagged_on_spaced_turns(tmp_path):
    spaced = {"job": "coil", "turns_file": str(DATA / "coil" / "spaced.turns.csv"), "method": "analytic"}
    close = {name: {**coil, "method": "analytic"} for name, coil in WOUND.items()}
    r = run(tmp_path, {"spaced": spaced, **close})
    assert [r["spaced.flags"], r["reader.flags"], r["key.flags"]] == [16, 0, 0]
    assert r.stderr.count("warning") == 1 and "spaced.method: the analytic capacitance" in r.stderr


def test_a_link_is_flagged_where_dowells_factor_does_not_hold(tmp_path):
    source = {"frequency": {"values": [2e4, 125e3]}, "amplitude": 1}
    stages = {"reader": {**READER, "method": "analytic"}, "key": READER, "link": link(0, LINEAR, source=source)}
    assert list(run(tmp_path, stages)["link.flags"]) == [0, 16]


def test_overlapping_turns_are_refused_by_their_rows(tmp_path):
    (tmp_path / "t.csv").write_text(
        "radius_mm,axial_mm,wire_radius_mm,insulation_mm\n5,0,0.1,0.01\n5,1,0.1,0.01\n5,0.2,0.1,0.01\n"
    )
    message = refused(tmp_path, {"coil": {"job": "coil", "turns_file": "t.csv"}})
    assert "row 1" in message and "row 3" in message


def test_the_field_on_the_axis_is_that_of_the_turns(tmp_path):
    r = run(
        tmp_path, {"reader": READER, "field": {"job": "field", "coil": "reader", "current": 0.1, "z": span(0, 0.1, 5)}}
    )
    a, dz = r["reader.turn_radius"], r["field.z"][:, None] - r["reader.turn_axial"]
    exact = (MU0 * 0.1 * a**2 / 2 / (a**2 + dz**2) ** 1.5).sum(axis=1)
    assert r["field.flux_density"][:, 2] == approx(exact, rel=1e-6, abs=0)
    assert r["field.solid_magnitude"] == approx(exact, rel=0.005)


def test_the_thesiss_pose_and_its_midpoint_rule(tmp_path):
    pose = {"x": 0.02, "z": 0.028, "tilt": {"values": [45, -45]}}
    r = run(
        tmp_path,
        {
            **SECTIONS,
            "fine": coupling(pose=pose),
            "rule": coupling(pose=pose, method="midpoint"),
            "touching": coupling(poses=[[0.026, 0, 0], [0, 0, 0]]),
        },
    )
    assert r["fine.mutual"] == approx([813.2e-9, 124.6e-9], abs=0.05e-9)
    assert (1e-4 < abs(r["rule.mutual"] / r["fine.mutual"] - 1)).all() and r["rule.mutual"] == approx(
        r["fine.mutual"], rel=0.01
    )
    assert list(r["touching.status"]) == [1, 0] and list(np.isnan(r["touching.mutual"])) == [True, False]
