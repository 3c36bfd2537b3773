import json
import os
import pty
import subprocess

import jsonschema
import pytest
import yaml

from tests.harness import CONFIGS, ENVIRONMENT, ROOT, command, spurcast


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "reference.md").read_text() == spurcast("describe", "--markdown").stdout, "run 'make docs'"


def test_describe_and_version():
    assert "source.frequency  (1 Hz to 100 MHz; required)" in spurcast("describe", "link").stdout
    assert "Did you mean 'link'" in spurcast("describe", "lnk").stderr
    assert spurcast("--version").stdout.startswith("spurcast ")
    assert spurcast("frobnicate").returncode == 2


def test_the_schema_takes_the_examples_and_refuses_a_slip():
    schema = json.loads(spurcast("describe", "--schema").stdout)
    for path in CONFIGS.glob("*.yaml"):
        jsonschema.validate(yaml.safe_load(path.read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load((CONFIGS / "immobilizer.yaml").read_text().replace("pitch", "pich")), schema)


def test_init_copies_an_example_and_keeps_an_edited_one(tmp_path):
    assert spurcast("init", cwd=tmp_path).returncode == 0
    assert "1,326 points (x 51 x z 26)" in spurcast("check", "immobilizer.yaml", cwd=tmp_path).stdout
    assert not (tmp_path / "results").exists()
    (tmp_path / "immobilizer.yaml").write_text("mine")
    assert spurcast("init", cwd=tmp_path).returncode == 2 and (tmp_path / "immobilizer.yaml").read_text() == "mine"


def test_a_dry_run_prints_the_scripts_and_writes_nothing(tmp_path):
    words = ["submit", CONFIGS / "map_3d.yaml", "--profile", "prometheus", "--dry-run"]
    scripts = spurcast(*words, "--nodes", 10, "--account", "grant-1", "--shards", 4, cwd=tmp_path).stdout
    for line in ("--ntasks-per-node=24", "--nodes=10", "--account=grant-1", "--signal=B:USR1@300", "--array=0-3"):
        assert f"#SBATCH {line}\n" in scripts
    assert subprocess.run(["bash", "-n"], input=scripts, text=True).returncode == 0 and not list(tmp_path.iterdir())
    assert spurcast(*words, "--account", "a\nrm x", cwd=tmp_path).returncode == 2


def test_a_submitted_job_gets_the_users_environment_and_no_more(tmp_path):
    sbatch = tmp_path / "sbatch"
    sbatch.write_text('#!/bin/sh\ncat /proc/$$/environ > "$SEEN"\necho 7\n')
    sbatch.chmod(0o755)
    given = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "SEEN": str(tmp_path / "seen"), "SLURM_JOBID": "5"}
    process = spurcast("submit", CONFIGS / "immobilizer.yaml", "-o", tmp_path / "out", env=given)
    assert "Submitted job 7" in process.stdout, process.stderr
    assert dict(entry.split("=", 1) for entry in (tmp_path / "seen").read_text().split("\0") if entry) == given


def test_a_terminal_gets_a_bar_and_a_log_plain_lines(tmp_path):
    words = ["run", CONFIGS / "winding_tolerance.yaml", "--set", "samples=300", "-o"]
    reader, terminal = pty.openpty()
    with subprocess.Popen(
        command(*words, tmp_path / "a"), env={**ENVIRONMENT, "TERM": "xterm"}, stdout=terminal, stderr=terminal
    ):
        shown = b""
        while b"Results are in" not in shown and b"error" not in shown:
            shown += os.read(reader, 4096)
    assert b" left" in shown and b"\x1b[" in shown
    assert "\x1b" not in spurcast(*words, tmp_path / "b").stdout
