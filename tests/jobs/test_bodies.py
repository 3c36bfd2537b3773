"""One coil with its bodies and its wire."""
import numpy as np
import pytest
from pytest import approx
from scipy.special import ive, j1, kve

from tests.harness import refused, run
from tests.mounted import MU0, REFERENCE, body, coil_stage, complex_of, loop
from tests.studies import BARE_KEY, KEY, READER

WIRE = {"radius": 0.55e-3, "insulation": 25e-6}
A11 = {"job": "coil", "spiral": {"inner_diameter": 20.5e-3, "pitch": 1.178e-3, "turns": 10}, "wire": WIRE}
FREQUENCIES = np.array([1e3, 125e3, 1.625e6])


def turns_file(folder, name, radii, axials, wire_radius):
    rows = np.column_stack(np.broadcast_arrays(radii, axials, wire_radius, wire_radius / 50))
    np.savetxt(folder / name, rows, delimiter=",", comments="", header="radius_m,axial_m,wire_radius_m,insulation_m")
    return {"job": "coil", "turns_file": str(folder / name), "lumped": {"capacitance": 0}}


def series(results, name):
    return results[f"{name}.resistance"] + 2j * np.pi * results[f"{name}.frequency"] * results[f"{name}.inductance"]


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["name"])
def test_matches_finite_elements(tmp_path, case):
    frequencies, exact, bare = case["frequency"], case["with_bodies"], case["without_bodies"]
    stages = {"coil": coil_stage(case, frequencies)}
    for k, (radius, z) in enumerate(case["loops"]):
        stages[f"loop{k}"] = {**loop(radius), "lumped": {"inductance": 1, "resistance": 1}}
        coils = {"primary": "coil", "secondary": f"loop{k}"}
        stages[f"m{k}"] = {"job": "coupling", **coils, "pose": {"z": z}, "frequencies": frequencies}
    x, z = ({"values": list(values), "axis": "place"} for values in zip(*case["points"]))
    stages["b"] = {"job": "field", "coil": "coil", "x": x, "z": z, "frequency": {"values": frequencies}}
    r = run(tmp_path, stages)
    assert r["coil.flags"] == 0
    assert r["coil.inductance"] == approx(exact["inductance"], rel=1e-3)
    assert r["coil.body_resistance"] == approx(np.array(exact["body_resistance"]), rel=3e-3)
    parts = r["coil.turn_resistance"].sum(-1) + r["coil.body_resistance"].sum(-1) + r["coil.radiation_resistance"]
    assert parts == approx(r["coil.resistance"], rel=1e-9)
    if not case["litz"]:
        assert r["coil.resistance"] == approx(exact["resistance"], rel=3e-3)
    assert r["coil.dipole_moment"] == approx(complex_of(exact["moment"]), rel=3e-3)
    # Behind a shield, errors count on the scale of the bare coil.
    mutual = np.transpose([r[f"m{k}.series_impedance"][:, 0, 1] for k in range(len(case["loops"]))])
    mutual /= 2j * np.pi * np.array(frequencies)[:, None]
    scale = np.maximum(*(abs(complex_of(block["mutual"])) for block in (exact, bare)))
    assert (abs(mutual - complex_of(exact["mutual"])) < 3e-3 * scale).all()
    field = (r["b.flux_density"] + 1j * r["b.quadrature_flux_density"])[..., ::2]
    scale = np.maximum(*(np.linalg.norm(complex_of(block["field"]), axis=-1) for block in (exact, bare)))
    assert (np.linalg.norm(field - complex_of(exact["field"]), axis=-1) < 3e-3 * scale).all()
    assert r["b.magnitude"] == approx(np.linalg.norm(field, axis=-1))


def wavenumbers(highest):
    x, w = np.polynomial.legendre.leggauss(12)
    edges = np.append(0, np.geomspace(0.01, highest, 120))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel()


def change_by(tmp_path, radius, sides, conductivity, permeability):
    """Of a thin turn's Z / (j omega)."""
    turn = {**turns_file(tmp_path, "turn.csv", [radius], 0, 2e-5), "frequencies": FREQUENCIES.tolist()}
    mounted = {**turn, "bodies": [body(sides, conductivity=conductivity, permeability=permeability)]}
    r = run(tmp_path, {"bare": turn, "coil": mounted})
    assert r["coil.flags"] == 0
    return (series(r, "coil") - series(r, "bare")) / (2j * np.pi * FREQUENCIES)


# Dodd and Deeds, Journal of Applied Physics 39 (1968) 2829, give the next two integrals.
@pytest.mark.parametrize(
    "conductivity, mu, thickness", [(3.5e7, 1, 10), (5e6, 200, 10), (3.5e7, 1, 0.01), (8e5, 1e3, 0.065), (0, 300, 0.1)]
)
def test_a_turn_over_a_plate(tmp_path, conductivity, mu, thickness):
    k, w = wavenumbers(1e4)
    q = np.sqrt(k * k + 2j * np.pi * FREQUENCIES[:, None] * MU0 * mu * conductivity)
    face, through = (mu * k - q) / (mu * k + q), np.exp(-2e-3 * q * thickness)
    echo = face * (1 - through) / (1 - face**2 * through) * np.exp(-2 * k * 2e-3)
    exact = np.pi * MU0 * 0.01**2 * echo @ (w * j1(0.01 * k) ** 2)
    found = change_by(tmp_path, 0.01, (0, 250, -2 - thickness, -2), conductivity, mu)
    assert found == approx(exact, rel=3e-3, abs=0)
    assert found.imag == approx(exact.imag, rel=3e-3, abs=1e-13)


@pytest.mark.parametrize("conductivity, mu, half_length", [(1.6e7, 1, 100), (5e6, 200, 200), (0, 100, 500)])
def test_a_turn_round_a_rod(tmp_path, conductivity, mu, half_length):
    a, b = 6e-3, 4e-3
    k, w = wavenumbers(1e4)
    q = np.sqrt(k * k + 2j * np.pi * FREQUENCIES[:, None] * MU0 * mu * conductivity)
    inside = q / mu * ive(0, q * b) / ive(1, q * b)
    face = (k * ive(0, k * b) - inside * ive(1, k * b)) / (k * kve(0, k * b) + inside * kve(1, k * b))
    exact = 2 * MU0 * a * a * face @ (w * kve(1, k * a) ** 2 * np.exp(2 * k * (b - a)))
    found = change_by(tmp_path, a, (0, 4, -half_length, half_length), conductivity, mu)
    assert found == approx(exact, rel=3e-3, abs=0)
    assert found.imag == approx(exact.imag, rel=3e-3, abs=1e-12)


@pytest.mark.parametrize(
    "radii, length, turns, lift, frequency, inductance, resistance",
    [((6.15, 12.4), 6.15, 3790, 0.88, 900, 178.66e-3, 120.65), ((9.34, 18.4), 9, 408, 2.03, 7e3, 2.8409e-3, 5.613)],
)
def test_team_problem_15_over_its_plate(tmp_path, radii, length, turns, lift, frequency, inductance, resistance):
    """An even grid of 400 turns of fine litz stands for each coil. The values are Dodd and Deeds' integral."""
    steps = (np.arange(20) + 0.5) / 20
    across, along = np.meshgrid(radii[0] + np.ptp(radii) * steps, lift + length * steps)
    coil = turns_file(tmp_path, "coil.csv", 1e-3 * across.ravel(), 1e-3 * along.ravel(), 1e-3 * length / 41)
    coil.update(wire={"litz": {"strands": 100, "strand_diameter": 1e-6}}, frequencies=[frequency])
    r = run(tmp_path, {"coil": {**coil, "bodies": [body((0, 130, -12.22, 0), conductivity=30.6e6)]}})
    assert r["coil.inductance"] * (turns / 400) ** 2 == approx([inductance], rel=3e-3)
    assert r["coil.body_resistance"][0] * (turns / 400) ** 2 == approx([resistance], rel=3e-3)


def test_the_qi_a11_coil_has_its_specified_inductance(tmp_path):
    coil = {**A11, "wire": {**WIRE, "litz": {"strands": 105, "strand_diameter": 8e-5}}, "frequencies": [1e5]}
    r = run(tmp_path, {"coil": {**coil, "bodies": [body((0, 25, -2.075, -1.075), material="ferrite")]}})
    assert r["coil.inductance"] == approx([6.3e-6], rel=0.1)
    assert r["coil.turn_radius"][[0, -1]] == approx([10.825e-3, 21.427e-3])
    assert r["coil.quality"] == approx(2 * np.pi * 1e5 * r["coil.inductance"] / r["coil.resistance"])


@pytest.mark.parametrize("rings, strand", [(1, 2e-4), (2, 1e-4), (3, 8e-5)])
def test_litz_matches_its_strands_solved_one_by_one(tmp_path, rings, strand):
    """In series, every strand carries the same current, as twisting makes it do."""
    lattice = [i + j * np.exp(1j * np.pi / 3) for i in range(-3, 4) for j in range(-3, 4) if abs(i + j) <= rings]
    pitch = 1.15 * strand
    places = pitch * np.array([z for z in lattice if max(abs(z.imag), abs((z * 1j ** (2 / 3)).imag)) < 0.87 * rings])
    places = places[abs((places * 1j ** (4 / 3)).imag) < 0.87 * rings * pitch]
    bundle = pitch * np.sqrt(len(places) * np.sqrt(3) / (2 * np.pi))  # of the same area as the strands' cells
    centres = 6e-3 + 2.4 * bundle * np.array([0, 1, 2, 1j, 1 + 1j, 2 + 1j])
    every = (centres[:, None] + places).ravel()
    keys = {"frequencies": [1e3, 125e3, 625e3, 1.625e6, 5e6]}
    litz = turns_file(tmp_path, "litz.csv", centres.real, centres.imag, bundle)
    litz["wire"] = {"litz": {"strands": len(places), "strand_diameter": strand}}
    solid = turns_file(tmp_path, "solid.csv", every.real, every.imag, strand / 2)
    r = run(tmp_path, {"litz": {**litz, **keys}, "solid": {**solid, **keys}})
    assert len(places) == 1 + 3 * rings * (rings + 1) and r["litz.resistance"][-1] > 5 * r["litz.resistance"][0]
    assert r["litz.resistance"] == approx(r["solid.resistance"] / len(places) ** 2, rel=0.03)
    assert r["litz.inductance"] == approx(r["solid.inductance"] / len(places) ** 2, rel=0.01)


@pytest.mark.parametrize("material", [{"permeability": 5000}, {"material": "steel"}, {"material": "copper"}])
def test_cutting_a_body_in_pieces_that_touch_changes_nothing(tmp_path, material):
    whole = [(0, 25, -3, -0.7)]
    pieces = [(0, 13, -3, -0.7), (13, 25, -3, -2), (13, 25, -2, -0.7)]
    stages = {
        name: {**A11, "bodies": [body(s, **material) for s in sides]} for name, sides in (("a", whole), ("b", pieces))
    }
    r = run(tmp_path, stages)
    assert r["b.flags"] == 0
    assert r["b.inductance"] == approx(r["a.inductance"], rel=1e-3)
    assert r["b.resistance"] == approx(r["a.resistance"], rel=3e-3)
    assert r["b.body_resistance"].sum(-1) == approx(r["a.body_resistance"][:, 0], rel=5e-3)


def test_a_rod_is_the_same_as_a_core_with_an_offset_or_as_a_body(tmp_path):
    def offset(value):
        return {**KEY, "core": {**KEY["core"], "offset": value}}

    as_body = {**BARE_KEY, "bodies": [body((0, 0.75, -2, 8), material="3C90")]}
    r = run(tmp_path, {"plain": KEY, "core": offset({"values": [0, 3e-3]}), "body": as_body})
    for name in ("inductance", "resistance", "core_resistance", "ferrite_factor"):
        assert r[f"core.{name}"][0] == approx(r[f"plain.{name}"], rel=0.01), name
    assert r["core.flux_density_per_ampere"][0] == approx(r["plain.flux_density_per_ampere"], rel=0.05)
    assert r["core.inductance"][1] == approx(r["body.inductance"]) and r["core.resistance"][1] == approx(
        r["body.resistance"]
    )
    assert r["core.core_resistance"][1] == approx(r["body.body_resistance"][:, 0])
    assert r["core.dc_inductance"][1] < 0.9 * r["core.dc_inductance"][0]


def test_a_foil_too_slender_for_the_arithmetic_is_flagged(tmp_path):
    foil = body((0, 1, -2.02, -2), conductivity=8e5, permeability=1e3) | {"outer_radius": {"values": [0.04, 0.25]}}
    r = run(tmp_path, {"coil": {**turns_file(tmp_path, "turn.csv", [0.01], 0, 2e-5), "bodies": [foil]}})
    assert list(r["coil.flags"]) == [0, 16]


def test_layers_of_a_spiral_run_out_and_back(tmp_path):
    r = run(tmp_path, {"coil": {**A11, "spiral": {**A11["spiral"], "turns": 2, "layers": 2}}})
    assert 1e3 * r["coil.turn_radius"] == approx([10.825, 12.003, 12.003, 10.825])
    assert 1e3 * r["coil.turn_axial"] == approx([-0.575, -0.575, 0.575, 0.575])


@pytest.mark.parametrize(
    "keys, words",
    [
        (
            {"bodies": [body((0, 9, 0, 5), material="zinc"), body((8, 12, 4, 6), material="steel", name="cap")]},
            "bodies.1 (cap) overlaps bodies.0",
        ),
        (
            {"bodies": [body((0, 25.6, -5, 5), material="zinc", name="barrel")]},
            "bodies.0 (barrel) overlaps turn 1 of 94",
        ),
        ({"bodies": [body((0, 9, 0, 5), material="zinc")], "core": KEY["core"]}, "bodies.0 overlaps the core"),
        ({"bodies": [body((9, 9, 0, 5), material="zinc")]}, "bodies.0 has no wall"),
        ({"bodies": [body((0, 9, 5, 0), material="zinc")]}, "bodies.0 has no length"),
        ({"bodies": [body((0, 9, 0, 5))]}, "needs a material"),
        ({"bodies": [body((0, 9, 0, 5), material="zinc")], "method": "analytic"}, "use 'method: field'"),
        ({"wire": {"radius": 9e-5, "insulation": 0, "litz": {"strands": 9, "strand_diameter": 6e-5}}}, "do not fit"),
    ],
)
def test_what_cannot_be_built_is_refused_by_name(tmp_path, keys, words):
    assert words in refused(tmp_path, {"coil": {**READER, **keys}})
