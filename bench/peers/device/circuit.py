"""The bridge, the two coils and the key, as lines at multiples of 1 / period. In SI, with peak phasors.

Only the key's rectifier is not linear. A transient in ngspice finds its current, with the coils as they are at the
carrier. That current and the sources' exact lines then drive the linear rest, at each line's own frequency. So a line
140 dB below the carrier is not lost in a transient's noise.
"""
import re
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import fftconvolve

from .. import keyed_link, netlist_spice
from .coils import Coil, Curve

LOWEST, HIGHEST = 1e5, 3e7
SOURCE = re.compile(r"^Vswitch sw 0 (PULSE.*)$", re.M)  # in each leg of the bridge
LEGS = 2


@dataclass
class Signals:
    """Each is on the frequency, and the first two then on the coil."""

    frequency: np.ndarray
    voltage: np.ndarray
    current: np.ndarray  # in the series branch
    common_mode: np.ndarray


def with_parameters(text: str, parameters: dict[str, float]) -> str:
    for name, value in parameters.items():
        text, count = re.subn(rf"^(\.param.* {name}=)\S+", rf"\g<1>{value!r}", text, flags=re.M)
        assert count == 1, name
    return netlist_spice.plain_dialect(text).replace("vswitch sw 0 pulse", "Vswitch sw 0 PULSE")


class Circuit:
    def __init__(self, bridge: str, key: str, inputs: dict, coils: list[Coil], pair: Curve) -> None:
        self.inputs, self.coils, self.pair = inputs, coils, pair
        self.carrier, self.tuning = inputs["driver"]["f0"], inputs["load"]["ctune"]
        self.bridge = with_parameters(bridge, inputs["driver"])
        self.rectifier = with_parameters(key, {**inputs["load"], "ctune": 0})
        self.admittances = self._driver_admittances()

    def _driver_admittances(self) -> Curve:
        """The currents into the bridge's two pins, for a volt at each pin and at each leg's source."""
        columns = []
        for a, b, first, second in np.eye(2 + LEGS):
            deck = SOURCE.sub(f"vswitch sw 0 dc 0 ac {{delay > 0 ? {second} : {first}}}", self.bridge).splitlines()
            deck += ["xd a b reader_bridge", f"va a 0 dc 0 ac {a}", f"vb b 0 dc 0 ac {b}"]
            control = [f"ac dec 400 {LOWEST / 2} {2 * HIGHEST}", "let f=real(frequency)"]
            control += [f"let {part}{pin}={part}(i(v{pin}))" for pin in "ab" for part in ("real", "imag")]
            found = netlist_spice.run(deck, [*control, "setscale f", "write out f reala imaga realb imagb"])
            vector = {re.sub(r"^\w\((.*)\)$", r"\1", name): values for name, values in found.items()}
            columns.append([-vector["real" + pin] - 1j * vector["imag" + pin] for pin in "ab"])
        return CubicSpline(vector["f"], np.transpose(columns))

    def _windings(self, f: np.ndarray) -> np.ndarray:
        z = 2j * np.pi * f[:, None, None] * self.pair(f)
        for side, coil in enumerate(self.coils):
            z[:, side, side] += coil.series(f)
        return z

    def _transient(self, gate: str, steps: int, cycles: int, kept: int) -> tuple[np.ndarray, np.ndarray]:
        """The rectifier's current and the supply in the last cycles, at even steps. It starts from rest."""
        f, step = np.array([self.carrier]), 1 / self.carrier / steps
        omega, z = 2 * np.pi * self.carrier, self._windings(f)[0]
        deck = [*SOURCE.sub(rf"vsteady steady 0 \1\nbkeyed sw 0 v=v(steady)*{gate}", self.bridge).splitlines()]
        deck += [*self.rectifier.splitlines(), "xd a0 b0 reader_bridge", "xk in b1 key_rectifier"]
        deck += ["vin a1 in 0", f"ctune a1 b1 {self.tuning}"]
        for n, coil in enumerate(self.coils):
            shunt = coil.shunt(f)[0]
            deck += [f"r{n} a{n} p{n} {z[n, n].real}", f"l{n} p{n} q{n} {z[n, n].imag / omega}", f"v{n} q{n} t{n} 0"]
            deck += [f"h{n} t{n} b{n} v{1 - n} {z[0, 1].real}"]
            deck += [f"c{n} a{n} b{n} {shunt.imag / omega}", f"rp{n} a{n} b{n} {1 / shunt.real}"]
        deck.append(f"k l0 l1 {z[0, 1].imag / np.sqrt(z[0, 0].imag * z[1, 1].imag)}")
        deck.append(".options method=gear reltol=1e-5 trtol=50 itl4=200 noinit")
        probes, start = "i(vin) v(xk.vdd)", (cycles - kept) / self.carrier
        transient = f"tran {step} {cycles / self.carrier} {max(0, start - 1 / self.carrier)} {step} uic"
        found = netlist_spice.run(deck, [f"save {probes}", transient, f"write out {probes}"])
        times = start + step * np.arange(kept * steps)
        return np.interp(times, found["time"], found["i(vin)"]), np.interp(times, found["time"], found["v(xk.vdd)"])

    def _pulses(self, orders: np.ndarray) -> np.ndarray:
        """Two-sided Fourier coefficients of each leg's trapezoid."""
        driver, f = self.inputs["driver"], orders * self.carrier
        middles = (0.25 / self.carrier + driver["edge"] / 2) + np.array([[0], [0.5 / self.carrier + driver["skew"]]])
        size = driver["supply"] / 2 * np.sinc(orders / 2) * np.sinc(f * driver["edge"])
        return size * np.exp(-2j * np.pi * f * middles)

    def _signals(self, f: np.ndarray, sources: np.ndarray, rectified: np.ndarray) -> Signals:
        """The nodal equations of the bridge's two pins and the key's voltage."""
        driver, series = self.admittances(f), np.linalg.inv(self._windings(f))
        across = series.copy()
        for side, coil in enumerate(self.coils):
            across[:, side, side] += coil.shunt(f)
        across[:, 1, 1] += 2j * np.pi * f * self.tuning
        incidence = np.array([[1, -1, 0], [0, 0, 1]])
        nodal = incidence.T @ across @ incidence
        nodal[:, :2, :2] += driver[:, :, :2]
        fed = np.column_stack([-np.einsum("fpl,lf->fp", driver[:, :, 2:], sources), -rectified])
        nodes = np.linalg.solve(nodal, fed[..., None])[..., 0]
        voltage = nodes @ incidence.T
        return Signals(f, voltage, np.einsum("fij,fj->fi", series, voltage), nodes[:, :2].mean(axis=1))

    def steady(self, steps: int, cycles: int) -> tuple[float, Signals]:
        """The supply's mean, and the harmonics from the first."""
        current, supply = self._transient("1", steps, cycles, 1)
        orders = np.arange(1, int(HIGHEST / self.carrier) + 1)
        rectified = _lines(current, steps, orders)
        return supply.mean(), self._signals(orders * self.carrier, 2 * self._pulses(orders), rectified)

    def keyed(self, steps: int, ringing: float) -> tuple[np.ndarray, Signals]:
        """The lines' numbers, and the lines. The key must stop ringing within that time after the telegram."""
        modulation = self.inputs["modulation"]
        period, rise = modulation["period"], modulation["rise_time"]
        (times, levels), _ = keyed_link.segments_of(modulation)
        cycles, followed = round(period * self.carrier), round((times[-1] + ringing) * self.carrier)
        gate = keyed_link.as_pwl((times, levels), period, rise, 0, (followed + 1) / self.carrier)
        current, _ = self._transient(gate, steps, followed, followed)
        numbers = np.arange(int(np.ceil(LOWEST * period)), int(HIGHEST * period) + 1)

        # The sources' lines are the gate's series, convolved with the trapezoids'. Both reach to twice the band.
        top = int(2 * HIGHEST / self.carrier)
        f = np.arange(1, top * cycles + 1) / period
        edges = sum(
            jump * np.exp(-2j * np.pi * f * (time + rise / 2))
            for time, jump in zip(times, np.diff(np.r_[0, levels, 0]))
        )
        upper = edges * np.sinc(f * rise) / (2j * np.pi * f * period)
        series = np.r_[upper[::-1].conj(), levels @ np.diff(times) / period, upper]
        combs = np.zeros((LEGS, len(series)), complex)
        combs[:, ::cycles] = self._pulses(np.arange(-top, top + 1))
        sources = 2 * np.array([fftconvolve(comb, series)[2 * top * cycles + numbers] for comb in combs])
        return numbers, self._signals(numbers / period, sources, _lines(current, cycles * steps, numbers))


def _lines(samples: np.ndarray, per_period: int, numbers: np.ndarray) -> np.ndarray:
    """After the samples the signal is 0, as are the lines beyond half their rate."""
    lines = 2 * np.fft.rfft(samples, per_period) / per_period
    return np.where(numbers < len(lines), lines[np.minimum(numbers, len(lines) - 1)], 0)
