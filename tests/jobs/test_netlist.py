"""Links with netlists: the references, the built-in circuit, closed forms, and what is refused."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import refused, run
from tests.netlists import CASES, COIL_SIGNALS, FOLDER, misfit, netlist, reference_misfits, stages_of
from tests.studies import CLAMP, LINEAR, LUMPED, SOURCE, TABLE, WOUND, chain, link, span

BISTABLE, OSCILLATING = 2, 128
BUILT_IN_DRIVER = "V1 s 0 SIN(0 8.9 125k 0 0 90)\nR1 s f 50\nC1 f a 1612p\nV0 b 0 0"
# The built-in diodes are at 300 K, and these at 27 degC.
BUILT_IN_CLAMP = "R1 a b 60k\nC1 a b 212p\nD1 a b d\nD2 b a d\n.model d D(Is=1e-14 Rs=50 N={7*1.05*300/300.15})"


def signals(results, stage):
    return np.stack([results[f"{stage}.{name}"] for name in COIL_SIGNALS], axis=-2)


def driven(stage, path, **keys):
    stage = {**stage, "driver": {"netlist": path, "frequency": 125e3, **keys}}
    del stage["source"]
    return stage


def own_load(path, **keys):
    return {"model": "netlist", "file": path, **keys}


@pytest.mark.parametrize("harmonics", [15, 223])
def test_the_references(tmp_path, harmonics):
    stages = {}
    for name in CASES:
        own = stages_of(name, primary=f"{name}_reader", secondary=f"{name}_key", harmonics=harmonics)
        stages.update({f"{name}_reader": own["reader"], f"{name}_key": own["key"], name: own["link"]})
    results = run(tmp_path, stages)
    for name in CASES:
        assert results[f"{name}.flags"] == 0
        assert (reference_misfits(results, name, name) < [0.1, 1, 1]).all(), name


@pytest.mark.parametrize("coils", [LUMPED, WOUND], ids=["lumped", "wound"])
def test_a_netlist_of_the_built_in_circuit_agrees_with_it(tmp_path, coils):
    mutuals = {"values": [2e-6, -2e-5], "axis": "m"}
    driver, load = netlist(tmp_path, "driver", BUILT_IN_DRIVER), own_load(netlist(tmp_path, "load", BUILT_IN_CLAMP))
    stages = {
        "built_in": link(mutuals),
        "both": driven(link(mutuals, load), driver),
        "driver": driven(link(mutuals), driver),
        "load": link(mutuals, load),
        "many": link(mutuals, harmonics=130),
    }
    r = run(tmp_path, {**coils, **stages})
    for name in ("both", "driver", "load", "many"):
        decibels, degrees = misfit(signals(r, name)[..., :15], signals(r, "built_in"))
        assert decibels < 0.05 and degrees < 0.4, name


def test_a_start_up_agrees_with_the_built_in_circuits(tmp_path):
    keys = {"method": "transient", "recorded_periods": 3}
    load = own_load(netlist(tmp_path, "load", BUILT_IN_CLAMP))
    r = run(tmp_path, {**LUMPED, "own": link(2e-5, load, **keys), "built_in": link(2e-5, **keys)})
    assert max(misfit(signals(r, "own"), signals(r, "built_in"))) < 0.4
    start = r["built_in.startup_primary_current"]
    assert r["own.startup_primary_current"] == approx(start, abs=2e-3 * abs(start).max())


def test_a_square_wave_has_its_511th_harmonic(tmp_path):
    stage = link(0, LINEAR, source={**SOURCE, "waveform": "square"}, harmonics=511)
    found = run(tmp_path, {**LUMPED, "link": stage})["link.primary_voltage"]
    k = np.arange(1, 512, 2)
    s, coil = 2j * np.pi * 125e3 * k, LUMPED["reader"]["lumped"]
    admittance = 1 / (coil["resistance"] + s * coil["inductance"]) + s * coil["capacitance"] + 1 / 88.75e3
    exact = 8.9 * 4 / np.pi * (-1.0) ** (k // 2) / k / (1 + admittance * (50 + 1 / (s * 1612e-12)))
    assert found[k] == approx(exact, rel=2e-3)


def test_powers_balance(tmp_path):
    load = own_load(netlist(tmp_path, "load", "C1 a c 960p\nRloss c d 5\nRuse d b 20"))
    r = run(
        tmp_path,
        {
            **LUMPED,
            "all": link(2e-5, load, tuning_capacitance=0),
            "used": link(2e-5, {**load, "output": "Ruse"}, tuning_capacitance=0),
        },
    )
    u1, i1, u2, i2 = signals(r, "all")[:, 1]
    fed = i1 + u1 * (1 / 88.75e3 + 2j * np.pi * 125e3 * 47.4e-12)
    delivered = abs(u2 / (25 + 1 / (2j * np.pi * 125e3 * 960e-12))) ** 2 * 25 / 2
    assert r["all.power_in"] == approx(8.9 * fed.real / 2, rel=1e-4)
    assert r["all.power_out"] == approx(delivered, rel=1e-3) and r["used.power_out"] == approx(
        0.8 * delivered, rel=1e-3
    )
    assert r["all.efficiency"] == r["all.power_out"] / r["all.power_in"]


def test_a_node_without_a_way_for_direct_current_holds_no_charge(tmp_path):
    driver = netlist(tmp_path, "driver", "V1 s 0 SIN(4 1 125k)\nR1 s a 1k\nR2 b 0 1\nC1 s m 1n\nC2 m 0 3n")
    r = run(tmp_path, {**LUMPED, "link": driven(link(1e-6, LINEAR, probes={"middle": ["driver", "m"]}), driver)})
    assert r["link.middle"][:3] == approx([1, -0.25j, 0], abs=1e-5) and r["link.flags"] == 0


@pytest.mark.parametrize(
    "parts, mean",
    [
        ("D1 s o d\n.model d D(Ron=1m Vfwd=0)", 2 / np.pi),
        ("S1 s o s 0 w\n.model w SW(Ron=1m Vt=0.5 Vh=0.5)", (1 + np.sqrt(3) / 2) / np.pi),
        ("S1 s o s 0 w\n.model w VSWITCH(Ron=1m Roff=1G Von=1.01 Voff=0.99)", np.sqrt(3) / np.pi),
    ],
    ids=["ideal diode", "hysteresis", "gradual switch"],
)
def test_a_chopped_sine_has_its_mean(tmp_path, parts, mean):
    driver = netlist(tmp_path, "driver", f"V1 s 0 SIN(0 2 125k)\nR1 s a 1k\nR2 b 0 1\nRo o 0 1k\n{parts}")
    r = run(tmp_path, {**LUMPED, "link": driven(link(1e-6, LINEAR, probes={"chopped": ["driver", "o"]}), driver)})
    assert r["link.chopped"][0] == approx(mean, rel=1e-3)


def test_stiff_feedback_and_switches_that_would_chatter(tmp_path):
    """A precision rectifier gives 1 / pi of the peak. Crossed switches rectify alike with and without hysteresis."""
    precise = "Ct a b 960p\nR1 a n 100k\nE1 o b b n 1e6\nD1 o p d\nD2 n o d\nR2 n p 100k\n.model d D"
    crossed = (
        "Ct a b 960p\nD1 a p d\nD2 b p d\nD3 0 a d\nD4 0 b d\nS1 a 0 b 0 w\nS2 b 0 a 0 w\nC2 p 0 10n\nR1 p 0 20k\n"
        ".model d D(Cjo=1p Rs=5)\n.model w SW(Ron=20 Roff=1G Vt=0.8 Vh=%s)"
    )
    stages = dict(LUMPED)
    for name, text, low in (("precise", precise, "b"), ("sliding", crossed % 0, "0"), ("firm", crossed % 0.1, "0")):
        load = own_load(netlist(tmp_path, name, text))
        stages[name] = link(2e-5, load, tuning_capacitance=0, probes={"out": ["load", "p", low]})
    r = run(tmp_path, stages)
    assert r["precise.out"][0] == approx(abs(r["precise.secondary_voltage"][1]) / np.pi, rel=1e-4)
    assert r["sliding.out"][0] == approx(r["firm.out"][0], rel=1e-3)


def test_a_map_agrees_with_single_solutions(tmp_path):
    stages = stages_of("immobilizer_weak", mutual=span(-1e-5, 1e-5, 2001), harmonics=7)
    stages["few"] = {**stages["link"], "mutual": span(-1e-5, 1e-5, 17)}
    r = run(tmp_path, stages)
    decibels, degrees = misfit(signals(r, "link")[::125], signals(r, "few"))
    assert decibels < 0.05 and degrees < 0.4 and not r["link.flags"].any()
    assert r["link.supply"][::125, 0] == approx(r["few.supply"][:, 0], rel=2e-4, abs=1e-7)
    assert r["link.power_out"][::125] == approx(r["few.power_out"], rel=2e-3, abs=1e-12)


def test_tolerances_reach_statistics_with_equal_bits_on_any_ranks(tmp_path):
    stages = stages_of("immobilizer_strong", harmonics=3)
    stages["link"]["driver"]["parameters"] = {"Vbat": {"nominal": "12 V", "tolerance": "20 %"}, "trise": "0u12"}
    stages["map"] = {**stages_of("immobilizer_strong", harmonics=3)["link"], "mutual": span(1e-5, 2e-5, 20_000)}
    stages["spread"] = {"job": "statistics", "of": [{"result": "link.supply", "harmonic": 0}]}
    one = run(tmp_path / "one", stages, samples=40)
    assert one.bits() == run(tmp_path / "three", stages, ranks=3, samples=40).bits()
    current = np.abs(one["link.primary_current"][:, 1]) / one["link.link.driver.parameters.Vbat"]
    assert np.ptp(current) < 0.01 * current.mean()


def test_many_circuits_agree_with_single_ones_and_have_equal_bits_on_any_ranks(tmp_path):
    """So many start from the secants of their example, and so few from rest."""
    path = tmp_path / "load.cir"
    path.write_text(".param series=210n\n" + (FOLDER / "qi_receiver.cir").read_text().replace("210n", "{series}"))

    def link_of(count):
        load = {"model": "netlist", "file": str(path), "parameters": {"series": span(200e-9, 220e-9, count, axis="n")}}
        return stages_of("qi_k45", mutual=span(4e-6, 4.4e-6, count, axis="n"), load=load, harmonics=7)

    many, few = run(tmp_path / "many", link_of(129)), run(tmp_path / "few", link_of(5))
    decibels, degrees = misfit(signals(many, "link")[::32], signals(few, "link"))
    assert decibels < 0.05 and degrees < 0.4 and not many["link.flags"].any()
    assert many["link.power_out"][::32] == approx(few["link.power_out"], rel=1e-3)
    assert many.bits() == run(tmp_path / "three", link_of(129), ranks=3).bits()


def test_a_parameter_follows_the_frequency(tmp_path):
    stages = stages_of("immobilizer_weak", harmonics=1)
    stages["link"]["driver"]["frequency"] = {"values": [125e3, 134.2e3]}
    assert "'vdrv': it repeats at 125000 Hz, and so is not periodic" in refused(tmp_path, stages)
    stages["link"]["driver"]["parameters"] = {"f0": "frequency"}
    current = np.abs(run(tmp_path, stages)["link.primary_current"][:, 1])
    assert current[0] == approx(np.hypot(*CASES["immobilizer_weak"]["primary_current"][1]), rel=1e-3)
    assert current[1] < 0.6 * current[0]


def test_the_drivers_common_mode_goes_to_the_harness(tmp_path):
    """With one end of the coil at ground, it is half the coil's voltage: the built-in circuit's default."""
    stages = chain(z="20 mm")
    stages["own"] = driven(stages["link"], netlist(tmp_path, "driver", BUILT_IN_DRIVER))
    stages["lifted"] = driven(
        stages["link"], netlist(tmp_path, "lifted", BUILT_IN_DRIVER.replace("V0 b 0 0", "V0 b 0 SIN(0 1 500k)"))
    )
    for name in ("own", "lifted"):
        stages[f"{name}_field"] = {**stages["emission"], "link": name}
    stages["given_field"] = {**stages["lifted_field"], "common_mode": 0.5}
    stages["turned"] = {"job": "orientation", "emission": "own_field"}
    r = run(tmp_path, stages)
    assert r["own_field.field"][1::2] == approx(r["emission.field"][1::2], abs=0.05)
    assert abs(r["lifted_field.field"][4] - r["given_field.field"][4]) > 1
    assert r["turned.worst_margin"] <= r["own_field.worst_margin"] + 1e-6


def test_a_bench_takes_a_netlist(tmp_path):
    bench = {"job": "front_end", "source": {"frequency": 125e3, "amplitude": 9, "resistance": 1e3}}
    load = own_load(netlist(tmp_path, "load", BUILT_IN_CLAMP))
    stages = {"own": {**bench, "load": load}, "built_in": {**bench, "load": CLAMP}}
    r = run(tmp_path, {**LUMPED, **stages, "lent": link(2e-5, "own"), "link": link(2e-5, load)})
    for name in ("voltage", "current"):
        assert max(misfit(r[f"own.{name}"], r[f"built_in.{name}"])) < 0.2
    assert (r["lent.secondary_voltage"] == r["link.secondary_voltage"]).all()


def test_folds_and_branches_are_the_built_in_circuits(tmp_path):
    load = {**LINEAR, "model": "polynomial", "resistance": 300e3, "capacitance_terms": [0, 0.01]}
    driver = netlist(tmp_path, "driver", BUILT_IN_DRIVER)
    stages = dict(LUMPED)
    for branch in ("rising", "largest"):
        built_in = link({"values": [3e-7, 2.3e-6, 6e-6], "axis": "m"}, load, tuning_capacitance=700e-12, branch=branch)
        stages.update({branch: built_in, f"own_{branch}": driven(built_in, driver)})
    stages["one"] = link(2.3e-6, load, tuning_capacitance=700e-12)
    stages["own_one"] = driven(stages["one"], driver)
    for name in ("one", "own_one"):
        stages[f"{name}_curve"] = {"job": "resonance", "link": name, "from": 112e3, "to": 132e3}
    r = run(tmp_path, stages)
    for branch in ("rising", "largest"):
        assert list(r[f"own_{branch}.flags"] & BISTABLE) == list(r[f"{branch}.flags"] & BISTABLE) == [0, BISTABLE, 0]
        assert r[f"own_{branch}.secondary_voltage"][:, 1] == approx(r[f"{branch}.secondary_voltage"][:, 1], rel=2e-3)
    assert r["own_one_curve.fold_parameter"] == approx(r["one_curve.fold_parameter"], rel=2e-4, nan_ok=True)
    for name, tolerance in (("peak_response", 2e-3), ("peak_shift", 0.02), ("bandwidth", 0.02)):
        assert r[f"own_one_curve.{name}"] == approx(r[f"one_curve.{name}"], rel=tolerance, nan_ok=True)


def test_a_growing_oscillation_and_a_left_table_are_flagged(tmp_path):
    load = own_load(netlist(tmp_path, "load", "R1 a b -20k"))
    driver = netlist(tmp_path, "driver", BUILT_IN_DRIVER)
    r = run(
        tmp_path,
        {**LUMPED, "active": link(1e-6, load), "table": link(3e-4, TABLE), "own": driven(link(3e-4, TABLE), driver)},
    )
    assert r["active.flags"] == OSCILLATING and r["own.flags"] == r["table.flags"]


def test_includes_are_fingerprinted_and_stay_below_the_study(tmp_path):
    study = tmp_path / "study"
    (study / "parts").mkdir(parents=True)
    library = "* \u00b5\r\n.lib slow\r\n.param r=1k\r\n.endl\r\n.lib fast\r\n.param r=%s\r\n.endl\r\n"
    (study / "parts" / "My Parts.lib").write_bytes((library % "2k").encode("utf-16-le"))
    text = '.lib "parts\\my parts.LIB" FAST\n.lib C:\\LTspice\\lib\\cmp\\standard.dio\nR1 a b {r}'
    bench = {"job": "front_end", "source": {"frequency": 125e3, "amplitude": 1}}
    stages = {"bench": {**bench, "load": own_load(netlist(study, "load", text))}}
    assert run(study, stages)["bench.equivalent_resistance"] == approx(2e3)
    (study / "parts" / "My Parts.lib").write_text(library % "3k")
    assert run(study, stages)["bench.equivalent_resistance"] == approx(3e3)
    (tmp_path / "outer.inc").write_text(".param r=4k")
    stages["bench"]["load"] = own_load(netlist(study, "load", ".include ../outer.inc\nR1 a b {r}"))
    assert "include_folders" in refused(study, stages)
    stages["bench"]["load"]["include_folders"] = [".."]
    assert run(study, stages)["bench.equivalent_resistance"] == approx(4e3)


@pytest.mark.parametrize(
    "keys, expected",
    [
        ({"source": SOURCE}, "driver"),
        ({"probes": {"supply": ["load", "vd"]}}, "Did you mean 'vdd'"),
        ({"probes": {"efficiency": ["load", "vdd"]}}, "choose another"),
        ({"load": LINEAR}, "the load is not a netlist"),
        ({"tuning_capacitance": "auto"}, "not tuned automatically"),
        ({"load": own_load(str(FOLDER / "transponder.cir"), parameters={"c": 1})}, "has no parameter 'c'"),
        ({"harmonics": 512}, "511"),
    ],
)
def test_bad_keys_are_named(tmp_path, keys, expected):
    assert expected in refused(tmp_path, stages_of("immobilizer_weak", **keys))


@pytest.mark.parametrize("source", ["SIN(0 1 100k)", "SIN(0 1 125k 0 1k)", "PULSE(0 1 0 1n 1n 4u)", "PWL(0 0 8u 1)"])
def test_a_source_that_is_not_periodic_is_named(tmp_path, source):
    message = refused(
        tmp_path, {**LUMPED, "link": driven(link(1e-6), netlist(tmp_path, "driver", f"Vbad a b {source}"))}
    )
    assert "driver.cir:2: 'vbad'" in message and "not periodic" in message
