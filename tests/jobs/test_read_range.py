"""A region's read range, against the dipole law and Maxwell's formula for coaxial loops."""
import json

import numpy as np
import pytest
from pytest import approx

from tests.harness import refused, run
from tests.studies import chain, coupling, span

MU0 = 4e-7 * np.pi
NOT_CUT, MAP_EDGE, NO_ANSWER, LAST_STEP = range(4)
RADIUS = 1e-3
DIPOLES = MU0 * np.pi * RADIUS**4 / 2  # M z^3 of two such loops on one axis


def loop(radius):
    return {"job": "coil", "section": {"radius": radius, "height": 1e-6, "length": 1e-6, "turns": 1}}


def study(pose, *conditions, reader=RADIUS, **keys):
    region = {"job": "region", "require": list(conditions), **keys}
    return {"reader": loop(reader), "key": loop(RADIUS), "coupling": coupling(pose=pose), "good": region}


def reaching(distance):
    return {"result": "coupling.mutual", "min": DIPOLES / distance**3}


def coaxial_mutual(a, b, z):
    """Neumann's integral, whose integrand is smooth and periodic."""
    angle = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    return MU0 * a * b * np.pi * np.mean(np.cos(angle) / np.sqrt(a * a + b * b + z * z - 2 * a * b * np.cos(angle)))


@pytest.mark.parametrize(
    "z, name",
    [
        (span(0.1, 1, 4), "z"),
        (span(1, 0.1, 4), "z"),
        (span(-0.1, -1, 4), "-z"),
        ({"values": [0.7, -0.2, 0.1, -0.1, 1, 0.4]}, "+z"),
    ],
)
def test_a_coarse_grid_gives_the_dipoles_range_in_any_order_and_direction(tmp_path, z, name):
    r = run(tmp_path, study({"z": z}, reaching(0.5)))
    assert r["good.read_range"] == approx(0.5, rel=1e-4) and r["good.best_read_range"] == r["good.read_range"]
    assert r["good.read_range_cut"] == NOT_CUT
    assert f"Read range along {name}: 500 mm" in r.stdout


def test_the_range_of_coaxial_loops_follows_the_threshold_without_steps(tmp_path):
    wanted = np.linspace(0.031, 0.079, 25)
    least = {"values": [float(coaxial_mutual(0.025, RADIUS, z)) for z in wanted]}
    r = run(tmp_path, study({"z": span(0.005, 0.1, 20)}, {"result": "coupling.mutual", "min": least}, reader=0.025))
    assert r["good.read_range"] == approx(wanted, rel=3e-3)


def test_the_worst_and_the_best_orientation_and_the_maps_edge(tmp_path):
    r = run(tmp_path, study({"z": span(0.1, 0.9, 5), "tilt": span(0, 60, 3)}, reaching(1)))
    assert r["good.read_range"] == approx(0.5 ** (1 / 3), rel=1e-4) and r["good.read_range_cut"] == NOT_CUT
    assert r["good.best_read_range"] == 0.9 and r["good.best_read_range_cut"] == MAP_EDGE
    words = "793.7 mm at the worst orientation (tilt = 60 deg), and at least 900 mm at the best orientation"
    assert words in r.stdout and "edge at 900 mm cuts the range short" in r.stdout
    with r.open("good") as file:
        assert words in json.loads(file.attrs["findings"])["range"]


def test_an_orientation_that_works_nowhere_has_the_range_0(tmp_path):
    r = run(tmp_path, study({"z": span(0.1, 0.9, 5), "tilt": span(0, 90, 2)}, reaching(0.4)))
    assert r["good.read_range"] == 0 and r["good.best_read_range"] == approx(0.4, rel=1e-4)
    assert np.isnan(r["good.read_range_start"][0]) and "no step from 100 mm to 900 mm meets" in r.stdout


def test_collisions_and_a_near_zone_are_passed_over_and_named(tmp_path):
    window = {**reaching(0.5), "max": DIPOLES / 0.15**3}
    r = run(tmp_path, study({"z": span(0, 1, 11)}, window))
    assert r["coupling.status"][0] == 1
    assert r["good.read_range"] == approx(0.5, rel=1e-4) and r["good.read_range_start"] == approx([0.2, 0.2])
    assert "starts at 200 mm" in r.stdout


def test_a_dead_zone_ends_the_range(tmp_path):
    """Beside the axis, the radial B of a dipole rises to a peak at z = x / 2 and falls again."""
    field = {"job": "field", "coil": "reader", "x": 0.1, "z": span(0, 0.3, 151)}
    z = np.linspace(0, 0.3, 300001)
    along_z = MU0 * RADIUS**2 / 4 * (2 * z**2 - 0.01) / (z**2 + 0.01) ** 2.5
    across = MU0 * RADIUS**2 / 4 * 0.3 * z / (z**2 + 0.01) ** 2.5
    most = 0.8 * across.max()
    condition = {"result": "field.flux_density", "max": float(most)}
    r = run(tmp_path, {"reader": loop(RADIUS), "field": field, "good": {"job": "region", "require": [condition]}})
    assert r["good.read_range"] == approx(z[np.argmax(np.maximum(along_z, across) > most)], rel=3e-3)
    assert r["good.read_range_again"] == approx([0.3, 0.3]) and "dead zone ends the range" in r.stdout


def test_other_coordinates_stand_at_the_centre_or_all_count(tmp_path):
    pose = {"x": span(-0.1, 0.1, 3), "z": span(0.2, 1, 17)}
    stages = study(pose, reaching(0.52))
    stages["every"] = {**stages["good"], "across": "every"}
    r = run(tmp_path, stages)
    z = np.linspace(0.2, 1, 800001)
    beside = z[np.argmax((z**2 - 0.005) / (z**2 + 0.01) ** 2.5 < 1 / 0.52**3)]
    assert r["good.read_range"] == approx(0.52, rel=1e-4) and "along z, at x = 0 m" in r.stdout
    assert r["every.read_range"] == approx(beside, rel=2e-4)


def test_along_picks_a_coordinate_and_its_side(tmp_path):
    """Side by side, two dipoles have minus half of the coaxial M."""
    condition = {"result": "coupling.mutual", "max": -DIPOLES / 2 / 0.5**3}
    stages = study({"x": {"values": [-0.4, -0.2, 0.2, 0.4, 0.8]}, "y": span(0, 0.1, 2)}, condition)
    stages |= {"plus": {**stages["good"], "along": "x"}, "minus": {**stages["good"], "along": "-x"}}
    r = run(tmp_path, stages)
    assert r["plus.read_range"] == approx(0.5, rel=1e-4)
    assert r["minus.read_range"] == 0.4 and r["minus.read_range_cut"] == MAP_EDGE
    with r.open("good") as file:
        assert "read_range" not in file
    stages["plus"]["along"] = "z"
    assert "expected a swept coordinate, found 'z'; these results sweep x and y" in refused(tmp_path, stages)


def test_each_sample_has_a_range_and_the_least_is_kept(tmp_path):
    stages = study({"z": span(0.1, 1, 7), "tilt": {"uniform": [0, 70]}}, reaching(0.5))
    stages["reader"]["section"]["turns"] = {"values": [1, 2]}
    r = run(tmp_path, stages, samples=20)
    expected = 0.5 * np.outer(np.cos(np.radians(r["good.coupling.pose.tilt"])), [1, 2]) ** (1 / 3)
    assert r["good.read_range"] == approx(expected, rel=1e-4)
    assert (r["good.least_read_range"] == r["good.read_range"].min(axis=0)).all()


def test_a_condition_of_yes_or_no_gives_the_last_step(tmp_path):
    stages = study({"z": span(0.1, 1, 4)}, reaching(0.5))
    stages["again"] = {"job": "region", "require": [{"result": "good.inside", "min": 1}]}
    r = run(tmp_path, stages)
    assert r["again.read_range"] == approx(0.4) and r["again.read_range_cut"] == LAST_STEP


def test_keep_and_ranks_leave_the_range_as_it_is(tmp_path):
    stages = chain(z=span(0.02, 0.12, 6), tilt=span(0, 60, 2), x={"normal": [0, 2e-3]})
    stages["turned"] = {"job": "orientation", "emission": "emission"}
    conditions = [{"result": "link.secondary_voltage", "harmonic": 1, "min": 1}]
    stages["good"] = {"job": "region", "require": [*conditions, {"result": "turned.worst_margin", "min": -200}]}
    whole = run(tmp_path / "whole", stages, samples=2)
    lean = run(tmp_path / "lean", stages, samples=2, keep=[], ranks=3)
    assert (0.02 < whole["good.read_range"]).all() and (whole["good.best_read_range"] < 0.12).all()
    for name in ("good.read_range", "good.best_read_range", "good.least_read_range"):
        assert (lean[name] == whole[name]).all()
