import numpy as np
import pytest
from pytest import approx

from tests.harness import run, spurcast
from tests.studies import LINEAR, LUMPED, SECTIONS, SOURCE, TABLE, coupling, link, span

BEYOND_TABLE = 1
ANYWHERE = {"result": "coupling.mutual", "min": -1}


def region(*conditions, **keys):
    return {"job": "region", "require": list(conditions), **keys}


def statistics(*results, over):
    return {"job": "statistics", "of": list(results), "over": over}


def along(first, last, count, axis="d"):
    return span(first, last, count, axis=axis)


def test_a_slanted_path_is_measured_along_itself(tmp_path):
    """The same line twice: slanted in the xy plane, and along x, which the primary's symmetry makes equal."""
    above = {"min": "0.3 uH"}
    stages = {
        **SECTIONS,
        "coupling": coupling(pose={"x": along(-0.03, 0.03, 101), "y": along(0.04, -0.04, 101), "z": 0.03}),
        "level": coupling(pose={"x": span(-0.05, 0.05, 101), "z": 0.03}),
        "slanted": region({"result": "coupling.mutual", **above}),
        "straight": region({"result": "level.mutual", **above}),
    }
    r = run(tmp_path, stages)
    inside = r["straight.inside"].sum()
    assert 10 < inside < 90 and (r["slanted.inside"] == r["straight.inside"]).all()
    assert r["slanted.length"] == approx(inside * 1e-3) and r["slanted.depth"] == approx((inside + 1) / 2 * 1e-3)
    assert r["slanted.deepest_step"] == [50] and r["slanted.deepest"] == approx([0], abs=1e-12)


def test_a_diagonal_has_its_length_and_names_both_coordinates(tmp_path):
    stages = {
        "reader": {"job": "coil", "section": {"radius": 0.025, "height": 1e-3, "length": 3e-3, "turns": 90}},
        "key": {"job": "coil", "section": {"radius": 0.005, "height": 1e-3, "length": 3e-3, "turns": 300}},
        "coupling": coupling(pose={"z": along(0.01, 0.1, 91), "x": along(0.01, 0.1, 91)}),
        "region": region({"result": "coupling.mutual", "min": "1 uH"}),
    }
    r = run(tmp_path, stages)
    assert r["region.length"] == approx(0.0365 * 2**0.5) and r["region.depth"] == approx(0.018 * 2**0.5)
    assert "Deepest at x = 28 mm, z = 28 mm" in r.stdout


ARC = np.linspace(0, np.pi, 181)


@pytest.mark.parametrize(
    "pose, extent, size, depth",
    [
        ({"x": along(0, 0.03, 11), "y": span(0, 0.08, 9), "z": along(0.02, 0.06, 11)}, "area", 0.05 * 0.08, 0.025),
        ({"z": along(0.02, 0.06, 11), "tilt": along(0, 90, 11)}, "length", 0.04, 0.02),
        ({"x": along(0.01, 0.01, 11), "z": along(0.02, 0.06, 11), "tilt": span(0, 90, 2)}, "length", 0.04, 0.02),
        (
            {
                "x": {"values": (0.05 * np.cos(ARC)).tolist(), "axis": "d"},
                "z": {"values": (0.05 * np.sin(ARC)).tolist(), "axis": "d"},
            },
            "length",
            0.05 * np.pi,
            0.025 * np.pi,
        ),
        ({"x": span(0, 0.03, 4), "y": span(0, 0.02, 3), "z": span(0.06, 0.02, 5)}, "volume", 24e-6, 0.01),
    ],
    ids=["slanted plane", "with an angle", "one coordinate at rest", "half circle", "box"],
)
def test_a_whole_map_has_its_own_size(tmp_path, pose, extent, size, depth):
    r = run(tmp_path, {**SECTIONS, "coupling": coupling(pose=pose), "region": region(ANYWHERE)})
    assert r[f"region.{extent}"] == approx(size, rel=2e-5) and r["region.depth"] == approx(depth, rel=2e-5)


def test_a_dipoles_region_has_its_volume(tmp_path):
    """|B| = b sqrt(1 + 3 cos^2) / r^3 is above b / R^3 in the volume (2 pi / 3) R^3 (2 + asinh(sqrt 3) / sqrt 3)."""
    coil = {"job": "coil", "section": {"radius": 1e-3, "height": 1e-4, "length": 1e-4, "turns": 1}}
    grid = {name: span(-0.13, 0.13, 40) for name in "xyz"}
    least = 1e-7 * np.pi * 1e-6 / 0.1**3
    stages = {
        "coil": coil,
        "field": {"job": "field", "coil": "coil", **grid},
        "region": region({"result": "field.magnitude", "min": least}),
    }
    volume = 2 * np.pi / 3 * 0.1**3 * (2 + np.arcsinh(3**0.5) / 3**0.5)
    assert run(tmp_path, stages)["region.volume"] == approx(volume, rel=0.01)


def test_other_numbers_and_stages_on_the_axis_add_no_length(tmp_path):
    stages = {
        **SECTIONS,
        "coupling": coupling(pose={"z": along(0.02, 0.06, 5)}),
        "same": coupling(pose={"x": along(0.06, 0.02, 5), "z": 0.02}),
        "further": coupling(pose={"z": along(0.02, 0.1, 5)}),
        "both": region(ANYWHERE, {"result": "same.mutual", "min": along(-2, -1, 5)}),
        "unlike": region(ANYWHERE, {"result": "further.mutual", "min": -1}),
        # A bound in metres is no coordinate.
        "bounded": region(ANYWHERE, {"result": "both.length", "max": along(1, 2, 5)}),
    }
    r = run(tmp_path, stages)
    assert [r[f"{name}.length"] for name in ("both", "unlike", "bounded")] == approx([0.04] * 3)
    assert r.stderr.count("by different distances") == 1 and "unlike.require" in r.stderr


def test_a_drive_on_the_axis_leaves_the_path_and_a_coil_on_it_makes_designs(tmp_path):
    coils = {name: {**SECTIONS[name], **LUMPED[name]} for name in SECTIONS}
    pose = {"x": along(0, 0.03, 4), "y": span(0, 0.01, 2), "z": along(0.02, 0.06, 4)}
    stages = {
        **coils,
        "coupling": coupling(pose=pose),
        "link": link("coupling", LINEAR, source={**SOURCE, "amplitude": along(1, 4, 4)}),
        "driven": region({"result": "link.secondary_voltage", "harmonic": 1, "min": 0}),
        "growing": {"job": "coil", "section": {**SECTIONS["reader"]["section"], "radius": along(0.02, 0.05, 4)}},
        "sizes": coupling(primary="growing", pose=pose),
        "designs": region({"result": "sizes.mutual", "min": -1}),
    }
    r = run(tmp_path, stages)
    assert r["driven.area"] == approx(0.05 * 0.01) and r["designs.length"] == approx([0.01] * 4)


def test_four_coordinates_have_no_volume(tmp_path):
    stages = {
        **SECTIONS,
        "coupling": coupling(pose={"x": span(0, 0.01, 2), "z": span(0.02, 0.03, 2)}),
        "other": coupling(pose={"y": span(0, 0.01, 2), "z": along(0.02, 0.03, 2)}),
        "region": region(ANYWHERE, {"result": "other.mutual", "min": -1}),
    }
    r = run(tmp_path, stages)
    assert np.isnan(r["region.volume"]) and "no volume" in r.stderr and "Its volume" not in r.stdout


def test_shares_and_yield_carry_their_points_flags(tmp_path):
    """Only the stronger drive, at the stronger coupling, takes the load beyond its table."""
    source = {**SOURCE, "amplitude": {"values": [0.01, 8.9]}, "resistance": {"uniform": [49, 51]}}
    stages = {
        **LUMPED,
        "link": {**link(1e-6, TABLE, source=source, harmonics=3), "mutual": {"values": [1e-6, 130e-6]}},
        "good": region({"result": "link.secondary_voltage", "harmonic": 1, "min": 0}),
        "of_yield": region({"result": "good.yield", "min": 0.5}),
        "of_share": statistics("good.inside_share", over=["sample"]),
        "of_probability": statistics("good.probability", over=["amplitude"]),
        "beside": region({"result": "good.inside_share", "min": 0}, {"result": "link.solver_harmonics", "min": 0}),
        "of_drive": statistics("link.drive_amplitude", over=["sample"]),
        "on_drive": region({"result": "link.drive_amplitude", "min": 0}),
    }
    r = run(tmp_path, stages, samples=3)
    flags = r["link.flags"]
    assert (flags & BEYOND_TABLE == [[0, 0], [0, BEYOND_TABLE]]).all() and (r["good.flags"] == flags).all()
    joined = np.bitwise_or.reduce
    for name in ("good.share_flags", "on_drive.flags"):
        assert (r[name] == joined(flags, 2)).all()
    for name in ("good.yield_flags", "of_yield.flags", "of_share.flags", "of_drive.flags", "on_drive.yield_flags"):
        assert (r[name] == joined(flags, (0, 2))).all()
    assert (r["good.probability_flags"] == joined(flags, 0)).all()
    assert (r["of_probability.flags"] == joined(flags, (0, 1))).all()
    assert (r["beside.flags"] == joined(flags, 2)[..., None]).all()
    for name in ("link", "of_yield", "of_share"):
        assert "Flagged beyond_table" in r.stdout.split(f"\n{name}\n")[1].split("\n\n")[0]
    assert spurcast("report", r.folder).returncode == 0


def test_whole_numbers_without_an_answer_are_missing(tmp_path):
    stages = {
        **{name: {**SECTIONS[name], **LUMPED[name]} for name in SECTIONS},
        "coupling": coupling(pose={"x": {"values": [0.01, 0.0261]}, "z": {"values": [0.002, 0, 0.03]}}),
        "link": link("coupling", LINEAR),
        "region": region(ANYWHERE),
        "all": statistics("link.solver_harmonics", "region.inside", "link.status", over=["x", "z"]),
        "by_pose": statistics("region.inside", over=["x"]),
        "everywhere": region({"result": "all.region.inside.min", "min": 1}),
    }
    r = run(tmp_path, stages)
    answered = r["link.status"] == 0
    assert answered.tolist() == [[True, True, True], [False, False, True]]
    orders = r["link.solver_harmonics"][answered]
    assert r["all.link.solver_harmonics.min"] == orders.min() > 0
    assert r["all.link.solver_harmonics.mean"] == orders.mean()
    assert r["all.link.solver_harmonics.missing"] == r["all.region.inside.missing"] == 2
    assert r["all.link.status.missing"] == 0 and r["all.link.status.max"] == 1
    assert r["all.region.inside.count"] == 4 and r["all.region.inside.mean"] == 1
    assert r["all.region.inside.min"] == 0 and list(r["all.region.inside.min_at"]) == [0.0261, 0.002]
    assert list(r["by_pose.region.inside.min"]) == [0, 0, 1] and not r["everywhere.inside"]
    assert "Points without an answer count as outside" in r.stdout


def test_a_curves_padding_is_missing(tmp_path):
    stages = {
        **LUMPED,
        "link": link(1e-6, LINEAR, tuning_capacitance={"values": [750e-12, 760e-12]}),
        "curve": {"job": "resonance", "link": "link", "from": 12e4, "to": 13e4},
        "steady": region({"result": "curve.stable", "min": 1}),
        "spread": statistics("curve.stable", over=["tuning_capacitance"]),
    }
    r = run(tmp_path, stages)
    padding = np.isnan(r["curve.parameter"])
    assert padding.any() and r["steady.inside"].all()
    assert (r["spread.curve.stable.missing"] == padding.sum(0)).all() and np.nanmin(r["spread.curve.stable.min"]) == 1


def test_the_summary_names_the_bound_that_is_missed_and_what_to_do_about_a_flag(tmp_path):
    table = tmp_path / "load.csv"
    table.write_text("voltage_V,resistance_ohm,capacitance_pF\n0,20000,0\n1e-4,20000,0\n2e-4,20000,0\n")
    voltage = {"result": "link.secondary_voltage", "harmonic": 1}
    stages = {
        **LUMPED,
        "link": link({"values": [1e-12, 1e-5]}, {**TABLE, "file": str(table)}),
        "region": region({**voltage, "min": "1 mV"}, {**voltage, "min": 0, "max": {"values": ["2 mV", "3 mV"]}}),
    }
    said = " ".join(run(tmp_path, stages).stdout.split())
    assert "link.secondary_voltage (harmonic 1) is below 1 mV at 50.0 % of the points" in said
    assert "is below 0 V or above its bound of 2 mV to 3 mV at 50.0 % of the points" in said
    assert "These figures rest on points flagged beyond_table. Extend the data" in said
