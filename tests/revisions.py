"""A record of each job's numbers under its fingerprint, which `make revisions` renews.

A stage with an unchanged fingerprint counts as up to date, so its numbers must be unchanged too. This says nothing of
whether they are right.
"""
import json
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

from tests import harness

STUDIES = [harness.DATA / "format_1" / "every_job" / "study.yaml", *sorted(harness.DATA.glob("revisions/*/study.yaml"))]
RECORD = harness.DATA / "revisions.json"
TOLERANCE = 1e-8  # of the sum of the magnitudes; other processors and libraries differ in the last bits


def digest(dataset):
    """A weighted sum of the finite values, the sum of their magnitudes, and a weighted count of the others."""
    values = np.asarray(dataset[()], float).ravel()
    weights = 2 + np.cos(np.arange(values.size))  # unequal, so that values cannot change places unseen
    finite = np.isfinite(values)
    sums = [weights[finite] @ values[finite], np.abs(values[finite]).sum(), weights[~finite].sum()]
    return [float(f"{value:.12g}") for value in sums]


def compute(folder):
    stages = {}
    for study in STUDIES:
        results = harness.run(Path(folder) / study.parent.name, study)
        for path in sorted(results.folder.glob("*.h5")):
            with h5py.File(path, "r") as file:
                stages[f"{study.parent.name}/{path.stem}"] = {
                    "job": file.attrs["job"],
                    "fingerprint": file.attrs["fingerprint"],
                    "results": {name: digest(data) for name, data in file.items() if "kind" not in data.attrs},
                }
    return stages


def recorded():
    return json.loads(RECORD.read_text())


def unrevised(before, now):
    """The results that are new, gone or changed in a stage whose fingerprint is not."""
    found = []
    for name, stage in now.items():
        if name not in before or before[name]["fingerprint"] != stage["fingerprint"]:
            continue
        old, new = before[name]["results"], stage["results"]
        for result in sorted({*old, *new}):
            both = result in old and result in new
            if not both or not np.allclose(new[result], old[result], rtol=TOLERANCE, atol=TOLERANCE * old[result][1]):
                found.append(f"{name}.{result}")
    return found


def main():
    with tempfile.TemporaryDirectory() as folder:
        now = compute(folder)
    if changed := unrevised(recorded(), now):
        sys.exit(f"These have changed, and their jobs' revisions have not: {', '.join(changed)}")
    lines = [f"{json.dumps(name)}: {json.dumps(stage)}" for name, stage in now.items()]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
