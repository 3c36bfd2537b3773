"""One self-contained HTML page about a run."""
from __future__ import annotations

import base64
import hashlib
import io
import json
from html import escape
from pathlib import Path
from typing import Iterable, Iterator

from .errors import NotKept, ResultError
from .figures import stage_plots
from .figures.canvas import Plot, styled
from .figures.emission import spectrum_plot
from .figures.receiver import NAMES as RECEIVER_PLOTS
from .figures.receiver import receiver_plots
from .files import replacing
from .map_data import map_data
from .maps import find_maps
from .program import Trace
from .result import text
from .run import Run, Stage
from .tables import Table, band_table, harmonic_table, stage_table, value_range
from .units import describe
from .verdict import JUDGED_JOBS, UNCERTAINTY, Verdict, caveats, flag_notes, judge

MARKER = '<meta name="generator" content="spurcast">'
MAP_BYTES = 10e6  # of all maps together, so that the page can go by mail
MODEL_LIMITS = {
    "coil": "A coil's model holds up to about its self-resonance, or with a bandwidth up to that. "
    "Leads and bobbin are left out.",
    "coupling": "Metal other than a coil's own bodies is left out. Bodies are closed rings without slots, and they and "
    "the cores are linear. What one coil's bodies add to the other's dipole moment is left out.",
    "link": "The link is in its periodic steady state, and its spurs are only as good as the load's model.",
    "resonance": "A closed branch that touches neither end of the range is not found.",
    "chamber": "The chamber is quasi-static unless the harness is terminated, and its walls are left out.",
    "statistics": "Where inputs are correlated, each one's first-order share includes its partners' effect.",
    "emission": f"The ±{UNCERTAINTY} dB is the standard's uncertainty and the thesis's claim for the method. "
    "spurcast has not been checked against a chamber measurement of its own.",
}


def _tag(name: str, content: str, attributes: str = "") -> str:
    return f"<{name}{attributes and ' ' + attributes}>{content}</{name}>"


def _note(words: str) -> str:
    return _tag("p", escape(words), 'class="note"')


def _list(lines: Iterable[str]) -> str:
    return _tag("ul", "".join(_tag("li", escape(line)) for line in lines))


def _table(rows: Table) -> str:
    cells = ("".join(_tag("td" if k else "th", escape(cell)) for cell in row) for k, row in enumerate(rows))
    return _tag("table", "".join(_tag("tr", row) for row in cells)) if len(rows) > 1 else ""


def _figures(plots: Iterable[Plot], table: Table | None = None, required: bool = False) -> str:
    parts = [_tag("figure", _table(table), 'class="wide"' if len(table[0]) > 2 else "")] if table and table[1:] else []
    for plot in plots:
        image = io.BytesIO()
        try:
            with styled():
                plot.figure().savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
        except NotKept:
            if required:
                raise
            continue  # the stage's section says what was not kept
        source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
        parts.append(
            _tag(
                "figure",
                f'<img alt="{escape(plot.caption)}" src="{source}">' + _tag("figcaption", escape(plot.caption)),
                'class="wide"' if plot.wide else "",
            )
        )
    return _tag("div", "".join(parts), 'class="figures"')


def _banner(kind: str, headline: str, details: Iterable[str]) -> str:
    return _tag("div", _tag("strong", escape(headline)) + escape(" ".join(details)), f'class="verdict {kind}"')


def _flagged(stage: Stage, result: str) -> list[str]:
    flags = flag_notes(stage, stage[result])
    return [f"It rests on points flagged {', '.join(flags)}."] if flags else []


def _banner_kind(verdict: Verdict) -> str:
    if verdict.finding == "pass":
        return "marginal" if verdict.margin < UNCERTAINTY else "pass"
    return {"fail": "fail", "partial_pass": "marginal"}.get(verdict.finding, "")


def _verdict_banner(stage: Stage) -> str:
    """Of an emission or orientation stage."""
    verdict = judge(stage)
    if verdict.worst is None:
        return _banner("", verdict.headline, [f"Stage {stage.name}."])
    emission = stage if stage.job == "emission" else stage.input("emission")
    limits = emission.settings["limits"]
    source = (
        limits["file"]["file"]
        if "file" in limits
        else f"{limits['standard']} class {emission.setting('limits.class', verdict.worst):.0f}"
    )
    turned = "" if stage is emission else ", in the worst orientation"
    details = [f"Stage {stage.name}{turned}, against {source}."]
    if stage.axes:
        details.append(f"The worst point is {describe(stage.axes, verdict.worst)}.")
    return _banner(_banner_kind(verdict), verdict.headline, details + verdict.notes + _flagged(stage, "flags"))


def _spectrum(emission: Stage, trace: Trace | None) -> Iterator[str]:
    worst = judge(emission).worst
    if worst is None:
        return
    if received := receiver_plots(emission, trace):
        yield _figures(received[:1], required=True) + _table(band_table(emission, worst)) + _figures(received[1:])
        yield _note("The verdict rests on those readings. The harmonics below are those of the steady carrier.")
    yield _figures([spectrum_plot(emission, worst, None if received else trace)], required=True)
    yield _table(harmonic_table(emission, worst))
    yield _note(
        "* Beyond what a coil's model holds. The bound adds the paths' magnitudes. The quick estimates each take one "
        "source alone, at its highest. Harmonics that are exactly zero are left out."
    )


def _yield(region: Stage) -> str:
    interval = region["yield_interval"].values
    where = " at every pose" if region.settings["yield"] == "every_pose" else " at some pose"
    details = [
        f"Of {len(region.axes[0]):,} samples, those that meet the conditions of stage {region.name}"
        f"{where if any(axis.kind == 'pose' for axis in region.axes) else ''}.",
        f"{100 * interval.min():.1f} % to {100 * interval.max():.1f} %, "
        f"with {100 * region.settings['confidence']:g} % confidence.",
    ]
    details += _flagged(region, "yield_flags" if "yield_flags" in region else "flags")
    return _banner("", f"Yield {value_range(region['yield'])}", details)


def _warnings(stages: list[Stage], trace: Trace | None) -> str:
    lines = [f"{stage.name}: {warning}" for stage in stages for warning in stage.warnings]
    lines += trace.warnings if trace else []
    return _tag("div", _tag("b", "Warnings") + _list(lines), 'class="warnings"') if lines else ""


def _verdicts(run: Run, stages: list[Stage], trace: Trace | None) -> Iterator[str]:
    """Every headline and warning stands before the first figure."""
    if run.not_run:
        yield _banner("", "Not complete", [f"Not run yet: {', '.join(run.not_run)}."])
    yield from (_verdict_banner(stage) for stage in stages if stage.job in JUDGED_JOBS)
    yield from (_yield(stage) for stage in stages if "yield" in stage)
    yield _warnings(stages, trace)
    emissions = [stage for stage in stages if stage.job == "emission"]
    for emission in emissions:
        if len(emissions) > 1:
            yield _tag("h3", escape(emission.name))
        yield from _spectrum(emission, trace)


def _maps(run: Run) -> Iterator[str]:
    maps = find_maps(run)
    for found in maps:
        data = map_data(found, MAP_BYTES / len(maps))
        thinned = [f"one in {axis['step']} values of {axis['name']}" for axis in data["axes"] if axis["step"] > 1]
        payload = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
        yield _tag(
            "div",
            _tag("script", payload, 'type="application/json"') + _tag("noscript", "Maps need JavaScript."),
            'class="map"',
        )
        yield _note(
            "Point at the map to read its values. Grey: no answer, as where parts collide. Magenta: bistable."
            + (" Outside the usable region the map is hatched." if data["hasRegion"] else "")
            + (f" To keep the page small, it holds {' and '.join(thinned)}." if thinned else "")
        )


def _not_kept(stage: Stage) -> str:
    if not stage.not_kept:
        return ""
    return _note(
        f"Not kept: {', '.join(stage.not_kept)}. For the figures that need them, add {stage.name} to the study's keep."
    )


def _limits(stages: list[Stage]) -> str:
    lines = [f"{stage.name}: {line}" for stage in stages for line in caveats(stage)]
    jobs = {stage.job for stage in stages}
    return _list([*lines, *(limit for job, limit in MODEL_LIMITS.items() if job in jobs)])


def _sections(run: Run, trace: Trace | None) -> Iterator[tuple[str, str, str]]:
    """Each one's title, subtitle and content."""
    stages = [run.stage(name) for name in run.stages]
    if trace and all(stage.job != "emission" for stage in stages):
        raise ResultError("--trace needs an emission stage to lie over")
    yield "Verdict", "", "".join(_verdicts(run, stages, trace))
    yield "Maps", "", "".join(_maps(run))
    for stage in stages:
        plots = [plot for plot in stage_plots(stage) if plot.name not in ("spectrum", *RECEIVER_PLOTS)]
        content = _figures(plots, stage_table(stage)) + _not_kept(stage)
        yield stage.name, stage.job if stage.job != stage.name else "", content
    yield "Limits of the model", "", _limits(stages)
    study = run.study or json.dumps({stage.name: stage.settings for stage in stages}, indent=1)
    yield "Study", "", _tag("pre", escape(study)) + "".join(
        _note(f"With --set {override}") for override in run.overrides
    )


def _packaged(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def write_report(run: Run, path: Path, trace: Trace | None = None) -> None:
    if path.is_file():
        with open(path, "rb") as file:
            if MARKER.encode() not in file.read(400):
                raise ResultError(f"{path} is not a report of spurcast's, so it stays. Move it, or use -o")
    sections = [section for section in _sections(run, trace) if section[2]]
    script = _packaged("map_scales.js") + _packaged("maps.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    versions = ", ".join(sorted({text(run.stage(name).attributes["program_version"]) for name in run.stages}))
    page = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{MARKER}',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        f"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">""",
        _tag("title", escape(run.name)),
        _tag("style", _packaged("report.css")),
        "</head><body>",
        _tag("h1", escape(run.name)),
        _note(f"Computed by spurcast {versions}"),
        _tag("nav", " ".join(_tag("a", escape(section[0]), f'href="#s{k}"') for k, section in enumerate(sections))),
        *(
            _tag("h2", f"{escape(title)} {_tag('small', escape(subtitle))}", f'id="s{k}"') + content
            for k, (title, subtitle, content) in enumerate(sections)
        ),
        _tag("script", script),
        "</body></html>\n",
    ]
    with replacing(path) as partial:
        partial.write_text("\n".join(page), encoding="utf-8", errors="replace")
