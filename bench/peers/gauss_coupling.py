"""The numpy and scipy way to the thesis pair's M at a tilt of 45 degrees: a fixed Gauss rule of loop potentials."""
import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import ellipe, ellipk

TILT = np.radians(45)
USUAL = (3, 4, 2, 6, 6)  # 864 potentials a pose, which hold 1e-5 of the map's largest value


def rule(orders: tuple[int, ...]) -> tuple[list[np.ndarray], np.ndarray]:
    """Flattened nodes (primary radius and height; secondary radius, position, angle) and weights."""
    gauss = [leggauss(n) for n in orders[:4]]
    angles = (np.arange(orders[4]) + 0.5) * 2 * np.pi / orders[4]
    nodes = np.meshgrid(
        26.1e-3 + 0.6e-3 * gauss[0][0],
        1.4e-3 * gauss[1][0],
        0.95e-3 + 0.2e-3 * gauss[2][0],
        4.4e-3 * gauss[3][0],
        angles,
        indexing="ij",
    )
    weights = np.einsum("i,j,k,l,m->ijklm", *(w / 2 for _, w in gauss), np.full(orders[4], 2 * np.pi / orders[4]))
    return [n.ravel() for n in nodes], weights.ravel()


def mutual(x: np.ndarray, z: np.ndarray, orders: tuple[int, ...] = USUAL, y: float = 0) -> np.ndarray:
    (a, b, c, d, phi), weights = rule(orders)
    px, py = d * np.sin(TILT) + c * np.cos(phi) * np.cos(TILT), y + c * np.sin(phi)
    pz = d * np.cos(TILT) - c * np.cos(phi) * np.sin(TILT) - b
    dx, dy = -c * np.sin(phi) * np.cos(TILT), c * np.cos(phi)
    out = np.empty(len(x))
    for i in range(0, len(x), 8):
        X, Z = x[i : i + 8, None] + px, z[i : i + 8, None] + pz
        rho = np.sqrt(X * X + py * py)
        m = 4 * a * rho / ((a + rho) ** 2 + Z * Z)
        potential = np.sqrt(a / (rho * m)) * ((1 - m / 2) * ellipk(m) - ellipe(m))
        out[i : i + 8] = (potential * (X * dy - py * dx) / rho) @ weights
    return 4e-7 * 94 * 490 * out
