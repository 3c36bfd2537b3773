import subprocess
import sys

import pytest

from tests.harness import ROOT


@pytest.mark.parametrize(
    "path, included, allowed",
    [
        ("kernels/a.cpp", "models/outcome.hpp", False),
        ("models/coil/a.hpp", "pipeline/plan/stage.hpp", False),
        ("models/coil/a.hpp", "kernels/a.hpp", True),
        ("pipeline/run/a.cpp", "models/outcome.hpp", False),
        ("pipeline/formats/a.cpp", "mpi.h", False),
        ("jobs/link.cpp", "jobs/coil/keys.hpp", False),
        ("jobs/shared/a.cpp", "jobs/coil/keys.hpp", False),
        ("jobs/coil/stage.hpp", "jobs/coil/keys.hpp", False),
        ("jobs/coil.cpp", "jobs/coil/keys.hpp", True),
        ("jobs/link/a.cpp", "jobs/coil/stage.hpp", True),
    ],
)
def test_the_check_of_the_layers(tmp_path, path, included, allowed):
    for name, text in (
        ("jobs/catalog.cpp", "SPURCAST_JOB(coil);\nSPURCAST_JOB(link);\n"),
        (path, f'#include "{included}"'),
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    process = subprocess.run([sys.executable, ROOT / ".ci" / "layers.py", tmp_path], capture_output=True, text=True)
    assert (process.returncode == 0) == allowed and (included in process.stderr) != allowed


@pytest.mark.parametrize("namespace, allowed", [("spurcast", False), ("spurcast::nodal", True)])
def test_two_headers_may_not_define_one_type(tmp_path, namespace, allowed):
    for name, text in (
        ("jobs/catalog.cpp", ""),
        ("kernels/a.hpp", f"namespace {namespace} {{\nstruct Gaps {{}};\n}}\n"),
        ("pipeline/b.hpp", "namespace spurcast {\nenum class Gaps { none };\n}\n"),
    ):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    process = subprocess.run([sys.executable, ROOT / ".ci" / "layers.py", tmp_path], capture_output=True, text=True)
    assert (process.returncode == 0) == allowed and ("Gaps" in process.stderr) != allowed
