"""The matrices between the turns of a coil without a core, by axisymmetric finite elements. In SI, with exp(j omega t).

`turns` has a row for each turn: radius, axial, wire radius, insulation. `h` scales every element's size.
"""
from typing import Any, Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .. import bodies_fem, meshing
from ..body_mesh import BODY
from ..coil_fem import EPS0, MU0, VALUE, Space, column_sums
from ..meshing import TURN

SAMPLES = np.geomspace(1e5, 3e7, 9)  # where the eddy currents are solved, in Hz
POLES = np.geomspace(6e4, 1e8, 15)  # of the fit between them, in Hz
SHELLS = np.array([0, 1, 2.6, 5.2, 10, 19])  # below a wire's surface, in skin depths


def _factors(matrix: Any, ordering: str = "MMD_AT_PLUS_A") -> Any:
    return splu(matrix.tocsc(), ordering, diag_pivot_thresh=0, relax=1, panel_size=4, options={"SymmetricMode": True})


def _condenser(pattern: Any, ports: int) -> Callable[[Any], np.ndarray]:
    """Reduces a matrix to its last unknowns. Eliminated last, they leave their Schur complement in the corner of LU."""
    inner = pattern.shape[0] - ports
    order = np.append(np.argsort(_factors(pattern[:inner, :inner]).perm_c), inner + np.arange(ports))

    def condense(matrix: Any) -> np.ndarray:
        lu = _factors(matrix[order][:, order], "NATURAL")
        assert (lu.perm_c[inner:] == order[inner:]).all() and (lu.perm_r == lu.perm_c).all()
        upper = lu.U[:, inner:][inner:].toarray()
        return upper.T @ (upper / upper.diagonal()[:, None])

    return condense


def _outer_boundary(space: Space) -> tuple[np.ndarray, float]:
    distance = np.hypot(*space.nodes.T)
    return distance > distance.max() * (1 - 1e-6), distance.max()


def _skin_mesh(turns: np.ndarray, h: float, depth: float) -> meshing.Mesh:
    """With flat elements in shells under each wire's surface."""
    geometry, holes, count = meshing.Geometry(h), [], len(turns)
    for i, (r, z, a, _) in enumerate(turns):
        angles, sizes = meshing.stations(turns, turns[:, 2], i, min(0.5, 1.5 * np.sqrt(depth / a)))
        below = [x for x in h * depth * SHELLS if x < 0.7 * a]
        loops = [geometry.circle(r, z, a - x, angles, sizes * (1 + 2 * x / a)) for x in below]
        for k in range(len(loops)):
            geometry.surface(TURN + i + k * count, *loops[k : k + 2])
        holes.append(loops[0])
    geometry.close(turns, holes, meshing.FAR * meshing.extent(turns), turns[:, 2].max())
    nodes, cells, region = geometry.mesh()
    return nodes, cells, np.where(region >= TURN, TURN + (region - TURN) % count, region)


def of_wire(turns: np.ndarray, conductivity: float, h: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each turn's resistance and, at SAMPLES, the complex inductance matrix and the turns' effective areas."""
    s, count = Space(_skin_mesh(turns, h, bodies_fem.skin_depth(SAMPLES[-1], conductivity))), len(turns)
    far, _ = _outer_boundary(s)
    free = (s.nodes[:, 0] > 1e-12) & ~far
    # The unknowns: A at the free nodes; a uniform B, which sets A = B r / 2 far away; each turn's voltage over 2 pi s.
    uniform = (far * s.nodes[:, 0] / 2)[:, None]
    spread = sparse.hstack([sparse.identity(len(far), format="csc")[:, free], uniform]).tocsr()
    curl = spread.T @ s.matrix(np.full(len(s.region), 1 / MU0), s.dz, s.dr + VALUE / s.r[..., None]) @ spread
    mass = spread.T @ s.matrix(1.0 * (s.region >= TURN), VALUE) @ spread
    b, g = spread.T @ s.columns(TURN, count, 1), column_sums(s.columns(TURN, count, 1 / s.r))
    static = sparse.block_diag([curl, sparse.csr_matrix((count, count))], "csr")
    eddy = conductivity * sparse.bmat([[mass, -b], [-b.T, sparse.diags(g)]], "csr")
    condense, resistance = _condenser(static, count + 1), 2 * np.pi / (conductivity * g)
    inductance, area = [], []
    for jw in 2j * np.pi * SAMPLES:
        ports = condense(static + jw * eddy)
        flux = 2 * np.pi * np.linalg.inv(ports[1:, 1:])
        inductance.append(flux - np.diag(resistance) / jw)
        area.append(-flux @ ports[1:, 0])
    return resistance, np.array(inductance), np.array(area)


def of_metal(turns: np.ndarray, body: dict, h: float) -> tuple[np.ndarray, np.ndarray]:
    """What a body that is not magnetic adds to those last two, with an even current in each turn."""
    model = bodies_fem.Model([{"turns": turns, "conductivity": None, "bodies": [body]}], SAMPLES[-1], h)
    region = model.space.region
    static, mass = model.stiffness(np.ones(len(region))), model.mass(body["conductivity"] * (region == BODY))
    load = model.uniform.toarray()
    in_air = _factors(static).solve(load)
    ring_areas = np.pi * model.space.nodes[model.free, 0] ** 2
    inductance, area = [], []
    for jw in 2j * np.pi * SAMPLES:
        ring_currents = -jw * (mass @ _factors(static + jw * mass).solve(load + 0j))
        inductance.append(2 * np.pi * in_air.T @ ring_currents)
        area.append(ring_areas @ ring_currents)
    return np.array(inductance), np.array(area)


def between_samples(values: np.ndarray) -> Callable[[float], np.ndarray]:
    """Fitted to the values at SAMPLES by a constant and real poles, as eddy currents have."""

    def terms(frequency: float) -> np.ndarray:
        return np.append(1, 1 / (1 + 1j * frequency / POLES))

    basis = np.array([terms(f) for f in SAMPLES])
    inverse = np.linalg.pinv(np.vstack([basis.real, basis.imag]))
    residues = np.tensordot(inverse, np.concatenate([values.real, values.imag]), 1)
    return lambda f: np.tensordot(terms(f).real, residues, 1) + 1j * np.tensordot(terms(f).imag, residues, 1)


def electric(turns: np.ndarray, permittivity: float, h: float) -> tuple[np.ndarray, np.ndarray]:
    """Maxwell's capacitance matrix against infinity, and the axial electric dipole for a volt on each turn."""
    s, count = Space(meshing.electric(turns, h)), len(turns)
    enamel = s.region >= TURN
    node, turn = s.cells[enamel].ravel(), np.repeat(s.region[enamel] - TURN, 6)
    copper = np.hypot(*(s.nodes[node] - turns[turn, :2]).T) < turns[turn, 2] * (1 + 1e-7)
    owner = np.full(len(s.nodes), -1)
    owner[node[copper]] = turn[copper]
    far, radius = _outer_boundary(s)
    # The unknowns: the free nodes' potentials; a uniform E, which sets -E z far away; each turn's potential.
    free = sparse.identity(len(far), format="csc")[:, (owner < 0) & ~far]
    by_turn = sparse.identity(count + 1, format="csr")[owner + 1][:, 1:]
    spread = sparse.hstack([free, -(far * s.nodes[:, 1])[:, None], by_turn]).tocsr()
    energy = (spread.T @ s.matrix(2 * np.pi * EPS0 * np.where(enamel, permittivity, 1), s.dr, s.dz) @ spread).tocsr()
    ports = _condenser(energy, count + 1)(energy)
    # The space beyond the grounded outer sphere is that sphere's own capacitance, in series.
    maxwell = np.linalg.inv(np.linalg.inv(ports[1:, 1:]) + 1 / (4 * np.pi * EPS0 * radius))
    return maxwell, maxwell @ np.linalg.solve(ports[1:, 1:], ports[1:, 0])
