import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.harness import CONFIGS, refused, run, spurcast
from tests.studies import LINEAR, LUMPED, READER, SECTIONS, SOURCE, coupling, disordered, link, span

VOLTAGE = {"result": "link.secondary_voltage", "harmonic": 1}
SIZE = "spread.link.secondary_voltage.1.magnitude"


def spread(*results, **keys):
    return {"job": "statistics", "of": list(results), **keys}


def product_study(**keys):
    """With weak coupling the voltage is in proportion to M and to the drive."""
    source = {**SOURCE, "amplitude": {"uniform": [1, 9]}}
    return {
        **LUMPED,
        "link": link({"uniform": [1e-9, 3e-9]}, LINEAR, source=source, harmonics=1),
        "spread": spread(VOLTAGE, **keys),
    }


@pytest.mark.parametrize("sampling", ["random", "latin_hypercube", "sobol"])
def test_a_linear_links_quantiles_and_causes_have_their_closed_form(tmp_path, sampling):
    r = run(tmp_path, {**product_study(blame="total"), "unit": link(1e-9, LINEAR)}, samples=8192, sampling=sampling)
    draws = (
        np.random.default_rng(0).uniform([1, 1], [9, 3], (10**6, 2)).prod(axis=1)
        * abs(r["unit.secondary_voltage"][1])
        / 8.9
    )
    assert r[f"{SIZE}.quantiles"][1:-1] == approx(np.quantile(draws, r["spread.probability"][1:-1]), rel=0.04)
    # Relative variances of M and of the drive.
    a, b = 1 / 12, 16 / 75
    assert r[f"{SIZE}.first_order"] == approx(np.array([a, b]) / (a + b + a * b), abs=0.02)
    assert r[f"{SIZE}.total_order"] == approx(np.array([a + a * b, b + a * b]) / (a + b + a * b), abs=0.03)
    assert "Leading causes: link.source.amplitude" in r.stdout


def test_every_figure_is_numpys_over_any_axes(tmp_path):
    pose = {"x": span(0.02, 0.03, 6), "z": {"normal": [0.008, 0.003]}, "tilt": span(0, 90, 4)}
    r = run(
        tmp_path,
        {
            **SECTIONS,
            "coupling": coupling(pose=pose),
            "by_pose": spread("coupling.mutual"),
            "worst": spread("coupling.mutual", over=["x", "tilt"]),
            "middle": spread("coupling.mutual", over=["x"]),
            "nested": spread("worst.coupling.mutual.max"),
        },
        samples=60,
    )
    m = r["coupling.mutual"]
    assert np.isnan(m).any() and "without an answer" in r.stdout
    for stage, axis in (("by_pose", 0), ("worst", (1, 2)), ("middle", 1)):
        name = f"{stage}.coupling.mutual"
        assert (r[f"{name}.missing"] == np.isnan(m).sum(axis)).all() and (r[f"{name}.max"] == np.nanmax(m, axis)).all()
        assert r[f"{name}.mean"] == approx(np.nanmean(m, axis), rel=1e-9, abs=0)
        assert np.moveaxis(r[f"{name}.quantiles"], -1, 0) == approx(
            np.nanquantile(m, r[f"{stage}.probability"], axis), rel=1e-9, abs=0
        )
        assert (r[f"{name}.histogram"].sum(-1) == r[f"{name}.count"]).all()
    assert r["by_pose.coupling.mutual.deviation"] == approx(np.nanstd(m, 0, ddof=1), rel=1e-9, abs=0)
    assert (r["middle.coupling.mutual.min_at"][..., 0] == r["coupling.x"][np.nanargmin(m, 1)]).all()
    assert r["nested.worst.coupling.mutual.max.mean"] == approx(np.nanmax(m, (1, 2)).mean(), rel=1e-9, abs=0)


def test_a_result_too_large_to_hold_is_streamed(tmp_path):
    stages = {**LUMPED, "link": link({"uniform": [1e-6, 2e-6]}, LINEAR, harmonics=127), "spread": spread(VOLTAGE)}
    r = run(tmp_path, stages, samples=33000)
    with r.open("link") as file:
        sizes = np.hypot(*file["secondary_voltage"][:, 1].T)
    assert r[f"{SIZE}.quantiles"] == approx(np.quantile(sizes, r["spread.probability"]), rel=1e-12)


def test_phases_across_the_cut_keep_a_small_spread(tmp_path):
    source = {
        "frequency": 125e3,
        "amplitude": 1,
        "harmonics": [{"harmonic": 3, "level": 0, "phase": {"normal": [180, 5]}}],
    }
    r = run(
        tmp_path,
        {"bench": {"job": "front_end", "source": source, "load": LINEAR}, "spread": spread("bench.voltage")},
        samples=2000,
    )
    assert abs(r["spread.bench.voltage.phase.mean"][3]) == approx(180, abs=0.5)
    assert r["spread.bench.voltage.phase.deviation"][3] == approx(5, rel=0.05)


def test_linear_propagation_agrees_with_the_monte_carlo(tmp_path):
    r = run(tmp_path, CONFIGS / "spur_uncertainty.yaml")
    assert r["spread.linear_covariance"] == approx(r["spread.covariance"], rel=0.05)
    assert r["spread.covariance"] == approx(np.cov(r["bench.spur_power"][:, 3], r["bench.spur_phase"][:, 3]), rel=1e-9)
    in_picofarads_and_kilohms = r["spread.input_covariance"][:2, :2] * np.outer([1e12, 1e-3], [1e12, 1e-3])
    assert in_picofarads_and_kilohms == approx(np.array([[0.09, 0.013], [0.013, 0.0441]]), rel=1e-3)
    assert np.corrcoef(r["bench.bench.load.resistance"], r["bench.bench.load.capacitance"])[0, 1] == approx(
        0.2063, abs=0.025
    )


def test_disorder_is_one_cause_beside_a_tolerance(tmp_path):
    coil = disordered(
        {**READER, "winding": {**READER["winding"], "turns": 30, "bobbin_diameter": {"normal": [0.051, 2e-4]}}}, 5e-5
    )
    r = run(
        tmp_path,
        {"reader": coil, "spread": spread("reader.dc_inductance", "reader.capacitance", blame="total")},
        samples=400,
    )
    assert list(r["spread.input"]) == [b"reader.winding.bobbin_diameter", b"reader.winding.disorder"]
    assert r["spread.reader.dc_inductance.first_order"] == approx(
        r["spread.reader.dc_inductance.total_order"], abs=0.15
    )
    assert r["spread.reader.capacitance.first_order"] == approx([0, 1], abs=0.05)


def test_more_samples_or_tolerances_leave_the_other_draws(tmp_path):
    few = run(tmp_path / "few", product_study(), samples=10)
    stages = product_study()
    stages["link"]["tuning_capacitance"] = {"nominal": 752e-12, "tolerance": "5 %"}
    assert (run(tmp_path, stages, samples=30)["link.link.mutual"][:10] == few["link.link.mutual"]).all()
    assert (run(tmp_path, stages, samples=10, seed=2)["link.link.mutual"] != few["link.link.mutual"]).all()


def test_a_normal_is_truncated_to_its_keys_range(tmp_path):
    r = run(
        tmp_path,
        {**LUMPED, "link": link(1e-6, LINEAR, source={**SOURCE, "resistance": {"normal": [1, 2]}})},
        samples=3000,
    )
    assert stats.kstest(r["link.link.source.resistance"], stats.truncnorm(-0.5, np.inf, 1, 2).cdf).pvalue > 0.01
    assert "truncated" in r.stderr


def test_a_coil_is_solved_once_for_each_sample(tmp_path):
    r = run(
        tmp_path,
        {
            "reader": disordered(READER, 5e-5),
            "key": SECTIONS["key"],
            "coupling": coupling(pose={"z": span(0.01, 0.05, 50)}),
        },
        samples=3,
    )
    assert (
        r.axes("reader.status") == ["sample"]
        and r.axes("key.status") == []
        and r.axes("coupling.mutual") == ["sample", "z"]
    )


def test_a_region_has_the_area_and_centre_of_its_disc(tmp_path):
    pose = {"x": span(-0.04, 0.04, 161), "y": span(-0.04, 0.04, 161), "z": 0.03}
    edge = float(
        run(tmp_path / "edge", {**SECTIONS, "coupling": coupling(pose={"x": 0.0201, "z": 0.03})})["coupling.mutual"]
    )
    r = run(
        tmp_path,
        {
            **SECTIONS,
            "coupling": coupling(pose=pose),
            "region": {"job": "region", "require": [{"result": "coupling.mutual", "min": edge}]},
        },
    )
    assert (r["region.inside"] == (np.hypot(r["region.x"][:, None], r["region.y"]) < 0.0201)).all()
    assert r["region.area"] == approx(np.pi * 0.0201**2, rel=0.01)
    assert r["region.deepest"] == approx([0, 0], abs=1e-12) and r["region.depth"] == approx(0.0201, rel=0.01)


def test_yield_counts_samples_and_no_point_without_an_answer(tmp_path):
    pose = {"x": {"values": [0.01, 0.026]}, "z": {"uniform": [0, 0.03]}}
    region = {"job": "region", "require": [{"result": "coupling.mutual", "max": "2 uH"}]}
    r = run(
        tmp_path,
        {**SECTIONS, "coupling": coupling(pose=pose), "every": region, "any": {**region, "yield": "any_pose"}},
        samples=300,
    )
    inside = r["coupling.mutual"] <= 2e-6
    assert np.isnan(r["coupling.mutual"]).any() and (r["every.inside"] == inside).all()
    assert (r["every.probability"] == inside.mean(axis=0)).all() and r["any.yield"] == inside.any(axis=1).mean()
    assert r["every.yield_interval"] == approx(list(stats.binomtest(inside.all(axis=1).sum(), 300).proportion_ci()))
    assert "Yield" in r.stdout


def test_bad_tolerances_are_refused(tmp_path):
    assert "samples" in refused(tmp_path, product_study())
    assert "-1" in refused(tmp_path, {**LUMPED, "link": link({"normal": [1e-6, "-1 %"]})}, samples=5)
    stages = product_study()
    stages["link"]["tuning_capacitance"] = {"normal": [752e-12, "1 %"]}
    a, b, c = "link.mutual", "link.source.amplitude", "link.tuning_capacitance"
    assert "positive definite" in refused(
        tmp_path, stages, samples=5, correlations=[[a, b, 0.9], [a, c, 0.9], [b, c, -0.9]]
    )
    assert "axis" in refused(tmp_path, product_study(over=["x"]), samples=5)


def test_quantiles_of_quantiles_keep_both_axes_and_mixed_axes_are_reported(tmp_path):
    source = {**SOURCE, "amplitude": {"uniform": [1, 9]}}
    stages = {
        **LUMPED,
        "link": link(span(1e-9, 3e-9, 3), LINEAR, source=source, tuning_capacitance={"uniform": [7e-10, 8e-10]}),
        "spread": spread(VOLTAGE, "link.drive_amplitude", "link.tuning_capacitor"),
        "again": spread(f"{SIZE}.quantiles", over=["mutual"], quantiles=[0.5]),
    }
    r = run(tmp_path, stages, samples=16)
    assert r.axes(f"again.{SIZE}.quantiles.quantiles") == ["of_probability", "probability"]
    assert r[f"again.{SIZE}.quantiles.quantiles"][:, 0] == approx(np.median(r[f"{SIZE}.quantiles"], axis=0))
    assert spurcast("report", r.folder).returncode == 0
