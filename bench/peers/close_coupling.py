"""The numpy and scipy ways to M of coils that are close or touch, in SI."""
import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ellipe, ellipk, itj0y0, j0

Turns = tuple[np.ndarray, np.ndarray]  # their radii and axial places


def turn_by_turn(fixed: Turns, posed: Turns, centre: tuple[float, float, float], tilt: float, points: int) -> float:
    """Maxwell's potential of each fixed turn, at so many points around each posed one. `tilt` is in degrees."""
    cos, sin = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
    angle = (np.arange(points) + 0.5) * 2 * np.pi / points
    radius, axial = (v[:, None] for v in posed)
    x = centre[0] + axial * sin + radius * np.cos(angle) * cos
    y = centre[1] + radius * np.sin(angle)
    z = centre[2] + axial * cos - radius * np.cos(angle) * sin
    rho = np.hypot(x, y)
    along = radius * (x * np.cos(angle) + y * np.sin(angle) * cos) / rho
    total = 0.0
    for a, height in zip(*fixed):
        m = 4 * a * rho / ((a + rho) ** 2 + (z - height) ** 2)
        total += np.sum(np.sqrt(a / (rho * m)) * ((1 - m / 2) * ellipk(m) - ellipe(m)) * along)
    return 4e-7 * total * 2 * np.pi / points


def sections(fixed: dict, posed: dict, offset: float, z: float, panels: int) -> float:
    """For parallel axes: mu0 pi times the integral over k of J0(k offset), each section's mean of r J1(k r), and the
    mean of exp(-k |z - z'|) over both lengths."""
    nodes, weights = leggauss(12)
    step = 6 / (fixed["radius"] + posed["radius"] + offset)
    k = step * (np.arange(panels)[:, None] + 0.5 + nodes / 2)

    def spectrum(section: dict) -> np.ndarray:
        # The integral of x J1(x) is that of J0(x), less x J0(x).
        edges = [k * (section["radius"] + side * section["height"] / 2) for side in (-1, 1)]
        inner, outer = (itj0y0(x)[0] - x * j0(x) for x in edges)
        return section["turns"] * (outer - inner) / (k * k * section["height"] * section["length"])

    def twice_integrated(distance: float) -> np.ndarray:
        return (np.expm1(-k * abs(distance)) + k * abs(distance)) / (k * k)

    wide, narrow = ((fixed["length"] + sign * posed["length"]) / 2 for sign in (1, -1))
    decay = sum(twice_integrated(z + side * wide) - twice_integrated(z + side * narrow) for side in (-1, 1))
    return 4e-7 * np.pi**2 * step / 2 * np.sum(weights * spectrum(fixed) * spectrum(posed) * j0(k * offset) * decay)
