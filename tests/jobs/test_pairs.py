"""Two coils that act on each other, and the link between them."""
import numpy as np
import pytest
from pytest import approx
from scipy.special import jv

from tests.harness import run
from tests.mounted import MU0, REFERENCE, body, coil_stage, loop, named, pair
from tests.studies import CLAMP, KEY, LINEAR, LUMPED, READER, SECTIONS, coupling, link, span

CORES_INTERACT = 8
BARREL = {**READER, "bodies": [body((16, 18, -38.5, 1.5), material="steel")]}
LITZ = {"litz": {"strands": 40, "strand_diameter": 8e-5}}


def charger(kind="litz"):
    stages = [coil_stage(coil) for coil in named("pairs", f"charger_{kind}_3mm")["coils"]]
    return [{**stage, "wire": LITZ} for stage in stages] if kind == "litz" else stages


@pytest.mark.parametrize("case", REFERENCE["pairs"] + REFERENCE["offset_pairs"], ids=lambda case: case["name"])
def test_matches_the_reference(tmp_path, case):
    frequencies, exact = np.array(case.get("frequency", [1e3])), case["together"]
    poses = [[case.get("offset", 0), 0, case["distance"]]]
    r = run(tmp_path, pair(*map(coil_stage, case["coils"]), poses, frequencies.tolist()))
    z = r["pair.series_impedance"][0]
    assert r["pair.flags"] == 0
    inductance = z.imag / (2 * np.pi * frequencies[:, None, None])
    assert inductance == approx(np.reshape(exact["inductance"], z.shape), rel=3e-3, abs=0)
    if not case["coils"][0]["litz"]:
        rows = 1 if case["coils"][1]["litz"] else 2
        assert z.real[:, :rows] == approx(np.array(exact["resistance"])[:, :rows], rel=0.01, abs=0)
    if "alone" in case:
        assert r["pair.mutual"] == approx(exact["inductance"][1][0][1], rel=3e-3, abs=0)
        change = exact["inductance"][1][0][0] - case["alone"]["inductance"][1][0]
        assert r["pair.pose_inductance"][0, 0].real == approx(change, rel=0.02, abs=0)


def test_a_sweep_along_the_axis_matches_the_reference(tmp_path):
    """So many distances are interpolated between a few solutions."""
    cases = [case for case in REFERENCE["pairs"] if case["name"].startswith("charger_solid")]
    distances = [case["distance"] for case in cases] + np.linspace(3.3e-3, 11e-3, 12).tolist()
    frequencies = np.array(cases[0]["frequency"])
    r = run(tmp_path, pair(*charger("solid"), [[0, 0, z] for z in distances], frequencies.tolist()))
    assert len(cases) > 1 and not r["pair.flags"].any()
    for case, z in zip(cases, r["pair.series_impedance"]):
        inductance = z.imag / (2 * np.pi * frequencies[:, None, None])
        assert inductance == approx(np.array(case["together"]["inductance"]), rel=3e-3, abs=0)
        assert z.real == approx(np.array(case["together"]["resistance"]), rel=0.01, abs=0)


def test_a_sweep_through_a_tube_gives_what_its_poses_give_alone_on_any_ranks(tmp_path):
    wire = {"radius": 3e-4, "insulation": 2e-5}
    outer = {"job": "coil", "spiral": {"inner_diameter": 0.04, "pitch": 1e-3, "turns": 2}, "wire": wire}
    inner = {"job": "coil", "spiral": {"inner_diameter": 0.012, "pitch": 1e-3, "turns": 2}, "wire": wire}
    inner["bodies"] = [body((0, 7, 1, 2), material="ferrite")]
    outer["bodies"] = [body((17, 18, -9, 3), material="stainless_steel")]
    poses = [[0, 0, 1e-3 * z, 180] for z in range(-14, 11, 2)]
    stages = pair(outer, inner, poses, [20e3, 1e6])
    stages["few"] = {**stages["pair"], "poses": poses[::4]}
    r = run(tmp_path / "one", stages)
    swept, alone = r["pair.series_impedance"][::4], r["few.series_impedance"]
    assert (swept != alone).all()
    # At 1 MHz the tube shields M, whose errors then count on the scale of the unshielded one at 20 kHz.
    scale = np.maximum(abs(alone.imag), abs(alone.imag[:, :1]) * np.array([1, 50])[:, None, None])
    assert (abs(swept.imag - alone.imag) < 1e-3 * scale).all()
    assert np.diagonal(swept.real, 0, 2, 3) == approx(np.diagonal(alone.real, 0, 2, 3), rel=3e-3, abs=0)
    del stages["few"]
    assert np.array_equal(run(tmp_path / "two", stages, ranks=2)["pair.series_impedance"], r["pair.series_impedance"])


def test_a_slender_coil_has_the_plain_mutual_inductance_at_any_distance(tmp_path):
    """Two sections disturb nothing, so the method for two plain coils is an independent one."""
    poses = np.random.default_rng(3).uniform([0.015, -0.01, -0.012, 0, 0], [0.04, 0.01, 0.012, 180, 360], (150, 5))
    key = {"job": "coil", "section": {"radius": 9e-4, "height": 4e-4, "length": 9e-3, "turns": 490}}
    stages = pair(SECTIONS["reader"], key, poses.tolist())
    stages["plain"] = {name: value for name, value in stages["pair"].items() if name != "frequencies"}
    r = run(tmp_path, stages)
    clear = r["plain.status"] == 0
    exact = r["plain.mutual"][clear]
    assert clear.sum() > 100
    assert r["pair.mutual"][clear] == approx(exact, rel=5e-4, abs=5e-4 * np.median(abs(exact)))


def test_a_turn_beside_a_small_loop_adds_its_polarisability_in_that_field(tmp_path):
    """Biot and Savart's field along the wire, and a round wire's polarisability 2 pi a^2 J2(k a) / J0(k a)."""
    frequency, size, conductivity, ring, small = 2e5, 3e-4, 5.8e7, 0.025, 1.5e-3
    centre, tilt = np.array([0.024, 0, 3.5e-3]), np.radians(40)
    wire = {"radius": size, "insulation": 0, "conductivity": conductivity}
    turn = {"job": "coil", "spiral": {"inner_diameter": 2 * (ring - size), "pitch": 1e-3, "turns": 1}, "wire": wire}
    stages = pair(turn, loop(small), [[*centre.tolist(), 40]])
    stages["pair"]["frequency"] = frequency

    def circle(count, first):
        angles = 2 * np.pi * np.arange(count)[:, None] / count
        return np.cos(angles) * first + np.sin(angles) * [0, 1, 0], np.cos(angles) * [0, 1, 0] - np.sin(angles) * first

    (outward, forward), (spokes, currents) = circle(720, [1, 0, 0]), circle(48, [np.cos(tilt), 0, -np.sin(tilt)])
    apart = ring * outward[:, None] - centre - small * spokes
    field = small / 2 * (np.cross(currents, apart) / np.linalg.norm(apart, axis=-1, keepdims=True) ** 3).mean(1)
    square = 2 * np.pi * ring * ((field**2).sum(1) - (field * forward).sum(1) ** 2 / 2).mean()
    ka = size * np.sqrt(-2j * np.pi * frequency * MU0 * conductivity)
    exact = MU0 * 2 * np.pi * size**2 * jv(2, ka) / jv(0, ka) * square
    assert run(tmp_path, stages)["pair.pose_inductance"][0, 1] == approx(exact, rel=0.01, abs=0)


def inverse(x, z, tilt):
    """Of a pose in the plane y = 0."""
    c, s = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    return [float(-(c * x - s * z)), 0, float(-(s * x + c * z)), -tilt]


@pytest.mark.parametrize("coils", [charger(), charger("solid"), [BARREL, charger()[1]]], ids=["litz", "solid", "steel"])
def test_a_pair_is_reciprocal_and_passive_in_any_pose(tmp_path, coils):
    draws = np.random.default_rng(17).uniform([-0.02, 0.012, -15], [0.02, 0.025, 15], (3, 3)).tolist()
    draws += [[0, 0.008, 0], [0, 0.008, 180], [0.05, 0, 0]]
    frequencies = [10, 1e3, 125e3, 2e6, 3e7]
    stages = pair(*coils, [[x, 0, z, tilt] for x, z, tilt in draws], frequencies)
    stages["back"] = {**stages["pair"], "primary": "two", "secondary": "one", "poses": [inverse(*d) for d in draws]}
    r = run(tmp_path, stages)
    z, back = r["pair.series_impedance"], r["back.series_impedance"][..., ::-1, ::-1]
    assert back.imag == approx(z.imag, rel=2e-3) and back.real[..., 0, 0] == approx(z.real[..., 0, 0], rel=0.01)
    assert (np.linalg.eigvalsh(z.real) > 0).all() and (np.linalg.eigvalsh(z.imag) > 0).all()


def test_a_small_ferrite_acts_as_its_polarisability_in_any_direction(tmp_path):
    """A weak material adds mu0 (mu - 1) H^2 over its volume, less about a third of mu - 1 of that."""
    weak = {**loop(8e-4), "bodies": [body((0, 0.5, -0.5, 0.5), permeability=1.03)]}
    stages = pair(loop(2e-3), weak, [[0, 0, 0, 50, 20]])
    rod = {**SECTIONS["key"], "bodies": [body((0, 0.7, -5, 5), permeability=2000)]}
    stages.update(rod=rod, reader=READER)
    tilts = [[0, 0, 0.02, tilt] for tilt in (0, 0.001, 30, 60)]
    stages["turned"] = {**stages["pair"], "primary": "reader", "secondary": "rod", "poses": tilts}
    r = run(tmp_path, stages)
    volume, field = np.pi * 0.5e-3**2 * 1e-3, 1 / (2 * 2e-3)
    assert r["pair.pose_inductance"][0, 0].real == approx(MU0 * 0.03 / 1.01 * volume * field**2, rel=0.03, abs=0)
    # A rod answers the field along itself, and next to nothing of that across it.
    change = r["turned.pose_inductance"][:, 0].real
    assert change / change[0] == approx(np.cos(np.radians([0, 0, 30, 60])) ** 2, abs=0.05)
    assert change[1] == approx(change[0], rel=3e-3, abs=0)


def test_litz_loses_as_much_beside_the_axis_as_on_it(tmp_path):
    """A speck of metal sends the coaxial pose to the solver that has all eddy currents."""
    one, two = charger()
    stages = pair(one, two, [[1e-6, 0, 4e-3]], [125e3, 1e6])
    stages["specked"] = {**two, "bodies": two["bodies"] + [body((0, 2, 1.1, 1.2), material="copper")]}
    stages["whole"] = {**stages["pair"], "secondary": "specked", "poses": [[0, 0, 4e-3]]}
    r = run(tmp_path, stages)
    assert r["pair.series_impedance"].real == approx(r["whole.series_impedance"].real, rel=0.02)
    assert r["pair.series_impedance"][0, 1, 0, 0].real > 1.05 * r["pair.series_impedance"][0, 0, 0, 0].real


def test_only_metal_off_the_axis_is_flagged_and_bodies_collide(tmp_path):
    plate = {**READER, "bodies": [body((0, 40, -6, -4), material="aluminium")]}
    poses = [[0, 0, 8e-3], [5e-3, 0, 8e-3], [5e-3, 0, 0.2], [0, 0, -5e-3]]
    stages = pair(plate, charger()[1], poses)
    stages["field"] = {"job": "field", "coil": "one", "z": {"values": [-5e-3, -7e-3]}}
    r = run(tmp_path, stages)
    assert list(r["pair.flags"]) == [0, CORES_INTERACT, 0, 0]
    assert list(r["pair.status"]) == [0, 0, 0, 1] and list(r["field.status"]) == [1, 0]


def test_the_link_solves_each_poses_two_port_at_each_harmonic(tmp_path):
    orders = np.array([1, 3, 5])
    lossless = {"lumped": {"capacitance": 0}}
    one, two = {**BARREL, **lossless}, {**charger()[1], **lossless}
    stages = pair(one, two, [[0, 0, 5e-3], [4e-3, 0, 7e-3, 5]], (125e3 * orders).tolist())
    source = {"frequency": 125e3, "amplitude": 1, "resistance": 20, "waveform": "square"}
    load = {"model": "linear", "resistance": 10}
    stages["link"] = {"job": "link", "coupling": "pair", "source": source, "load": load, "harmonics": 5}
    stages["on_axis"] = {**stages["pair"], "poses": stages["pair"]["poses"][:1]}
    sine = {**source, "waveform": "sine", "amplitude": 4 / np.pi}
    stages["transient"] = {**stages["link"], "coupling": "on_axis", "source": sine, "method": "transient"}
    r = run(tmp_path, stages)
    z = r["pair.series_impedance"]
    currents = np.linalg.inv(z + np.diag([20, 10]))[..., 0] * 4 / (np.pi * orders[:, None])
    assert abs(z[..., 0, 1].real / z[..., 0, 1].imag).min() > 0.1
    assert abs(r["pair.pose_inductance"][0, 1]) > 0.1 * r["two.inductance"][0]
    for name, poses, lines, within in (("link", 2, 3, 1e-9), ("transient", 1, 1, 5e-3)):
        found = np.stack([r[f"{name}.primary_current"], r[f"{name}.secondary_current"]], -1)[:, orders[:lines]]
        exact = currents[:poses, :lines]
        assert abs(found) == approx(abs(exact), rel=within)
        assert found[..., 1] / found[..., 0] == approx(exact[..., 1] / exact[..., 0], rel=within)


def test_a_map_gives_what_its_poses_give_alone_on_any_ranks(tmp_path):
    key = {**SECTIONS["key"], **LUMPED["key"], "core": KEY["core"]}
    reader = {**BARREL, "bodies": [{**BARREL["bodies"][0], "permeability": {"values": [100, 200]}}]}
    stages = {"reader": reader, "key": key, "map": coupling(pose={"x": 4e-3, "z": span(0.012, 0.06, 201), "tilt": 20})}
    stages["few"] = coupling(pose={"x": 4e-3, "z": span(0.012, 0.06, 5), "tilt": 20})
    source = {"frequency": 125e3, "amplitude": 40, "resistance": 50, "series_capacitance": "auto"}
    stages.update(mapped=link("map", CLAMP, source=source), alone=link("few", CLAMP, source=source))
    r = run(tmp_path / "one", stages)
    voltage = r["alone.secondary_voltage"]
    assert abs(voltage[1, 0, 3]) > 1e-3 * abs(voltage[1, 0, 1])
    assert r["mapped.secondary_voltage"][:, ::50] == approx(voltage, rel=2e-3, abs=1e-5)
    assert run(tmp_path / "three", stages, ranks=3).bits() == r.bits()


def test_the_antenna_sees_the_moment_at_each_harmonic(tmp_path):
    """With the same current, the magnetic path changes as the reference's dipole moment does."""
    case = named("cases", "aluminium_disc")
    levels = {}
    for name, coil in (("bare", {**case, "bodies": []}), ("mounted", case)):
        source = {"frequency": 125e3, "amplitude": 1, "resistance": 1e4, "waveform": "square"}
        stages = {"reader": coil_stage(coil), "key": {**SECTIONS["key"], **LUMPED["key"]}}
        stages.update(coupling=coupling(pose={"z": 0.1}), link=link("coupling", LINEAR, source=source, harmonics=5))
        stages["chamber"] = {"job": "chamber", "coupling": "coupling", "rotation": 50}
        stages["emission"] = {"job": "emission", "link": "link", "chamber": "chamber"}
        r = run(tmp_path / name, stages)
        path = list(r["emission.path"]).index(b"primary_mutual")
        field = 10 ** (r["emission.field_bound"][1::2] / 20) * r["emission.share"][1::2, path]
        levels[name] = field / abs(r["link.primary_current"][1::2])
    moments = [np.linalg.norm(case[block]["moment"][1:4], axis=-1) for block in ("with_bodies", "without_bodies")]
    assert levels["mounted"] / levels["bare"] == approx(moments[0] / moments[1], rel=0.02)


def test_one_axis_in_celsius_drives_the_copper_and_the_diodes(tmp_path):
    celsius = np.array([-40, 26.85, 125])
    heat = {"values": ["-40 degC", "26.85 °C", 125], "axis": "heat"}
    branch = {"polarity": "forward", "count": 2, "saturation_current": 1e-12, "ideality": 1.2}
    bench = {"job": "front_end", "source": {"frequency": 125e3, "amplitude": 1e-7, "resistance": 50}}
    stages = {"cold": READER, "reader": {**READER, "temperature": heat}, "key": LUMPED["key"]}
    stages["link"] = link(1e-4, temperature=heat)
    stages["bench"] = {**bench, "load": {"model": "diodes", "branches": [branch]}, "temperature": heat}
    r = run(tmp_path, stages)
    assert r["reader.dc_resistance"] == approx(r["cold.dc_resistance"] * (1 + 0.00393 * (celsius - 20)))
    assert r.axes("link.status") == ["heat"] and (np.diff(abs(r["link.secondary_voltage"][:, 1])) < -0.1).all()
    thermal = 0.025852 * (celsius + 273.15) / 300
    saturation = 1e-12 * ((thermal / 0.025852) ** 3 * np.exp(1.11 / 0.025852 - 1.11 / thermal)) ** (1 / 1.2)
    assert r["bench.equivalent_resistance"] == approx(2 * 1.2 * thermal / saturation, rel=1e-3)
