"""`submit` against a real one-node SLURM, in a network namespace of its own."""
import contextlib
import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest

from tests.harness import ENVIRONMENT, PROGRAM, Results, namespace, run, wait_until, write_study
from tests.studies import READER, chain, disordered, span

SETTINGS = """ClusterName=test SlurmctldHost={host}(127.0.0.1) SlurmUser=root SlurmctldPort=16817 SlurmdPort=16818
AuthType=auth/munge CredType=cred/munge AuthInfo=socket={d}/munge.sock
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={d}/state SlurmdSpoolDir={d}/spool SlurmctldPidFile={d}/ctld.pid SlurmdPidFile={d}/d.pid
SlurmctldLogFile={d}/ctld.log SlurmdLogFile={d}/d.log ProctrackType=proctrack/linuxproc TaskPlugin=task/none
SelectType=select/cons_tres SelectTypeParameters=CR_CPU SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1 ReturnToService=2 MailProg=/bin/true KillWait=5"""
NODES = "NodeName={host} NodeAddr=127.0.0.1 CPUs=8 RealMemory=4000\nPartitionName=test Nodes=ALL Default=YES State=UP\n"
MAP = chain(x=span(-0.05, 0.05, 150), z=span(0.008, 0.05, 100), tilt=45)
WINDINGS = {"reader": disordered(READER, 5e-5)}


@pytest.fixture(scope="module")
def slurm():
    """Runs a command on the cluster, and gives its output."""
    with contextlib.ExitStack() as stack:
        inside = stack.enter_context(namespace("net"))
        if os.geteuid() != 0 or not inside or not shutil.which("slurmctld"):
            pytest.skip("SLURM cannot start here: it needs root, a network namespace and slurmctld")
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o755)
        settings = "\n".join([*SETTINGS.split(), NODES]).format(host=socket.gethostname().split(".")[0], d=folder)
        (folder / "slurm.conf").write_text(settings)
        environment = {**ENVIRONMENT, "SLURM_CONF": str(folder / "slurm.conf"), "OMPI_MCA_mpi_yield_when_idle": "1"}
        for name in ("OMPI_MCA_pml", "OMPI_MCA_btl"):  # as on a site; the namespace keeps MPI on loopback
            del environment[name]

        def call(*words, check=True):
            process = subprocess.run(
                [*inside, *map(str, words)], env=environment, capture_output=True, text=True, timeout=120
            )
            assert process.returncode == 0 or not check, process.stderr
            return process.stdout

        def daemon(*words):
            process = stack.enter_context(
                subprocess.Popen([*inside, *words], env=environment, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.terminate)

        call("ip", "link", "set", "lo", "up")
        call("ip", "addr", "add", "127.0.0.2/8", "dev", "lo")  # without a second address SLURM resolves nothing
        call("mkdir", folder / "state", folder / "spool")
        call("mungekey", "-c", "-k", folder / "munge.key")
        daemon(
            "munged",
            "-F",
            "-f",
            f"--key-file={folder}/munge.key",
            f"--socket={folder}/munge.sock",
            *(f"--{kind}-file={folder}/munge.{kind}" for kind in ("pid", "log", "seed")),
        )
        wait_until((folder / "munge.sock").exists)
        daemon("slurmctld", "-D")
        daemon("slurmd", "-D")
        wait_until(lambda: "idle" in call("sinfo", "-h", "-o", "%t", check=False), pause=0.3)
        yield call
        call("scancel", "-p", "test")
        wait_until(lambda: not call("squeue", "-h"), pause=0.3)


def submit(slurm, study, output, *arguments):
    return re.findall(r"Submitted job (\d+)", slurm(PROGRAM, "submit", study, "-o", output, *arguments))


def finish(slurm, job):
    wait_until(lambda: not slurm("squeue", "-h"), 300, pause=0.3)
    state = slurm("scontrol", "show", "job", job)
    assert "JobState=COMPLETED" in state, state + Path(re.search("StdOut=(.*)", state)[1]).read_text()


def test_one_mpi_job_with_hostile_names(tmp_path, slurm):
    folder = tmp_path / "a b $(touch x) 'q' %j @COMMAND@"
    study = write_study(folder, MAP).rename(folder / "`touch y`; study.yaml")
    (job,) = submit(slurm, study, folder / "out", "--ntasks", 2, "--set", "chamber.rotation=50 deg")
    finish(slurm, job)
    results = Results(folder / "out")
    assert results.bits() == run(tmp_path, MAP).bits() and results.open("link").attrs["timing_ranks"] == 2
    assert "Results are in" in next((folder / "out" / ".spurcast" / "slurm").glob("*.log")).read_text()


def test_arrays_of_shards_with_their_merge(tmp_path, slurm):
    jobs = submit(slurm, write_study(tmp_path, MAP), tmp_path / "array", "--ntasks", 1, "--shards", 3)
    finish(slurm, jobs[-1])
    logs = "".join(path.read_text() for path in (tmp_path / "array" / ".spurcast" / "slurm").glob("*.log"))
    assert "link: shard 2/3" in logs and re.search(r"link: resuming with (\d+) of \1 blocks", logs)
    assert Results(tmp_path / "array").bits() == run(tmp_path, MAP).bits()


@pytest.mark.parametrize("launcher", ["[srun, --mpi=pmix]", "[mpirun, -n, '2']"])
def test_the_warning_signal_saves_and_requeues(tmp_path, slurm, launcher):
    (tmp_path / "site.yaml").write_text(f"ntasks: 2\npartition: test\nlauncher: {launcher}\n")
    output = tmp_path / "queued"
    (job,) = submit(slurm, write_study(tmp_path, WINDINGS, samples=1200), output, "--profile", tmp_path / "site.yaml")
    wait_until(lambda: list(output.glob(".spurcast/blocks/reader/*.blocks")))
    slurm("scancel", "--batch", "--signal=USR1", job)
    wait_until(
        lambda: re.search("JobState=PENDING.*Restarts=1", slurm("scontrol", "show", "job", job), re.S), pause=0.3
    )
    time.sleep(3)  # slurmd refuses a job that starts in the second in which it revoked it
    slurm("scontrol", "update", f"JobId={job}", "StartTime=now")
    finish(slurm, job)
    assert "reader: resuming" in next(output.glob(".spurcast/slurm/*.log")).read_text()
    assert (
        Results(output)["reader.capacitance"][:50] == run(tmp_path, WINDINGS, samples=50)["reader.capacitance"]
    ).all()
    assert not Results(output)["reader.status"].any()
