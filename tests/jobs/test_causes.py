"""A verdict's cause, on cases whose answer is known, and its sensitivities against closed forms and reruns."""
import json
import re

import numpy as np
import pytest
from pytest import approx

from tests import harness
from tests.harness import run
from tests.studies import CLAMP, LINEAR, LUMPED, READER, SOURCE, chain, link, span

TENTH = 20 * np.log10(1.1)
SQUARE = {**SOURCE, "waveform": "square"}
BURST = {"preamble": 4e-4, "bits": "10", "bit_rate": 5e3, "period": 0.1}
BRIDGE = """* A half bridge of two switches
.subckt bridge p n
.param supply=10 ron=2
Vs top 0 {supply}
Vg gate 0 PULSE(-1 1 0 40n 40n 3.96u 8u)
S1 top mid gate 0 contact
S2 mid 0 0 gate contact
.model contact sw(ron={ron} roff=1meg vt=0)
R1 mid a 48
C1 a p 1612p
R2 n 0 1
.ends
"""
SINE = """* A sine behind a filter, with every kind of linear part
.subckt sine p n
.param drive=8.9
V1 a 0 SIN(0 {drive} 125k)
E1 b 0 a 0 1
R1 b c 50
L1 c d 20u
L2 e 0 5u
R3 e 0 10
K1 L1 L2 0.5
C2 d 0 1n
G1 d 0 d 0 1m
C1 d p 1612p
R2 n 0 5
.ends
"""
TRAP = "* A linear load that is no R and C\n.subckt trap p n\nR1 p n 60k\nC1 p n 200p\nL1 p a 1m\nC2 a n 50p\n.ends\n"


def study(load=CLAMP, given=None, emission=None, mutual=15.5e-6, **keys):
    return {
        **LUMPED,
        "link": link(mutual, load, **{"harmonics": 7, **keys}),
        "chamber": {"job": "chamber", "given": given or {"secondary_capacitance": 4e-15}},
        "emission": {"job": "emission", "link": "link", "chamber": "chamber", **(emission or {})},
    }


def with_driver(folder, text, stages):
    (folder / "driver.cir").write_text(text)
    del stages["link"]["source"]
    stages["link"]["driver"] = {"netlist": str(folder / "driver.cir"), "frequency": 125e3}
    return stages


def findings(results, stage="emission"):
    with results.open(stage) as file:
        return json.loads(file.attrs["findings"])


def cause(results, stage="emission"):
    return json.loads(findings(results, stage)["cause"])


def sensitivities(results, stage="emission"):
    return {entry["key"]: entry for entry in json.loads(findings(results, stage)["sensitivities"])}


def check_against_reruns(folder, stages, keys, stage="emission", **top):
    """`keys` gives each key's value after --set, or None for the one that was stored."""
    first = run(folder, stages, **top)
    found, margin = sensitivities(first, stage), np.nanmin(first[f"{stage}.worst_margin"])
    for key, value in keys.items():
        flag = found[key]["set"] if value is None else f"{key}={value}"
        again = run(folder, stages, "--set", flag, "--set", "emission.sensitivities=none", **top)
        assert found[key]["change"] == approx(np.nanmin(again[f"{stage}.worst_margin"]) - margin, abs=2e-4), key
        assert abs(found[key]["change"]) > 0.002, key
    return found


@pytest.mark.parametrize("path", ["harness_capacitance", "primary_mutual", "secondary_capacitance"])
@pytest.mark.parametrize("origin", ["driver", "load"])
def test_one_path_and_one_side_that_distorts(tmp_path, path, origin):
    keys = {"load": LINEAR, "source": SQUARE} if origin == "driver" else {}
    r = run(tmp_path, study(given={path: 1e-13}, **keys))
    found = cause(r)
    assert (found["path"], found["origin"]) == (path, origin)
    assert found["paths"][path] == 1 and found["origins"][origin] == approx(1, abs=1e-3)
    assert found["harmonic"] == np.nanargmin(r["emission.margin"]) and f"The {origin} makes" in r.stdout


def test_the_origin_follows_the_circuit_and_not_its_keys(tmp_path):
    """A square wave into a limiter: far away the limiter is idle, and close by it decides."""
    origins = [cause(run(tmp_path, study(source=SQUARE, mutual=mutual)))["origin"] for mutual in (1e-6, 40e-6)]
    assert origins == ["driver", "load"]


def test_netlists_have_their_origins(tmp_path):
    paths = {"harness_capacitance": 1e-13, "primary_mutual": 2e-8}
    assert cause(run(tmp_path, with_driver(tmp_path, SINE, study(given=paths))))["origins"]["load"] > 0.99
    (tmp_path / "trap.cir").write_text(TRAP)
    trap = {"model": "netlist", "file": str(tmp_path / "trap.cir")}
    assert cause(run(tmp_path, with_driver(tmp_path, BRIDGE, study(trap))))["origins"]["driver"] > 0.99


def test_a_telegrams_edges_are_the_drivers_and_the_keys_answer_is_the_loads(tmp_path):
    paths = {"primary_mutual": 2e-8, "harness_capacitance": 1e-16}
    edges = cause(run(tmp_path, study(LINEAR, paths, source={**SOURCE, "modulation": BURST})))
    assert (edges["frequency"], edges["harmonic"], edges["path"]) == (150e3, None, "primary_mutual")
    assert edges["origins"]["driver"] > 0.99
    answer = {"preamble": 4e-4, "answer": {"bits": "10", "bit_rate": 5e3, "resistance": 2e3}}
    assert cause(run(tmp_path, study(LINEAR, source={**SOURCE, "modulation": answer})))["origins"]["load"] > 0.95


def test_a_given_common_mode_is_its_own_origin_and_rises_by_a_tenth_of_its_amplitude(tmp_path):
    emission = {"job": "emission", "chamber": "chamber", "fundamental": 2e5, "common_mode_voltage": 60}
    r = run(tmp_path, {"chamber": {"job": "chamber"}, "emission": emission})
    assert (cause(r)["origin"], cause(r)["path"]) == ("measured", "harness_capacitance")
    level = sensitivities(r)["emission.common_mode_voltage"]
    assert (level["raised"], level["change"]) == approx((60 + TENTH, -TENTH), abs=1e-4)


def test_a_linear_link_follows_its_drive_and_its_one_path_in_proportion(tmp_path):
    given = {"harness_capacitance": 1e-13, "primary_mutual": 0}
    found = sensitivities(run(tmp_path, study(LINEAR, given, source=SQUARE)))
    for key in ("link.source.amplitude", "emission.common_mode", "chamber.given.harness_capacitance"):
        assert found[key]["change"] == approx(-TENTH, abs=1e-4)
    assert not {"chamber.given.primary_mutual", "link.harmonics", "emission.limits.class"} & set(found)


def test_a_map_matches_reruns_with_automatic_tuning_and_whole_numbers(tmp_path):
    stages = chain(x=span(0, 0.02, 3), z=span(0.01, 0.04, 4), tilt=45)
    stages["reader"] = {**READER, "winding": {**READER["winding"], "turns": 24}}
    stages["link"].update(tuning_capacitance="auto", source={**SOURCE, "series_capacitance": "auto"})
    stages["emission"]["sensitivities"] = "all"
    keys = {"reader.winding.turns": 26, "key.lumped.inductance": 1.1 * 1.6612e-3, "link.source.frequency": 137.5e3}
    found = check_against_reruns(tmp_path, stages, keys)
    assert found["reader.winding.pitch"]["change"] is None  # the layer would not fit
    assert not {"coupling.pose.tilt", "coupling.pose.x", "chamber.rotation"} & set(found)


def test_a_search_follows_the_worst_point_across_a_large_map(tmp_path):
    """The drive's optimum coupling moves when the key is detuned, and the worst pose with it."""
    stages = study(LINEAR, source=SQUARE, mutual=span(1e-6, 4e-4, 20000))
    found = check_against_reruns(tmp_path, stages, {"link.tuning_capacitance": None, "link.source.frequency": None})
    assert found["link.tuning_capacitance"]["points"] < 100


def test_tolerances_and_sweeps_match_reruns(tmp_path):
    source = {**SOURCE, "amplitude": {"values": [6, 9]}, "series_capacitance": "auto"}
    stages = study(source=source, tuning_capacitance={"nominal": 752e-12, "tolerance": "5 %"}, adjust="nominal")
    stages["reader"] = {"job": "coil", "lumped": {"inductance": {"normal": [1e-3, "2 %"]}, "resistance": 14}}
    stages["emission"]["sensitivities"] = "all"
    keys = {
        "link.tuning_capacitance": "{nominal: 827.2 pF, tolerance: 5 %}",
        "reader.lumped.inductance": "{normal: [1.1 mH, 2 %]}",
        "link.source.amplitude": 9.9,
    }
    stages["chamber"]["given"]["primary_capacitance"] = 3e-13
    check_against_reruns(tmp_path, stages, keys, samples=6)


def test_a_netlists_own_parameter_is_an_input(tmp_path):
    stages = with_driver(tmp_path, BRIDGE, study(LINEAR, emission={"sensitivities": "all"}))
    found = check_against_reruns(tmp_path, stages, {"link.driver.parameters.supply": 11})
    assert found["link.driver.parameters.supply"]["change"] == approx(-TENTH, abs=0.01)
    assert found["link.driver.frequency"]["change"] is None  # its sources would not follow


def test_an_orientation_has_its_own_cause_and_is_sought_anew(tmp_path):
    stages = {**chain(z=0.028), "worst": {"job": "orientation", "emission": "emission"}}
    check_against_reruns(tmp_path, stages, {"link.source.amplitude": None}, stage="worst")
    r = run(tmp_path, stages)
    turned = run(tmp_path / "turned", stages, "--set", f"chamber.rotation={r['worst.worst_rotation']}")
    assert cause(r, "worst")["paths"] == approx(cause(turned)["paths"], abs=2e-4)


def test_what_is_too_dear_is_named_and_a_key_asks_for_it(tmp_path):
    keyed = study(LINEAR, source={**SOURCE, "modulation": BURST}, harmonics=2)
    r = run(tmp_path, keyed)
    assert sensitivities(r) == {} and "`emission.sensitivities: all`" in r.stdout
    found = sensitivities(run(tmp_path, keyed, "--set", "emission.sensitivities=all"))
    assert found["link.source.amplitude"]["change"] == approx(-TENTH, abs=0.01)
    assert "sensitivities" not in findings(run(tmp_path, keyed, "--set", "emission.sensitivities=none"))


def test_a_keyed_sweep_gets_its_drive_tried_at_the_worst_point(tmp_path):
    source = {**SOURCE, "modulation": {**BURST, "rise_time": span(1e-5, 1e-4, 8)}}
    found = sensitivities(run(tmp_path, study(LINEAR, source=source, harmonics=2)))
    assert found["link.source.amplitude"]["change"] == approx(-TENTH, abs=0.01)
    assert found["link.source.amplitude"]["points"] == 1


def test_the_findings_are_equal_on_any_ranks_and_are_only_read_again(tmp_path):
    stages = chain(z=span(0.01, 0.04, 4))
    alone, shared = run(tmp_path / "one", stages), run(tmp_path / "three", stages, ranks=3)
    assert findings(alone) == findings(shared) and len(sensitivities(alone)) > 5
    again = run(tmp_path / "one", stages)
    assert "emission: up to date" in again.stdout and again.stdout.split("\n\n")[1:] == alone.stdout.split("\n\n")[1:]


def test_the_summary_fits_a_terminal_and_ends_with_the_verdict_and_its_caveats(tmp_path):
    path = harness.write_study(tmp_path, chain(x=0.026, z={"values": [0, 0.02]}))
    text = harness.spurcast("run", path, "-o", tmp_path / "out", env={**harness.ENVIRONMENT, "COLUMNS": "80"}).stdout
    *details, verdict, caveats, _ = text.split("\n\n")
    assert re.match(r"Verdict of emission\n  (PASS|FAIL) by \d+\.\d dB.*\n  Governed by harmonic", verdict)
    assert caveats.startswith("Caveats\n") and "inf" not in text and "estimate" not in text
    assert max(len(line) for line in text.splitlines()[:-1] if " by " not in line[:10]) <= 80
    # 2 pi f L / R, of the values under lumped.
    assert f"At 125 kHz: R 14.4 ohm, Q {2 * np.pi * 125e3 * 0.9968e-3 / 14.4:.3g}" in details[1]


def test_every_status_and_flag_says_what_to_do_and_q_is_at_the_links_frequency(tmp_path):
    r = run(tmp_path, study(source={**SOURCE, "frequency": 134.2e3}))
    assert f"At 134.2 kHz: R 11 ohm, Q {2 * np.pi * 134.2e3 * 1.6612e-3 / 11:.3g}" in r.stdout
    with r.open("link") as file:
        for name in ("status", "flags"):
            advice = file[name].attrs["flag_advice"].split("\n")
            assert len(advice) == len(file[name].attrs["flag_meanings"].split()) and all(advice)
