import numpy as np
from scipy.integrate import solve_ivp

from bench.peers import spice
from tests.harness import run
from tests.studies import LUMPED, SOURCE, link, span

OSCILLATING = 128
VARACTOR = {
    "model": "polynomial",
    "resistance": 3e5,
    "capacitance": 2.12e-10,
    "conductance_terms": [0],
    "capacitance_terms": [0, 0.003],
}


def test_a_link_is_flagged_where_ngspice_beats(tmp_path):
    frequencies = [111e3, 112e3, 116e3, 117e3]
    r = run(
        tmp_path,
        {
            **LUMPED,
            "link": link(2e-4, VARACTOR, source={**SOURCE, "frequency": {"values": frequencies}}),
            "steady": link(2e-4, VARACTOR),
            "curve": {"job": "resonance", "link": "steady", "from": 110e3, "to": 120e3},
        },
    )
    assert list(r["link.flags"]) == [0, OSCILLATING, OSCILLATING, 0] and r["curve.flags"] == OSCILLATING
    for f, flags, voltage in zip(frequencies, r["link.flags"], abs(r["link.secondary_voltage"][:, 1])):
        case = spice.thesis_link(2e-4, VARACTOR, frequency=f)
        late = np.array([abs(spice.solve(case, tmp_path, 100, periods)[0, 1]) for periods in (900, 903)])
        assert (abs(late / voltage - 1).max() > 0.01) == bool(flags), f
        assert r["curve.stable"][np.nanargmin(abs(r["curve.parameter"] - f))] == (not flags)


def test_a_map_flags_the_points_that_are_flagged_alone(tmp_path):
    source = {**SOURCE, "frequency": 114e3}
    mapped, alone = (
        run(tmp_path, {**LUMPED, "link": link(span(1e-4, 3e-4, count), VARACTOR, source=source)})["link.flags"]
        for count in (301, 101)
    )
    assert {0, OSCILLATING} <= set(alone) and list(mapped[::3]) == list(alone)


def test_duffings_oscillator_is_unstable_where_it_loses_its_symmetry(tmp_path):
    r = run(tmp_path, {"d": {"job": "duffing", "cubic": 1, "force": 3, "damping": 0.1, "from": 0.7, "to": 1.3}})
    for omega in (0.82, 0.9, 1.0, 1.12):
        late = 2 * np.pi / omega * np.array([79.5, 80])

        def slope(t, x):
            return [x[1], 3 * np.cos(omega * t) - 0.1 * x[1] - x[0] - x[0] ** 3]

        even_part = solve_ivp(slope, [0, late[1]], [0, 0], t_eval=late, rtol=1e-7).y.sum(1)
        assert r["d.stable"][np.nanargmin(abs(r["d.parameter"] - omega))] == (abs(even_part).max() < 0.01), omega
