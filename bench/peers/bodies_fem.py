"""Axisymmetric eddy currents in coils with coaxial bodies. An independent solver, which made tests/data/bodies.

A coil is a dict: `turns` (as coil_fem reads them), `conductivity` (None for litz) and `bodies`.
"""
from typing import Any, Iterator, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .body_mesh import BODY, mesh
from .coil_fem import MU0, VALUE, Space, column_sums
from .meshing import FAR, TURN

SIDES = ["inner_radius", "outer_radius", "axial_from", "axial_to"]


def skin_depth(frequency: float, conductivity: Any, permeability: float = 1) -> float:
    return (np.pi * frequency * MU0 * permeability * conductivity) ** -0.5 if conductivity else np.inf


def sweep(static: Any, eddy: Any, load: np.ndarray, omegas: np.ndarray) -> np.ndarray:
    """Solves (static + j omega eddy) x = load at every omega, with one real factorisation.

    Lanczos's method runs until each residual, in the energy norm, is below 1e-8. Returns [omega, node, column].
    """
    shift = np.sqrt(min(omegas) * max(omegas))
    energy = (static + shift * eddy).tocsc()
    lu = splu(energy, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=4, options=dict(SymmetricMode=True))
    columns = []
    for w in lu.solve(load).T:
        basis, alpha, beta, y = [], [], [np.sqrt(w @ (energy @ w))], []
        while not basis or beta[-1] * max(abs((1j * o - shift) * c[-1]) for o, c in zip(omegas, y)) > 1e-8:
            basis.append(w / beta[-1])
            w = eddy @ basis[-1]
            alpha.append(basis[-1] @ w)
            w = lu.solve(w) - alpha[-1] * basis[-1] - (beta[-1] * basis[-2] if len(basis) > 1 else 0)
            t, one = np.diag(alpha) + np.diag(beta[1:], 1) + np.diag(beta[1:], -1), np.eye(len(alpha))
            y = np.array([np.linalg.solve(one + (1j * o - shift) * t, one[0]) for o in omegas])
            beta.append(np.sqrt(w @ (energy @ w)))
        basis = np.array(basis)
        columns.append(beta[0] * (y.real @ basis + 1j * (y.imag @ basis)))
    return np.stack(columns, axis=-1)


class Model:
    """One mesh, on which any of the coils and bodies can be replaced by air.

    The unknown is r A. Outside a permeable rod A falls as 1 / r with almost no field, which
    polynomials in A cannot follow: they add false energy, and L comes out low.
    """

    def __init__(self, coils: Sequence, top_frequency: float, h: float, far: float = FAR) -> None:
        self.bodies = [(c, body) for c, coil in enumerate(coils) for body in coil["bodies"]]
        self.owner = np.concatenate([[c] * len(coil["turns"]) for c, coil in enumerate(coils)])
        self.sigma = np.array([coils[c]["conductivity"] or 0 for c in self.owner])
        self.space = s = Space(
            mesh(
                [coil["turns"] for coil in coils],
                [skin_depth(top_frequency, x) for x in self.sigma],
                [[b[side] for side in SIDES] for _, b in self.bodies],
                [skin_depth(top_frequency, b["conductivity"], b["permeability"]) for _, b in self.bodies],
                [b["permeability"] > 1 for _, b in self.bodies],
                h,
                far,
            )
        )
        distance, n = np.hypot(*s.nodes.T), len(self.owner)
        self.free = (s.nodes[:, 0] > 1e-12) & (distance < distance.max() * (1 - 1e-6))
        self.b, self.g = s.columns(TURN, n, 1 / s.r)[self.free], column_sums(s.columns(TURN, n, 1 / s.r))
        self.uniform = s.columns(TURN, n, 1)[self.free] @ sparse.diags(1 / column_sums(s.columns(TURN, n, 1)))

    def stiffness(self, reluctivity: np.ndarray) -> Any:
        s, r = self.space, self.space.r[..., None]
        return s.matrix(reluctivity / MU0, s.dz / r, s.dr / r)[self.free][:, self.free]

    def mass(self, conductivity: Any) -> Any:
        return self.space.matrix(conductivity, VALUE / self.space.r[..., None])[self.free][:, self.free]

    def solutions(self, frequencies: Sequence[float], coils: Sequence, with_bodies: bool = True) -> Iterator[tuple]:
        """Yields, at each frequency, Z / (j omega) among `coils`, and r A for one ampere in each."""
        region, drive = self.space.region, 1.0 * (self.owner[:, None] == coils)
        wire = self.sigma * drive.any(axis=1)
        solid = wire > 0
        sigma, nu = np.zeros(region.max() + 1), np.ones(region.max() + 1)
        sigma[TURN:] = wire
        for k, (c, body) in enumerate(self.bodies):
            if with_bodies and c in coils:
                sigma[BODY + k], nu[BODY + k] = body["conductivity"], 1 / body["permeability"]
        b = (self.b @ sparse.diags(wire)).tocsc()[:, solid]  # each solid turn adds its voltage as an unknown
        eddy = sparse.bmat(
            [[self.mass(sigma[region]), -b], [-b.T, sparse.diags(wire * self.g).tocsr()[solid][:, solid]]]
        )
        static = self.stiffness(nu[region])
        static.resize(eddy.shape)
        load = np.vstack([self.uniform @ (drive * ~solid[:, None]), drive[solid]])
        for x in sweep(static, eddy.tocsr(), load, 2 * np.pi * np.array(frequencies)):
            yield 2 * np.pi * load.T @ x, x[: b.shape[0]]


def impedances(coil: dict, frequencies: Sequence[float], h: float) -> np.ndarray:
    """R + j omega L of one coil with its bodies, on a mesh of size h."""
    solutions = Model([coil], max(frequencies), h).solutions(frequencies, [0])
    return 2j * np.pi * np.array(frequencies) * [flux[0, 0] for flux, _ in solutions]
