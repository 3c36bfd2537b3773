"""A CISPR 16-1-1 band B receiver for a periodic signal, read once everything in it has settled.

A signal is its lines c[n], peak phasors at n / period:  x(t) = Re sum c[n] exp(2 pi j n t / period).
"""
from typing import Callable, Iterable

import numpy as np
from scipy.fft import ifft, irfft, next_fast_len, rfft, rfftfreq
from scipy.linalg import solve_banded

BANDWIDTH, DISCHARGE, METER = 9e3, 0.16, 0.16
DIODE_TIME, FINAL_SHARE = 0.254e-3, 0.97027  # see docs/methods/receiver.md
DETECTORS = ("peak", "quasi_peak", "average")

Shape = Callable[[np.ndarray], np.ndarray]


def gaussian(offset: np.ndarray) -> np.ndarray:
    return 0.5 ** ((2 * offset / BANDWIDTH) ** 2)


def envelope(lines: np.ndarray, period: float, tuned: float, shape: Shape, rate: float) -> np.ndarray:
    """The IF signal's magnitude over one period, as the rms of a sine. Folding the lines keeps each sample exact."""
    size = next_fast_len(int(rate * period))
    n = np.arange(max(1, int((tuned - 600e3) * period)), min(len(lines), int((tuned + 600e3) * period)))
    passed = lines[n] * shape(n / period - tuned)
    folded = np.pad(passed, (0, -len(passed) % size)).reshape(-1, size).sum(axis=0)
    return abs(ifft(folded)) * size / np.sqrt(2)


def diode(a: np.ndarray, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mean of max(a cos(phase) - u, 0) over an IF cycle, and its slope in u."""
    cosine = np.clip(u / np.maximum(a, 1e-300), 0, 1)
    angle = np.arccos(cosine)
    return (a * np.sqrt(1 - cosine**2) - u * angle) / np.pi, -angle / np.pi


def quasi_peak(a: np.ndarray, period: float) -> np.ndarray:
    """The detector's periodic voltage, scaled so that a steady envelope reads itself.

    The trapezoidal rule around the period, with all its steps solved together by Newton's method."""
    half, u = period / len(a) / 2, np.zeros(len(a))
    for _ in range(60):
        current, slope = diode(a, u)
        rise, gain = half * (current / DIODE_TIME - u / DISCHARGE), half * (slope / DIODE_TIME - 1 / DISCHARGE)
        sides = np.zeros((len(a), 2), order="F")
        sides[:, 0] = np.roll(u + rise, 1) + rise - u
        sides[0, 1] = 1 + gain[-1]  # the second column: what a change in the last sample does to the next period
        own, carried = solve_banded((1, 0), [1 - gain, -1 - gain], sides, check_finite=False).T
        change = own + carried * own[-1] / (1 - carried[-1])
        u += change
        if abs(change).max() <= 1e-4 * u.max():
            return u / FINAL_SHARE
    raise RuntimeError("the quasi-peak detector did not settle")


def meter(x: np.ndarray, period: float) -> float:
    """The highest deflection of the critically damped instrument."""
    f = rfftfreq(len(x), period / len(x))
    return irfft(rfft(x) / (1 + 2j * np.pi * f * METER) ** 2, len(x)).max()


def read(lines: np.ndarray, period: float, tuned: Iterable[float], rate: float = 400e3) -> np.ndarray:
    """Readings on tuned frequency and detector, in dB over a millionth of the signal's unit."""
    rows = []
    for frequency in tuned:
        a = envelope(lines, period, frequency, gaussian, rate)
        rows.append((a.max(), meter(quasi_peak(a, period), period), meter(a, period)))
    return 20 * np.log10(np.maximum(rows, 1e-20)) + 120
