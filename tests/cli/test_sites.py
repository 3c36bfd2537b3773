"""What other sites' schedulers and settings do, on mocks of their commands."""
import os
import signal
import subprocess

import pytest

from tests.harness import ENVIRONMENT, ROOT, spurcast, wait_until, write_study
from tests.studies import DUFFING, READER, chain, span

MAP = chain(x=span(-0.05, 0.05, 150), z=span(0.008, 0.05, 100), tilt=45)


class Site:
    def __init__(self, folder):
        self.folder = folder
        (folder / "bin").mkdir()
        self.environment = {**ENVIRONMENT, "PATH": f"{folder / 'bin'}:{os.environ['PATH']}", "SITE": str(folder)}
        self.mock("sbatch", "echo 7")
        self.mock("scontrol", "echo 'MaxArraySize            = 4'")

    def mock(self, name, script):
        path = self.folder / "bin" / name
        path.write_text(f'#!/bin/bash\necho "$*" >> "$SITE/{name}.calls"\n{script}\n')
        path.chmod(0o755)

    def calls(self, name):
        path = self.folder / f"{name}.calls"
        return [line.split() for line in path.read_text().splitlines()] if path.exists() else []

    def submit(self, *arguments, profile="ntasks: 2"):
        (self.folder / "site.yaml").write_text(profile)
        words = [write_study(self.folder, MAP), "-o", self.folder / "out", "--profile", self.folder / "site.yaml"]
        return spurcast("submit", *words, *arguments, env=self.environment)

    def start_job(self):
        return subprocess.Popen(
            [*self.script().read_text().splitlines()[0][2:].split(), self.script()],
            env={**self.environment, "SLURM_JOB_ID": "7"},
        )

    def script(self):
        return next(self.folder.glob("out/.spurcast/slurm/*.sh"))


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def test_the_id_is_found_behind_a_banner(site):
    site.mock("sbatch", r"printf '\n*** Maintenance; until 2027 ***\n30 days left\n4711;north\nGood luck\n'")
    assert site.submit("--shards", 2).returncode == 0
    later = site.calls("sbatch")[1:]
    assert later and all("--dependency=afterok:4711" in words for words in later)


def test_without_an_id_nothing_more_is_submitted(site):
    site.mock("sbatch", "echo Welcome")
    process = site.submit("--shards", 2)
    assert process.returncode == 1 and "no job id" in process.stderr and len(site.calls("sbatch")) == 1


def test_settings_stand_on_the_command_line_where_no_variable_overrides_them(site):
    options = ["--exclude=n[01-03]", "--constraint=a&(b|c)"]
    assert site.submit("--account", "b", "--time", "1-00:30", profile=f"options: {options}").returncode == 0
    assert {"--account=b", "--time=1-00:30", "--signal=B:USR1@120", *options} < set(site.calls("sbatch")[0])


@pytest.mark.parametrize("time, warning", [("2", 30), ("3:20", 50), ("0:04:00", 120), ("0-1", 120), ("0", 120)])
def test_the_warning_leaves_time_to_work(site, time, warning):
    process = site.submit("--time", time)
    assert f"--signal=B:USR1@{warning}" in site.calls("sbatch")[0] and ("warned" in process.stderr) == (warning != 120)


@pytest.mark.parametrize(
    "arguments, profile, words",
    [
        (["--shards", 5], "ntasks: 1", "MaxArraySize"),
        (["--time", "1:2:3:4"], "ntasks: 1", "a time such as"),
        (["--time", "1:2-3"], "ntasks: 1", "a time such as"),
        ([], "options: [other.sh]", "an option such as"),
    ],
)
def test_what_slurm_would_refuse_is_refused_before_any_job(site, arguments, profile, words):
    process = site.submit(*arguments, profile=profile)
    assert process.returncode == 2 and words in process.stderr and not site.calls("sbatch")


@pytest.mark.parametrize("modules", ["[]", "[mpi]"])
def test_the_job_finds_a_launcher_on_the_users_path(site, modules):
    site.mock("own_launcher", "")
    site.mock("module", "")
    site.submit(profile=f"launcher: [own_launcher]\nmodules: {modules}")
    assert site.start_job().wait(30) == 0 and len(site.calls("own_launcher")) == 1
    assert site.calls("module") == ([] if modules == "[]" else [["load", "mpi"]])


@pytest.mark.parametrize(
    "warned, code, requeued", [(True, 75, True), (True, 137, True), (True, 1, False), (False, 137, False)]
)
def test_the_job_requeues_although_srun_killed_its_last_ranks(site, warned, code, requeued):
    wait = f'trap "exit {code}" USR2; touch "$SITE/ready"; for _ in $(seq 600); do sleep 0.05; done'
    site.mock("srun", wait if warned else f"exit {code}")
    site.submit()
    with site.start_job() as job:
        if warned:
            wait_until((site.folder / "ready").exists)
            job.send_signal(signal.SIGUSR1)
    assert job.returncode == (75 if requeued else code)
    assert site.calls("scontrol") == ([["requeue", "7"]] if requeued else [])


def test_commands_work_in_an_interactive_shell_of_several_tasks(site, tmp_path):
    site.environment.update(SLURM_STEP_NUM_TASKS="4", SLURM_PROCID="0")
    assert site.submit().returncode == 0
    study = write_study(tmp_path, {"reader": READER})
    assert spurcast("check", study, env=site.environment).returncode == 0
    site.environment.update(SLURM_PTY_PORT="1", SLURM_TASK_PID=str(os.getpid()))
    assert spurcast("run", study, "-o", tmp_path / "alone", env=site.environment).returncode == 0


def test_a_lone_process_speaks_whatever_its_task_number(tmp_path):
    process = spurcast("run", tmp_path / "absent.yaml", env={**ENVIRONMENT, "SLURM_PROCID": "1"})
    assert process.returncode == 2 and "absent.yaml" in process.stderr


@pytest.mark.parametrize("source", [".petscrc", "PETSC_OPTIONS"])
def test_options_for_other_programs_do_not_reach_petsc(tmp_path, source):
    options = "-fp_trap -help -info"
    environment = {**ENVIRONMENT, "HOME": str(tmp_path)}
    if source == "PETSC_OPTIONS":
        environment[source] = options
    else:
        (tmp_path / source).write_text(options.replace(" ", "\n"))
    process = spurcast("run", write_study(tmp_path, DUFFING), env=environment, cwd=tmp_path)
    assert process.returncode == 0 and "petsc" not in process.stdout.lower() and not process.stderr


def configure(folder, **packages):
    """Runs the checks of the libraries, with mocks in place of some: each is a version and its target."""
    settings = []
    for name, (version, target) in packages.items():
        (folder / name).mkdir()
        (folder / name / f"{name}Config.cmake").write_text(f"add_library({target} INTERFACE IMPORTED)\n")
        (folder / name / f"{name}ConfigVersion.cmake").write_text(
            f"set(PACKAGE_VERSION {version})\n"
            "if(NOT PACKAGE_FIND_VERSION)\nset(PACKAGE_VERSION_COMPATIBLE ON)\nendif()\n"
        )
        settings.append(f"-D{name}_DIR={folder / name}")
    (folder / "CMakeLists.txt").write_text(
        f'cmake_minimum_required(VERSION 3.20)\nproject(probe C CXX)\ninclude("{ROOT}/cmake/dependencies.cmake")\n'
        "get_target_property(options fmt::fmt INTERFACE_COMPILE_OPTIONS)\n"
        "get_target_property(libraries yaml-cpp INTERFACE_LINK_LIBRARIES)\n"
        'message(STATUS "${options} ${libraries}")\n'
    )
    words = ["cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja", *settings]
    return subprocess.run(words, capture_output=True, text=True, timeout=300)


def test_cmake_takes_later_libraries_and_refuses_earlier_ones(tmp_path):
    later = {
        "Eigen3": ("5.0.0", "Eigen3::Eigen"),
        "fmt": ("11.1", "fmt::fmt"),
        "yaml-cpp": ("0.8", "yaml-cpp::yaml-cpp"),
    }
    process = configure(tmp_path, **later)
    assert process.returncode == 0 and "fmt/ranges.h yaml-cpp::yaml-cpp" in process.stdout, process.stderr
    process = configure(tmp_path, hwy=("0.17.0", "hwy::hwy"))
    assert process.returncode == 1 and "needs Highway 1.0.3 or later" in process.stderr
