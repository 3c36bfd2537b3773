"""The optimiser against closed forms, and against runs with the flags that it prints."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import refused, run, spurcast, write_study
from tests.netlists import netlist
from tests.optimizing import AMPLITUDE, CURRENT, L1, L2, OMEGA, R1, R2, SERIES, SOURCE_RESISTANCE, TUNING, VOLTAGE
from tests.optimizing import linear_link, optimizing, printed_flags, resonant_series, solved
from tests.studies import LINEAR, SECTIONS, SOURCE, TABLE, chain, coupling


def said(results):
    return " ".join((results.stdout + results.stderr).split())


def rerun(folder, stages, results, **top):
    """The study without its search, with the printed flags."""
    plain = {name: stage for name, stage in stages.items() if name != "best"}
    return run(folder / "again", plain, *printed_flags(results)[0], **top)


def test_it_tunes_to_resonance_and_stores_every_design(tmp_path):
    r = run(tmp_path, optimizing(linear_link(), SERIES, designs=120))
    assert r["best.best"] == approx([resonant_series()], rel=1e-5) and r["best.feasible"] == 1
    assert r.axes("best.best") == ["variable"] and list(r["best.variable"]) == [b"link.source.series_capacitance"]
    tried = int(r["best.tried"])
    values, objectives = r["best.tried_values"][:, 0], r["best.tried_objective"]
    assert objectives[:tried] == approx(solved(series=values[:tried])["voltage"], rel=1e-9)
    assert np.isnan(objectives[tried:]).all() and len(set(values[:tried])) == tried
    assert r["best.objective"] == objectives[int(r["best.best_trial"])] == np.nanmax(objectives)


def test_it_matches_the_load_to_the_source(tmp_path):
    """With both sides tuned, the load gets most where the resistance that it reflects equals the primary's own."""
    load = 1 / (1 / 20e3 + 1j * OMEGA * 1e-9)
    stages = linear_link(series=1 / (OMEGA**2 * L1))
    stages["key"]["lumped"]["inductance"] = -load.imag / OMEGA
    r = run(tmp_path, optimizing(stages, {"key": "link.mutual", "from": "1 uH", "to": "500 uH"}, designs=80))
    assert r["best.best"] == approx([np.sqrt((SOURCE_RESISTANCE + R1) * (R2 + load.real)) / OMEGA], rel=1e-3)


def test_a_small_loop_couples_best_at_root_two_times_the_distance(tmp_path):
    loop = {"job": "coil", "section": {"radius": 0.02, "height": 1e-5, "length": 1e-5, "turns": 1}}
    stages = {"reader": loop, "key": {**loop, "section": {**loop["section"], "radius": 2e-4}}}
    stages["coupling"] = coupling(pose={"z": {"values": [0.02, 0.05, 0.03]}})
    radius = {"key": "reader.section.radius", "from": "10 mm", "to": "150 mm"}
    r = run(tmp_path, optimizing(stages, radius, maximize="coupling.mutual", designs=50))
    assert r["best.best"] == approx([0.05 * np.sqrt(2)], rel=2e-3)


def test_a_condition_holds_the_drive_while_a_capacitor_comes_from_a_series(tmp_path):
    require = [{**CURRENT, "max": "100 mA"}]
    stages = optimizing(linear_link(), AMPLITUDE, {**TUNING, "series": "E12"}, require=require, designs=200)
    r = run(tmp_path, stages)
    assert r["best.best"][1] == 1e-9
    assert r["best.best"][0] == approx(0.1 * abs(solved()["impedance"]), rel=1e-4)
    assert 0 <= r["best.slack"][0] < 1e-5 and r["best.conditions"][0] == approx(0.1 - r["best.slack"][0])
    assert abs(rerun(tmp_path, stages, r)["link.secondary_voltage"][1]) == approx(r["best.objective"], rel=1e-15)


def test_turns_are_whole_and_a_few_are_all_tried(tmp_path):
    def coil(turns):
        winding = {"bobbin_diameter": 0.02, "length": 0.01, "pitch": 5e-4, "turns_per_layer": 20, "turns": turns}
        return {"coil": {"job": "coil", "wire": {"radius": 1e-4, "insulation": 1e-5}, "winding": winding}}

    swept = run(tmp_path / "swept", coil({"values": [6, 7]}))["coil.dc_inductance"]
    require = [{"result": "coil.dc_inductance", "min": float(swept.mean())}]
    turns = {"key": "coil.winding.turns", "from": 3, "to": 10}
    r = run(tmp_path, optimizing(coil(4), turns, minimize="coil.dc_inductance", require=require))
    assert r["best.objective"] == swept[1] and r["best.tried"] == 8 and "all 8 designs" in r.stdout
    assert printed_flags(r) == [["--set", "coil.winding.turns=7"]]


@pytest.mark.parametrize(
    "written",
    [{"nominal": "1.5 nF", "tolerance": "3 %"}, {"normal": ["1.5 nF", "20 pF"]}, {"uniform": [1.45e-9, 1.55e-9]}],
)
def test_the_worst_sample_counts_on_the_same_draws(tmp_path, written):
    stages = optimizing(linear_link(series=written), SERIES, designs=80)
    r = run(tmp_path, stages, samples=6)
    drawn = r["link.link.source.series_capacitance"]
    centres = np.linspace(1.5e-9, 1.75e-9, 50001)[:, None]
    moved = drawn * centres / 1.5e-9 if "nominal" in written else drawn + centres - 1.5e-9
    assert r["best.objective"] == approx(solved(series=moved)["voltage"].min(axis=1).max(), rel=2e-4)
    again = rerun(tmp_path, stages, r, samples=6)
    assert abs(again["link.secondary_voltage"][:, 1]).min() == approx(r["best.objective"], rel=1e-15)


def test_it_finds_the_loosest_tolerance_that_keeps_a_yield(tmp_path):
    stages = linear_link(amplitude={"nominal": 5, "tolerance": "10 %"})
    stages["good"] = {"job": "region", "require": [{**VOLTAGE, "min": float(0.98 * solved()["voltage"])}]}
    stages["spread"] = {"job": "statistics", "of": [VOLTAGE]}
    width = {"key": "link.source.amplitude.tolerance", "from": "1 %", "to": "9 %"}
    scatter = "spread.link.secondary_voltage.1.magnitude.max"
    keys = {"maximize": scatter, "require": [{"result": "good.yield", "min": 1}], "designs": 100}
    r = run(tmp_path, optimizing(stages, width, **keys), samples=10)
    lowest = (1 - r["link.link.source.amplitude"].min() / 5) / 0.1  # as a share of the width
    assert r["best.best"] == approx([0.02 / lowest], rel=1e-3) and printed_flags(r)[0][1].endswith("%")


def test_it_maximises_a_yield(tmp_path):
    stages = linear_link(series={"nominal": "1.5 nF", "tolerance": "2 %"})
    least = 0.7 * solved(series=resonant_series())["voltage"]
    stages["good"] = {"job": "region", "require": [{**VOLTAGE, "min": float(least)}]}
    r = run(tmp_path, optimizing(stages, SERIES, maximize={"result": "good.yield"}, designs=150), samples=20)
    assert r["good.yield"] == 0 and r["best.objective"] == 1


def test_it_varies_a_netlists_own_parameter_and_a_lists_entry(tmp_path):
    stages = linear_link()
    stages["link"]["load"] = {"model": "netlist", "file": netlist(tmp_path, "tag", ".param r=1k\nR1 a b {r}")}
    resistor = {"key": "link.load.parameters.r", "from": "1k", "to": "10k", "series": "E3"}
    r = run(tmp_path, optimizing(stages, resistor, require=[{**VOLTAGE, "max": float(solved(load=5e3)["voltage"])}]))
    assert r["best.best"] == [4700] and r["best.objective"] == approx(solved(load=4700)["voltage"], rel=1e-3)

    stages = {**SECTIONS, "coupling": coupling(poses=[[0.01, 0, 0.03]])}
    across = {"key": "coupling.poses[0][0]", "from": "-10 mm", "to": "25 mm"}
    r = run(tmp_path / "list", optimizing(stages, across, maximize="coupling.mutual", designs=40))
    assert r["best.best"] == approx([0], abs=1e-4)


def test_one_variable_sets_several_keys(tmp_path):
    stages = linear_link()
    stages["near"] = linear_link(mutual=40e-6)["link"]
    both = {**AMPLITUDE, "key": ["link.source.amplitude", "near.source.amplitude"]}
    r = run(
        tmp_path,
        optimizing(stages, both, require=[{**VOLTAGE, "result": "near.secondary_voltage", "max": 30}], designs=60),
    )
    assert r["best.best"] == approx([5 * 30 / solved(mutual=40e-6)["voltage"]], rel=1e-4)
    assert len(printed_flags(r)[0]) == 4


def test_each_point_of_a_sweep_gets_its_own_design_unless_the_worst_is_to_count(tmp_path):
    loads = np.array([2e3, 20e3])
    stages = linear_link(load={"values": loads.tolist()})
    require = [{**CURRENT, "max": {"values": [0.05, 0.1], "axis": "allowed"}}]
    most = np.outer(abs(solved(load=loads)["impedance"]), [0.05, 0.1])
    r = run(tmp_path, optimizing(stages, AMPLITUDE, require=require, designs=50))
    assert r.axes("best.best") == ["resistance", "allowed", "variable"] and len(printed_flags(r)) == 4
    assert r["best.best"][..., 0] == approx(most, rel=1e-4)
    r = run(tmp_path, optimizing(stages, AMPLITUDE, require=require, designs=50, sweeps="worst"))
    assert r["best.best"] == approx([most.min()], rel=1e-4)


def test_each_swept_word_gets_its_own_design(tmp_path):
    stages = linear_link()
    stages["link"]["source"]["waveform"] = {"values": ["sine", "square"]}
    r = run(tmp_path, optimizing(stages, AMPLITUDE, require=[{**CURRENT, "max": 0.1}], designs=50))
    assert r["best.best"][:, 0] == approx(5 * 0.1 / abs(r["link.primary_current"][:, 1]), rel=1e-4)


def test_a_figure_of_replayed_samples_and_a_place_on_a_results_axis(tmp_path):
    """The voltage is proportional to the drive, and so are its deviation and its quantiles."""
    stages = linear_link(amplitude={"normal": [5, "2 %"]})
    stages["spread"] = {"job": "statistics", "of": [VOLTAGE], "linear": True, "quantiles": [0.1, 0.5]}
    name = "spread.link.secondary_voltage.1.magnitude"
    keys = {"maximize": {"result": f"{name}.quantiles", "at": {"probability": 0.5}}, "designs": 50}
    r = run(
        tmp_path,
        optimizing(stages, AMPLITUDE, require=[{"result": f"{name}.linear_deviation", "max": 0.2}], **keys),
        samples=9,
    )
    assert r["best.best"] == approx([0.2 / 0.02 / solved(amplitude=1)["voltage"]], rel=1e-4)
    assert r["best.objective"] == approx(r[f"{name}.quantiles"][1] * r["best.best"][0] / 5, rel=1e-9)


def test_where_nothing_is_feasible_it_gives_the_nearest_and_what_that_misses(tmp_path):
    peak = solved(series=resonant_series())["voltage"]
    require = [{**VOLTAGE, "min": float(peak + 2)}]
    r = run(tmp_path, optimizing(linear_link(), SERIES, minimize=CURRENT, require=require, designs=100))
    assert r["best.feasible"] == 0 and not r["best.tried_feasible"].any()
    assert r["best.best"] == approx([resonant_series()], rel=1e-4) and r["best.slack"] == approx([-2], rel=1e-5)
    assert "NOT FEASIBLE" in r.stdout and "missed by 2 V" in r.stdout and "no design is feasible" in r.stderr
    assert "misses link.secondary_voltage (harmonic 1) at least" in r.stderr and ".magnitude" not in r.stdout
    assert list(r["best.condition"]) == [b"link.secondary_voltage.1.magnitude"]


def test_a_design_without_an_answer_is_never_best(tmp_path):
    mutual = {"key": "link.mutual", "from": "0.5 mH", "to": "2 mH"}
    r = run(tmp_path, optimizing(linear_link(), mutual, minimize=CURRENT, designs=100))
    assert r["best.best"] == approx([np.sqrt(1e-3 * L2)], rel=1e-3) and r["best.best"] <= np.sqrt(1e-3 * L2)
    beyond = r["best.tried_values"][:, 0] > np.sqrt(1e-3 * L2)
    assert beyond.any() and r["best.tried_status"][beyond].all() and "have no answer" in said(r)


def test_a_flagged_best_is_named_beside_the_best_without_a_flag(tmp_path):
    table = tmp_path / "load.csv"
    table.write_text("voltage_V,resistance_ohm,capacitance_pF\n0,20000,0\n2,20000,0\n5,20000,0\n")
    stages = linear_link()
    stages["link"]["load"] = {**TABLE, "file": str(table)}
    r = run(tmp_path, optimizing(stages, {**AMPLITUDE, "series": "whole"}))
    assert r["best.best"] == [20] and r["best.flags"] & 1
    sound = int(5 / solved(amplitude=1)["voltage"])
    assert "flagged beyond_table" in said(r) and f"link.source.amplitude = {sound} V" in said(r)


def test_the_best_is_no_worse_than_a_default(tmp_path):
    stages = {**SECTIONS, "coupling": coupling(pose={"z": 0.03})}
    tilt = {"key": "coupling.pose.tilt", "from": -30, "to": 80}
    r = run(tmp_path, optimizing(stages, tilt, maximize="coupling.mutual", designs=12))
    assert r["best.best"] == [0] and r["best.objective"] == r["coupling.mutual"]


def test_a_margin_won_by_moving_the_last_harmonic_out_of_its_band_draws_a_warning(tmp_path):
    """MW begins at 530 kHz, and a square wave has no second harmonic to fall in LW."""
    stages = chain(LINEAR, z=0.03)
    stages["link"].update(source={**SOURCE, "waveform": "square"}, harmonics=5)
    stages["emission"]["sensitivities"] = "none"
    carrier = {"key": "link.source.frequency", "from": "101 kHz", "to": "115 kHz"}
    r = run(tmp_path, optimizing(stages, carrier, maximize="emission.worst_margin", designs=15))
    assert r["best.best"] < 106e3 and "emission.worst_margin is infinite for this design" in r.stderr


def test_it_says_why_a_designs_sample_has_no_answer(tmp_path):
    stages = linear_link()
    file = netlist(tmp_path, "tag", ".param c=1p\nR1 a b 20k\nC1 a b {c}")
    stages["link"]["load"] = {"model": "netlist", "file": file, "parameters": {"c": {"normal": [5e-11, 5e-12]}}}
    capacitor = {"key": "link.load.parameters.c", "from": 0, "to": 2e-11}
    r = run(tmp_path, optimizing(stages, capacitor, designs=15), samples=6)
    assert "since its values make no possible part" in said(r)


def test_check_gives_the_cost(tmp_path):
    printed = spurcast(
        "check", write_study(tmp_path, optimizing(linear_link(), AMPLITUDE, TUNING)), cwd=tmp_path
    ).stdout
    assert "up to 800 designs, and computes link for each" in printed


@pytest.mark.parametrize(
    "vary, keys, message",
    [
        ({**AMPLITUDE, "key": "link.source.amplitud"}, {}, "Did you mean 'amplitude'"),
        ({**AMPLITUDE, "key": "lnk.mutual"}, {}, "no stage 'lnk'"),
        ({**AMPLITUDE, "key": "samples"}, {}, "expected STAGE.KEY"),
        ({**AMPLITUDE, "key": "link.load.model"}, {}, "names no number"),
        ({"key": "link.source.waveform", "from": "sine", "to": "square"}, {}, "names no number. To compare words"),
        ({"key": "link.mutual.tolerance", "from": "1 %", "to": "5 %"}, {}, "gives link.mutual no tolerance"),
        (AMPLITUDE, {"maximize": "link.efficiency"}, "in this study, which lacks what that needs (With a netlist"),
        ({**AMPLITUDE, "key": "link.source"}, {}, "names no number"),
        ({**AMPLITUDE, "key": "link.load.resistance"}, {}, "the study sweeps it"),
        ({**AMPLITUDE, "key": "other.source.amplitude"}, {}, "neither the objective nor a condition depends"),
        ({**AMPLITUDE, "key": ["link.source.amplitude"] * 2}, {}, "varied twice"),
        ({**AMPLITUDE, "to": "1 V"}, {}, "is empty"),
        ({**AMPLITUDE, "to": "3 nF"}, {}, "3 nF"),
        ({**TUNING, "from": "1.1 nF", "to": "2 nF", "series": "E3"}, {}, "E3 has no value"),
        ({"key": "link.source.current", "from": 0.01, "to": 0.1}, {}, "makes a valid study"),
        (AMPLITUDE, {"maximize": "link.secondary_volts"}, "has no result"),
        (AMPLITUDE, {"maximize": "link.secondary_voltage"}, "expected a harmonic"),
        (AMPLITUDE, {"maximize": {**VOLTAGE, "at": {"band": "LW"}}}, "no axis 'band'"),
        (AMPLITUDE, {"require": [{"result": "key.inductance", "max": 1}]}, "depends on none of the variables"),
        (AMPLITUDE, {"require": [VOLTAGE]}, "expected min, max or both"),
    ],
)
def test_refusals(tmp_path, vary, keys, message):
    stages = linear_link(load={"values": [1e3, 2e3]})
    stages["other"] = linear_link()["link"]
    assert message in refused(tmp_path, optimizing(stages, vary, **keys))
