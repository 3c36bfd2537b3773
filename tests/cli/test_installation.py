import os
import subprocess
import sys
from pathlib import Path

from tests.harness import ENVIRONMENT, PROGRAM


def test_the_unpacked_debian_package_runs_an_example_and_its_report(tmp_path):
    def call(*words, **settings):
        environment = {
            key: value for key, value in {**ENVIRONMENT, **settings}.items() if key not in ("SPURCAST", "PYTHONPATH")
        }
        process = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert process.returncode == 0, process.stdout + process.stderr
        return process.stdout

    call("cpack", "--config", Path(PROGRAM).parent / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("*.deb")
    needs = call("dpkg-deb", "--field", package, "Depends")
    assert all(name in needs for name in ("libpetsc", "libhdf5-openmpi", "libyaml-cpp", "python3-h5py"))
    call("dpkg-deb", "--extract", package, "root")
    assert not [path for path in (tmp_path / "root").rglob("*") if path.is_symlink()]

    program = tmp_path / "root/usr/bin/spurcast"
    call(program, "init")
    assert "FAIL by" in call(program, "run", "immobilizer.yaml", PATH=os.devnull)  # so without Python
    call(program, "report", "results/immobilizer")
    assert "FAIL by" in (tmp_path / "results/immobilizer/report.html").read_text()
    assert str(tmp_path) in call(program, "submit", "immobilizer.yaml", "--dry-run")
    found = call(
        sys.executable,
        "-c",
        "import site; site.addsitedir('root/usr/lib/python3/dist-packages'); "
        "import spurcast; print(spurcast.__file__)",
    )
    assert "root/usr/share/spurcast" in found or found.startswith("/usr/share/spurcast")
