"""The inputs that move a verdict's margin most."""
from __future__ import annotations

import json
from functools import partial
from typing import Any, Iterator

from matplotlib.axes import Axes

from ..run import Stage
from ..units import typeset
from .canvas import BLUE, RED, Plot

MOST_BARS = 6
LEAST_REACH = 1  # dB each way, so that a trifle does not fill the figure
LEAST_CHANGE = 0.05  # dB, which rounds to a tenth


def _draw(inputs: list[dict[str, Any]], axes: Axes) -> None:
    changes = [entry["change"] for entry in inputs]
    bars = axes.barh(range(len(inputs)), changes, 0.55, color=[BLUE if change > 0 else RED for change in changes])
    axes.bar_label(bars, [f"{change:+.1f}" for change in changes], padding=3)
    axes.set_yticks(
        range(len(inputs)), [typeset(f"{entry['key']}\n{entry['from']} to {entry['to']}") for entry in inputs]
    )
    reach = 1.45 * max(max(changes), -min(changes), LEAST_REACH)
    axes.set(xlim=(-reach, reach), ylim=(len(inputs) - 0.4, -0.6), xlabel="change of the margin (dB)")
    axes.axvline(0, color="black", linewidth=0.8)
    axes.grid(axis="y", visible=False)


def sensitivity_plots(stage: Stage) -> Iterator[Plot]:
    stored = json.loads(stage.findings.get("sensitivities", "[]"))
    inputs = [entry for entry in stored if abs(entry["change"] or 0) >= LEAST_CHANGE][:MOST_BARS]
    if inputs:
        caption = "What moves the margin most, one input at a time. Blue is better."
        if unanswered := [entry["key"] for entry in stored if entry["change"] is None]:
            caption += f" There is no answer with a higher {', '.join(unanswered)}."
        yield Plot("sensitivities", caption, partial(_draw, inputs), height=0.8 + 0.42 * len(inputs))
