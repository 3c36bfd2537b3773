"""What the summary and the exit code say of statuses, flags and verdicts."""
import json

import pytest

from tests.harness import run, spurcast, write_study
from tests.studies import LUMPED, READER, TABLE, chain, link, span

QUIET = {"job": "emission", "chamber": "chamber", "fundamental": 1e6, "common_mode_voltage": "0 dBuV"}
BARE_CHAMBER = {"chamber": {"job": "chamber"}}


def test_two_stages_with_the_same_caveat_both_tell_of_it(tmp_path):
    beyond = link(3e-5, TABLE)
    beyond["source"] = {**beyond["source"], "amplitude": 100}
    summary = run(tmp_path, {**LUMPED, "first": beyond, "second": beyond}).stdout
    assert summary.count("Flagged beyond_table at 1 of 1 point") == 2


def test_an_inherited_caveat_is_told_once(tmp_path):
    assert run(tmp_path, chain(x=0.026, z={"values": [0, 0.02]})).stdout.count("No answer at 1 of 2 points") == 1


def test_the_first_reason_for_a_status_is_stored_and_told_on_any_ranks(tmp_path):
    # Fourteen turns need 2.79 mm, so about half of these bobbins are too short.
    coil = {**READER, "winding": {**READER["winding"], "turns": 20, "length": {"uniform": [2.6e-3, 3e-3]}}}
    alone, shared = (run(tmp_path / str(ranks), {"coil": coil}, ranks=ranks, samples=60) for ranks in (None, 3))
    first = list(alone["coil.status"]).index(3)
    with alone.open("coil") as one, shared.open("coil") as three:
        reason = json.loads(one.attrs["reasons"])["impossible"]
        assert one.attrs["reasons"] == three.attrs["reasons"]
    assert reason.startswith(f"At sample = {first}: ") and "does not fit" in reason
    assert reason in alone.stdout and reason in run(tmp_path / "None", {"coil": coil}, samples=60).stdout


@pytest.mark.parametrize(
    "stages, on_limit, required, warning",
    [
        ({**BARE_CHAMBER, "e": QUIET}, 0, 0, None),
        ({**BARE_CHAMBER, "e": {**QUIET, "common_mode_voltage": "90 dBuV"}}, 3, 3, None),
        (LUMPED, 0, 3, "there is no verdict"),
        ({**BARE_CHAMBER, "e": {**QUIET, "fundamental": 4e5}}, 0, 3, "has no verdict"),
        ({**BARE_CHAMBER, "e": QUIET, "f": {**QUIET, "fundamental": 4e5}}, 0, 3, "has no verdict"),
        ({**BARE_CHAMBER, "e": {**QUIET, "fundamental": span(4e5, 1e6, 2)}}, 0, 3, "some points"),
        ({**chain(x=0.026, z={"values": [0, 0.2]}), "emission": QUIET}, 0, 3, "some points"),
    ],
    ids=["pass", "fail", "no emission", "no band", "one stage of two", "one point of two", "collision"],
)
def test_the_exit_codes_of_a_verdict(tmp_path, stages, on_limit, required, warning):
    words = ["run", write_study(tmp_path, stages), "-o", tmp_path / "out"]
    assert spurcast(*words).returncode == 0
    for flag, code in (("--fail-on-limit", on_limit), ("--require-pass", required)):
        process = spurcast(*words, flag)
        told = [line for line in process.stderr.splitlines() if line.startswith(f"warning: {flag}")]
        assert process.returncode == code
        assert len(told) == 1 and warning in told[0] if warning else not told


def test_every_rank_exits_with_the_verdict(tmp_path):
    assert (
        spurcast("run", write_study(tmp_path, LUMPED), "-o", tmp_path / "o", "--require-pass", ranks=2).returncode == 3
    )
