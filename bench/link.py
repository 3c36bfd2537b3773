"""The diode clamp's link, beside ngspice."""
from __future__ import annotations

import re
from typing import Iterator

import numpy as np

from tests.harness import Results
from tests.studies import CLAMP, LUMPED, TABLE, link, span

from .peers import spice
from .timing import Row, Timing, cpu_seconds, ratio_row, time_study

STEPS, PERIODS = 160, 20  # the cheapest that hold 0.1 dB from a warm start
STATE = {"Lp": "i(Lp)", "Ls": "i(Ls)", "Cres": "v(r)-v(p)", "Cp": "v(p)", "Cs": "v(s)", "Cr": "v(s)", "Cl": "v(s)"}


def _warm_sweep(mutuals: np.ndarray) -> None:
    """One ngspice process, in which each point starts from the end of the last."""
    cases = [spice.thesis_link(mutual, CLAMP) for mutual in mutuals]
    f = cases[0]["frequency"]
    control = ["set nfreqs=6", "set polydegree=3", f"set fourgridsize={STEPS}", "save v(s) v(r) v(p) i(Ls) i(Lp)"]
    for n, case in enumerate(cases):
        periods = PERIODS if n else 40
        control += [
            f"alter K1 k={spice.coupling(case)}",
            f"tran {1 / f / STEPS} {periods / f} {(periods - 1.1) / f} {1 / f / STEPS} uic",
            f"fourier {f} v(s) i(Ls)",
        ]
        for part, value in STATE.items():
            control += [f"let x = {value}", f"alter {part} ic = x[length(x)-1]"]
        control.append("destroy all")
    text, _ = spice.run([*spice.netlist(cases[0]), f".options noinit {spice.TEMPERATURE}"], control)
    if len(re.findall("Fourier analysis", text)) != 2 * len(cases):
        raise RuntimeError("ngspice did not solve every point")


def _many_circuits(one_circuit: Timing) -> Row:
    """The map's count of poses, shared among 200 circuits."""
    tunings = span(714e-12, 790e-12, 200)
    errors = []

    def compare(results: Results) -> None:
        mutuals, tuning = results["link.mutual"], results["link.tuning_capacitor"][-1]
        found = np.stack([results[f"link.secondary_{name}"] for name in ("voltage", "current")], axis=-2)
        found = found[-1] if results.axes("link.status")[-1] == "mutual" else found[:, -1]
        for i in (0, 50, 250, 1000, 2499):
            exact = spice.solve(spice.thesis_link(mutuals[i], CLAMP, tuning_capacitance=tuning), ".", 2000, 100)[:2]
            errors.append(spice.difference(found[i], exact, (1, 3, 5))[0])

    stage = link(span(1e-6, 130e-6, 2500), harmonics=5, tuning_capacitance=tunings)
    timing = time_study({**LUMPED, "link": stage}, check=compare)
    return Row(
        "Link over 200 circuits of 2,500 values of M",
        f"{timing.cpu:.2f} s, {timing.megabytes:.0f} MB",
        f"{one_circuit.cpu:.2f} s for one circuit's 500,000",
        f"{timing.cpu / one_circuit.cpu:.2f} times the cost",
        f"{max(errors):.3f} dB from a fine transient",
    )


def _many_table_circuits() -> Row:
    """The same with a load that may have folds, and so needs a finer grid."""
    one, many = (
        time_study({**LUMPED, "link": link(span(1e-6, 130e-6, count), TABLE, harmonics=5, tuning_capacitance=tuning)})
        for count, tuning in ((500_000, 752e-12), (2500, span(714e-12, 790e-12, 200)))
    )
    return Row(
        "The same with a table load",
        f"{many.cpu:.2f} s, {many.megabytes:.0f} MB",
        f"{one.cpu:.2f} s for one circuit's 500,000",
        f"{many.cpu / one.cpu:.2f} times the cost",
        "",
    )


def rows() -> Iterator[Row]:
    peer = cpu_seconds(lambda: _warm_sweep(np.geomspace(130e-6, 1e-6, 50))) / 50
    errors = []

    def compare(results: Results) -> None:
        mutuals = results["link." + results.axes("link.status")[0]]
        found = np.stack([results["link.secondary_voltage"], results["link.secondary_current"]], axis=1)
        tuning = np.broadcast_to(results["link.tuning_capacitor"], len(found))
        exact = {
            i: spice.solve(spice.thesis_link(mutuals[i], CLAMP, tuning_capacitance=tuning[i]), ".", 2000, 100)[:2]
            for i in np.argsort(mutuals)[(np.array([0, 0.02, 0.1, 0.4, 1]) * (len(found) - 1)).astype(int)]
        }
        worst = max(spice.difference(found[i], phasors, (1, 3, 5))[0] for i, phasors in exact.items())
        errors.append(f"{worst:.3f} dB from a fine transient")

    timing = time_study({**LUMPED, "link": link(span(1e-6, 130e-6, 500_000), harmonics=5)}, check=compare)
    yield ratio_row("Link map, a value of M of 500,000", timing, 500_000, peer, errors[-1])
    yield _many_circuits(timing)
    yield _many_table_circuits()
    each = link(
        span(1e-6, 130e-6, 20_000, scale="log", axis="point"),
        harmonics=5,
        tuning_capacitance=span(714e-12, 790e-12, 20_000, axis="point"),
    )
    timing = time_study({**LUMPED, "link": each}, check=compare)
    yield ratio_row("Link, a new circuit at each of 20,000 points", timing, 20_000, peer, errors[-1])
