import numpy as np
import pytest

from tests.harness import run
from tests.studies import LINEAR, coupling, link

CORES_INTERACT, OVERCOUPLED = 8, 4
ROD = {"diameter": 0.01, "length": 0.1, "permeability": 2000}
LOOP = {"radius": 7e-3, "height": 3e-4, "length": 3e-3, "turns": 10}
CORED = {"job": "coil", "section": {"radius": 5.5e-3, "height": 6e-4, "length": 0.024, "turns": 40}, "core": ROD}


def ten_turns(folder, shift, **keys):
    name = f"turns_{shift}.csv"
    rows = "".join(f"7,{shift + 0.3 * (k - 4.5)},0.09,0.01\n" for k in range(10))
    (folder / name).write_text("radius_mm,axial_mm,wire_radius_mm,insulation_mm\n" + rows)
    return {"job": "coil", "turns_file": name, **keys}


@pytest.mark.parametrize("rod_is_fixed", [True, False])
def test_a_coil_is_flagged_where_the_others_rod_raises_its_inductance(tmp_path, rod_is_fixed):
    places = [0, 45, 55, 60, 70, 90]
    coils = [CORED, ten_turns(tmp_path, 0)][:: 1 if rod_is_fixed else -1]
    stages = {
        "reader": coils[0],
        "key": coils[1],
        "coupling": coupling(pose={"z": {"values": [z * 1e-3 for z in places]}}),
        # The same turns, solved together with the rod.
        **{f"at_{z}": ten_turns(tmp_path, z, core=ROD) for z in places},
    }
    r = run(tmp_path, stages)
    alone = r["key.dc_inductance" if rod_is_fixed else "reader.dc_inductance"]
    rise = np.array([r[f"at_{z}.dc_inductance"] for z in places]) / alone - 1
    assert list(r["coupling.flags"]) == list(np.where(rise > 0.01, CORES_INTERACT, 0))
    assert rise[3] > 0.01 > rise[4]


def test_a_pose_with_too_much_coupling_has_no_answer(tmp_path):
    coil = {"job": "coil", "section": LOOP, "lumped": {"inductance": 1e-7, "resistance": 1}}
    poses = coupling(pose={"z": {"values": [0.004, 0.05]}})
    r = run(tmp_path, {"reader": coil, "key": coil, "coupling": poses, "link": link("coupling", LINEAR)})
    assert list(r["link.status"]) == [OVERCOUPLED, 0] and "|k| exceeds 1" in r.stdout and "|k| reaches" in r.stderr
