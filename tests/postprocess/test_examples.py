"""Every example runs, has answers, and makes a report. The tutorial's study is one of them."""
import re

import pytest

from tests.harness import CONFIGS, ROOT, run, spurcast

SMALLER = {
    "map_3d": [f"coupling.pose.{axis}.count=12" for axis in "xyz"],
    "production_yield": ["samples=24"],
    "winding_tolerance": ["samples=30"],
    "winding_sweep": ["samples=8"],
    "fix_the_reader": ["samples=2", "best.designs=20"],
    "real_device": ["samples=2", "coupling.pose.x={values: [5 mm]}", "coupling.pose.z={values: [30 mm]}"],
    "field_map": ["field.x.count=41", "field.z.count=41"],
}
# The one warning that each of these must give, as its own comments explain, or as it is cut down here.
WARNINGS = {
    "real_device": "known up to 2 MHz",
    "map_3d": "above 625 kHz",
    "filtered_reader": "known up to 2 MHz",
    "fix_the_reader": "raise 'designs'",
}


@pytest.mark.parametrize("path", sorted(CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_example(tmp_path, path):
    results = run(tmp_path, path, *(word for setting in SMALLER.get(path.stem, []) for word in ("--set", setting)))
    warnings = results.stderr.splitlines()
    assert len(warnings) == (path.stem in WARNINGS) and all(WARNINGS[path.stem] in line for line in warnings), warnings
    assert "did not converge" not in results.stdout and "nan" not in results.stdout.split()
    report = spurcast("report", results.folder)
    assert report.returncode == 0 and report.stderr == ""
    assert "<img" in (results.folder / "report.html").read_text()


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_the_manuals_studies_run(tmp_path, page):
    """A page's YAML blocks make one study."""
    assert spurcast("init", cwd=tmp_path).returncode == 0
    study = "".join(re.findall(r"```yaml\n(.*?)```", (ROOT / page).read_text(), re.S))
    assert re.search("(PASS|FAIL) by", run(tmp_path, study).stdout)
