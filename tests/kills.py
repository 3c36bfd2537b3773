"""Kills runs in the middle of file operations that a seed chooses, and resumes them: `make kills KILLS=200`."""
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.faults import has_struck, kill, with_fault
from tests.harness import Results, command, run, wait_until, write_study
from tests.studies import TABLE, chain, span

STAGES = {
    **chain(TABLE, x=span(-0.05, 0.05, 80), z=span(0, 0.05, 70), tilt=45),
    "usable": {"job": "region", "require": [{"result": "emission.worst_margin", "min": 0}]},
}
# So large that its stages share a pass without `keep`.
BULK = {**STAGES, **chain(TABLE, x=span(-0.05, 0.05, 400), z=span(0, 0.05, 70), tilt=45)}
# A kill falls on one of a rank's first so many calls of one kind. Those of HDF5, in a frame, would crowd out the rest.
MOMENTS = [
    ("pwrite", ".draft", 60),
    ("pwrite", ".frame", 60),
    ("write", ".blocks", 8),
    ("ftruncate fsync rename link mkdir remove", "", 25),
]
RANKS = [None, None, 2, 3]
LEDGER_ENTRY = re.compile(rb"spurcast(.{8}).{24}", re.S)  # its mark and its block; one that was cut in half is shorter


class Trial:
    def __init__(self, folder, keep, stages=STAGES):
        self.folder = folder
        self.output = folder / "out"
        self.study = write_study(folder, stages, **({"keep": keep} if keep else {}))
        self.unbroken = run(folder / "unbroken", self.study).bits()

    def recorded_blocks(self):
        """For each unfinished stage, how many blocks its ledgers name."""
        return {
            stage.name: len(
                {block for path in stage.glob("*.blocks") for block in LEDGER_ENTRY.findall(path.read_bytes())}
            )
            for stage in self.output.glob(".spurcast/blocks/*")
        }

    def run_or_kill(self, draw):
        """Returns what a run printed where it ended before its moment came, and else None."""
        ranks = draw.choice(RANKS)
        calls, path, most = draw.choice(MOMENTS)
        rank = draw.randrange(ranks or 1) if path in (".draft", ".blocks") else 0
        environment = with_fault(self.folder, calls, "halt", rank, draw.randrange(most), path, nfs=draw.random() < 0.3)
        words = command("run", self.study, "-o", self.output, ranks=ranks)
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(words, env=environment, text=True, **pipes) as process:
            wait_until(lambda: has_struck(self.folder) or process.poll() is not None, pause=0.005)
            if process.poll() is None:
                kill(process)
                return None
            printed = process.communicate()[0]
        assert process.returncode == 0, printed
        return printed

    def kill_until_done(self, seed):
        """Returns the count of kills."""
        draw = random.Random(seed)
        shutil.rmtree(self.output, ignore_errors=True)
        kills = 0
        recorded = {}
        while (printed := self.run_or_kill(draw)) is None:
            kills += 1
            recorded = self.recorded_blocks()
            if list(self.output.glob("*.h5")):
                assert Results(self.output).bits().items() <= self.unbroken.items(), f"seed {seed}: a file is not whole"
        assert Results(self.output).bits() == self.unbroken, f"seed {seed}: the bits differ"
        assert not list(self.output.glob(".spurcast/blocks/*/*")), f"seed {seed}: work files are left"
        for stage, blocks in recorded.items():
            resumed = re.search(rf"{stage}: resuming with (\d+)", printed)
            # Each kill may have cut one entry short.
            kept = int(resumed[1]) if resumed else 0
            assert f"{stage}: up to date" in printed or kept >= blocks - kills, f"seed {seed}: {stage} lost blocks"
        return kills


def main():
    wanted = int(sys.argv[1])
    with tempfile.TemporaryDirectory() as folder:
        trials = [
            Trial(Path(folder) / "whole", None),
            Trial(Path(folder) / "kept", ["coupling.mutual"]),
            Trial(Path(folder) / "bulk", None, BULK),
        ]
        kills = 0
        seed = 0
        while kills < wanted:
            kills += trials[seed % len(trials)].kill_until_done(seed)
            seed += 1
    print(f"{kills} kills in {seed} studies lost no finished block, and all gave the bits of an unbroken run")


if __name__ == "__main__":
    main()
