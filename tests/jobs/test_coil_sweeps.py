"""A coil that is fitted to a measured impedance, and the stages after it."""
import re

import numpy as np
import pytest
from pytest import approx

from tests.harness import DATA, refused, run, spurcast
from tests.studies import KEY

ACCURACY_MISSED = 16
# wound_sweep.csv is this coil's impedance, from 1 kHz to 2 MHz.
WOUND = {
    "job": "coil",
    "winding": {"bobbin_diameter": 0.05, "length": 6e-3, "pitch": 0.56e-3, "turns_per_layer": 10, "turns": 60},
    "wire": {"gauge": "AWG24"},
}
SWEEP = str(DATA / "coil" / "wound_sweep.csv")


def fitted(file, **lumped):
    return {"job": "coil", "lumped": {"file": file, **lumped}}


def write_sweep(folder, f, z):
    np.savetxt(folder / "z.s1p", np.column_stack([f, z.real, z.imag]), header="Hz Z RI R 1")
    return "z.s1p"


def constant_coil(f):
    return 1 / (1 / (12 + 2j * np.pi * f * 1e-3) + 1 / 9e4 + 2j * np.pi * f * 47e-12)


def links(**keys):
    """A tuned link from each of the stages `wound` and `measured`."""
    link = {
        "job": "link",
        "secondary": "key",
        "mutual": 1e-6,
        "source": {"frequency": 125e3, "amplitude": 1, "resistance": 3, "series_capacitance": "auto"},
        "tuning_capacitance": "auto",
        "load": {"model": "linear", "resistance": 50e3},
        **keys,
    }
    key = {"job": "coil", "lumped": {"inductance": 2.38e-3, "resistance": 20}}
    return {"key": key, "from_wound": {**link, "primary": "wound"}, "from_measured": {**link, "primary": "measured"}}


@pytest.mark.parametrize("top, warning", [(3e6, ""), (2e5, "stops short of self-resonance")])
def test_constant_parts_come_back_as_they_are(tmp_path, top, warning):
    f = np.geomspace(1e3, top, 200)
    r = run(tmp_path, {"coil": fitted(write_sweep(tmp_path, f, constant_coil(f)))})
    found = [r[f"coil.{name}"] for name in ("dc_inductance", "dc_resistance", "capacitance")]
    assert found == approx([1e-3, 12, 47e-12], rel=1e-4, abs=0)
    assert r["coil.parallel_resistance"] == approx(9e4, rel=1e-4)
    assert warning in r.stderr and bool(warning) == bool(r.stderr)


def test_a_capacitors_sweep_is_not_taken_for_a_coil(tmp_path):
    f = np.geomspace(1e3, 1e6, 50)
    r = run(tmp_path, {"coil": fitted(write_sweep(tmp_path, f, 1 - 1e8j / f))})
    assert "not a coil's" in r.stderr and np.isnan(r["coil.dc_inductance"])


@pytest.mark.parametrize("method", ["balance", "transient"])
def test_the_measured_resistance_sets_the_links_q(tmp_path, method):
    keys = {"method": method} if method == "transient" else {}
    r = run(tmp_path, {"wound": WOUND, "measured": fitted(SWEEP), **links(**keys)})
    assert r["measured.impedance"][1].real == approx(9.611, rel=1e-3)  # the file's own row
    assert r["measured.impedance"][1].imag == approx(251.946, rel=1e-4)
    assert r["measured.resistance"] == approx(r["wound.resistance"], rel=0.01)
    assert r["from_measured.secondary_voltage"][1] == approx(r["from_wound.secondary_voltage"][1], rel=0.005)
    assert abs(r["from_measured.secondary_voltage"][1]) == approx(1.309, rel=0.005)
    assert r["from_measured.flags"] == 0 and not r.stderr


def test_the_spice_export_has_the_measured_resistance(tmp_path):
    r = run(tmp_path, {"measured": fitted(SWEEP)})
    process = spurcast("export", r.folder, "measured", "--format", "spice", "-o", tmp_path / "coil.cir")
    assert process.returncode == 0, process.stderr
    s = 2j * np.pi * 125e3
    admittances = {}  # the series branch's parts, by the two nodes that they join
    for kind, nodes, value in re.findall(r"^([RLC])\d+ (\S+ \S+) (\S+)$", (tmp_path / "coil.cir").read_text(), re.M):
        part = {"R": 1 / float(value), "L": 1 / (s * float(value)), "C": s * float(value)}[kind]
        admittances[nodes] = admittances.get(nodes, 0) + part
    assert sum(1 / y for y in admittances.values()).real == approx(r["measured.resistance"][1], rel=0.01)


def test_a_ferrite_coils_sweep_gives_its_resistance(tmp_path):
    f = np.geomspace(1e4, 6e5, 60)
    r = run(tmp_path / "rod", {"key": {**KEY, "frequencies": f.tolist()}})
    measured = {**fitted(write_sweep(tmp_path, f, r["key.impedance"])), "frequencies": f.tolist()}
    again = run(tmp_path, {"key": measured})
    assert again["key.impedance"].real == approx(r["key.impedance"].real, rel=0.03)
    assert again["key.impedance"].imag == approx(r["key.impedance"].imag, rel=0.003)


@pytest.mark.parametrize(
    "spoil, part",
    [(lambda z: 0.5 * z.real + 1j * z.imag, "resistance"), (lambda z: z.real + 1.06j * z.imag, "reactance")],
)
def test_a_band_that_no_coil_fits_is_flagged_until_it_is_left_out(tmp_path, spoil, part):
    f = np.geomspace(1e3, 3e5, 150)
    z = constant_coil(f)
    spoilt = (f > 1.2e5) & (f < 2e5)
    z[spoilt] = spoil(z[spoilt])
    r = run(tmp_path, {"whole": fitted(write_sweep(tmp_path, f, z)), "part": fitted("z.s1p", to="100 kHz")})
    assert re.search(f"whole.lumped.file: the coil model misses this sweep's {part}", r.stderr)
    assert "part.lumped.file: the coil model misses" not in r.stderr
    assert [r["whole.flags"], r["part.flags"]] == [ACCURACY_MISSED, 0]
    assert r["part.dc_resistance"] == approx(12, rel=1e-4)


def test_a_link_outside_the_fitted_band_is_told_so(tmp_path):
    measured = fitted(SWEEP, **{"from": "10 kHz", "to": {"values": ["50 kHz", "125 kHz"]}})
    r = run(tmp_path, {"wound": WOUND, "measured": measured, **links()})
    assert list(r["measured.fitted_to"]) == [44721, 125e3] and list(r["measured.fitted_from"]) == [11229, 11229]
    assert "coil measured is fitted from 11.23 kHz to 44.72 kHz, and its impedance is extrapolated up to" in r.stderr
    assert list(r["from_measured.flags"]) == [ACCURACY_MISSED, 0]


def test_given_values_take_the_fits_place(tmp_path):
    given = {"plain": {}, "tuned": {"inductance": 3e-4}, "shunted": {"parallel_resistance": 2e6}}
    r = run(tmp_path, {name: fitted(SWEEP, **values) for name, values in given.items()})
    assert r["tuned.inductance"] == approx(3e-4) and (r["tuned.resistance"] == r["plain.resistance"]).all()
    # The sweep holds that loss already, so it is not counted twice.
    assert r["shunted.parallel_resistance"] == approx(2e6)
    assert r["shunted.impedance"][:3].real == approx(r["plain.impedance"][:3].real, rel=0.01)


def test_a_band_needs_a_file_and_rows(tmp_path):
    assert "no row of" in refused(tmp_path, {"coil": fitted(SWEEP, **{"from": 1e6, "to": 1e5})})
    coil = {"job": "coil", "lumped": {"inductance": 1, "to": 5}}
    assert "there is no lumped.file" in refused(tmp_path, {"coil": coil})
