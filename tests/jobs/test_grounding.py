"""A coil's grounding: its potential, its dipole, its capacitance, and the range of a verdict that leaves it unsaid."""
import re

import numpy as np
import pytest
from pytest import approx

from tests.harness import run
from tests.jobs.test_bandwidth import REFERENCES, SMALL, SOLENOID, SQUARE, coil_of, decibels, to_emission, wanted
from tests.studies import CLAMP, LUMPED, chain, coupling, link, span

SHARES = {"start": 0, "end": 1, "balanced": 0.5}
LAYERED_KEY = {
    "job": "coil",
    "winding": {"bobbin_diameter": 3e-3, "length": 3.1e-3, "pitch": 1e-4, "turns_per_layer": 30, "turns": 90},
    "wire": {"radius": 3.5e-5, "insulation": 1e-5},
    "lumped": LUMPED["key"]["lumped"],
}


def each_grounding(stages, key, choices):
    return stages | {choice: {**stages["emission"], key: choice} for choice in choices}


@pytest.mark.parametrize("name, keys", [("small_rod", {}), ("air_disordered", {"bandwidth": 30e6})])
def test_a_grounded_coil_stands_at_its_mean_potential(tmp_path, name, keys):
    case = REFERENCES[name]
    stages = to_emission(coil_of(case, **keys), harmonics=27 if keys else 1)
    stages["chamber"] = {"job": "chamber", "given": {"primary_capacitance": 1e-14}}
    r = run(tmp_path, each_grounding(stages, "primary_grounding", [*SHARES, "floating"]))
    k, frequency = (27, 27e6) if keys else (1, 1.125e6)
    mean = wanted(case, "mean_potential")[case["frequency"].index(frequency)]
    for choice, share in SHARES.items():
        ratio = 10 ** ((r[f"{choice}.field"][k] - r["emission.field"][k]) / 20)
        assert ratio == approx(abs(mean - share), abs=0.005), choice
    assert r["floating.field"][k] == -np.inf


def test_a_floating_coil_is_a_dipole_over_the_plane(tmp_path):
    stages = to_emission(coil_of(SOLENOID), {**SQUARE, "frequency": 1e5}, harmonics=1)
    stages["chamber"] |= {"position": {"z": 0.1}, "elevation": 90}
    stages["emission"]["common_mode"] = 0
    r = run(tmp_path, each_grounding(stages, "primary_grounding", ["floating"]))
    # Near the plane the rod's potential grows as the height, so a dipole p stands for the charge p / z.
    free = SOLENOID["free_capacitance"]
    charge = free / (1 - free / (8 * np.pi * 8.854188e-12 * 0.1))
    electric = {
        name: r[f"{name}.field_bound"][1] + decibels(r[f"{name}.share"][1, 1]) for name in ("floating", "emission")
    }
    ratio = wanted(SOLENOID, "dipole_per_volt")[0] / 0.1 / charge
    assert electric["floating"] - electric["emission"] == approx(decibels(ratio), abs=0.2)


def test_a_grounded_end_adds_capacitance(tmp_path):
    case = REFERENCES["small_rod"]
    r = run(tmp_path, {choice: coil_of(case, grounding=choice) for choice in ("start", "end", "floating")})
    for choice in ("start", "end"):
        added = case["free_capacitance"] * abs(wanted(case, "mean_potential")[0] - SHARES[choice]) ** 2
        assert r[f"{choice}.capacitance"] - r["floating.capacitance"] == approx(added, rel=0.02, abs=0)


def test_a_solenoid_with_a_grounded_base_resonates_near_its_measurement(tmp_path):
    # Nicholson's coil, as transcribed in github.com/anarkiwi/third-light; docs/validation/resonances.md has the rest.
    diameter, turns, measured = 0.590, 356, 150.7e3
    pitch = 1.36 * diameter / turns
    coil = {
        "job": "coil",
        "winding": {"bobbin_diameter": diameter, "length": pitch * (turns + 1), "pitch": pitch},
        "wire": {"radius": 0.91 * pitch / 2, "insulation": 0.02 * pitch},
    }
    coil["winding"] |= {"turns_per_layer": turns, "turns": turns}
    r = run(tmp_path, {"floating": coil, "grounded": {**coil, "grounding": "start", "bandwidth": 3e5}})
    assert r["floating.self_resonance"] > 1.4 * measured
    assert r["grounded.self_resonance"] == approx(measured, rel=0.1)


def stated_range(text, key):
    found = re.search(rf"With {key}, for coil \w+, the margin.* about (\S+) dB \((\w+)\) to (\S+) dB \((\w+)\)", text)
    return (float(found[1]), found[2]), (float(found[3]), found[4])


def key_alone(**pose):
    stages = chain(**pose)
    stages |= {"key": LAYERED_KEY, "link": link(2e-5, CLAMP, harmonics=7)}
    return stages


@pytest.mark.parametrize("receiver", [{}, {"receiver": {"filter": "gaussian"}}])
def test_an_unsaid_grounding_gives_the_range_that_the_keys_give(tmp_path, receiver):
    stages = key_alone(z=0.02 if receiver else span(0.01, 0.04, 4), tilt=45)
    stages["emission"] |= receiver
    choices = ["whole", *SHARES, "floating"]
    r = run(tmp_path, each_grounding(stages, "secondary_grounding", choices))
    margins = sorted((np.min(r[f"{choice}.worst_margin"]), choice) for choice in choices)
    for (stated, name), (margin, choice) in zip(
        stated_range(r.stdout, "secondary_grounding"), (margins[0], margins[-1])
    ):
        assert stated == approx(margin, abs=0.3) and name == choice
    assert r["whole.field"] == approx(r["emission.field"], nan_ok=True)
    for stage, is_stated in (("emission", True), ("whole", False)):
        with r.open(stage) as file:
            assert ("With secondary_grounding," in str(file.attrs["findings"])) == is_stated


def test_no_range_where_grounding_does_not_matter(tmp_path):
    stages = key_alone(z=0.02)
    stages["emission"]["common_mode_voltage"] = 120
    assert "unsaid" not in run(tmp_path, stages).stdout


def test_an_emission_takes_its_coils_own_grounding(tmp_path):
    stages = to_emission({**SMALL, "grounding": "end"}, harmonics=1)
    r = run(tmp_path, each_grounding(stages, "primary_grounding", ["end", "start"]))
    assert r["emission.field"][1] == r["end.field"][1] != r["start.field"][1]
    assert "start.primary_grounding: coil reader has grounding: end" in r.stderr


def test_the_worst_orientation_turns_the_dipole_too(tmp_path):
    stages = to_emission(coil_of(SOLENOID), {**SQUARE, "frequency": 2e5}, harmonics=1)
    stages["coupling"] = coupling(pose={"z": 0.05})
    stages["chamber"]["position"] = {"z": 0.1}
    stages["emission"] |= {"primary_grounding": "floating", "secondary_grounding": "floating", "common_mode": 0}
    r = run(tmp_path / "search", {**stages, "worst": {"job": "orientation", "emission": "emission", "about": "all"}})
    stages["chamber"] |= {angle: float(r[f"worst.worst_{angle}"]) for angle in ("rotation", "elevation", "roll")}
    again = run(tmp_path / "again", stages)
    assert again["emission.worst_margin"] == approx(r["worst.worst_margin"], abs=1e-6)
    assert again["emission.share"][1, 1] > 0.1
