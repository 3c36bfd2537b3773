"""What a report opens with: the verdicts and their causes, the yield and range, the designs, and the caveats."""
from __future__ import annotations

import itertools
from typing import Iterator

from .caveats import basis, caveats
from .designs import MOST_ROWS, design_table, stage_columns
from .figures.causes import sensitivity_plots
from .markup import banner, figures, heading, listing, long_table, note, preformatted, tag
from .program import Trace
from .run import Run, Stage
from .tables import condition_texts, value_range
from .units import describe, sentence, typeset
from .verdict import JUDGED_JOBS, judge, limits_name


def _verdict(stage: Stage) -> str:
    verdict = judge(stage)
    if verdict.worst is None:
        return banner("", verdict.headline, [f"Stage {stage.name}."])
    turned = "" if stage.job == "emission" else ", in the worst orientation"
    details = f"Stage {stage.name}{turned}, against {limits_name(stage)}."
    if stage.axes:
        details += f" The worst point is {describe(stage.axes, verdict.worst)}."
    return banner(verdict.kind, verdict.headline, [details])


def _yield_poses(region: Stage) -> str:
    if not any(axis.kind == "pose" for axis in region.axes):
        return ""
    return " at every pose" if region.setting("yield", {}) == "every_pose" else " at some pose"


def _yield_details(region: Stage) -> str:
    words = f"The yield is the share of {len(region.axes[0]):,} samples that meet this{_yield_poses(region)}."
    if "yield_interval" in region and not region["yield"].axes:
        words += (
            f" With {100 * region.settings['confidence']:g} % confidence it is {value_range(region['yield_interval'])}."
        )
    return words


def _region(region: Stage) -> str:
    """Its yield and read range, or else the share of its poses that meet its conditions."""
    headlines = []
    details = [f"Stage {region.name} requires {' and '.join(condition_texts(region))}."]
    spans = {column.title: column.span() for column in stage_columns(region)}
    if "Range" in spans:
        best = f" at the worst orientation, {spans['Best range']} at the best" if "Best range" in spans else ""
        subject = "Read range of the worst sample" if "least_read_range" in region else "Read range"
        headlines.append(f"{subject} {spans['Range']}{best}")
    details += map(sentence, region.findings.get("range", "").splitlines())
    if "yield" in region:
        headlines.append(f"Yield{_yield_poses(region)} {value_range(region['yield'])}")
        details.append(_yield_details(region))
    if not headlines and "inside_share" in region and any(axis.kind == "pose" for axis in region.axes):
        headlines.append(f"The conditions hold at {value_range(region['inside_share'])} of the poses")
    return banner("", ". ".join(headlines), details) if headlines else ""


def _best_design(stage: Stage) -> str:
    """The summary below the banner lists the design's values, so the headline does without them."""
    headline = stage.findings["headline"].partition(", with ")[0]
    kind = "best" if stage["feasible"].values.all() else "fail"
    parts = [
        banner(kind, headline, [f"Found by stage {stage.name}. The verdict below is that of the study as written."])
    ]
    # Its table is indented, and its flags are for copying. All else is prose.
    for start, lines in itertools.groupby(stage.findings["summary"].splitlines(), lambda line: line[:2]):
        words = "\n".join(lines)
        parts.append(
            preformatted(typeset(words)) if start == "  " else preformatted(words) if start == "--" else note(words)
        )
    return "".join(parts)


def design_rows(run: Run) -> str:
    rows, count = design_table(run)
    left_out = f"These are the first {MOST_ROWS:,} of {count:,} designs. `spurcast export` gives all."
    return long_table(rows) + note(left_out * (count > MOST_ROWS))


def _why(stage: Stage) -> str:
    words = listing(stage.findings.get("why", "").splitlines())
    words += note(" ".join(stage.findings.get("sensitivity_note", "").splitlines()))
    plots = list(sensitivity_plots(stage))
    return figures(plots, words) if plots else words


def opening(run: Run, trace: Trace | None) -> Iterator[str]:
    if run.not_run:
        yield banner("", "Not complete", [f"Not run yet: {', '.join(run.not_run)}."])
    judged = run.stages_of(*JUDGED_JOBS)
    yield from map(_best_design, run.stages_of("optimize"))
    yield from map(_verdict, judged)
    yield from map(_region, run.stages_of("region"))
    for stage in judged:
        if why := _why(stage):
            yield heading("Why" if len(judged) == 1 else f"Why, in stage {stage.name}") + why
    if designs := design_rows(run):
        yield heading("Each design") + designs
    if lines := [*caveats(run), *(trace.warnings if trace else ())]:
        yield heading("Caveats") + tag("div", listing(lines), "warnings")
    yield note(" ".join(basis(run)))
