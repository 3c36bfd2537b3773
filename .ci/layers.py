"""Checks each C++ file's includes against the layers of docs/architecture.md, and prints those that cross them.

It also prints each type that two headers define, whose inline functions the linker would mix up without a word.
"""
import re
import sys
from pathlib import Path

LAYERS = ["kernels", "models", "pipeline", "jobs", "cli"]
MPI_AND_HDF5 = r"mpi\.h|hdf5|H5"
NUMERICS = "Eigen/|hwy/|petsc"

# What a folder's files must not include, as a pattern for the start of the included name.
FORBIDDEN = {
    "kernels/": f"models/|pipeline/|jobs/|cli/|yaml-cpp|{MPI_AND_HDF5}|fstream|filesystem",
    "models/": f"pipeline/|jobs/|cli/|yaml-cpp|{MPI_AND_HDF5}|fstream|filesystem",
    "pipeline/": f"kernels/|models/|jobs/|cli/|{NUMERICS}",
    "pipeline/formats/": f"pipeline/(plan|run|store)/|yaml-cpp|{MPI_AND_HDF5}",
    "pipeline/study/": f"pipeline/(run|store)/|{MPI_AND_HDF5}",
    "pipeline/plan/": f"pipeline/run/|{MPI_AND_HDF5}",
    "jobs/": f"cli/|yaml-cpp|{MPI_AND_HDF5}|{NUMERICS}",
}
HANDLE = "stage.hpp"


def job_of(path: str, jobs: set[str]) -> str | None:
    """The job that a file belongs to: jobs/NAME.cpp and all of jobs/NAME/. The other files in jobs/ are shared."""
    found = re.match(r"jobs/(\w+)", path)
    return found[1] if found and found[1] in jobs else None


def objection(path: str, included: str, jobs: set[str]) -> str | None:
    for folder, pattern in FORBIDDEN.items():
        if path.startswith(folder) and re.match(pattern, included):
            return f"{folder} may not include this"
    owner = job_of(included, jobs)
    if owner is None or included == f"jobs/{owner}/{HANDLE}":
        return None
    if owner != job_of(path, jobs):
        return f"of the job {owner}, others may include only {HANDLE}"
    return "this would hand the job's own header to every later job" if path.endswith(f"/{HANDLE}") else None


def crossings(root: Path) -> list[str]:
    jobs = set(re.findall(r"^ *SPURCAST_JOB\((\w+)\);", (root / "jobs" / "catalog.cpp").read_text(), re.M))
    found = []
    for file in sorted(file for layer in LAYERS for file in (root / layer).rglob("*.[ch]pp")):
        path = file.relative_to(root).as_posix()
        for included in re.findall(r'^# *include *[<"]([^>"]+)', file.read_text(), re.M):
            if reason := objection(path, included, jobs):
                found.append(f"{path}: {included}: {reason}")
    return found


def namesakes(root: Path) -> list[str]:
    first_in: dict[tuple[str, str], str] = {}
    found = []
    for file in sorted(file for layer in LAYERS for file in (root / layer).rglob("*.hpp")):
        path, text = file.relative_to(root).as_posix(), file.read_text()
        namespace = "::".join(re.findall(r"^namespace ([\w:]+)", text, re.M))
        for name in re.findall(r"^(?:struct|class|enum class) (?:alignas\(\w+\) )?(\w+)(?: :[^;{]*)? \{", text, re.M):
            if (other := first_in.setdefault((namespace, name), path)) != path:
                found.append(f"{path}: {name}: {other} defines a type of this name too")
    return found


if __name__ == "__main__":
    tree = Path(sys.argv[1])
    sys.exit("\n".join(crossings(tree) + namesakes(tree)) or 0)
