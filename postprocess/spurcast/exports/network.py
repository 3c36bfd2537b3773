"""A coil as Touchstone, and a front end's X-parameters as GMDIF."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from ..errors import ResultError
from ..run import Stage
from .request import Request

REFERENCE = 50  # ohm, of the Touchstone file


def _pair(value: complex) -> str:
    return f"{float(value.real)!r} {float(value.imag)!r}"


def measured_band(coil: Stage, where: dict[str, int]) -> Iterator[str]:
    """A sentence for a coil that was fitted to a measured sweep, and none for any other."""
    if coil.computes("fitted_from"):
        first, last = (float(coil[name].at(where)) for name in ("fitted_from", "fitted_to"))
        yield f"{coil.name} is measured from {first:.4g} Hz to {last:.4g} Hz; outside that band it is extrapolated."


def touchstone_lines(request: Request) -> Iterator[str]:
    request.require_job("coil")
    where = request.one_point()
    points: dict[float, complex] = {}
    for result in (request.stage["band_impedance"], request.stage["impedance"]):
        points.update(zip(result.own_axes[0].values.round(6).tolist(), result.at(where)))
    if np.isnan(list(points.values())).any():
        raise ResultError(f"{request.stage.name} has no impedance: it needs a winding, or lumped values")
    reach = "about its self-resonance"
    if request.stage.computes("holds_to"):
        reach = f"{float(request.stage['holds_to'].at(where)):.4g} Hz"
    yield f"! Coil {request.stage.name}, from spurcast. The model holds up to {reach}."
    yield from (f"! {sentence}" for sentence in measured_band(request.stage, where))
    yield f"# Hz S RI R {REFERENCE}"
    for frequency, impedance in sorted(points.items()):
        yield f"{frequency!r} {_pair((impedance - REFERENCE) / (impedance + REFERENCE))}"


def xnp_lines(request: Request) -> Iterator[str]:
    stage = request.stage
    request.require_job("front_end")
    amplitude = stage.settings["source"]["amplitude"]
    if not stage.computes("x_f") or not isinstance(amplitude, dict) or "axis" not in amplitude:
        raise ResultError(f"{stage.name} needs the key xparameters, and a sweep of source.amplitude")
    where = request.one_point(free=amplitude["axis"])
    drives, f, s, t = (stage[name].at(where) for name in ("incident_wave", "x_f", "x_s", "x_t"))
    harmonics = range(f.shape[1])
    small = [j for j in harmonics if j != 1]
    yield f"! Front end {stage.name}, from spurcast. With peak phasors, a = (U + Z I) / sqrt(8 Z). Harmonic 0 is DC."
    yield "BEGIN XParamAttributes\n% Index(int) Version(real) NumPorts(int) NumFundFreqs(int)\n0 2.0 1 1\nEND"
    yield "BEGIN XParamPortData\n% PortNumber(int) RefZ0(complex) PortName(string)"
    yield f'1 {stage.setting("source.resistance", where)!r} 0 "load"\nEND'
    yield f"VAR fund_1(real) = {stage.setting('source.frequency', where)!r}\nBEGIN XParamData\n% AN_1_1(real)"
    for k in harmonics:
        yield f"% FB_1_{k}(complex) " + " ".join(f"S_1_{k}_1_{j}(complex) T_1_{k}_1_{j}(complex)" for j in small)
    for row in np.argsort(drives):
        yield repr(float(drives[row]))
        for k in harmonics:
            yield " ".join([_pair(f[row, k]), *(f"{_pair(s[row, k, j])} {_pair(t[row, k, j])}" for j in small)])
    yield "END"
