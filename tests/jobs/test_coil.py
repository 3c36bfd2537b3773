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


@pytest.mark.parametrize("top, warning", [(3e6, ""), (2e5, "stops short of self-resonance")])
def test_a_sweep_gives_the_lumped_values(tmp_path, top, warning):
    f = np.geomspace(1e3, top, 200)
    z = 1 / (1 / (12 + 2j * np.pi * f * 1e-3) + 1 / 9e4 + 2j * np.pi * f * 47e-12)
    np.savetxt(tmp_path / "z.s1p", np.column_stack([f, z.real, z.imag]), header="Hz Z RI R 1")
    r = run(tmp_path, {"coil": {"job": "coil", "lumped": {"file": "z.s1p"}}})
    assert [r["coil.dc_inductance"], r["coil.dc_resistance"], r["coil.capacitance"]] == approx(
        [1e-3, 12, 47e-12], rel=1e-4, abs=0
    )
    assert warning in r.stderr and bool(warning) == bool(r.stderr)


def test_a_capacitors_sweep_is_not_taken_for_a_coil(tmp_path):
    f = np.geomspace(1e3, 1e6, 50)
    np.savetxt(tmp_path / "z.s1p", np.column_stack([f, 1 + 0 * f, -1e8 / f]), header="Hz Z RI R 1")
    r = run(tmp_path, {"coil": {"job": "coil", "lumped": {"file": "z.s1p"}}})
    assert "not a coil's" in r.stderr and np.isnan(r["coil.dc_inductance"])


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
