"""The settings in which runs differ, from what each stage stored of its own."""
from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any, Iterator, Mapping

from .result import text
from .run import Run, Stage
from .tables import Table
from .units import quantity

ABSENT = "–"
MOST_LISTED = 6  # values of a sweep or a list; a longer one is given by its ends
DIGITS = 6
HASH_LETTERS = 6


@dataclass(frozen=True)
class Setting:
    """Two are equal where their stored values are, whatever their texts show."""

    stored: Any
    shown: str = field(compare=False)
    detail: str = field(default="", compare=False)  # tells apart two that differ and read alike


def _number(value: Any, unit: str) -> str:
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        return str(value).lower() if isinstance(value, bool) else str(value)
    return quantity(value, unit, DIGITS)


def _series(texts: list[str]) -> str:
    return ", ".join(texts) if len(texts) <= MOST_LISTED else f"{len(texts)} values from {texts[0]} to {texts[-1]}"


def _sweep(stage: Stage, path: str, sweep: dict[str, Any], unit: str) -> Setting:
    if "values" in sweep:
        values = [_leaf(stage, path, value, unit) for value in sweep["values"]]
        return Setting(sweep, _series([value.shown for value in values]), ", ".join(value.detail for value in values))
    if sweep["count"] <= MOST_LISTED:
        numbers = [stage.setting(path, {sweep["axis"]: k}) for k in range(sweep["count"])]
        shown = _series([_number(number, unit) for number in numbers])
    else:
        shown = f"{sweep['count']} values from {_number(sweep['from'], unit)} to {_number(sweep['to'], unit)}"
    return Setting(sweep, shown, f"on axis {sweep['axis']}, values {sweep['hash'][:HASH_LETTERS]}")


def _leaf(stage: Stage, path: str, value: Any, unit: str) -> Setting:
    if isinstance(value, list):
        texts = [_leaf(stage, f"{path}.{k}", item, unit).shown for k, item in enumerate(value)]
        return Setting(value, f"[{_series(texts)}]", "with other values")
    if value is None:
        return Setting(value, "none")
    if not isinstance(value, dict):
        return Setting(value, _number(value, unit), repr(value))
    if not _is_leaf(value):  # a group of keys, as one value of a sweep
        members = (f"{key}: {_leaf(stage, f'{path}.{key}', item, '1').shown}" for key, item in value.items())
        return Setting(value, "{" + ", ".join(members) + "}", "with other values")
    if "axis" in value:
        return _sweep(stage, path, value, unit)
    if "distribution" in value:
        spread = _number(value.get("half_width", value.get("deviation")), unit)
        return Setting(value, f"{_number(value['mean'], unit)} ± {spread}, {value['distribution']}", repr(value))
    hints = "".join(f", {name} {hint}" for name, hint in value.items() if name not in ("file", "hash"))
    return Setting(value, value["file"] + hints, f"content {value['hash'][:HASH_LETTERS]}")


def _is_leaf(value: Any) -> bool:
    if isinstance(value, list):
        return not any(isinstance(item, dict) for item in value) and not any(
            isinstance(item, list) for item in value[:1]
        )
    if not isinstance(value, dict):
        return True
    return any(names <= set(value) for names in ({"axis", "count"}, {"distribution", "mean"}, {"file", "hash"}))


def _leaves(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[tuple[str | int, ...], Any]]:
    if _is_leaf(value):
        yield path, value
    elif not value:
        yield path, "given"
    else:
        for part, item in enumerate(value) if isinstance(value, list) else value.items():
            yield from _leaves(item, (*path, part))


def _unit(stage: Stage, key: str, units: Mapping[str, str]) -> str:
    declared = stage.job + re.sub(r"\[\d+]", "[]", key)
    return next((units[form] for form in (declared, declared + "[]", declared + "[0]") if form in units), "1")


def _stage_settings(stage: Stage, units: Mapping[str, str]) -> dict[str, Setting]:
    settings = {}
    for path, value in _leaves(stage.settings):
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)
        settings[stage.name + key] = _leaf(stage, ".".join(map(str, path)), value, _unit(stage, key, units))
    revision = text(stage.attributes["job_revision"])
    settings[f"{stage.name}: revision of spurcast's method"] = Setting(revision, revision)
    for samples in (axis for axis in stage.axes if axis.kind == "sample"):
        for name, number in (("samples", len(samples)), ("seed", stage.attributes["seed"])):
            settings[name] = Setting(text(number), text(number))
    return settings


def _cells(settings: list[Setting | None]) -> list[str]:
    present = [setting for setting in settings if setting]

    def cell(setting: Setting) -> str:
        is_ambiguous = any(other.shown == setting.shown and other != setting for other in present)
        return f"{setting.shown} ({setting.detail})" if is_ambiguous else setting.shown

    return [cell(setting) if setting else ABSENT for setting in settings]


def differing_settings(runs: Mapping[str, Run], units: Mapping[str, str]) -> Table:
    """A column for each run. A stage that only one run has is given by its job alone."""
    names = [name for run in runs.values() for name in run.stages]
    by_run: list[dict[str, Setting]] = []
    for run in runs.values():
        by_run.append({})
        for stage in run.stages_of():
            lone = {f"{stage.name}.job": Setting(stage.job, stage.job)}
            by_run[-1].update(_stage_settings(stage, units) if names.count(stage.name) > 1 else lone)
    keys = dict.fromkeys(key for settings in by_run for key in settings)
    rows = [["Setting", *runs]]
    for key in sorted(keys, key=lambda key: _stage_order(key, names)):
        stage_name = re.split("[.:]", key)[0]
        values = [settings.get(key) for settings in by_run]
        # The row of its job says once that a run lacks a stage.
        compared = [
            value
            for value, run in zip(values, runs.values())
            if stage_name in run.stages or stage_name not in names or key == f"{stage_name}.job"
        ]
        if any(value != compared[0] for value in compared):
            rows.append([key, *_cells(values)])
    return rows


def _stage_order(key: str, names: list[str]) -> int:
    name = re.split("[.:]", key)[0]
    return names.index(name) if name in names else -1
