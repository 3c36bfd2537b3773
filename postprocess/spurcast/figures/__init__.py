"""The figures of each kind of stage."""
from __future__ import annotations

from contextlib import suppress

from ..errors import NotKept
from ..maps import find_maps
from ..run import Run, Stage
from ..verdict import JUDGED_JOBS, shown_point
from .canvas import Plot
from .circuit import curve_plots, filter_plots, front_end_plots, link_plots, measurement_plots
from .coil import coil_plots
from .emission import orientation_plots
from .optimize import optimize_plots
from .receiver import received_emission_plots
from .statistics import region_plots, statistics_plots
from .sweeps import map_plots, sweep_plots

BY_JOB = {
    "coil": coil_plots,
    "link": link_plots,
    "front_end": front_end_plots,
    "resonance": curve_plots,
    "duffing": curve_plots,
    "filter": filter_plots,
    "measurement": measurement_plots,
    "emission": received_emission_plots,
    "orientation": orientation_plots,
    "statistics": statistics_plots,
    "region": region_plots,
    "optimize": optimize_plots,
}


def stage_plots(stage: Stage) -> list[Plot]:
    where = shown_point(stage)
    if where is None:
        return []
    # A verdict's findings are those of all cases together.
    shown = stage if stage.job in JUDGED_JOBS else stage.at_case(where)
    plots = []
    with suppress(NotKept):  # those that came before it stay
        for plot in BY_JOB[stage.job](shown, where) if stage.job in BY_JOB else ():
            plots.append(plot)
    return [*plots, *sweep_plots(stage)]


def all_plots(run: Run) -> dict[str, Plot]:
    plots = {f"{name}.{plot.name}": plot for name in run.stages for plot in stage_plots(run.stage(name))}
    plots.update((plot.name, plot) for found in find_maps(run) for plot in map_plots(found))
    return plots
