"""A keyed link on maps, and through the jobs that follow the emission."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import run
from tests.keyed import CASES, stages_of
from tests.studies import CLAMP, LINEAR, SOURCE, WOUND, chain, span

TELEGRAM = {"bits": "101", "bit_rate": 4e3, "rise_time": 1e-4, "period": 0.02}
TUNED = {"frequencies": [150e3, 375e3, 440e3, 625e3]}


def keyed_chain(load=CLAMP, **pose):
    stages = chain(load, **pose)
    stages["link"]["source"] = {**SOURCE, "modulation": TELEGRAM}
    stages["emission"]["receiver"] = TUNED
    return stages


def assert_close(mapped, alone, pick):
    for name in ("emission.reading", "emission.band_reading"):
        counted = alone[name] > 0
        assert counted.sum() > 20 and abs(mapped[name][pick] - alone[name])[counted].max() < 0.4, name


def test_a_map_reads_as_its_poses_do_alone_and_alike_on_any_ranks(tmp_path):
    def study(count):
        return keyed_chain(x=span(0, 0.05, 4 * count + 1), z=span(0.01, 0.04, 3 * count + 1), tilt=-60)

    mapped = run(tmp_path / "map", study(14))
    assert mapped["coupling.mutual"].min() < 0 < mapped["coupling.mutual"].max()
    assert_close(mapped, run(tmp_path / "alone", study(1)), np.s_[::14, ::14])
    assert run(tmp_path / "ranks", study(14), ranks=3).bits() == mapped.bits()


def test_a_map_of_an_asymmetric_load_keeps_the_sign_of_m(tmp_path):
    def study(count):
        stages = stages_of(CASES["single_diode"], receiver=TUNED, mutual=span(-2e-5, 2e-5, count))
        stages["chamber"]["given"]["secondary_mutual"] = 2e-7
        return stages

    assert_close(run(tmp_path / "map", study(211)), run(tmp_path / "alone", study(8)), np.s_[::30])


def test_a_sweep_that_shares_the_poses_axis_is_followed(tmp_path):
    """A linear link's readings are proportional to its drive, and to its only coupling."""
    scales = {"values": [1, 10], "axis": "point"}
    stages = stages_of(
        CASES["linear_ook"], receiver=TUNED, modulation=TELEGRAM, mutual={**scales, "values": [1e-6] * 2}
    )
    stages["louder"] = {**stages["link"], "source": {**stages["link"]["source"], "amplitude": scales}}
    stages["driven"] = {**stages["emission"], "link": "louder"}
    stages["chamber"]["given"] = {"primary_mutual": 1e-8}
    stages["nearer"] = {"job": "chamber", "given": {"primary_mutual": {**scales, "values": [1e-8, 1e-7]}}}
    stages["coupled"] = {**stages["emission"], "chamber": "nearer"}
    r = run(tmp_path, stages)
    for stage in ("driven", "coupled"):
        assert np.diff(r[f"{stage}.reading"], axis=0) == approx(20, abs=0.01), stage


def test_the_worst_orientation_is_the_receivers(tmp_path):
    stages = keyed_chain(z=0.02, tilt=30)
    stages["emission"]["common_mode"] = 0  # the harness does not turn
    stages["turned"] = {"job": "orientation", "emission": "emission"}
    r = run(tmp_path / "search", stages)
    assert r.stdout.count("Governed by") == 2
    del stages["turned"]
    stages["chamber"]["rotation"] = {"values": [float(r["turned.worst_rotation"]), *range(0, 360, 30)]}
    swept = run(tmp_path / "sweep", stages)["emission.worst_margin"]
    assert np.ptp(swept) > 0.2 and swept.min() > r["turned.worst_margin"] - 0.06
    assert swept[0] == approx(r["turned.worst_margin"], abs=0.06)


def test_tolerances_reach_statistics_and_yield(tmp_path):
    """A linear link's sidebands are proportional to the depth."""
    telegram = {"bits": "10", "bit_rate": 2e3, "depth": {"nominal": 0.5, "tolerance": "30 %"}}
    stages = stages_of(CASES["linear_ook"], load=LINEAR, modulation=telegram, receiver=TUNED)
    stages["spread"] = {"job": "statistics", "of": ["emission.worst_margin"]}
    stages["good"] = {"job": "region", "require": [{"result": "emission.worst_margin", "min": -36}]}
    r = run(tmp_path, stages, samples=8)
    margins = r["emission.worst_margin"]
    assert np.ptp(margins + 20 * np.log10(r["link.link.source.modulation.depth"])) < 0.01 < np.ptp(margins)
    assert r["spread.emission.worst_margin.mean"] == approx(margins.mean())
    assert r["good.yield"] == approx((margins >= -36).mean())


def test_keep_changes_no_verdict(tmp_path):
    stages = keyed_chain(z={"values": [0.01, 0.03]})
    whole, kept = run(tmp_path / "whole", stages), run(tmp_path / "kept", stages, keep=["coupling.mutual"])
    assert np.array_equal(whole["emission.worst_margin"], kept["emission.worst_margin"])
    with whole.open("emission") as one, kept.open("emission") as other:
        assert one.attrs["findings"] == other.attrs["findings"] and "reading" not in other


BARREL = {"inner_radius": 0.012, "outer_radius": 0.014, "axial_from": -0.02, "axial_to": 0, "conductivity": 1.5e7}
REFINEMENTS = {
    "grounding": {"emission": {"primary_grounding": "balanced", "secondary_grounding": "floating"}},
    "terminated_harness": {"chamber": {"harness": {"source_resistance": 50, "termination": 50}}},
    "barrel": {"reader": {"bodies": [BARREL]}},
}


@pytest.mark.parametrize("name", REFINEMENTS)
def test_a_telegram_takes_the_same_ways_as_the_steady_harmonics(tmp_path, name):
    """Hardly keyed at all, it must read them. Where a map is possible, its sums are what is tested."""
    stages = {**keyed_chain(z=span(0.012, 0.016, 2 if name == "barrel" else 200)), **WOUND}
    stages["link"]["source"]["modulation"] = {"bits": "10", "bit_rate": 4e3, "depth": 1e-5}
    stages["link"]["source"]["amplitude"] = 20
    stages["emission"]["receiver"] = {"frequencies": [375e3, 625e3]}
    for stage, keys in REFINEMENTS[name].items():
        stages[stage] = {**stages[stage], **keys}
    r = run(tmp_path, stages)
    assert r["emission.reading"][..., 1] == approx(r["emission.field"][:, [3, 5]], abs=0.15)
