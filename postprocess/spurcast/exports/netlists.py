"""A link's netlists, as it stores them: flat, and in terms of the parameters that the study gives."""
from __future__ import annotations

from typing import Iterator

from ..run import Stage

SPICE_TEMPERATURE = 27  # degC


def has_netlist(link: Stage, side: str) -> bool:
    """`side` is driver or load."""
    return f"{side}_netlist" in link.findings


def has_ground(link: Stage, side: str) -> bool:
    elements = [line.split() for line in link.findings[f"{side}_netlist"].splitlines() if not line.startswith(".")]
    return any("0" in words[1:3] for words in elements)


def netlist_lines(link: Stage, side: str, where: dict[str, int]) -> Iterator[str]:
    """The subcircuit LINK_SIDE, with its parameters' values at this point."""
    parameters = link[f"{side}_parameters"]
    values = parameters.at(where).tolist()
    if values[0] != SPICE_TEMPERATURE:
        yield f"* Its diodes are at {values[0]:g} degC: add .temp {values[0]:g}"
    yield f".subckt {link.name}_{side} pin1 pin2"
    for number, (name, value) in enumerate(zip(parameters.own_axes[0].values, values)):
        yield f"* {name}"
        yield f".param given_{number}={value!r}"
    yield from link.findings[f"{side}_netlist"].splitlines()
    yield ".ends"
