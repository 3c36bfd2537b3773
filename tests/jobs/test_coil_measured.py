"""Coils that others have measured. docs/validation/coils.md gives the sources, and why each tolerance is what it is."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import run


def from_turns(folder, name, radius, axial, wire_radius, **keys):
    rows = np.column_stack(np.broadcast_arrays(radius, axial, wire_radius, 0.01 * wire_radius))
    np.savetxt(folder / f"{name}.csv", rows, delimiter=",", header="radius,axial,wire_radius,insulation", comments="")
    # A given capacitance saves its field solution, which these tests do not look at.
    return {"job": "coil", "turns_file": f"{name}.csv", "lumped": {"capacitance": 0}, "frequencies": [1e3], **keys}


def filled(inner, outer, length, turns):
    """Turns that fill a rectangle evenly, layer by layer, and a wire radius that fits."""
    layers = round(np.sqrt(turns * (outer - inner) / length))
    counts = np.diff(np.round(np.linspace(0, turns, layers + 1))).astype(int)
    radius = np.repeat(inner + (outer - inner) * (np.arange(layers) + 0.5) / layers, counts)
    axial = np.concatenate([length * ((np.arange(count) + 0.5) / count - 0.5) for count in counts])
    return radius, axial, 0.45 * min((outer - inner) / layers, length / counts.max())


def printed_spiral(turns, width, gap, diameter, spacing):
    """Two layers of a round track, 35 um thick, as rings of round wire with the same geometric mean distance."""
    radius = (diameter - width) / 2 - (width + gap) * (np.arange(turns) + 0.5)
    axial = np.repeat([-spacing / 2, spacing / 2], turns)
    return 1e-3 * np.concatenate([radius, radius[::-1]]), 1e-3 * axial, 1e-3 * 0.287 * (width + 0.035)


def test_the_coils_of_team_problem_15(tmp_path):
    a = from_turns(tmp_path, "a", *filled(6.15e-3, 12.4e-3, 6.15e-3, 3790), method="analytic")
    b = from_turns(tmp_path, "b", *filled(9.34e-3, 18.4e-3, 9e-3, 408))
    r = run(tmp_path, {"a": a, "b": b})
    assert r["a.dc_inductance"] == approx(221.8e-3, rel=0.02)
    assert r["a.dc_inductance"] == approx(225.9e-3, rel=0.002)  # by finite elements
    assert r["b.dc_inductance"] == approx(3.96e-3, rel=0.02)


def test_denicolais_solenoid(tmp_path):
    axial = 1.575 * ((np.arange(939) + 0.5) / 939 - 0.5)
    r = run(tmp_path, {"coil": from_turns(tmp_path, "coil", 0.2, axial, 0.725e-3)})
    assert r["coil.dc_inductance"] == approx(80.22e-3, rel=0.02)


def test_printed_spirals(tmp_path):
    # Turns in a layer; width, gap, diameter and the layers' spacing in mm; and the inductance in uH at 100 kHz.
    measured = {
        (9, 0.9, 0.15, 40, 0.57): 11.866,
        (5, 0.9, 0.15, 40, 0.57): 5.508,
        (14, 0.9, 0.15, 40, 0.57): 17.003,
        (9, 0.9, 0.3, 40, 0.701): 10.23,
        (8, 1, 0.1, 24, 1.1034): 2.904,
    }
    stages = {f"c{k}": from_turns(tmp_path, f"c{k}", *printed_spiral(*sizes)) for k, sizes in enumerate(measured)}
    r = run(tmp_path, stages)
    assert [1e6 * r[f"{name}.dc_inductance"] for name in stages] == approx(list(measured.values()), rel=0.02)


@pytest.mark.parametrize(
    "diameter_over_pitch, length_over_diameter, factor",
    [(0.2, 1, 1.10), (0.3, 4, 1.32), (0.4, 2, 1.50), (0.5, 1, 1.67)],
)
def test_medhursts_proximity_factor(tmp_path, diameter_over_pitch, length_over_diameter, factor):
    pitch = 1e-3 / diameter_over_pitch
    radius = 40 * pitch / length_over_diameter / 2
    coil = from_turns(tmp_path, "coil", radius, pitch * (np.arange(40) - 19.5), 0.5e-3, frequencies=[4e6])
    r = run(tmp_path, {"coil": coil})
    depths = 0.5e-3 * np.sqrt(np.pi * 4e6 * 4e-7 * np.pi * 5.8e7)
    straight = r["coil.dc_resistance"] * (depths / 2 + 1 / 4 + 3 / (32 * depths))
    assert (r["coil.resistance"] - r["coil.radiation_resistance"]) / straight == approx(factor, rel=0.1)
