"""One self-contained HTML page about a run."""
from __future__ import annotations

import json
from pathlib import Path
from typing import Iterator

from .caveats import marks_by_stage
from .errors import ResultError
from .figures import stage_plots
from .figures.emission import spectrum_plot
from .figures.receiver import NAMES as RECEIVER_PLOTS
from .figures.receiver import receiver_plots
from .map_data import map_data
from .maps import BISTABLE, UNANSWERED, Map, find_maps
from .markup import Section, figures, folded, heading, listing, long_table, note, preformatted, table, tag, write_page
from .opening import opening
from .program import Trace
from .result import text
from .run import Run, Stage
from .tables import band_table, harmonic_table, nearest_harmonics, stage_table
from .verdict import UNCERTAINTY, judge

MAP_BYTES = 10e6  # of all maps together, so that the page can go by mail
SHOWN_EARLIER = ("spectrum", "sensitivities", *RECEIVER_PLOTS)  # than in their stage's section
MODEL_LIMITS = {
    "coil": "A coil's model holds up to about its self-resonance, or with `bandwidth` up to that. "
    "Leads and bobbin are left out.",
    "coupling": "Metal other than a coil's own bodies is left out. Bodies are closed rings without slots, and they and "
    "the cores are linear. What one coil's bodies add to the other's dipole moment is left out.",
    "link": "The link is in its periodic steady state, and its spurs are only as good as the load's model.",
    "resonance": "A closed branch that touches neither end of the range is not found.",
    "chamber": "The chamber is quasi-static unless the harness is terminated, and its walls are left out.",
    "statistics": "Where inputs are correlated, each one's first-order share includes its partners' effect.",
    "emission": f"The ±{UNCERTAINTY} dB is the standard's uncertainty, and what Oleszek (2021) claims for the method. "
    "spurcast has not been checked against a chamber measurement of its own.",
}


def _harmonics(emission: Stage, worst: dict[str, int], trace: Trace | None) -> str:
    rows = harmonic_table(emission, worst)
    nearest = nearest_harmonics(rows)
    content = figures([spectrum_plot(emission, worst, trace)], required=True) + table(nearest)
    if len(nearest) < len(rows):
        content += note("These are the fundamental and the harmonics with the least margins.")
        content += folded(f"All {len(rows) - 1} harmonics", table(rows))
    return content + note("* Beyond what a coil's model holds." * any("*" in row[0] for row in rows))


def _spectra(run: Run, trace: Trace | None) -> Iterator[str]:
    emissions = run.stages_of("emission")
    for emission in emissions:
        worst = judge(emission).worst
        if worst is None:
            continue
        if len(emissions) > 1:
            yield heading(emission.name)
        if received := receiver_plots(emission, trace):
            yield figures(received[:1], required=True) + table(band_table(emission, worst)) + figures(received[1:])
            yield folded(
                "The steady carrier's harmonics, on which the verdict does not rest", _harmonics(emission, worst, None)
            )
        else:
            yield _harmonics(emission, worst, trace)


def _map(found: Map, most_bytes: float) -> str:
    data = map_data(found, most_bytes)
    thinned = [f"one in {axis['step']} values of {axis['name']}" for axis in data["axes"] if axis["step"] > 1]
    payload = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
    sentences = {
        "Point at the map to read its values.": True,
        "The colours follow the slice on view.": len(found.axes) > 2,
        "A margin is red where it fails and blue where it passes.": any(layer.is_margin for layer in found.layers),
        "Grey points have no answer.": data["marksSeen"] & UNANSWERED,
        "Magenta points have more than one stable solution.": data["marksSeen"] & BISTABLE,
        "Outside the usable region the map is hatched.": data["hasRegion"],
        f"To keep the page small, it holds {' and '.join(thinned)}.": thinned,
    }
    content = f'<script type="application/json">{payload}</script><noscript>Maps need JavaScript.</noscript>'
    return tag("div", content, "map") + note(" ".join(words for words, applies in sentences.items() if applies))


def _maps(run: Run) -> Iterator[str]:
    """The first stands open. The others are of earlier stages or of reductions, on fewer axes."""
    maps = [found for found in find_maps(run) if found.first_layer() is not None]
    for k, found in enumerate(maps):
        content = _map(found, MAP_BYTES / len(maps))
        title = f"{found.layers[0].title} over {', '.join(axis.name for axis in found.axes)}"
        yield folded(title, content) if k else content


def _stage_section(stage: Stage) -> Section:
    plots = [plot for plot in stage_plots(stage) if plot.name not in SHOWN_EARLIER and plot.is_telling]
    rows = stage_table(stage)
    content = long_table(rows) + figures(plots) if len(rows[0]) > 2 else figures(plots, table(rows))
    if any("∞ dB" in cell for row in rows for cell in row):
        content += note("A margin is ∞ where every harmonic that has a limit is exactly zero.")
    if stage.not_kept:
        advice = f"For the figures that need them, add {stage.name} to the study's `keep`."
        content += note(f"Not kept: {', '.join(stage.not_kept)}. {advice}")
    return Section(stage.name, content, stage.job if stage.job != stage.name else "")


def _limits(run: Run) -> str:
    limits = listing(limit for job, limit in MODEL_LIMITS.items() if run.stages_of(job))
    return limits + folded("The points that are flagged or have no answer, by stage", listing(marks_by_stage(run)))


def _sections(run: Run, trace: Trace | None) -> Iterator[Section]:
    yield Section("Summary", "".join(opening(run, trace)))
    yield from map(_stage_section, run.stages_of("optimize"))
    yield Section("Spectrum", "".join(_spectra(run, trace)))
    yield Section("Maps", "".join(_maps(run)))
    yield from (_stage_section(stage) for stage in run.stages_of() if stage.job != "optimize")
    yield Section("Limits of the model", _limits(run))
    study = run.study or json.dumps({stage.name: stage.settings for stage in run.stages_of()}, indent=1)
    yield Section("Study", preformatted(study) + "".join(note(f"With --set {override}") for override in run.overrides))


def computed_by(*runs: Run) -> str:
    versions = {text(stage.attributes["program_version"]) for run in runs for stage in run.stages_of()}
    return f"Computed by spurcast {', '.join(sorted(versions))}"


def require_emission(trace: Trace | None, *runs: Run) -> None:
    if trace and not any(run.stages_of("emission") for run in runs):
        raise ResultError("--trace needs an emission stage to lie over")


def write_report(run: Run, path: Path, trace: Trace | None = None) -> None:
    require_emission(trace, run)
    write_page(path, run.name, computed_by(run), _sections(run, trace))
