"""Half periods of symmetric netlists, against transients, which always take whole periods."""
import numpy as np
import pytest

from tests.harness import run
from tests.netlists import CASES, COIL_SIGNALS, FOLDER, netlist, stages_of
from tests.studies import WOUND, link

CHARGER = next(name for name in CASES if name.startswith("qi"))
SIGNALS = (*COIL_SIGNALS, "primary_common_mode")
# Each is a side of the charger, some of its text, and what replaces it.
FLAWS = {
    "capacitor": ("driver", "Czvs2 coil_b 0 4n7", "Czvs2 coil_b 0 6n8"),
    "late_gate": ("driver", "{Tsw/2+dead}", "{Tsw/2+1.5*dead}"),
    "extra_switch": ("driver", "XQ4 coil_b g1 0 FET", "XQ4 coil_b g1 0 FET\nS9 coil_b 0 g1 0 s\n.model s SW(Vt=2.5)"),
    "doubled_diode": ("load", "D4 0 b SK24", "D4 0 b SK24\nD5 0 b SK24"),
    "larger_diode": ("load", "D4 0 b SK24", "D4 0 b SK24 2"),
    "leak": ("load", "D4 0 b SK24", "D4 0 b SK24\nR9 0 b 300"),
}


def assert_agree(results, signals):
    """To twice what the method allows each of them."""
    assert results["link.flags"] == 0
    for name in signals:
        found, whole = results[f"link.{name}"], results[f"whole.{name}"]
        largest = abs(whole).max()
        allowed = np.minimum(0.03 * np.maximum(abs(whole), 3e-4 * largest), 1e-3 * largest)
        assert (abs(found - whole) <= 2 * allowed).all(), name
    for name in ("power_in", "power_out"):
        assert results[f"link.{name}"] == pytest.approx(results[f"whole.{name}"], rel=2e-3)


def with_transient(stages):
    return {**stages, "whole": {**stages["link"], "method": "transient"}}


def test_a_bridge_has_no_even_harmonics_but_in_its_common_mode_and_its_probes(tmp_path):
    r = run(tmp_path, with_transient(stages_of(CHARGER)))
    assert_agree(r, (*SIGNALS, *CASES[CHARGER]["probes"]))
    assert not r["link.secondary_current"][::2].any()
    assert r["link.primary_common_mode"][2] != 0


@pytest.mark.parametrize("flaw", FLAWS)
def test_a_flaw_in_the_symmetry_shows(tmp_path, flaw):
    side, old, new = FLAWS[flaw]
    path = tmp_path / "flawed.cir"
    path.write_text((FOLDER / CASES[CHARGER][side]).read_text().replace(old, new))
    stages = stages_of(CHARGER, probes=None)
    stages["link"][side]["netlist" if side == "driver" else "file"] = str(path)
    r = run(tmp_path, with_transient(stages))
    assert_agree(r, SIGNALS)
    assert r["link.secondary_current"][2] != 0


def test_wound_coils_keep_the_symmetry(tmp_path):
    clamp = netlist(tmp_path, "load", "R1 a b 5k\nC1 a b 212p\nD1 a b d\nD2 b a d\n.model d D(Rs=50 N=7)")
    r = run(tmp_path, with_transient({**WOUND, "link": link(2e-5, {"model": "netlist", "file": clamp})}))
    assert_agree(r, COIL_SIGNALS)
    assert not r["link.secondary_voltage"][::2].any()
