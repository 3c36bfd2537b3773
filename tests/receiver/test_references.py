"""Keyed links against ngspice and a receiver that shares no code with spurcast's."""
import numpy as np
import pytest

from tests.harness import run
from tests.keyed import CASES, DETECTORS, by_detector, stages_of

LIMITS = {"LW": (46, 33, 26), "MW": (40, 27, 20)}
BISTABLE = 2
# The others take a transient by themselves.
QUICK = {
    "linear_ook": "its Fourier series",
    "linear_hard_edges": "its Fourier series",
    "clamp_weak_continuous": "the hybrid",
    "clamp_weak_polled": "the hybrid",
    "wound_clamp": "the hybrid",
    "single_diode": "the hybrid",
}


@pytest.mark.parametrize(
    "name, method",
    [(name, "harmonic_balance") for name in CASES] + [(name, "transient") for name in QUICK],
)
def test_readings_and_margins(tmp_path, name, method):
    case = CASES[name]
    way = QUICK[name] if name in QUICK and method != "transient" else "a transient"
    allowed = 1.0 if way == "the hybrid" else 0.3  # dB, beyond the reference's own error
    stages = stages_of(case, method, {"frequencies": case["tuned"]})
    shapes = {"gaussian": "emission"}
    if "transformers" in case and method != "transient":
        shapes["transformers"] = "wide"
        stages["wide"] = {**stages["emission"], "receiver": {"filter": "transformers", "frequencies": case["tuned"]}}
    r = run(tmp_path, stages)
    for shape, stage in shapes.items():
        level, error = (by_detector(case[shape][part]) for part in ("level", "error"))
        assert (level > 0).sum() > 5
        assert (abs(r[f"{stage}.reading"] - level) - error)[level > 0].max() < allowed, shape

    bands = case["gaussian"]["bands"]
    highest = np.array([[bands[band][detector]["level"] for detector in DETECTORS] for band in LIMITS])
    margins = np.array(list(LIMITS.values())) - highest
    assert abs(r["emission.band_margin"][:2] - margins)[highest > 0].max() < allowed
    assert np.isnan(r["emission.band_reading"][2:]).all()
    assert r["emission.worst_margin"] == np.nanmin(r["emission.band_margin"])
    assert r["emission.worst_margin"] == pytest.approx(margins.min(), abs=allowed)
    assert f"solved by {way}" in r.stdout
    assert bool(r["emission.flags"] & BISTABLE) == (name == "bistable_on_off")
