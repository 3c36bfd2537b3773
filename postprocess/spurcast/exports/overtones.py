"""A coil's higher resonances in SPICE: branches of R, L and C in series across its terminals."""
from __future__ import annotations

import itertools
import sys
from dataclasses import dataclass
from typing import Iterator

import numpy as np

from ..program import fit_overtones
from ..run import Stage

MOST_MISFIT = 0.12  # 1 dB


@dataclass(frozen=True)
class Overtones:
    tag: str  # in its parts' names
    branches: np.ndarray  # rows of R, L, C and the share of M; none for a coil without a bandwidth
    holds_to: float = 0
    misfit: float = 0

    def admittance(self, frequency: np.ndarray) -> np.ndarray:
        s = 2j * np.pi * frequency[:, None]
        resistance, inductance, capacitance, _ = self.branches.T
        return np.asarray((1 / (resistance + s * inductance + 1 / (s * capacitance))).sum(axis=1))

    def lines(self, hot: str, cold: str) -> Iterator[str]:
        if self.holds_to:
            yield f"* Its higher resonances, within {100 * self.misfit:.2g} % up to {self.holds_to:.3g} Hz"
        for k, (resistance, inductance, capacitance, _) in enumerate(self.branches):
            name = f"{self.tag}over{k}"
            yield f"L{name} {hot} {name}a {inductance:.12g}"
            yield f"R{name} {name}a {name}b {resistance:.12g}"
            yield f"C{name} {name}b {cold} {capacitance:.12g}"

    def couplings(self, winding: float) -> dict[str, float]:
        """Each inductor's share of M over the root of its value, with the winding's plain inductor first."""
        own = {f"L{self.tag}over{k}": row[3] / np.sqrt(row[1]) for k, row in enumerate(self.branches)}
        return {f"L{self.tag}0": 1 / np.sqrt(winding), **own}


def overtones_of(coil: Stage, where: dict[str, int], tag: str) -> Overtones:
    if not coil.computes("network_terms"):
        return Overtones(tag, np.empty((0, 4)))
    misfit, branches = fit_overtones(coil["network_terms"].at(where))
    if misfit > MOST_MISFIT:
        print(f"warning: the higher resonances of {coil.name} are missed by up to {misfit:.0%}", file=sys.stderr)
    return Overtones(tag, branches, float(coil["holds_to"].at(where)), misfit)


def overtone_couplings(primary: dict[str, float], secondary: dict[str, float], mutual: float) -> Iterator[str]:
    """The K lines of two coils' `couplings`, but for that of the two windings themselves."""
    pairs = list(itertools.product(primary, secondary))[1:]
    if pairs and abs(mutual) * np.linalg.norm([*primary.values()]) * np.linalg.norm([*secondary.values()]) >= 1:
        print("warning: the coils are too tightly coupled for their higher resonances to share in M", file=sys.stderr)
        yield "* The higher resonances are not coupled to the other coil, since the pair would not be passive."
        return
    for first, second in pairs:
        yield f"K{first}{second} {first} {second} {mutual * primary[first] * secondary[second]:.12g}"
