import numpy as np
import pytest
from pytest import approx

from tests.harness import CONFIGS, refused, run, spurcast, write_study
from tests.studies import LUMPED, SECTIONS, cases, chain, coupling, link, span

POSE = {"x": 0.02, "z": 0.02, "tilt": 45}


@pytest.mark.parametrize("case", cases("chamber/chamber.json"), ids=lambda case: case["name"])
def test_rod_and_harness_match_the_reference(tmp_path, case):
    r = run(tmp_path, {"chamber": {"job": "chamber", "rod": case["rod"], "harness": case["harness"]}})
    for name in ("harness_capacitance", "field_per_volt", "rod_capacitance", "effective_height"):
        assert r[f"chamber.{name}"] == approx(case[name], rel=0.01, abs=0)


@pytest.mark.parametrize("case", cases("chamber/chamber.json", "coils"), ids=lambda case: case["name"])
def test_coils_match_the_reference(tmp_path, case):
    coil = {"job": "coil", "section": {key: case[key] for key in ("radius", "height", "length", "turns")}}
    # The centre is off the harness, which the reference does not have.
    chamber = {
        "job": "chamber",
        "coupling": "coupling",
        "position": dict(zip("xyz", case["centre"])),
        "harness": {"length": 0.5},
        "rotation": {"values": [angle - 90 for angle in case["angles"]]},
    }
    r = run(tmp_path, {"reader": coil, "key": coil, "coupling": coupling(pose={"y": 0.2}), "chamber": chamber})
    assert r["chamber.primary_mutual"] == approx(
        case["mutual_ground"], rel=0.005, abs=1e-5 * max(case["mutual_ground"])
    )
    assert r["chamber.primary_capacitance"] == approx(case["capacitance"], rel=0.05, abs=0)


def test_parts_close_to_the_ground_and_to_the_rod(tmp_path):
    """The values are from the solver that made the reference."""
    coil = {"job": "coil", "section": {"radius": 0.15, "height": 0.004, "length": 0.004, "turns": 10}}
    low = {"job": "chamber", "coupling": "coupling", "rotation": -90, "position": {"x": 0.5, "y": 0.5, "z": 0.16}}
    close = {
        "job": "chamber",
        "rod": {"height": 0.3, "radius": 0.005},
        "harness": {"length": 3, "height": 0.3, "radius": 0.01, "distance": 0.15},
    }
    r = run(tmp_path, {"reader": coil, "key": coil, "coupling": coupling(pose={"y": 0.5}), "low": low, "close": close})
    assert r["low.primary_capacitance"] == approx(1.803e-13, rel=0.05, abs=0)
    assert r["close.field_per_volt"] == approx(1.253, rel=0.01)


# In pF, from an independent boundary-element solver: the rod, the 1.5 m harness and the 0.5 m wire.
@pytest.mark.parametrize(
    "counterpoise, height, exact",
    [
        ("bridged", 0.9, [10.96, 0.0685, 0.0242]),
        ("bridged", "none", [10.92, 0.0769, 0.0263]),
        ("square", 0.9, [10.96, 0.0879, 0.0342]),
        ("square", "none", [10.92, 0.1001, 0.0382]),
        ("none", 0.9, [9.86, 0.1348, 0.0533]),
        ("none", "none", [9.70, 0.1655, 0.0638]),
    ],
)
def test_finite_tables(tmp_path, counterpoise, height, exact):
    r = run(
        tmp_path,
        {
            "chamber": {
                "job": "chamber",
                "harness": {"length": {"values": [1.5, 0.5]}},
                "table": {"counterpoise": counterpoise, "height": height},
            }
        },
    )
    assert [r["chamber.rod_capacitance"][0], *r["chamber.harness_capacitance"]] == approx(
        np.array(exact) * 1e-12, rel=0.05, abs=0
    )


def test_a_polyline_is_the_straight_harness_and_a_tilted_rod_is_symmetric(tmp_path):
    points = [[-0.75, 1, 0.05], [0.1, 1, 0.05], [0.75, 1, 0.05]]
    r = run(
        tmp_path,
        {
            "straight": {"job": "chamber"},
            "bent": {"job": "chamber", "harness": {"points": points}},
            "tilted": {"job": "chamber", "rod": {"tilt": {"values": [-5, 5]}}, "harness": {"risers": True}},
        },
    )
    assert r["bent.harness_capacitance"] == approx(r["straight.harness_capacitance"], rel=0.003, abs=0)
    left, right = r["tilted.harness_mutual"]
    assert left == approx(-right, rel=1e-9, abs=0) and abs(left) > 1e-12


def test_the_standards_long_wire(tmp_path):
    r = run(tmp_path, CONFIGS / "long_wire.yaml")
    assert r["emission.field"][1] == approx(61.14, abs=1)
    # The wire's charge and its image, as seen from the rod's top.
    potential = (np.arcsinh(0.25 / np.hypot(1, 0.95)) - np.arcsinh(0.25 / np.hypot(1, 1.05))) / np.arccosh(25)
    assert r["emission.dipole_estimate"][1] == approx(110 + 20 * np.log10(potential), abs=0.05)


def test_given_couplings_follow_the_thesiss_equations(tmp_path):
    r = run(tmp_path, CONFIGS / "given_chamber.yaml")
    s = 2j * np.pi * 125e3 * np.arange(1, 15, 2)
    rod = s * 2e-7 * np.arccosh(500) + 1 / (s * r["chamber.rod_capacitance"])
    divider = 1 / (1 + rod * (1e-5 + s * 33e-12))
    up, us, ip, i_s = (
        r[f"link.{side}_{kind}"][1::2] for kind in ("voltage", "current") for side in ("primary", "secondary")
    )
    parts = (
        np.array(
            [
                s * rod * 0.15e-12 * up / 2,
                s * rod * 0.032e-12 * up,
                s * rod * 0.004e-12 * us,
                0 * s,
                -s * 22.3e-9 * ip,
                -s * 2.95e-9 * i_s,
            ]
        )
        * divider
        * 10**0.5
        / np.sqrt(2)
    )
    assert r["emission.field"][1::2] == approx(120 + 20 * np.log10(abs(parts.sum(axis=0))), abs=1e-6)
    assert r["emission.field_bound"][1::2] == approx(120 + 20 * np.log10(abs(parts).sum(axis=0)), abs=1e-6)
    assert r["emission.share"][1::2].T == approx(abs(parts) / abs(parts).sum(axis=0))
    assert r["emission.limit"][:6] == approx([np.nan, np.nan, 26, np.nan, np.nan, 20], nan_ok=True)
    assert r["emission.field"][2] == -np.inf and r["emission.margin"][2] == np.inf
    assert r["emission.worst_margin"] == np.nanmin(r["emission.margin"]) and "FAIL" in r.stdout
    assert list(r["emission.beyond_self_resonance"][5:7]) == [0, 1]


def test_own_limits_spectra_and_antenna_factor(tmp_path):
    (tmp_path / "limits.csv").write_text("band,from_MHz,to_MHz,peak,average\nMW,0.53,1.7,20,12\n")
    (tmp_path / "voltage.csv").write_text("frequency_kHz,level_dBuV\n100,60\n10000,20\n")
    (tmp_path / "af.csv").write_text("frequency_MHz,antenna_factor\n0.1,10\n10,14\n")
    (tmp_path / "receiver.dat").write_text("TRACE 1:\nx-Unit;Hz;\ny-Unit;dBuV;\nValues;2;\n100000;60;\n10000000;20;\n")
    tone = {"job": "emission", "chamber": "fixed", "fundamental": 1e6, "limits": {"file": "limits.csv"}}
    r = run(
        tmp_path,
        {
            "fixed": {"job": "chamber", "antenna_factor": 12},
            "sheet": {"job": "chamber", "antenna_factor": "af.csv"},
            "number": {**tone, "common_mode_voltage": 40},
            "table": {**tone, "common_mode_voltage": "voltage.csv", "chamber": "sheet"},
            "receiver": {**tone, "common_mode_voltage": "receiver.dat"},
            "current": {**tone, "common_mode_current": 5},
        },
    )
    assert r["table.field"][1] == approx(r["number.field"][1]) and r["table.limit"][1] == 12
    assert r["receiver.field"][1] == approx(r["number.field"][1])
    assert r["current.current_estimate"][1] == approx(13)


def test_two_series_capacitors_set_the_common_mode(tmp_path):
    emission = {"job": "emission", "link": "link", "chamber": "chamber"}
    pair = {"first_capacitance": 1.6e-9, "second_capacitance": {"values": [1.6e-9, 1e-2]}}
    r = run(
        tmp_path,
        {
            **LUMPED,
            "link": link(2e-5),
            "chamber": {"job": "chamber"},
            "half": emission,
            "pair": {**emission, "common_mode": pair},
        },
    )
    assert list(r["pair.field"][:, 1]) == [-np.inf, approx(r["half.field"][1], abs=1e-4)]


def test_the_search_finds_what_a_fine_scan_finds(tmp_path):
    stages = chain(**POSE)
    stages["chamber"].update(position={"x": 0.75, "y": 1, "z": 0.08}, harness={"length": 1.2})
    r = run(
        tmp_path,
        {
            **stages,
            "turned": {**stages["chamber"], "rotation": span(-180, 179.9, 3600)},
            "scan": {**stages["emission"], "chamber": "turned"},
            "vertical": {"job": "orientation", "emission": "emission"},
            "all": {"job": "orientation", "emission": "emission", "about": "all"},
        },
    )
    assert r["vertical.worst_margin"] == approx(r["scan.worst_margin"].min(), abs=1e-4)
    assert r["vertical.worst_rotation"] == approx(r["scan.rotation"][r["scan.worst_margin"].argmin()], abs=0.2)
    assert r["vertical.peak_rotation"][2] == approx(53.1, abs=0.1)
    assert r["all.worst_margin"] < r["vertical.worst_margin"]
    stages["chamber"].update({name: float(r[f"all.worst_{name}"]) for name in ("rotation", "elevation", "roll")})
    assert run(tmp_path / "again", stages)["emission.worst_margin"] == approx(r["all.worst_margin"], abs=1e-9)


def test_the_key_couples_as_a_primary_in_its_place_would(tmp_path):
    r = run(
        tmp_path,
        {
            **SECTIONS,
            "posed": coupling(pose={"y": 0.03, "z": 0.02, "tilt": 30}),
            "turned": coupling(pose={"z": 0.05}, primary="key"),
            "a": {"job": "chamber", "coupling": "posed"},
            "b": {
                "job": "chamber",
                "coupling": "turned",
                "position": {"x": 0.85, "y": 1.02, "z": 0.11},
                "rotation": 30,
            },
        },
    )
    for kind in ("mutual", "capacitance"):
        assert r[f"a.secondary_{kind}"] == approx(r[f"b.primary_{kind}"], rel=1e-9, abs=0)


def test_parts_that_touch(tmp_path):
    assert "ground" in refused(tmp_path, {"chamber": {"job": "chamber", "harness": {"height": 1e-3}}})
    assert "rod" in refused(tmp_path, {"chamber": {"job": "chamber", "harness": {"distance": 0}}})
    stages = chain(y={"values": [0, -0.1]}, z=0.02)
    r = run(tmp_path, stages)
    assert list(r["emission.status"]) == [0, 1] and "without an answer" in r.stdout
    stages["chamber"]["position"] = {"x": 0.5, "z": 0.075}
    assert "touches the harness" in refused(tmp_path, stages)


def test_a_limit_sets_the_exit_code_only_on_request(tmp_path):
    stages = {
        "chamber": {"job": "chamber"},
        "emission": {"job": "emission", "chamber": "chamber", "fundamental": 1e6, "common_mode_voltage": 90},
    }
    words = ["run", write_study(tmp_path, stages), "-o", tmp_path / "out"]
    assert spurcast(*words).returncode == 0
    assert spurcast(*words, "--fail-on-limit").returncode == 3
    assert spurcast(*words, "--fail-on-limit", "--set", "emission.common_mode_voltage=20 dBuV").returncode == 0


def test_a_low_harness_is_a_cylinder_over_a_plane(tmp_path):
    heights = np.array([5.5e-3, 6.25e-3, 1e-2, 5e-2])
    harness = {"length": 10, "radius": 5e-3, "height": {"values": heights.tolist()}}
    found = run(tmp_path, {"chamber": {"job": "chamber", "harness": harness}})["chamber.harness_capacitance"]
    exact = np.sqrt(heights**2 - 5e-3**2) / np.arccosh(heights / 5e-3)
    assert found / found[-1] == approx(exact / exact[-1], rel=0.005)


def test_a_computed_rod_reads_its_field_per_volt_at_any_frequency(tmp_path):
    emission = {"job": "emission", "chamber": "chamber", "common_mode_voltage": 120}
    emission["fundamental"] = {"values": [1e6, 6e6, 27e6]}
    r = run(tmp_path, {"chamber": {"job": "chamber"}, "emission": emission})
    assert r["emission.field"][:, 1] == approx(120 + 20 * np.log10(r["chamber.field_per_volt"]), abs=0.02)
    assert list(r["emission.flags"]) == [0, 0, 16]


def test_a_pass_that_rests_on_an_omission_is_warned_of(tmp_path):
    (tmp_path / "limits.csv").write_text("from_MHz,to_MHz,peak,band\n0.5,2,20,low\n5,30,-10,high\n")
    current = {"job": "emission", "chamber": "chamber", "fundamental": 1e6, "common_mode_current": 100}
    filament = {"job": "coil", "section": {"radius": 0.01, "turns": 10}}
    stages = {
        "reader": SECTIONS["reader"],
        "key": filament,
        "coupling": coupling(pose=POSE),
        "chamber": {"job": "chamber", "coupling": "coupling"},
        "emission": {**current, "limits": {"file": "limits.csv"}},
    }
    warnings = run(tmp_path, stages).stderr
    assert "coil key is a filament" in warnings and "coil reader" not in warnings
    assert "leaves out part of low, high" in warnings and "88.0 dB over the limit" in warnings
