"""Runs the program on studies, as a user would, and reads what it stored."""
import contextlib
import os
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import yaml

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
CONFIGS = ROOT / "configs"
PROGRAM = os.environ.get("SPURCAST", str(ROOT / "build" / "spurcast"))

# Keeps Open MPI on this machine, and lets it start more ranks than there are cores.
ONE_NODE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "HWLOC_COMPONENTS": "-gl",
}
# Test files run side by side, and an mpirun that ends removes the folder in which another may be starting.
MPI_FOLDER = tempfile.TemporaryDirectory(prefix="mpi", ignore_cleanup_errors=True)
# So wide a summary wraps no sentence.
ENVIRONMENT = {**os.environ, **ONE_NODE, "OMPI_MCA_orte_tmpdir_base": MPI_FOLDER.name, "COLUMNS": "1000"}


def command(*arguments, ranks=None):
    launcher = ["mpirun", "-n", str(ranks)] if ranks else []
    return [*launcher, PROGRAM, *map(str, arguments)]


def spurcast(*arguments, ranks=None, **options):
    options.setdefault("env", ENVIRONMENT)
    return subprocess.run(
        command(*arguments, ranks=ranks),
        capture_output=True,
        text=True,
        timeout=900,
        stdin=subprocess.DEVNULL,
        **options,
    )


def write_study(folder, stages, **top):
    """`stages` is a dict of stages, the text of a whole study, or a study's path."""
    if isinstance(stages, Path):
        return stages
    path = Path(folder) / "study.yaml"
    path.parent.mkdir(parents=True, exist_ok=True)
    if not isinstance(stages, str):
        stages = yaml.safe_dump({"format": 1, **top, "stages": stages}, sort_keys=False, allow_unicode=True)
    path.write_text(stages, encoding="utf-8")
    return path


class Results:
    """results["link.secondary_voltage"] is an array, complex where the result has the axis `part`."""

    def __init__(self, folder, process=None):
        self.folder = Path(folder)
        self.stdout = process.stdout if process else ""
        self.stderr = process.stderr if process else ""

    def open(self, stage):
        return h5py.File(self.folder / f"{stage}.h5", "r")

    def axes(self, name):
        stage, result = name.split(".", 1)
        with self.open(stage) as file:
            return [dimension[0].name.lstrip("/") for dimension in file[result].dims if len(dimension)]

    def __getitem__(self, name):
        stage, result = name.split(".", 1)
        with self.open(stage) as file:
            values = file[result][()]
        return values[..., 0] + 1j * values[..., 1] if self.axes(name)[-1:] == ["part"] else values

    def summary(self):
        """What the run printed of its stages, from the coil `reader` on, without its times and its folder."""
        return self.stdout[self.stdout.index("\nreader\n") : self.stdout.index("Results are in")]

    def size(self):
        return sum(path.stat().st_size for path in self.folder.glob("*.h5"))

    def bits(self):
        """Every stored value, for comparing two runs."""
        stored = {}
        for path in sorted(self.folder.glob("*.h5")):
            with h5py.File(path, "r") as file:
                for name, dataset in file.items():
                    values = dataset[()]
                    stored[path.stem, name] = list(values) if dataset.dtype.hasobject else values.tobytes()
        assert stored
        return stored


def run(folder, stages, *arguments, ranks=None, **top):
    """Runs a study that must succeed, into folder/out. `top` holds top-level keys such as samples."""
    output = Path(folder) / "out"
    process = spurcast("run", write_study(folder, stages, **top), "-o", output, *arguments, ranks=ranks)
    assert process.returncode == 0, process.stderr
    return Results(output, process)


def refused(folder, stages, *arguments, **top):
    """Runs a study that must be refused as bad input, leaving no files, and returns the message."""
    output = Path(folder) / "refused"
    process = spurcast("run", write_study(folder, stages, **top), "-o", output, *arguments)
    assert process.returncode == 2, process.stdout + process.stderr
    assert not output.exists()
    return process.stderr


def _traffic(name):
    """Of this process, and of all below it that have ended."""
    return int(Path("/proc/self/io").read_text().split(f"{name}:")[1].split()[0])


def bytes_written():
    return _traffic("wchar")


def bytes_read():
    return _traffic("rchar")


def wait_until(condition, seconds=120, pause=0.05):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)


@contextlib.contextmanager
def namespace(kind):
    """Gives the words that run a command in a new "net" or "mount" namespace, or None where that is not allowed."""
    with subprocess.Popen(
        ["unshare", f"--{kind}", "sh", "-c", "echo ready; exec cat"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    ) as holder:
        yield ["nsenter", f"--{kind}", "-t", str(holder.pid)] if holder.stdout.readline() else None
