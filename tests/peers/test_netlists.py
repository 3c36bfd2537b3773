"""Links with netlists beside ngspice, which starts from rest and shares no code with the product."""
import json

import numpy as np
import pytest

from bench.peers import netlist_spice as peer
from bench.peers import receiver
from bench.peers.keyed_link import field
from tests.harness import DATA, run, spurcast
from tests.netlists import CASES, FOLDER, misfit
from tests.netlists import stages_of as reference_stages

PERIOD = 8e-6
ACCURACY_MISSED = 16
# It never touches ground.
RECTIFIER = """.subckt load a b params: size=1
Ct a b 8n2 Rser=0.5
X1 a b p m bridge
Co p m {size > 2 ? 40n : 10n}
Ro p m {900/size}
.subckt bridge a b p m
D1 a p d
D2 b p d
D3 m a d 2
D4 m b d
.ends
.model d D(Is=1n Rs=1 Cjo=20p mfg=none)
.ends
"""


def stages_of(folder, driver, load, primary, secondary, mutual, **keys):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "driver.cir").write_text(driver)
    (folder / "load.cir").write_text(load)
    link = {
        "job": "link",
        "primary": "reader",
        "secondary": "key",
        "mutual": mutual,
        "driver": {"netlist": str(folder / "driver.cir"), "frequency": 1 / PERIOD},
        "load": {"model": "netlist", "file": str(folder / "load.cir")},
        "probes": {"supply": ["load", "p"]},
        "harmonics": 15,
        **keys,
    }
    return {"reader": {"job": "coil", "lumped": primary}, "key": {"job": "coil", "lumped": secondary}, "link": link}


def worst_misfit(results, lines, steps=1500, periods=45):
    vectors = peer.from_rest(lines, PERIOD, steps, periods)
    signals = {**peer.SIGNALS, "supply": {"v(xs.p)": 1}}
    exact = [peer.phasors(vectors, weights, PERIOD, 16) for weights in signals.values()]
    return misfit([results[f"link.{name}"] for name in signals], exact, floor=-50)


@pytest.mark.parametrize("seed", range(6))
def test_random_circuits(tmp_path, seed):
    circuit = peer.random_link(seed)
    results = run(tmp_path, stages_of(tmp_path, *circuit))
    decibels, degrees = worst_misfit(results, peer.deck(*circuit))
    assert results["link.flags"] == 0 and decibels < 0.1 and degrees < 1


def test_hot_diodes(tmp_path):
    circuit = peer.random_link(1)
    results = run(tmp_path, stages_of(tmp_path, *circuit, temperature="105 degC"))
    vectors = peer.from_rest([*peer.deck(*circuit), ".temp 105"], PERIOD, 1500, 45)
    exact = peer.phasors(vectors, {"v(xs.p)": 1}, PERIOD, 1)[0].real
    cold = run(tmp_path / "cold", stages_of(tmp_path, *circuit))["link.supply"][0].real
    assert abs(results["link.supply"][0] - exact) < 0.05 * abs(exact - cold)


@pytest.mark.parametrize("sides", [("driver", "load"), ("load",), ("driver",)], ids="+".join)
def test_ngspice_gets_the_phasors_back_from_the_export(tmp_path, sides):
    stages = stages_of(tmp_path, *peer.random_link(0), probes={})
    link = stages["link"]
    (tmp_path / "load.cir").write_text(RECTIFIER)
    link["load"]["parameters"] = {"size": {"values": [1, 3]}}
    if "load" not in sides:
        link.update(load={"model": "linear", "resistance": 300}, tuning_capacitance=8e-9)
    if "driver" not in sides:
        del link["driver"]
        link["source"] = {"frequency": 125e3, "amplitude": 5, "resistance": 20, "series_capacitance": 16e-9}
    results = run(tmp_path, stages)
    chosen = ["--at", "size=3"] if "load" in sides else []
    process = spurcast("export", results.folder, "link", "--format", "spice", "-o", tmp_path / "link.cir", *chosen)
    assert process.returncode == 0, process.stderr
    around = {
        ("driver", "load"): ["X1 pa pb sa sb link"],
        ("load",): ["X1 in sa sb 0 link", "V1 in 0 sin(0 5 125k 0 0 90)"],
        ("driver",): ["X1 pa pb sa sb link", "V1 sb 0 0"],
    }
    vectors = peer.from_rest([*(tmp_path / "link.cir").read_text().splitlines(), *around[sides]], PERIOD, 1000, 40)
    exact = peer.phasors(vectors, peer.SIGNALS["secondary_voltage"], PERIOD, 16)
    decibels, degrees = misfit(results["link.secondary_voltage"].reshape(-1, 16)[-1], exact, floor=-50)
    assert decibels < 0.1 and degrees < 1


def test_a_keyed_driver_reads_as_ngspices_transient_does(tmp_path):
    case, chamber = CASES["immobilizer_strong"], json.loads((DATA / "receiver/receiver.json").read_text())["chamber"]
    period, tuned = 2e-3, [150e3, 180e3, 250e3, 300e3, 375e3, 625e3, 700e3, 1375e3]
    stages = reference_stages(case["name"])
    stages["link"]["driver"]["modulation"] = {
        "bits": "1011",
        "bit_rate": 4000,
        "rise_time": 1e-5,
        "period": period,
        "coding": "nrz",
    }
    stages["chamber"] = {"job": "chamber", "given": chamber["given"], "preamplifier": chamber["preamplifier"]}
    stages["emission"] = {"job": "emission", "link": "link", "chamber": "chamber", "receiver": {"frequencies": tuned}}
    results = run(tmp_path, stages)

    driver, load = (peer.plain_dialect((FOLDER / case[side]).read_text()) for side in ("driver", "load"))
    gate = "0 0 10u 1 250u 1 260u 0 500u 0 510u 1 1m 1 1.01m 0 2m 0"
    driver = driver.replace("vdrv sw 0", f"vgate gate 0 pwl({gate}) r=0\nbkey sw 0 v=v(raw)*v(gate)\nvdrv raw 0")
    lines = peer.deck(driver, load, case["primary"], case["secondary"], case["mutual"])
    vectors = peer.from_rest(lines, period, 300 * 250, 2)
    count = round(2e6 * period)
    found = {name: peer.phasors(vectors, weights, period, count, 1 << 20) for name, weights in peer.SIGNALS.items()}
    given = chamber["given"]
    charge = given["harness_capacitance"] * found["primary_common_mode"]
    charge += sum(given[f"{side}_capacitance"] * found[f"{side}_voltage"] for side in ("primary", "secondary"))
    flux = sum(given[f"{side}_mutual"] * found[f"{side}_current"] for side in ("primary", "secondary"))
    exact = receiver.read(field(chamber, np.maximum(np.arange(count) / period, 1e-3), charge, flux), period, tuned)
    heard = exact > 0
    assert heard.sum() >= 18 and np.abs(results["emission.reading"] - exact)[heard].max() < 0.5
    assert not results["emission.flags"] & ACCURACY_MISSED
