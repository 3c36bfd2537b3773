"""What `check` says of a stage's memory, against the peak of its run."""
import re
import subprocess
import sys

import pytest

from tests import harness
from tests.studies import READER, disordered

# A child begins with its parent's peak, so a small process starts the program.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stdin=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)"""
ROD = {"diameter": 8e-3, "length": 0.04, "material": "3C90"}
BARREL = {"inner_radius": 0.02, "outer_radius": 0.024, "axial_from": -0.02, "axial_to": 0.02, "conductivity": 1.6e7}


def wound(turns, **keys):
    return {
        **READER,
        "winding": {**READER["winding"], "length": 0.0201, "turns_per_layer": 100, "turns": turns, **keys},
    }


def stated_bytes(folder, coil, **top):
    process = harness.spurcast("check", harness.write_study(folder, {"coil": coil}, **top), "-o", folder / "out")
    assert process.returncode == 0, process.stderr
    found = re.search(r"Each rank needs about ([\d.]+) ([MG])B of memory", process.stdout)
    return found and float(found[1]) * {"M": 1e6, "G": 1e9}[found[2]]


@pytest.mark.parametrize(
    "coil, top",
    [
        ({**disordered(wound(4000, bobbin_diameter=8e-3), 2e-5), "core": ROD}, {"samples": 1}),
        ({**wound(1000), "bandwidth": 30e6}, {}),
        ({**wound(1500), "bodies": [BARREL]}, {}),
    ],
    ids=["rod", "bandwidth", "barrel"],
)
def test_the_stated_memory_is_about_the_peak(tmp_path, coil, top):
    stated = stated_bytes(tmp_path, coil, **top)
    words = harness.command("run", tmp_path / "study.yaml", "-o", tmp_path / "out")
    peak = float(subprocess.check_output([sys.executable, "-S", "-c", PEAK, *words], env=harness.ENVIRONMENT))
    assert 0.8 * peak < stated < 1.5 * peak


def test_a_sweep_needs_what_its_largest_coil_does(tmp_path):
    largest = stated_bytes(tmp_path, wound(10000))
    assert largest < 500e6
    assert stated_bytes(tmp_path, wound({"values": [100, 10000, 5000]})) == largest
    by_gauge = {**wound(10000), "wire": {"gauge": {"values": ["AWG40", "AWG33"]}}}
    assert stated_bytes(tmp_path, by_gauge) == largest


def test_nothing_is_said_where_it_does_not_matter(tmp_path):
    assert stated_bytes(tmp_path, READER) is None
    assert stated_bytes(tmp_path, {**wound(10000), "method": "analytic"}) is None
