"""One page that sets several runs side by side."""
from __future__ import annotations

import difflib
import json
import shlex
from pathlib import Path
from typing import Callable, Iterator, Mapping, Sequence

import numpy as np

from .caveats import caveats
from .designs import design_columns
from .differences import ABSENT, differing_settings
from .errors import ResultError
from .figures.comparison import comparison_plots
from .markup import (
    Section,
    banner,
    figures,
    folded,
    heading,
    listing,
    long_table,
    note,
    preformatted,
    table,
    write_page,
)
from .opening import design_rows
from .program import Trace, key_units
from .report import computed_by, require_emission
from .run import Run, Stage
from .tables import Table, stage_table, value_range
from .units import quantity, reading
from .verdict import JUDGED_JOBS, finding_word, judge, limit_values, limits_name

Runs = Mapping[str, Run]  # by the name that the page gives each
ORIGINS = {"driver": "made by the driver", "load": "made by the load", "measured": "from the measured source"}


def _named(runs: Sequence[Run]) -> Runs:
    """By the shortest ends of their paths that tell them apart."""
    paths = [run.folder.resolve() for run in runs]
    for k, path in enumerate(paths):
        if path in paths[:k]:
            raise ResultError(f"{runs[k].folder} is named twice. A comparison takes each folder once")
    length = 1
    while len({path.parts[-length:] for path in paths}) < len(paths):
        length += 1
    return {str(Path(*path.parts[-length:])): run for path, run in zip(paths, runs)}


def _lines(stages: list[Stage], words: Callable[[Stage], str]) -> str:
    """A cell, with a line for each stage where there are several."""
    return "\n".join(f"{stage.name}: " * (len(stages) > 1) + words(stage) for stage in stages)


def _margin(stage: Stage) -> str:
    margin = judge(stage).margin
    return reading(margin, "dB") if np.isfinite(margin) else ABSENT


def _cause(stage: Stage) -> str:
    if "cause" not in stage.findings:
        return ABSENT
    cause = json.loads(stage.findings["cause"])
    parts = [f"{quantity(cause['frequency'], 'Hz')} in {cause['band']}", ORIGINS.get(cause.get("origin"), "")]
    parts += [f"through the {cause['path'].replace('_', ' ')}"] if cause.get("path") else []
    return ", ".join(filter(None, parts))


def _overview_cells(run: Run, numbered: list[str]) -> dict[str, str]:
    judged = run.stages_of(*JUDGED_JOBS)
    with_yield = [stage for stage in run.stages_of("region") if "yield" in stage]
    columns = design_columns(run)

    def spans(title: str) -> str:
        own = {column.stage: column.span() for column in columns if column.title == title}
        return _lines(list(own), own.__getitem__)

    return {
        "Verdict": "not complete" if run.not_run else _lines(judged, lambda stage: finding_word(judge(stage).finding)),
        "Margin": _lines(judged, _margin),
        "Yield": _lines(with_yield, lambda stage: value_range(stage["yield"])),
        "Range": spans("Range"),
        "Best range": spans("Best range"),
        "Cause": _lines([stage for stage in judged if "cause" in stage.findings], _cause),
        "Caveats": ", ".join(map(str, sorted(numbered.index(line) + 1 for line in caveats(run)))),
    }


def overview(runs: Runs, numbered: list[str]) -> Table:
    """A row for each run, with the columns that any of them fills. `numbered` lists all their caveats."""
    cells = {name: _overview_cells(run, numbered) for name, run in runs.items()}
    titles = [title for title in next(iter(cells.values())) if any(row[title] for row in cells.values())]
    return [["Results", *titles], *([name, *(row[title] or ABSENT for title in titles)] for name, row in cells.items())]


def _summary(runs: Runs, numbered: list[str]) -> Iterator[str]:
    for name, run in runs.items():
        if run.not_run:
            yield banner("", f"{name} is not complete", [f"Not run yet: {', '.join(run.not_run)}."])
    yield table(overview(runs, numbered), "overview")
    judged = [(name, stage) for name, run in runs.items() for stage in run.stages_of(*JUDGED_JOBS)]
    if len({limit_values(stage) for _, stage in judged if judge(stage).worst is not None}) > 1:
        yield banner("marginal", "The limits differ", ["These margins are not against the same limits."])
    yield listing(
        f"{name}, {stage.name} against {limits_name(stage)}: {judge(stage).headline}." for name, stage in judged
    )
    searches = [(name, stage) for name, run in runs.items() for stage in run.stages_of("optimize")]
    yield listing(f"{name}, {stage.name}: {stage.findings['headline']}" for name, stage in searches)
    yield note("Each verdict and margin is that of the worst pose, sample and design in its folder." * bool(judged))


def _study_changes(runs: Runs) -> Iterator[str]:
    """They show what no stage stores, such as the kind of sampling."""
    (first_name, first), *others = runs.items()
    for name, run in others:
        if first.study and run.study:
            lines = difflib.unified_diff(
                first.study.splitlines(), run.study.splitlines(), first_name, name, n=1, lineterm=""
            )
            if changes := "\n".join(lines):
                yield folded(f"The study file of {name} against that of {first_name}", preformatted(changes))


def _settings(runs: Runs) -> str:
    rows = differing_settings(runs, key_units())
    explained = f"Defaults are filled in, and {ABSENT} is not given. A file counts by its name and its content."
    content = long_table(rows, "beside") + note(explained) if rows[1:] else note("All stages have the same settings.")
    flags = {name: shlex.join(word for each in run.overrides for word in ("--set", each)) for name, run in runs.items()}
    content += "".join(note(f"{name} ran with:") + preformatted(words) for name, words in flags.items() if words)
    return content + "".join(_study_changes(runs))


def _results(runs: Runs) -> str:
    """The figures of each stage's own table, where at least two runs have them and they differ."""
    values: dict[str, dict[str, str]] = {}
    for name, run in runs.items():
        for stage in run.stages_of():
            for row in stage_table(stage)[1:]:
                if len(row) == 2:
                    values.setdefault(f"{stage.name}: {row[0]}", {})[name] = row[1]
    differing = {title: cells for title, cells in values.items() if len(set(cells.values())) > 1}
    rows = [[title, *(cells.get(name, ABSENT) for name in runs)] for title, cells in differing.items()]
    return long_table([["Result", *runs], *rows], "beside")


def _sections(runs: Runs, trace: Trace | None) -> Iterator[Section]:
    numbered = list(dict.fromkeys(line for run in runs.values() for line in caveats(run)))
    yield Section("Summary", "".join(_summary(runs, numbered)))
    yield Section(
        "Spectra", figures(comparison_plots(runs, trace), required=True) + listing(trace.warnings if trace else ())
    )
    yield Section("Settings that differ", _settings(runs))
    yield Section("Results that differ", _results(runs))
    designs = {name: design_rows(run) for name, run in runs.items()}
    yield Section("Each design", "".join(heading(name) + rows for name, rows in designs.items() if rows))
    yield Section("Caveats", listing(numbered, "ol"))


def write_comparison(runs: Sequence[Run], path: Path, trace: Trace | None = None) -> None:
    named = _named(runs)
    require_emission(trace, *runs)
    write_page(path, "Comparison of " + ", ".join(named), computed_by(*runs), _sections(named, trace))
