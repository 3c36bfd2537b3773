"""A replay's results have the sizes of the original's."""
import numpy as np

from tests.harness import run
from tests.studies import LUMPED, READER, SOURCE, link


def test_a_replay_reports_as_many_harmonics_as_the_study(tmp_path):
    """1.8 MHz is harmonic 15 of 120 kHz: some samples reach it, and the linear design at 121 kHz does not."""
    source = {**SOURCE, "frequency": {"normal": [121e3, 1e3]}}
    spread = {"job": "statistics", "of": ["link.secondary_voltage"], "linear": True, "blame": "total"}
    found, given = (
        run(tmp_path / name, {**LUMPED, "link": link(6e-6, source=source, **keys), "spread": spread}, samples=40)
        for name, keys in (("found", {}), ("given", {"harmonics": 15}))
    )
    nominal = run(
        tmp_path / "nominal", {**LUMPED, "link": link(6e-6, source={**SOURCE, "frequency": 121e3}, harmonics=15)}
    )
    name = "spread.link.secondary_voltage.magnitude"
    assert found[f"{name}.nominal"][15] > 0
    assert np.allclose(found[f"{name}.nominal"], abs(nominal["link.secondary_voltage"]), rtol=1e-9, atol=0)
    for figure in ("linear_deviation", "total_order"):
        assert np.array_equal(found[f"{name}.{figure}"], given[f"{name}.{figure}"], equal_nan=True)


def test_redrawn_turns_fit_the_originals_axis(tmp_path):
    coil = {**READER, "winding": {**READER["winding"], "turns": {"uniform": [5, 60]}}}
    spread = {"job": "statistics", "of": ["coil.turn_radius"], "blame": "total"}
    results = run(tmp_path, {"coil": coil, "spread": spread}, samples=3)
    with results.open("spread.redrawn.coil") as replay:
        assert replay["turn_radius"].shape == results["coil.turn_radius"].shape
