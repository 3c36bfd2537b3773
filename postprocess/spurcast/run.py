"""A folder of results and its stages. A stale stage is refused."""
from __future__ import annotations

import copy
import json
import os
from pathlib import Path
from typing import Any, Mapping

import h5py
import numpy as np

from .errors import NotKept, ResultError, unknown
from .result import Result, text

FORMAT_VERSION = 1


def open_file(path: Path) -> h5py.File:
    try:
        return h5py.File(path, "r")  # HDF5 refuses to open one file in two ways, and users' code opens it this way
    except OSError:
        return h5py.File(path, "r", locking=False)  # a cluster's file system may have no locks


class Stage:
    def __init__(self, run: Run, path: Path) -> None:
        try:
            self._file = open_file(path)
            self.attributes = dict(self._file.attrs)
            version = int(self.attributes["format_version"])
        except (OSError, KeyError) as error:
            raise ResultError(f"{path} is not a whole result of spurcast ({error})") from error
        if version > FORMAT_VERSION:
            raise ResultError(f"{path} has format {version}, which needs a newer spurcast")
        self.run = run
        self.name = path.stem
        self.job = text(self.attributes["job"])
        self.fingerprint = text(self.attributes["fingerprint"])
        self.settings: dict[str, Any] = json.loads(text(self.attributes["settings"]))
        self.inputs: dict[str, str] = json.loads(text(self.attributes["inputs"]))
        # Those of its plan, then those of its results. Files of release 1.0.0 lack all but the first of these.
        self.warnings: list[str] = json.loads(text(self.attributes["warnings"]))
        self.warnings += json.loads(text(self.attributes.get("result_warnings", "[]")))
        self.findings: dict[str, str] = json.loads(text(self.attributes.get("findings", "{}")))
        self.reasons: dict[str, str] = json.loads(text(self.attributes.get("reasons", "{}")))  # by the status's name
        self.not_kept: list[str] = json.loads(text(self.attributes.get("not_kept", "[]")))
        self._at_worst = {f"worst_point.{name}" for name in self.not_kept} & set(self._file)
        self._aliases: dict[str, str] = {}
        self._chosen: Mapping[str, int] | None = None  # the place of a view from at_case
        self.results = [
            name for name, dataset in self._file.items() if "kind" not in dataset.attrs and name not in self._at_worst
        ]
        self.axes = self["status"].axes

    def __contains__(self, name: str) -> bool:
        return name in self.results

    def __getitem__(self, name: str) -> Result:
        name = self._aliases.get(name, name)
        if name in self.not_kept:
            raise NotKept(self.name, name)
        if name not in self and name not in self._at_worst:
            raise unknown(f"result of {self.name} named", name, self.results)
        return Result(self._file[name])

    def computes(self, name: str) -> bool:
        """Whether the stage has this result, kept or not."""
        return name in self or name in self.not_kept

    def at_worst_point(self) -> Stage:
        """The stage for reading at its verdict's worst point alone, where it has even what was not kept."""
        view = copy.copy(self)
        view._aliases = {stored.partition(".")[2]: stored for stored in self._at_worst}
        view.results = [*self.results, *view._aliases]
        return view

    def _of_case(self, attribute: str, where: Mapping[str, int], common: dict[str, Any]) -> dict[str, Any]:
        """A stage with swept words or files stores a list, with an entry for each combination of them."""
        if attribute not in self.attributes:
            return common
        names = json.loads(text(self.attributes["case_axes"]))
        flat = np.ravel_multi_index([where.get(name, 0) for name in names], [len(self._file[name]) for name in names])
        return dict(json.loads(text(self.attributes[attribute]))[flat])

    @property
    def findings_by_case(self) -> list[dict[str, str]]:
        return list(json.loads(text(self.attributes.get("case_findings", "[]")))) or [self.findings]

    def at_case(self, where: Mapping[str, int]) -> Stage:
        """The stage, and through it its inputs, with the settings and findings that swept words and files give here."""
        view = copy.copy(self)
        view._chosen = where
        view.settings = self._of_case("case_settings", where, self.settings)
        view.findings = self._of_case("case_findings", where, self.findings)
        return view

    def input(self, key: str) -> Stage:
        """The stage that this key names."""
        stage = self.run.stage(self.settings[key])
        return stage if self._chosen is None else stage.at_case(self._chosen)

    def coil(self, side: str) -> Stage:
        """Of a link or a coupling: its primary or its secondary."""
        return (self.input("coupling") if "coupling" in self.settings else self).input(side)

    def setting(self, path: str, where: Mapping[str, int], absent: Any = None) -> Any:
        """A key's value at one point, in SI, even where it is swept or drawn: "source.resistance"."""
        value: Any = self._of_case("case_settings", where, self.settings)
        for part in path.split("."):
            if isinstance(value, dict) and part not in value:
                return absent
            value = value[int(part) if isinstance(value, list) else part]
        if f"{self.name}.{path}" in self:
            result = self[f"{self.name}.{path}"]
            return float(result.values[where.get(result.axes[0].name, 0)])
        if isinstance(value, dict) and "axis" in value:
            position = where.get(value["axis"], 0)
            return value["values"][position] if "values" in value else float(self._file[value["axis"]][position])
        return value


class Run:
    """run["link"] is a Stage, and run["link.secondary_voltage"] a Result."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.name = folder.resolve().name
        self.study = ""
        self.overrides: list[str] = []
        self._wanted: dict[str, str] = {}
        self._open: dict[str, Stage] = {}
        own = folder / ".spurcast"
        if (own / "manifest.json").exists():
            try:
                manifest = json.loads((own / "manifest.json").read_text(encoding="utf-8", errors="replace"))
                self.name, self.overrides, self._wanted = manifest["name"], manifest["overrides"], manifest["stages"]
                self.study = (own / "study.yaml").read_text(encoding="utf-8", errors="replace")
            except (OSError, ValueError, KeyError) as error:
                raise ResultError(f"{own} is damaged ({error}). Run the study again") from error
        listed = list(self._wanted) or sorted(path.stem for path in folder.glob("*.h5") if "." not in path.stem)
        self.stages = [name for name in listed if (folder / f"{name}.h5").is_file()]
        self.not_run = [name for name in listed if name not in self.stages]
        if not self.stages:
            raise ResultError(f"{folder} holds no results")

    def stage(self, name: str) -> Stage:
        if name in self._open:
            return self._open[name]
        if name not in self.stages:
            raise unknown(f"stored stage in {self.folder} named", name, self.stages)
        stage = Stage(self, self.folder / f"{name}.h5")
        if self._wanted.get(name, stage.fingerprint) != stage.fingerprint:
            raise ResultError(f"stage {name} is stale: the study has changed since it ran. Run the study again")
        for other, fingerprint in stage.inputs.items():
            if other in self.stages and self.stage(other).fingerprint != fingerprint:
                raise ResultError(f"stage {name} is stale: it was made from another {other}. Run the study again")
        self._open[name] = stage
        return stage

    def stages_of(self, *jobs: str) -> list[Stage]:
        """Those of these jobs, or else all, in the study's order."""
        return [stage for stage in map(self.stage, self.stages) if not jobs or stage.job in jobs]

    def __getitem__(self, name: str) -> Any:
        stage, _, result = name.partition(".")
        return self.stage(stage)[result] if result else self.stage(stage)


def load(folder: str | os.PathLike[str]) -> Run:
    """Opens a folder that `spurcast run` wrote."""
    return Run(Path(folder))
