"""A run's figures, by name. matplotlib is imported only when one is asked for."""
from __future__ import annotations

import os
from typing import TYPE_CHECKING

from .errors import unknown
from .run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def figure_names(run: Run) -> list[str]:
    """Such as "emission.spectrum" or "coupling.map.mutual"."""
    from .figures import all_plots

    return list(all_plots(run))


def figure(run: Run, name: str) -> Figure:
    from .figures import all_plots

    plots = all_plots(run)
    if name not in plots:
        raise unknown("figure", name, plots)
    return plots[name].figure()


def save_figure(run: Run, name: str, path: str | os.PathLike[str]) -> None:
    """The path's suffix picks the format: .png, .svg or .pdf."""
    from .figures.canvas import styled

    with styled():
        figure(run, name).savefig(path, dpi=150)
