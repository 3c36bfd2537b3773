"""The example `real_device` at two poses, against a chain of independent solvers. See docs/validation/device.md."""
import json

import numpy as np
import pytest
import yaml
from pytest import approx

from tests.harness import CONFIGS, DATA, run

REFERENCE = json.loads((DATA / "device/device.json").read_text())
INPUTS, TOLERANCES = REFERENCE["inputs"], REFERENCE["tolerances"]
HARMONICS = np.array(INPUTS["harmonics"])
# Beyond this the reference's M lacks the coils' higher resonances, which the key's signals depend on.
LAST_LOW_HARMONIC = 13
# A netlist's accuracy is stated down to this many decibels below the carrier. What lies deeper need only stay there.
FLOOR = -100
by_pose = pytest.mark.parametrize("pose", range(len(INPUTS["cases"])))


def by_case(name):
    return {"values": [case[name] for case in INPUTS["cases"]], "axis": "case"}


def study():
    """With nominal parts, and with the reference's turns and its lossless rod."""
    stages = yaml.safe_load((CONFIGS / "real_device.yaml").read_text())["stages"]
    cases = {case["name"]: case for case in json.loads((DATA / "broadband/broadband.json").read_text())["cases"]}
    for name in ("reader", "key"):
        case = cases[INPUTS[name]]
        del stages[name]["winding"]
        stages[name]["turns_file"] = str(DATA / "broadband" / case["turns_file"])
        stages[name]["wire"] = {"conductivity": case["conductivity"], "permittivity": case["permittivity"]}
    stages["key"]["core"] = cases[INPUTS["key"]]["core"]
    stages["coupling"]["pose"] = {"z": by_case("distance")}
    driver = {**INPUTS["driver"], "edge": by_case("edge"), "shunt": by_case("shunt")}
    link = stages["link"]
    link["driver"].update(netlist=str(CONFIGS / link["driver"]["netlist"]), parameters=driver)
    link["load"].update(file=str(CONFIGS / link["load"]["file"]), parameters=INPUTS["load"])
    stages["emission"]["receiver"] = {"frequencies": [150e3]}
    del stages["usable"]
    return stages


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run(tmp_path_factory.mktemp("device"), study())


def decibels(ratio):
    return 20 * np.log10(abs(ratio))


def assert_agree(found, wanted, carrier, tolerance, counted=None):
    counted = np.broadcast_to(wanted > carrier + FLOOR if counted is None else counted, wanted.shape)
    assert found[counted] == approx(wanted[counted], abs=tolerance)
    assert (found[~counted] < carrier + FLOOR + tolerance).all()


@by_pose
def test_the_keys_supply(results, pose):
    ratio = results["link.supply"][pose, 0] / REFERENCE["poses"][pose]["supply"]
    assert decibels(ratio) == approx(0, abs=TOLERANCES["supply_db"])


@by_pose
def test_the_coils_signals(results, pose):
    for name, pairs in REFERENCE["poses"][pose]["signals"].items():
        found, wanted = results[f"link.{name}"][pose, HARMONICS], np.array(pairs) @ [1, 1j]
        assert decibels(found[0] / wanted[0]) == approx(0, abs=TOLERANCES["fundamental_db"]), name
        assert np.angle(found[0] / wanted[0], deg=True) == approx(0, abs=TOLERANCES["fundamental_degrees"]), name
        counted = (HARMONICS <= LAST_LOW_HARMONIC) | name.startswith("primary")
        levels = decibels(wanted[counted])
        assert_agree(decibels(found[counted]), levels, levels[0], TOLERANCES["harmonic_db"])


@by_pose
def test_the_steady_carriers_field(results, pose):
    wanted = np.array(REFERENCE["poses"][pose]["field"])
    assert_agree(results["emission.field"][pose, HARMONICS], wanted, wanted[0], TOLERANCES["reading_db"])


@by_pose
def test_each_bands_readings(results, pose):
    bands = REFERENCE["poses"][pose]["bands"]
    wanted = np.array([list(readings.values()) for readings in bands.values()])
    carrier = REFERENCE["poses"][pose]["field"][0]
    # A band counts by its peak: the other detectors read less of the same lines.
    counted = wanted[:, :1] > carrier + FLOOR
    assert counted.ravel().tolist() == [True, True, True, pose == 1]
    assert_agree(results["emission.band_reading"][pose], wanted, carrier, TOLERANCES["reading_db"], counted)
