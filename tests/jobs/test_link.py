import numpy as np
import pytest
from pytest import approx

from bench.peers import spice
from tests.harness import DATA, refused, run
from tests.studies import CLAMP, LINEAR, LUMPED, SHARP, SOURCE, TABLE, WOUND, cases, link, span

FIRST_HARMONIC = {**TABLE, "reading": "first_harmonic"}
BISTABLE, BEYOND_TABLE = 2, 1


def signals(results, stage):
    return np.stack([results[f"{stage}.{name}"] for name in spice.SIGNALS], axis=-2)[..., :12]


@pytest.mark.parametrize("case", cases("link/link.json"), ids=lambda case: case["name"])
def test_both_methods_match_ngspice(tmp_path, case):
    load = {**case["load"], **({"file": str(DATA / "link" / case["load"]["file"])} if "file" in case["load"] else {})}
    source = {
        "frequency": case["frequency"],
        "amplitude": case["amplitude"],
        "resistance": case["source_resistance"],
        **({"series_capacitance": case["series_capacitance"]} if case["series_capacitance"] else {}),
    }
    stage = link(case["mutual"], load, source=source, tuning_capacitance=case["tuning_capacitance"])
    r = run(
        tmp_path,
        {
            "reader": {"job": "coil", "lumped": case["primary"]},
            "key": {"job": "coil", "lumped": case["secondary"]},
            "alone": stage,
            "map": {**stage, "mutual": span(case["mutual"], case["mutual"] / 3, 300)},
            "transient": {**stage, "method": "transient"},
        },
    )
    exact = np.array([case[name] for name in spice.SIGNALS]) @ [1, 1j]
    for found in (signals(r, "alone"), signals(r, "map")[0], signals(r, "transient")):
        decibels, degrees = spice.difference(found, exact)
        assert decibels < 0.1 and degrees < 1
    assert spice.difference(signals(r, "transient"), signals(r, "alone"))[0] < 0.1


@pytest.mark.parametrize(
    "stages, within",
    [
        ({**LUMPED, "link": link(5e-5)}, 1e-5),
        ({**LUMPED, "link": link(5e-5, source={**SOURCE, "waveform": "square", "resistance": 0})}, 1e-4),
        (SHARP, 3e-4),
    ],
    ids=["clamp", "ideal square wave", "sharp"],
)
def test_a_transient_ends_on_a_balance_of_many_harmonics(tmp_path, stages, within):
    balance = {**stages["link"], "harmonics": 127}
    r = run(tmp_path, {**stages, "link": balance, "transient": {**balance, "method": "transient"}})
    for found, exact in zip(signals(r, "transient"), signals(r, "link")):
        assert found == approx(exact, abs=within * abs(exact[1]))


def test_a_map_of_some_thousand_poses_agrees_with_single_solutions(tmp_path):
    stages = {name: link(span(2e-7, 2e-4, count, scale="log")) for name, count in (("map", 2401), ("few", 121))}
    r = run(tmp_path, {**LUMPED, **stages})
    for found, exact in zip(signals(r, "map")[::20], signals(r, "few")):
        assert spice.difference(found, exact)[0] < 0.04
    assert not r["map.flags"].any()


def test_a_transient_of_wound_coils_follows_their_frequency_dependence(tmp_path):
    analytic = {
        "dowell": {**WOUND["reader"], "method": "analytic"},
        "doubtful": link(2e-5, primary="dowell", method="transient"),
    }
    r = run(tmp_path, {**WOUND, **analytic, "balance": link(2e-5), "transient": link(2e-5, method="transient")})
    assert [r["transient.flags"], r["doubtful.flags"], r["doubtful.status"]] == [0, 16, 0]
    assert spice.difference(signals(r, "transient"), signals(r, "balance"))[0] < 0.1


def test_a_linear_load_has_its_closed_form(tmp_path):
    source = {
        **SOURCE,
        "frequency": {"uniform": [5e4, 3e5]},
        "waveform": "square",
        "harmonics": [{"harmonic": 2, "level": -20, "phase": 90}],
    }
    r = run(tmp_path, {**LUMPED, "link": link({"uniform": [-1e-3, 1e-3]}, LINEAR, source=source)}, samples=30)
    for k, drive in ((1, 1), (2, 0.1j), (3, -1 / 3)):
        s = 2j * np.pi * k * r["link.link.source.frequency"]
        feed, zm = 50 + 1 / (s * 1612e-12), s * r["link.link.mutual"]
        divider = 1 / (1 + feed * (1 / 88.75e3 + s * 47.4e-12))
        load = 1 / (1 / 129.97e3 + 1 / 60e3 + s * (15.4e-12 + 752e-12 + 212e-12))
        zp, zs = feed * divider + 14.4 + s * 0.9968e-3, load + 11 + s * 1.6612e-3
        exact = 8.9 * 4 / np.pi * drive * divider * zm * load / (zp * zs - zm**2)
        assert r["link.secondary_voltage"][:, k] == approx(exact, rel=1e-10)


def test_drive_and_tuning_as_recomputed_from_the_thesiss_parts(tmp_path):
    direct = {"frequency": 125e3, "amplitude": 79.1, "resistance": 50}
    by_current = {key: value for key, value in {**SOURCE, "current": 0.1}.items() if key != "amplitude"}
    r = run(
        tmp_path,
        {
            **LUMPED,
            "direct": link(0, LINEAR, source=direct),
            "current": link(0, LINEAR, source=by_current),
            "auto": link(0, LINEAR, source={**SOURCE, "series_capacitance": "auto"}, tuning_capacitance="auto"),
        },
    )
    assert abs(r["direct.primary_current"][1]) == approx(100.65e-3, abs=1e-5)
    assert r["current.drive_amplitude"] == approx(7.22, abs=0.005)
    assert r["auto.tuning_capacitor"] == approx(748.5e-12, abs=0.1e-12)
    assert r["auto.series_capacitor"] == approx(1580e-12, abs=0.5e-12)


def test_a_drive_beyond_the_table_is_flagged(tmp_path):
    r = run(tmp_path, {**LUMPED, "link": link({"values": [2e-6, 1.3e-4]}, TABLE)})
    assert list(r["link.flags"]) == [0, BEYOND_TABLE] and not r["link.status"].any()


def test_the_first_harmonic_reading_solves_everywhere_and_is_bistable_in_one_band(tmp_path):
    sweep = span(1e-7, 1.3e-4, 3000, scale="log")
    r = run(
        tmp_path,
        {
            **LUMPED,
            "rising": link(sweep, FIRST_HARMONIC),
            "largest": link(sweep, FIRST_HARMONIC, branch="largest"),
            "each": link(span(5.9e-7, 7e-7, 12), FIRST_HARMONIC),
            "one": link(1e-6, FIRST_HARMONIC),
            "curve": {"job": "resonance", "link": "one", "over": "mutual", "from": 3e-7, "to": 1e-6},
        },
    )
    assert not r["rising.status"].any() and not r["largest.status"].any()
    band = r["rising.flags"] & BISTABLE != 0
    assert r["rising.mutual"][band][[0, -1]] == approx([0.618e-6, 0.674e-6], rel=0.005)
    assert r["curve.fold_parameter"][:2] == approx([0.674e-6, 0.618e-6], rel=0.005)
    assert list(r["each.flags"] & BISTABLE != 0) == [0.617e-6 < m < 0.675e-6 for m in r["each.mutual"]]
    ratio = abs(r["largest.secondary_voltage"][:, 1] / r["rising.secondary_voltage"][:, 1])
    assert (ratio[band] > 1.1).all() and ratio[~band] == approx(1, abs=1e-4)


def test_ngspice_finds_the_same_bistable_band(tmp_path):
    """ngspice is started from rest, and from a kick. Only within the band does it end in two states."""
    one = run(
        tmp_path,
        {
            **LUMPED,
            "link": link(1e-6, FIRST_HARMONIC),
            "curve": {"job": "resonance", "link": "link", "over": "mutual", "from": 3e-7, "to": 1e-6},
        },
    )
    u, i, c = (one[f"link.load_{name}"][1::2] for name in ("voltage", "current", "capacitance"))
    np.savetxt(tmp_path / "load.csv", np.column_stack([u, u / i, c * 1e12]), delimiter=",", header="u,r,c")
    high, low = one["curve.fold_parameter"][:2]
    for mutual, two_states in ((0.98 * low, False), (1.02 * low, True), (0.98 * high, True), (1.02 * high, False)):
        case = spice.thesis_link(mutual, {"model": "table", "file": "load.csv"})
        rest, kicked = (abs(spice.solve(case, tmp_path, 200, 600, kick)[0, 1]) for kick in (0, 4))
        assert (kicked > 1.05 * rest) == two_states, mutual


def test_a_linear_resonance_has_the_peak_and_q_of_a_fine_sweep(tmp_path):
    direct = {"frequency": 125e3, "amplitude": 10, "resistance": 50}
    r = run(
        tmp_path,
        {
            **LUMPED,
            "link": link(1e-6, LINEAR, source=direct),
            "swept": link(1e-6, LINEAR, source={**direct, "frequency": span(110e3, 140e3, 15001)}, harmonics=1),
            "curve": {"job": "resonance", "link": "link", "from": 110e3, "to": 140e3},
        },
    )
    f, u = r["swept.frequency"], abs(r["swept.secondary_voltage"][:, 1])
    assert r["curve.peak_parameter"] == approx(f[u.argmax()], abs=3) and abs(r["curve.peak_shift"]) < 3
    assert r["curve.bandwidth"] == approx(np.ptp(f[u > u.max() / np.sqrt(2)]), rel=0.002)


@pytest.mark.parametrize("cubic", [-0.015, 0.01, 0.02])
def test_duffings_folds_are_those_of_one_harmonic(tmp_path, cubic):
    r = run(
        tmp_path,
        {"duffing": {"job": "duffing", "cubic": cubic}, "one": {"job": "duffing", "cubic": cubic, "harmonics": 1}},
    )
    w = np.linspace(0.7, 1.3, 6001)
    # Where the cubic in the squared amplitude has three positive roots.
    roots = [
        np.roots([(0.75 * cubic) ** 2, 1.5 * cubic * (1 - x * x), (1 - x * x) ** 2 + (0.05 * x) ** 2, -0.04]) for x in w
    ]
    band = w[[(root.imag == 0).all() for root in roots]]
    assert np.sort(r["one.fold_parameter"][:2]) == approx(band[[0, -1]], abs=1e-4)
    # The third harmonic is a percent or two of the first, and moves the folds by less than that.
    assert r["duffing.fold_parameter"][:2] == approx(r["one.fold_parameter"][:2], rel=0.01)
    stable = r["duffing.stable"][np.isfinite(r["duffing.parameter"])]
    assert np.count_nonzero(np.diff(stable)) == 2


@pytest.mark.parametrize(
    "rows, named",
    [("1,5e4,200\n2,4e4,200\n1,3e4,200\n", "row 3"), ("1,5e4,200\n2,-4,200\n", "row 2"), ("1,5e4,200\n", "row 1")],
)
def test_a_bad_table_is_refused_by_its_row(tmp_path, rows, named):
    (tmp_path / "t.csv").write_text("voltage_V,resistance_ohm,capacitance_pF\n" + rows)
    assert named in refused(tmp_path, {**LUMPED, "link": link(1e-6, {"model": "table", "file": "t.csv"})})


def test_a_link_takes_a_front_ends_load(tmp_path):
    bench = {"job": "front_end", "source": {"frequency": 125e3, "amplitude": 1, "resistance": 50}, "load": CLAMP}
    r = run(tmp_path, {**LUMPED, "bench": bench, "named": link(2e-5, "bench"), "own": link(2e-5)})
    assert (r["named.secondary_voltage"] == r["own.secondary_voltage"]).all()


@pytest.mark.parametrize("ends, folds", [((0.5, 1.45), 1), ((1.3, 2), 1), ((1.3, 1.45), 0)])
def test_a_range_that_ends_between_the_folds_has_every_branch(tmp_path, ends, folds):
    keys = {"cubic": 0.04, "force": 1, "damping": 0.1, "harmonics": 1, "from": ends[0], "to": ends[1]}
    r = run(tmp_path, {"d": {"job": "duffing", **keys}})
    assert r["d.flags"] == BISTABLE and np.isfinite(r["d.fold_parameter"]).sum() == folds
    for w in ends:
        roots = np.roots([0.03**2, 0.06 * (1 - w * w), (1 - w * w) ** 2 + (0.1 * w) ** 2, -1])
        found = r["d.response"][abs(r["d.parameter"] - w) < 1e-6]
        assert np.sort(found) == approx(np.sort(np.sqrt(roots[roots.imag == 0].real)), rel=1e-4)
    assert np.isfinite(r["d.peak_response"]) == (ends[1] > 1.52)


def test_a_lossless_primary_at_its_resonance_is_a_gyrator(tmp_path):
    coils = {**LUMPED, "reader": {"job": "coil", "lumped": {"inductance": 1e-3, "resistance": 0}}}
    source = {"frequency": 125e3, "amplitude": 1, "series_capacitance": "auto"}
    r = run(tmp_path, {**coils, "link": link(1e-4, LINEAR, source=source)})
    assert r["link.secondary_current"][1] == approx(1 / (2j * np.pi * 125e3 * 1e-4), rel=1e-5)


def test_a_polynomial_is_flagged_where_it_stops_being_passive(tmp_path):
    load = {**LINEAR, "model": "polynomial", "conductance_terms": [0, -0.1]}
    source = {"frequency": 125e3, "amplitude": {"values": [3.1, 3.3]}, "resistance": 50}  # either side of 10^0.5 V
    r = run(tmp_path, {"bench": {"job": "front_end", "source": source, "load": load}})
    assert list(r["bench.flags"]) == [0, BEYOND_TABLE]


def test_a_sharp_peak_and_many_folds_are_all_found(tmp_path):
    sharp = {"job": "duffing", "damping": 1e-5, "cubic": 0, "force": 1, "from": 0.1, "to": 10}
    folded = {"job": "duffing", "cubic": 1, "force": 10, "from": 0.2, "to": 20}
    r = run(tmp_path, {"sharp": sharp, "folded": folded, "one": {**folded, "harmonics": 1}})
    assert [r["sharp.peak_parameter"], r["sharp.peak_response"]] == approx([1, 1e5], rel=1e-4)
    folds = r["folded.fold_parameter"]
    assert folds[np.isfinite(folds)][-2:] == approx(r["one.fold_parameter"][:2], rel=0.01)


def test_a_material_used_beyond_its_table_is_warned_of(tmp_path):
    assert not run(tmp_path, {**WOUND, "link": link(1e-6)}).stderr
    warning = run(tmp_path, {**WOUND, "link": link(1e-6, harmonics=17)}).stderr
    assert "permeability of coil key is known up to 2 MHz" in warning
