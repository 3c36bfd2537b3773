"""What the program loads as it starts, which is most of a small study's time."""
import re
import subprocess
from pathlib import Path

import pytest

from tests.harness import ENVIRONMENT, PROGRAM, spurcast, write_study
from tests.studies import DUFFING, chain

# A machine without PETSc.
NO_PETSC = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <string.h>

void* dlopen(const char* name, int flags) {
  void* (*load)(const char*, int) = dlsym(RTLD_NEXT, "dlopen");
  return load(name != NULL && strstr(name, "libpetsc") != NULL ? "libabsent.so" : name, flags);
}
"""
CHOSE_TO_LINK = "SPURCAST_LINK_PETSC:BOOL=ON" in (Path(PROGRAM).parent / "CMakeCache.txt").read_text()
unless_linked = pytest.mark.skipif(CHOSE_TO_LINK, reason="this build links PETSc")


def loaded(folder, stages, ranks=None, environment=ENVIRONMENT):
    """The names of the libraries that the program's own processes load."""
    traced = {**environment, "LD_DEBUG": "files", "LD_DEBUG_OUTPUT": str(folder / "loader")}
    process = spurcast("run", write_study(folder, stages), "-o", folder / "out", ranks=ranks, env=traced)
    assert process.returncode == 0, process.stderr
    logs = [text for path in folder.glob("loader.*") if "libyaml-cpp" in (text := path.read_text())]
    assert len(logs) == (ranks or 1)
    return " ".join(re.findall(r"calling init: \S*/(\S+)", " ".join(logs)))


@unless_linked
def test_only_a_study_that_needs_petsc_loads_it(tmp_path):
    assert "petsc" not in loaded(tmp_path / "map", chain(z=0.02))
    assert "petsc" in loaded(tmp_path / "curve", DUFFING)


@unless_linked
def test_a_petsc_that_is_missing_is_named_once(tmp_path):
    shim = tmp_path / "no_petsc.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", shim, "-xc", "-", "-ldl"], input=NO_PETSC, text=True, check=True)
    words = ["run", write_study(tmp_path, DUFFING), "-o", tmp_path / "out"]
    process = spurcast(*words, ranks=2, env={**ENVIRONMENT, "LD_PRELOAD": str(shim)})
    assert process.returncode == 1 and process.stderr.count("needs PETSc, which cannot be loaded") == 1
    assert spurcast(*words).returncode == 0


def test_ranks_on_one_node_look_for_no_network_unless_the_user_names_one(tmp_path):
    unsaid = {name: value for name, value in ENVIRONMENT.items() if name not in ("OMPI_MCA_pml", "OMPI_MCA_btl")}
    libraries = loaded(tmp_path / "unsaid", chain(z=0.02), 2, unsaid)
    assert "btl_vader" in libraries and "btl_tcp" not in libraries and "pml_cm" not in libraries
    loopback = {**ENVIRONMENT, "OMPI_MCA_btl": "self,tcp", "OMPI_MCA_btl_tcp_if_include": "lo"}
    libraries = loaded(tmp_path / "said", chain(z=0.02), 2, loopback)
    assert "btl_tcp" in libraries and "btl_vader" not in libraries
