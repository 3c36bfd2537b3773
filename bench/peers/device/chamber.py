"""The ways to the rod antenna, by nec2c and reciprocity, in the default set-up over an infinite plane. In SI.

With the rod driven by one volt, any source's short-circuit current in the rod is its reaction with that field. Each way
is given as the vertical field that would drive the same current.
"""
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from ..coil_fem import EPS0, MU0
from .coils import Curve

# Below the first, nec2c's segments are too short a part of a wavelength. The ways are level there.
FREQUENCIES = 1e6 * np.array([1, 2, 4, 6, 9, 12, 16, 20, 24, 27, 30])
ROD_HEIGHT, WIRE_RADIUS = 1.0, 2e-3
HARNESS_END = np.array([0.75, 1.0, 0.05])  # the device's; the other is at -x
LEAD_POINTS = 4


@dataclass
class CoilWays:
    of_moment: Curve  # for each A m^2 along the axis
    of_potential: Curve  # for each volt at which the whole coil stands
    of_dipole: Curve  # for each C m along the axis


def _solve(wires: list[str], cards: list[str], frequency: float) -> tuple[dict[int, complex], np.ndarray]:
    """The current at the start of each wire, and the near fields that the cards ask for."""
    geometry = [f"GW {tag} {wire}" for tag, wire in enumerate(wires, 1)]
    deck = ["CE", *geometry, "GE 1", "GN 1", f"FR 0 1 0 0 {frequency / 1e6} 0", *cards, "EN", ""]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text("\n".join(deck))
        subprocess.run(["nec2c", "-iin", "-oout"], cwd=folder, check=True)
        text = Path(folder, "out").read_text().split("CURRENTS AND LOCATION", 1)[1]
    currents: dict[int, complex] = {}
    fields = []
    for line in text.splitlines():
        words = line.split()
        if re.match(r"\s*\d+\s+\d+\s", line):
            currents.setdefault(int(words[1]), complex(float(words[6]), float(words[7])))
        elif len(words) == 9 and re.fullmatch(r"[-+\d.E\s]+", line):
            polar = np.array(words[3:], float)
            fields.append(polar[::2] * np.exp(1j * np.radians(polar[1::2])))
    return currents, np.array(fields)


def _curve(values: np.ndarray, power: int = 0) -> Curve:
    """Over s^power, a response is smooth through 0, where its mirror image is its conjugate."""
    level = values / (1j * FREQUENCIES) ** power
    spline = CubicSpline(np.r_[-FREQUENCIES[::-1], FREQUENCIES], np.r_[level[::-1].conj(), level])
    return lambda frequency: spline(frequency) * (1j * frequency) ** power


def ways(
    harness: dict, axis: np.ndarray, coils: list[tuple[np.ndarray, float]], step: float
) -> tuple[Curve, list[CoilWays]]:
    """That of the harness's open-circuit voltage, and each coil's. A coil is its centre and its free capacitance."""

    def wire(start: np.ndarray, end: np.ndarray) -> str:
        segments = max(2, round(np.linalg.norm(end - start) / step))
        return " ".join(map(str, [segments, *start, *end, WIRE_RADIUS]))

    near, far = HARNESS_END, HARNESS_END * (-1, 1, 1)
    rod = wire(np.zeros(3), np.array([0, 0, ROD_HEIGHT]))
    wires = [rod, wire(near * (1, 1, 0), near), wire(near, far), wire(far * (1, 1, 0), far)]
    cards = [f"LD 4 2 1 1 {harness['source_resistance']} 0", f"LD 4 4 1 1 {harness['termination']} 0", "EX 0 1 1 0 1 0"]
    shares, weights = np.polynomial.legendre.leggauss(LEAD_POINTS)
    for centre, _ in coils:
        lead = [centre * (1, 1, (1 + share) / 2) for share in shares]
        for kind, point in [("NH", centre), ("NE", centre), *(("NE", point) for point in lead)]:
            cards.append(f"{kind} 0 1 1 1 {point[0]:.6f} {point[1]:.6f} {point[2]:.6f} 0 0 0")

    rows = []
    for frequency in FREQUENCIES:
        s = 2j * np.pi * frequency
        # The plane's reflection doubles an incident wave.
        per_field = _solve([rod], ["EX 1 1 1 0 90 0 0", "XQ"], frequency)[0][1] / 2
        currents, fields = _solve(wires, cards, frequency)
        row = [currents[2]]
        for (centre, free), own in zip(coils, fields.reshape(len(coils), 2 + LEAD_POINTS, 3)):
            to_ground = free / (1 - free / (8 * np.pi * EPS0 * centre[2]))
            up_the_lead = centre[2] / 2 * weights @ own[2:, 2]
            row += [-s * MU0 * own[0] @ axis, s * to_ground * up_the_lead, s * own[1] @ axis]
        rows.append(np.array(row) / per_field)
    of_harness, *others = np.transpose(rows)
    by_coil = np.reshape(others, (len(coils), 3, -1))
    return _curve(of_harness), [CoilWays(_curve(m, 1), _curve(u), _curve(p)) for m, u, p in by_coil]
