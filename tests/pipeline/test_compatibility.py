"""The two promises: a released study gives what it gave, and its stored results open whole."""
import shutil

import h5py
import numpy as np
import pytest

import spurcast
from tests import harness, revisions

RECORDS = [harness.DATA / "format_1", harness.DATA / "format_1" / "every_job"]
TOLERANCE = 1e-9  # of a result's largest value; other processors and libraries differ in the last bits

# Stages whose values a later release has put right, with how far they moved and why. Their names and shapes stay.
CORRECTED = {
    # Release 1.0.0's transient was up to 8e-6 from a harmonic balance of 127 harmonics. Exact steps are within 3e-6.
    "start_up": 1e-5,
}


@pytest.fixture(scope="module", params=RECORDS, ids=lambda folder: folder.name)
def record(request, tmp_path_factory):
    """A release's results, and today's of the same study in a folder that was empty."""
    fresh = harness.run(tmp_path_factory.mktemp("fresh"), request.param / "study.yaml")
    return harness.Results(request.param / "results"), fresh


def stages_of(results):
    return sorted(path.stem for path in results.folder.glob("*.h5"))


def form(dataset):
    return dataset.shape, dataset.dtype, dataset.attrs["units"], [dimension.label for dimension in dataset.dims]


def same_values(old, new, tolerance):
    if old.dtype.kind != "f":
        return np.array_equal(old[()], new[()])
    values = np.asarray(old[()])
    scale = np.abs(values[np.isfinite(values)]).max(initial=0)
    return np.allclose(new[()], values, rtol=0, atol=tolerance * scale, equal_nan=True)


def differences(stored, fresh):
    found = []
    for stage in stages_of(stored):
        with stored.open(stage) as old, fresh.open(stage) as new:
            # With the same fingerprint the stored file counts as up to date, so nothing in it may have been corrected.
            revised = old.attrs["fingerprint"] != new.attrs["fingerprint"]
            tolerance = CORRECTED.get(stage, TOLERANCE) if revised else TOLERANCE
            for name, dataset in old.items():
                if name not in new or form(new[name]) != form(dataset):
                    found.append(f"{stage}.{name} is missing, or has another shape, type or unit")
                elif not same_values(dataset, new[name], tolerance):
                    found.append(f"{stage}.{name} has other values")
    return found


def test_a_released_study_gives_the_same_names_shapes_and_values(record):
    assert differences(*record) == []


def test_that_comparison_sees_a_changed_value_and_a_lost_name(record, tmp_path):
    stored, _ = record
    changed = harness.Results(shutil.copytree(stored.folder, tmp_path / "out"))
    with h5py.File(changed.folder / "link.h5", "r+") as file:
        file["secondary_voltage"][...] *= 1 + 1e-6
        del file["primary_current"]
    assert [line.split()[0] for line in differences(stored, changed)] == [
        "link.primary_current",
        "link.secondary_voltage",
    ]


def test_released_results_open_whole_and_give_a_report_and_exports(record, tmp_path):
    stored, _ = record
    folder = shutil.copytree(stored.folder, tmp_path / "out")
    run = spurcast.load(folder)
    assert sorted(run.stages) == [name for name in stages_of(stored) if "." not in name]
    for stage in map(run.stage, run.stages):
        for name in stage.results:
            assert np.array_equal(stage[name].values, stored[f"{stage.name}.{name}"], equal_nan=True)
    report = harness.spurcast("report", folder)
    assert report.returncode == 0, report.stderr
    assert f"by {abs(np.nanmin(stored['emission.worst_margin'])):.1f} dB" in (folder / "report.html").read_text()
    export = harness.spurcast("export", folder, "emission", "--format", "csv", "-o", tmp_path / "emission.csv")
    assert export.returncode == 0, export.stderr


def test_a_run_over_released_results_ends_as_one_in_an_empty_folder(record, tmp_path):
    stored, fresh = record
    shutil.copytree(stored.folder, tmp_path / "out")
    assert differences(fresh, harness.run(tmp_path, stored.folder.parent / "study.yaml")) == []


def test_a_jobs_numbers_change_only_with_its_revision(tmp_path):
    recorded, now = revisions.recorded(), revisions.compute(tmp_path)
    assert revisions.unrevised(recorded, now) == [], "raise the revision of the job of the first of these"
    fingerprints = [{name: stage["fingerprint"] for name, stage in stages.items()} for stages in (recorded, now)]
    assert fingerprints[0] == fingerprints[1], "a revision or a default has changed: run 'make revisions'"
    jobs = {line.split()[0] for line in harness.spurcast("describe").stdout.split("\n\n")[0].splitlines()}
    assert {stage["job"] for stage in now.values()} == jobs, "every job needs a stage in one of revisions.STUDIES"

    now["every_job/link"]["results"]["secondary_voltage"][0] *= 1 + 1e-6
    assert revisions.unrevised(recorded, now) == ["every_job/link.secondary_voltage"]
