"""What a pose does to a link's two coils, as constant parts for SPICE."""
from __future__ import annotations

import sys
from dataclasses import dataclass

import numpy as np

from ..run import Stage

REFERENCE_FREQUENCY = 125e3  # Hz; the coupling's, where the study names none
SAME_FREQUENCY = 0.1  # relative; eddy currents hardly change within this


@dataclass(frozen=True)
class WindingChange:
    """Of one winding's series branch. `mutual_resistance` acts on the current of the winding tagged `other`."""

    inductance: float
    resistance: float
    mutual_resistance: float
    other: str

    def closing_lines(self, tag: str, node: str, cold: str, resistance: float) -> list[str]:
        """The end of the branch, from `node` on: its resistor, and the source that stands for the shared loss."""
        return [
            f"R{tag}0 {node} m{tag} {resistance + self.resistance:.12g}",
            f"V{tag}sense m{tag} h{tag} 0",
            f"H{tag}mutual h{tag} {cold} V{self.other}sense {self.mutual_resistance:.12g}",
        ]


def pose_changes(link: Stage, where: dict[str, int]) -> tuple[dict[str, WindingChange], list[str]]:
    """By the windings' tags, with a comment. Both are empty where the coils do not act on each other."""
    if "coupling" not in link.settings or not link.input("coupling").computes("pose_inductance"):
        return {}, []
    coupling = link.input("coupling")
    frequency = coupling.setting("frequency", where, REFERENCE_FREQUENCY)
    if abs(frequency / float(link["fundamental"].at(where)) - 1) > SAME_FREQUENCY:
        print(
            f"warning: M and the coils' action on each other are those at {frequency:.6g} Hz; "
            f"set {coupling.name}.frequency to the link's",
            file=sys.stderr,
        )
    primary, secondary, mutual = coupling["pose_inductance"].at(where)
    omega = 2 * np.pi * frequency
    changes = {
        tag: WindingChange(float(own.real), float(-omega * own.imag), float(-omega * mutual.imag), other)
        for tag, own, other in (("p", primary, "s"), ("s", secondary, "p"))
    }
    return changes, [
        f"* M, and what the coils do to each other's R and L, are held at their values at {frequency:.6g} Hz."
    ]
