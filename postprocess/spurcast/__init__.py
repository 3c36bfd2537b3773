"""Reads, plots and exports the results of spurcast.

    run = spurcast.load("results/immobilizer")
    voltage = run["link.secondary_voltage"]    # .values, .axes, .unit
    spurcast.save_figure(run, "emission.spectrum", "spectrum.pdf")
"""
from .errors import NotKept, ResultError
from .plotting import figure, figure_names, save_figure
from .result import Axis, Result
from .run import Run, Stage, load

__all__ = ["Axis", "NotKept", "Result", "ResultError", "Run", "Stage", "figure", "figure_names", "load", "save_figure"]
