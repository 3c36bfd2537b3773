"""The shortcuts of docs/methods/combined.md, against the same points solved without them."""
import numpy as np
import pytest
from pytest import approx

from tests.harness import DATA, run
from tests.mounted import body
from tests.netlists import COIL_SIGNALS, misfit, netlist
from tests.studies import CLAMP, LINEAR, SOURCE, WOUND, chain, span

TELEGRAM = {"bits": "101", "bit_rate": 4e3, "rise_time": 1e-4, "period": 0.02}
RECTIFIER = "c1 a b 940p\nrb b 0 1\nd1 a p d\nc2 p 0 1n\nr2 p 0 20k\n.model d d(is=1n rs=10 cjo=2p)"


def round_a_barrel(material, load, x, z):
    stages = {**chain(load, x=x, z=z, tilt=-60), **WOUND}
    stages["reader"] = {**stages["reader"], "bodies": [body((0, 18, -38.5, 1.5), material=material)]}
    stages["link"]["source"] = {**SOURCE, "series_capacitance": "auto"}
    return stages


@pytest.mark.parametrize("material", ["zinc", "steel"])
def test_a_keyed_map_with_a_barrel_reads_as_its_poses_do_alone(tmp_path, material):
    def study(count):
        stages = round_a_barrel(material, CLAMP, span(0.002, 0.05, 3 * count + 1), span(0.025, 0.04, 2 * count + 1))
        stages["link"]["source"]["modulation"] = TELEGRAM
        stages["emission"]["receiver"] = {"frequencies": [150e3, 375e3, 625e3]}
        return stages

    mapped, alone = run(tmp_path / "map", study(6)), run(tmp_path / "alone", study(1))
    assert mapped["coupling.mutual"].min() < 0 < mapped["coupling.mutual"].max()
    for name in ("emission.reading", "emission.band_reading"):
        counted, error = alone[name] > 0, abs(mapped[name][::6, ::6] - alone[name])
        assert counted.sum() > 20 and 0 < error[counted].max() < 0.4, name
    if material == "zinc":
        assert run(tmp_path / "ranks", study(6), ranks=3).bits() == mapped.bits()


def test_a_netlists_map_with_a_barrel_meets_its_poses_alone(tmp_path):
    def study(count):
        load = {"model": "netlist", "file": netlist(tmp_path, "key", RECTIFIER)}
        stages = round_a_barrel("zinc", load, span(0.002, 0.02, 3 * count + 1), span(0.035, 0.05, 2 * count + 1))
        stages["link"].pop("tuning_capacitance")
        stages["link"]["probes"] = {"supply": ["load", "p", "0"]}
        return {name: stages[name] for name in ("reader", "key", "coupling", "link")}

    mapped, alone = run(tmp_path / "map", study(13)), run(tmp_path / "alone", study(1))
    for signal in (*COIL_SIGNALS, "supply"):
        decibels, degrees = misfit(mapped[f"link.{signal}"][::13, ::13], alone[f"link.{signal}"])
        assert decibels < 0.05 and degrees < 0.4, signal
    assert mapped["link.power_out"][::13, ::13] == approx(alone["link.power_out"], rel=2e-3)
    interpolated = abs(mapped["link.supply"][::13, ::13, 0] / alone["link.supply"][..., 0] - 1) > 1e-9
    assert interpolated.mean() > 0.5


def test_sidebands_follow_a_coils_resonances_as_steady_tones_do(tmp_path):
    """A square gate gives the first sideband 1 / pi of the carrier. These lie across a resonance at 19.4 MHz."""
    carrier, offsets = 19.2e6, np.array([1e5, 2e5, 3e5])
    stages = chain(LINEAR, z=0.1)
    stages["reader"] = {"job": "coil", "turns_file": str(DATA / "broadband/solenoid.turns.csv"), "bandwidth": 3e7}
    stages["emission"].update(primary_grounding="balanced", common_mode=0)
    stages["link"].update(harmonics=1, source={**SOURCE, "frequency": {"values": (carrier + offsets).tolist()}})
    steady = run(tmp_path / "steady", stages)["emission.field"][:, 1]
    gate = {"bits": "10", "bit_rate": {"values": (2 * offsets).tolist()}}
    stages["link"]["source"].update(frequency=carrier, modulation=gate)
    stages["emission"]["receiver"] = {"frequencies": (carrier + offsets).tolist()}
    keyed = run(tmp_path / "keyed", stages)["emission.reading"][..., 0].diagonal()
    assert np.ptp(steady) > 0.3 and keyed == approx(steady - 20 * np.log10(np.pi), abs=0.1)
