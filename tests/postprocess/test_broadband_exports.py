"""A coil's higher resonances in the exports, as ngspice reads them."""
import numpy as np
import pytest
from pytest import approx

from bench.peers import spice
from tests.harness import run
from tests.jobs.test_bandwidth import REFERENCES, SMALL, coil_of, wanted
from tests.postprocess.test_exports import export
from tests.studies import READER


def response(lines, node, frequencies):
    control = [line for f in frequencies for line in (f"ac lin 1 {f} {f}", f"print real(v({node})) imag(v({node}))")]
    printed = [line.split("=")[1] for line in spice.run(lines, control)[0].splitlines() if f"(v({node})) =" in line]
    return np.array(printed, float).reshape(-1, 2) @ [1, 1j]


@pytest.mark.parametrize("name", ["air_disordered", "solenoid"])
def test_ngspice_gets_the_reference_impedance(tmp_path, name):
    case = REFERENCES[name]
    results = run(tmp_path, {"coil": coil_of(case, bandwidth=30e6)})
    lines = [*export(results, "coil", "spice").read_text().splitlines(), "X1 a 0 coil", "I1 0 a ac 1"]
    assert response(lines, "a", case["frequency"]) == approx(wanted(case, "impedance"), rel=0.08)
    assert "holds up to 3e+07 Hz" in export(results, "coil", "touchstone").read_text()


def test_ngspice_gets_the_links_harmonics_to_30_mhz(tmp_path):
    source = {"frequency": 1e6, "amplitude": 1, "resistance": 50, "waveform": "square"}
    link = {"job": "link", "primary": "reader", "secondary": "key", "mutual": 2e-6, "source": source}
    coils = {"reader": {**READER, "bandwidth": 30e6}, "key": {**SMALL, "bandwidth": 30e6}}
    results = run(tmp_path, {**coils, "link": {**link, "load": {"model": "linear", "resistance": 100}}})
    lines = [*export(results, "link", "spice").read_text().splitlines(), "X1 in out 0 link", "V1 in 0 ac 1"]
    k = np.arange(1, 30, 2)
    drive = 4 / np.pi * (-1.0) ** (k // 2) / k
    assert drive * response(lines, "out", k * 1e6) == approx(results["link.secondary_voltage"][k], rel=0.05, abs=0)
