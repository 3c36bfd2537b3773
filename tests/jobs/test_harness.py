"""The terminated harness, solved full-wave, and a site's own correction."""
import json

import numpy as np
import pytest
from pytest import approx

from tests.harness import DATA, refused, run
from tests.studies import chain

NEC = json.loads((DATA / "chamber" / "terminated.json").read_text())
LIGHT = 299792458
# CISPR 25's curve for 110 dBuV on the long wire, in MHz and dBuV/m, from a public transcription.
STANDARD = {0.15: 61.14, 4.95: 61.07, 9.75: 60.86, 14.55: 60.54, 19.35: 60.14, 24.15: 59.74, 29.95: 59.55}
MATCHED = {"source_resistance": 50, "termination": 50}
LONG_WIRE = {"length": 0.5, **MATCHED}
LONG_WIRE_SOURCE = 110 + 20 * np.log10(2)  # open-circuit


def driven(harness, frequencies, level=120, name="", **chamber):
    return {
        f"chamber{name}": {"job": "chamber", "harness": harness, **chamber},
        f"emission{name}": {
            "job": "emission",
            "chamber": f"chamber{name}",
            "fundamental": {"values": [float(f) for f in frequencies]},
            "common_mode_voltage": float(level),
        },
    }


def test_fields_match_nec(tmp_path):
    stages = {}
    for case in NEC["cases"]:
        stages |= driven(case["harness"], NEC["frequencies"], name=case["name"], rod=case["rod"])
    r = run(tmp_path, stages)
    for case in NEC["cases"]:
        settled = slice(2 if case["name"] == "nearly_shorted" else 0, None)
        wanted = 120 + 20 * np.log10(case["field_per_volt"])
        assert r[f"emission{case['name']}.field"][settled, 1] == approx(wanted[settled], abs=0.5), case["name"]
        assert not (r[f"emission{case['name']}.flags"] & 16).any()


def test_the_long_wire_follows_the_standard(tmp_path):
    r = run(tmp_path, driven(LONG_WIRE, np.array(list(STANDARD)) * 1e6, LONG_WIRE_SOURCE))
    assert r["emission.field"][:, 1] == approx(list(STANDARD.values()), abs=1.2)


@pytest.mark.parametrize(
    "harness", [{}, {"points": [[0.7, 1, 0.05], [0, 1.1, 0.2], [-0.4, 0.6, 0.03]], "radius": 0.5e-3}]
)
def test_an_open_harness_is_the_static_one_at_low_frequency(tmp_path, harness):
    rod = {"tilt": 20, "height": 0.8}
    stages = driven({**harness, "risers": True}, [1e3, 150e3], name="_static", rod=rod)
    r = run(tmp_path, stages | driven({**harness, "source_resistance": 0}, [1e3, 150e3], rod=rod))
    assert r["emission.field"][:, 1] == approx(r["emission_static.field"][:, 1], abs=0.15)


def test_the_coils_paths_are_the_static_ones_at_low_frequency(tmp_path):
    stages = chain(z=0.02)
    stages["waves"] = {**stages["chamber"], "harness": {"source_resistance": 0}}
    stages["chamber"]["harness"] = {"risers": True}
    r = run(tmp_path, {**stages, "full": {**stages["emission"], "chamber": "waves"}})
    assert r["full.field"][1::2] == approx(r["emission.field"][1::2], abs=0.15)
    assert r["full.share"][1::2] == approx(r["emission.share"][1::2], abs=0.01)


def test_a_distant_coils_paths_are_a_retarded_dipoles(tmp_path):
    stages = chain(z=0.02)
    stages["chamber"] |= {"harness": MATCHED, "position": {"x": 0, "y": 4, "z": 0.1}, "rod": {"height": 0.2}}
    stages["static"] = {**stages["chamber"], "harness": {}}
    r = run(tmp_path, {**stages, "released": {**stages["emission"], "chamber": "static"}})
    gain = r["emission.transmission"] + r["emission.antenna_factor"]
    gain -= r["released.transmission"] + r["released.antenna_factor"]
    kr = 2 * np.pi * r["emission.curve_frequency"] / LIGHT * 4
    assert gain[4] == approx(20 * np.log10(abs(1 + 1j * kr)), abs=0.05)
    # The vertical field of a vertical dipole, in its own plane.
    assert gain[1] == approx(20 * np.log10(abs(1 + 1j * kr - kr**2)), abs=0.1)


def test_the_magnetic_path_of_a_tapered_current_is_necs(tmp_path):
    # nec2c's H at the coil for each ampere-metre of the driven rod, on 80 segments, by index of curve_frequency.
    # Reciprocity gives the field that the rod reads: omega mu0 times the coil's moment times this.
    nec = {10: 0.082777, 20: 0.08573, 25: 0.10834}
    stages = chain(z=0.02)
    stages["chamber"] |= {"position": {"x": 0, "y": 1.3, "z": 0.08}, "rotation": 90, "rod": {"current": "tapered"}}
    stages["waves"] = {**stages["chamber"], "harness": MATCHED}
    r = run(tmp_path, {**stages, "full": {**stages["emission"], "chamber": "waves"}})
    area = 94 * np.pi * 26.1e-3**2
    for stage, indices in (("full", nec), ("emission", [10])):
        for k in indices:
            field = 2 * np.pi * r[f"{stage}.curve_frequency"][k] * 4e-7 * np.pi * area * nec[k]
            found = r[f"{stage}.transmission"][4, k] + r[f"{stage}.antenna_factor"][k]
            assert found == approx(20 * np.log10(field), abs=0.1)


def test_the_current_is_a_transmission_lines_through_its_resonances(tmp_path):
    size, height, radius = 8, 0.02, 1e-3
    ends = {"source_resistance": 100, "termination": {"resistance": 20, "inductance": 1e-6, "capacitance": 2e-10}}
    f = np.linspace(0.2e6, 30e6, 40)
    r = run(tmp_path, driven({"length": size, "height": height, "radius": radius, **ends}, f))
    s = 2j * np.pi * f
    line, load, t = (
        60 * np.arccosh(height / radius),
        20 + s * 1e-6 + 1 / (s * 2e-10),
        np.tanh(s * (size + height) / LIGHT),
    )
    wanted = 1 / (100 + line * (load + line * t) / (line + load * t))
    assert 10 ** (r["emission.harness_current"][:, 1] / 20 - 6) == approx(abs(wanted), rel=0.02, abs=1e-4)


def test_a_measured_current_gives_the_field_of_the_voltage_that_drives_it(tmp_path):
    stages = driven(MATCHED, [27e6])
    r = run(tmp_path / "voltage", stages)
    del stages["emission"]["common_mode_voltage"]
    stages["emission"]["common_mode_current"] = float(r["emission.harness_current"][0, 1])
    assert run(tmp_path / "current", stages)["emission.field"][0, 1] == approx(r["emission.field"][0, 1], abs=1e-6)


def test_the_source_is_at_plus_x_or_the_first_point(tmp_path):
    ends = {"source_resistance": 0, "termination": 0}
    points = [[0.75, 1, 0.05], [-0.75, 1, 0.05]]
    rod = {"tilt": 30}  # towards +x, where a shorted harness has its voltage
    stages = driven(ends, [1e6], rod=rod) | driven({**ends, "points": points}, [1e6], name="_same", rod=rod)
    r = run(tmp_path, stages | driven({**ends, "points": points[::-1]}, [1e6], name="_other", rod=rod))
    assert r["emission_same.field"][0, 1] == approx(r["emission.field"][0, 1], abs=1e-9)
    assert r["emission.field"][0, 1] > r["emission_other.field"][0, 1] + 0.5


@pytest.mark.parametrize("harness, level", [({"length": 0.5}, 110), (LONG_WIRE, LONG_WIRE_SOURCE)])
def test_with_its_site_the_long_wire_reads_as_measured(tmp_path, harness, level):
    (tmp_path / "site.csv").write_text("frequency_MHz,level_dBuV/m\n0.2,57.7\n10,46\n27,72.6\n")
    r = run(tmp_path, driven(harness, [0.2e6, 10e6, 27e6, 29e6], level, site="site.csv"))
    assert r["emission.field"][:3, 1] == approx([57.7, 46, 72.6], abs=1e-3)
    assert list(r["emission.flags"] & 1) == [0, 0, 0, 1]


def test_a_site_moves_every_path_alike(tmp_path):
    (tmp_path / "site.csv").write_text("frequency,level\n1e5,58\n3e7,58\n")
    stages = chain(z=0.02) | driven({"length": 0.5}, [1e6], 110, name="_wire")
    stages["own"] = {**stages["chamber"], "site": "site.csv"}
    r = run(tmp_path, {**stages, "there": {**stages["emission"], "chamber": "own"}})
    assert r["there.field"][1::2] - r["emission.field"][1::2] == approx(58 - r["emission_wire.field"][0, 1], abs=1e-6)


def test_swept_ends_give_equal_bits_on_any_ranks(tmp_path):
    stages = driven({"length": {"values": [1, 2]}, "termination": {"values": [50, 1e4]}}, [27e6, 1e6])
    assert run(tmp_path / "one", stages).bits() == run(tmp_path / "three", stages, ranks=3).bits()


def test_refusals(tmp_path):
    (tmp_path / "input.csv").write_text("frequency,level (dBuV)\n1e5,44\n3e7,49\n")
    assert "risers" in refused(tmp_path, driven({**MATCHED, "risers": False}, [1e6]))
    assert "given" in refused(tmp_path, driven(MATCHED, [1e6], given={"harness_capacitance": 1e-13}))
    assert "antenna factor" in refused(tmp_path, driven({}, [1e6], site="input.csv"))
