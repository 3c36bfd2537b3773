import csv

import h5py
import numpy as np
import pytest
import skrf
from pytest import approx
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from bench.peers import spice
from tests.harness import run, spurcast
from tests.studies import CLAMP, LINEAR, LUMPED, TABLE, WOUND, chain, link, span

POLYNOMIAL = {**LINEAR, "model": "polynomial", "conductance_terms": [0.1, 0.05], "capacitance_terms": [0.03]}


def export(results, stage, kind, *arguments):
    path = results.folder.parent / f"export.{'s1p' if kind == 'touchstone' else kind}"
    process = spurcast("export", results.folder, stage, "--format", kind, "-o", path, *arguments)
    assert process.returncode == 0, process.stderr
    return path


def table(path):
    with open(path, newline="") as file:
        header, *rows = csv.reader(file)
    return dict(zip(header, zip(*rows)))


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    return run(tmp_path_factory.mktemp("cube"), chain(x=span(0.03, -0.02, 40), y=span(0, 0.01, 9), z=span(0, 0.03, 7)))


@pytest.fixture(scope="module")
def coils(tmp_path_factory):
    return run(tmp_path_factory.mktemp("coils"), {**WOUND, "measured": LUMPED["key"]})


def test_csv_holds_every_value_with_its_unit(cube):
    columns = {name: np.array(cells, float) for name, cells in table(export(cube, "link", "csv")).items()}
    assert (columns["z [m]"][:7] == cube["link.z"]).all() and (columns["status"] == cube["link.status"].ravel()).all()
    assert np.array_equal(
        columns["secondary_voltage.3.real [V]"], cube["link.secondary_voltage"][..., 3].real.ravel(), equal_nan=True
    )
    tall = table(
        export(cube, "emission", "csv", "--result", "field", "--at", "x=-20mm", "--at", "y=0", "--at", "z=0.03")
    )
    assert list(map(float, tall["field [dBuV/m]"])) == list(cube["emission.field"][-1, 0, -1])


def test_a_label_is_not_a_formula(tmp_path):
    (tmp_path / "limits.csv").write_text('band,from,to,peak\n"=SUM(1,2)",1e5,2e6,20\n')
    results = run(
        tmp_path,
        {
            "chamber": {"job": "chamber"},
            "emission": {
                "job": "emission",
                "chamber": "chamber",
                "fundamental": 1e6,
                "common_mode_voltage": 40,
                "limits": {"file": "limits.csv"},
            },
        },
    )
    assert table(export(results, "emission", "csv", "--result", "band_start"))["band"] == ("'=SUM(1,2)",)


def test_vtk_finds_each_value_at_its_place(cube):
    reader = vtkXdmfReader()
    reader.SetFileName(str(export(cube, "coupling", "xdmf")))
    reader.Update()
    grid = reader.GetOutputDataObject(0)
    assert grid.GetDimensions() == (40, 9, 7)
    for i, j, k in ((0, 0, 6), (39, 2, 3), (17, 8, 1)):
        point = grid.FindPoint(cube["coupling.x"][i], cube["coupling.y"][j], cube["coupling.z"][k])
        assert grid.GetPointData().GetArray("mutual").GetValue(point) == cube["coupling.mutual"][i, j, k]


def test_scikit_rf_reads_a_coil(coils):
    network = skrf.Network(str(export(coils, "key", "touchstone")))
    reflection = network.s[np.searchsorted(network.f, coils["key.frequency"]), 0, 0]
    assert 50 * (1 + reflection) / (1 - reflection) == approx(coils["key.impedance"], rel=1e-8)


@pytest.mark.parametrize("name", ["reader", "key", "measured"])
def test_ngspice_gets_a_coils_impedance_back(coils, name):
    lines = [*export(coils, name, "spice").read_text().splitlines(), f"X1 a 0 {name}", "I1 0 a ac 1"]
    control = [
        line for f in coils[f"{name}.frequency"] for line in (f"ac lin 1 {f} {f}", "print real(v(a)) imag(v(a))")
    ]
    found = np.array(
        [line.split("=")[1] for line in spice.run(lines, control)[0].splitlines() if "(v(a)) =" in line], float
    ).reshape(-1, 2)
    exact = coils[f"{name}.impedance"]
    assert found[:, 0] == approx(exact.real, rel=0.01) and abs(found @ [1, 1j] / exact - 1).max() < 0.01


@pytest.mark.parametrize(
    "parts, load", [(WOUND, CLAMP), (LUMPED, TABLE), (LUMPED, POLYNOMIAL)], ids=["clamp", "table", "polynomial"]
)
def test_ngspice_gets_the_links_phasors_back(tmp_path, parts, load):
    results = run(tmp_path, {**parts, "link": link({"values": [1e-6, -2e-5]}, load)})
    lines = [
        *export(results, "link", "spice", "--at", "mutual=-20uH").read_text().splitlines(),
        "X1 in out 0 link",
        "V1 in 0 sin(0 8.9 125k)",
    ]
    for steps in (1000, 4000):  # short steps show up a ladder whose parts differ too widely
        decibels, degrees = spice.difference(
            spice.transient(lines, "v(out)", 125e3, steps, 70), results["link.secondary_voltage"][1:, :12], floor=-60
        )
        assert decibels < 0.1 and degrees < 1


def test_a_measured_coils_exports_name_its_band(tmp_path):
    frequency = np.geomspace(5e4, 4e5, 30)
    rows = np.column_stack([frequency, 10 + 0 * frequency, 2e-3 * np.pi * frequency])
    np.savetxt(tmp_path / "z.csv", rows, delimiter=",", header="frequency_Hz,resistance_ohm,reactance_ohm", comments="")
    results = run(tmp_path, {"coil": {"job": "coil", "lumped": {"file": "z.csv"}}})
    for kind in ("spice", "touchstone"):
        assert "coil is measured from 5e+04 Hz to 4e+05 Hz" in export(results, "coil", kind).read_text()


def test_a_link_prints_its_stored_circuit_and_an_older_file_the_same(tmp_path):
    results = run(tmp_path, {**LUMPED, "link": link(1e-6, LINEAR)})
    stated = export(results, "link", "spice").read_text()
    assert "Cseries fed primary 1.612e-09" in stated
    with h5py.File(results.folder / "link.h5", "r+") as file:
        found = file.attrs["findings"]
        file.attrs["findings"] = (found.decode() if isinstance(found, bytes) else found).replace("fed", "other")
    assert export(results, "link", "spice").read_text() == stated.replace(" fed ", " other ")
    with h5py.File(results.folder / "link.h5", "r+") as file:
        del file.attrs["findings"]
    assert export(results, "link", "spice").read_text() == stated


@pytest.mark.parametrize(
    "stage, kind, arguments, expected",
    [
        ("lnk", "csv", [], "Did you mean 'link'"),
        ("link", "touchstone", [], "takes a coil"),
        ("link", "spice", [], "--at x=VALUE"),
        ("link", "csv", ["--at", "z=1mm"], "nearest is 0 m"),
        ("reader", "xdmf", [], "two or three"),
    ],
)
def test_a_bad_request_writes_nothing(cube, tmp_path, stage, kind, arguments, expected):
    process = spurcast("export", cube.folder, stage, "--format", kind, "-o", tmp_path / "file", *arguments)
    assert process.returncode == 2 and expected in process.stderr and not list(tmp_path.iterdir())
