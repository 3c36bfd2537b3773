"""The two coils at any frequency from 100 kHz to 30 MHz, each alone and as a pair. In SI, with exp(j omega t)."""
from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from .. import bodies_fem
from . import turn_matrices

Curve = Callable[[np.ndarray], np.ndarray]  # over frequency
PAIR_FREQUENCIES = 125e3 * np.array([1, 3, 5, 13])
STAND_IN_TURNS = 20


@dataclass
class Coil:
    series: Curve  # the impedance with one current in all turns
    shunt: Curve  # the rest of the admittance at the terminals
    moment: Curve  # for each ampere in that series branch
    mean_potential: Curve  # above the start's, for each volt
    dipole: Curve  # electric, for each volt
    free_capacitance: float


def _coil(f: np.ndarray, series: np.ndarray, responses: dict, free_capacitance: float) -> Coil:
    def curve(values: np.ndarray, power: int = 0) -> Curve:
        spline = CubicSpline(np.log(f), values / f**power)
        return lambda frequency: spline(np.log(frequency)) * frequency**power

    return Coil(
        curve(series, 1),
        curve(1 / responses["impedance"] - 1 / series, 1),
        curve(responses["moment_per_volt"] * series),
        curve(responses["mean_potential"]),
        curve(responses["dipole_per_volt"]),
        free_capacitance,
    )


def stored_coil(case: dict) -> Coil:
    """A case of tests/data/broadband."""
    f = np.array(case["frequency"])
    names = ("impedance", "moment_per_volt", "mean_potential", "dipole_per_volt")
    with_capacitor = np.array(case["one_capacitor"]["impedance"]) @ [1, 1j]
    series = 1 / (1 / with_capacitor - 2j * np.pi * f * case["even_capacitance"])
    return _coil(f, series, {name: np.array(case[name]) @ [1, 1j] for name in names}, case["free_capacitance"])


def coil_round_metal(turns: np.ndarray, conductivity: float, permittivity: float, body: dict, h: float) -> Coil:
    """The network of all its turns, as in docs/methods/resonances.md (N1). The body acts between every two of them."""
    resistance, own_inductance, own_area = turn_matrices.of_wire(turns, conductivity, h)
    added_inductance, added_area = turn_matrices.of_metal(turns, body, h)
    inductance = turn_matrices.between_samples(own_inductance + added_inductance)
    area = turn_matrices.between_samples(own_area + added_area)
    maxwell, dipoles = turn_matrices.electric(turns, permittivity, h)
    middle = np.tri(len(turns)) - np.eye(len(turns)) / 2  # the turns' mean potentials, from the voltages across them
    mean = maxwell.sum(axis=0) @ middle / maxwell.sum()
    floating = middle - mean
    elastance = np.linalg.inv(floating.T @ maxwell @ floating + maxwell / 12)

    frequencies, rows = np.geomspace(1e5, 3e7, 120), []
    for f in frequencies:
        s = 2j * np.pi * f
        z = np.diag(resistance) + s * inductance(f)
        charges = np.linalg.solve(elastance + s * z, z.sum(axis=1))  # for one ampere at the terminals
        voltages = elastance @ charges
        per_ampere = np.array([area(f) @ (1 - s * charges), mean @ voltages, dipoles @ floating @ voltages])
        rows.append([z.sum(), voltages.sum(), *per_ampere / voltages.sum()])
    series, *responses = np.transpose(rows)
    names = ("impedance", "moment_per_volt", "mean_potential", "dipole_per_volt")
    return _coil(frequencies, series, dict(zip(names, responses)), maxwell.sum())


def _stand_in(turns: np.ndarray) -> np.ndarray:
    """One layer of a few thick turns, with the winding's mean area and its spread along the axis."""
    places = np.linspace(-1, 1, STAND_IN_TURNS)
    axial = turns[:, 1].mean() + places * turns[:, 1].std() / places.std()
    return np.array([(np.sqrt(np.mean(turns[:, 0] ** 2)), z, 0.4 * (axial[1] - axial[0]), 0) for z in axial])


def pair(reader: np.ndarray, barrel: dict, key: np.ndarray, core: dict, distance: float, h: float) -> Curve:
    """On one axis: the matrix of inductances, less each coil's own. Its shape is (frequency, 2, 2)."""
    ends = {"axial_from": distance - core["length"] / 2, "axial_to": distance + core["length"] / 2}
    rod = {"inner_radius": 0, "outer_radius": core["diameter"] / 2, "conductivity": 0, **ends}
    coils = [
        {"turns": reader, "conductivity": None, "bodies": [barrel]},
        {
            "turns": _stand_in(key) + (0, distance, 0, 0),
            "conductivity": None,
            "bodies": [{**rod, "permeability": core["permeability"]}],
        },
    ]
    model = bodies_fem.Model(coils, PAIR_FREQUENCIES[-1], h)
    together, *alone = (
        np.array([flux for flux, _ in model.solutions(list(PAIR_FREQUENCIES), present)])
        for present in ([0, 1], [0], [1])
    )
    for side in (0, 1):
        together[:, side, side] -= alone[side][:, 0, 0]
    scale = np.array([1, len(key) / STAND_IN_TURNS])
    # What the barrel does is nearly proportional to its skin depth.
    depths = PAIR_FREQUENCIES[::-1] ** -0.5
    spline = CubicSpline(depths, (together * np.outer(scale, scale))[::-1], bc_type="natural")
    return lambda frequency: spline(frequency**-0.5)
