"""Runs the program on a file system that misbehaves, through faults.c, and kills it."""
import contextlib
import functools
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.harness import ENVIRONMENT, namespace

BUILD_FOLDER = tempfile.TemporaryDirectory(prefix="faults")


@functools.cache
def library():
    path = Path(BUILD_FOLDER.name) / "faults.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", path, Path(__file__).with_suffix(".c"), "-ldl"], check=True)
    return str(path)


def with_fault(folder, calls, effect="fail", rank=0, after=0, path="", nfs=False, meet=False):
    """An environment in which these calls go wrong, on one rank, for files below folder/out whose names hold `path`.

    The first `after` of them succeed. A write that goes wrong leaves half of its bytes. The effect is "fail", as with a
    quota; "halt", to wait for a kill; or "lose" or "lose_once", where a write seems to succeed.
    """
    notes = folder / "notes"
    shutil.rmtree(notes, ignore_errors=True)
    notes.mkdir(parents=True)
    settings = {
        "CALLS": f" {calls} ",
        "EFFECT": effect,
        "RANK": rank,
        "AFTER": after,
        "FOLDER": folder / "out",
        "PATH": path,
        "NFS": int(nfs),
        "MEET": int(meet),
        "NOTES": notes,
    }
    return {**ENVIRONMENT, "LD_PRELOAD": library(), **{f"FAULT_{name}": str(value) for name, value in settings.items()}}


@contextlib.contextmanager
def small_disk(path, size):
    """Gives the words that run a command where `path` is a disk of this size, and that disk's path from outside."""
    path.mkdir()
    with namespace("mount") as inside:
        mount = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", path]
        if not inside or subprocess.run([*inside, *mount]).returncode:
            pytest.skip("this user cannot mount a small file system")
        yield inside, Path(f"/proc/{inside[-1]}/root{path}")


def has_struck(folder):
    return (folder / "notes" / "struck0").exists()


def kill(process):
    """A program, or a launcher and its ranks."""
    ranks = []
    for path in Path(f"/proc/{process.pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):  # a thread may just have ended
            ranks += map(int, path.read_text().split())
    for pid in [*ranks, process.pid]:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
    process.communicate()
