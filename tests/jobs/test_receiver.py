import numpy as np
import pytest
from pytest import approx

from tests.harness import refused, run
from tests.keyed import CASES, stages_of
from tests.studies import CLAMP, LUMPED, SOURCE, link, span

CLAMPED, LINEAR = CASES["shallow_ask"], CASES["linear_ook"]
SHORT = {"bits": "101", "bit_rate": 4e3, "rise_time": 1e-5, "period": 0.01}
ODD_HARMONICS = {"frequencies": [375e3, 625e3, 875e3]}
ACCURACY_MISSED, OSCILLATING = 16, 128


@pytest.mark.parametrize(
    "modulation",
    [
        None,
        {"bits": "1001", "bit_rate": 2e3, "depth": 0},
        {"bits": "111", "bit_rate": 1e3, "rise_time": 1e-5, "period": 3e-3},
        {"bits": "10", "bit_rate": 2e3, "depth": 1e-4, "coding": "manchester"},  # this one takes the keyed way
    ],
)
def test_an_unkeyed_carrier_reads_its_steady_levels(tmp_path, modulation):
    r = run(tmp_path, stages_of(CLAMPED, receiver=ODD_HARMONICS, modulation=modulation))
    assert r["emission.reading"] == approx(np.repeat(r["emission.field"][[3, 5, 7], None], 3, axis=1), abs=0.05)
    assert r["emission.worst_margin"] == approx(np.nanmin(r["emission.margin"]), abs=0.05)
    assert "Governed by MW on average at 625 kHz" in r.stdout
    assert r.stdout.count("assumes a steady carrier") == (modulation is None)


def test_a_study_without_a_receiver_gains_no_result_and_one_note(tmp_path):
    r = run(tmp_path, stages_of(CLAMPED, modulation=None))
    with r.open("emission") as file:
        assert not {"reading", "tuned", "band_reading"} & set(file)
    assert r.stdout.count("assumes a steady carrier") == 1 and "leak" not in r.stdout + r.stderr


@pytest.mark.parametrize("modulation", [None, SHORT])
def test_the_leak_of_a_carrier_near_the_band_is_told_of(tmp_path, modulation):
    r = run(tmp_path, stages_of(CASES["square_134"], modulation=modulation))
    leak = r["emission.field"][1] - 20 * np.log10(2) * (15.8 / 4.5) ** 2
    assert "leak" in r.stderr and f"{leak:.1f} dBuV/m through `gaussian`" in r.stderr


def test_a_pass_that_the_wider_filter_would_undo_says_so(tmp_path):
    stages = stages_of(CLAMPED, modulation=None)
    stages["emission"]["limits"] = {"class": 3}
    r = run(tmp_path, stages)
    assert "PASS" in r.stdout and "leak" in r.stdout and not r.stderr


def test_sweeps_of_the_telegram_are_axes_and_a_rounded_period_is_told_of(tmp_path):
    modulation = {**SHORT, "period": {"values": [0.010001, 0.02]}, "rise_time": {"values": [0, 1e-4]}}
    r = run(tmp_path, stages_of(LINEAR, modulation=modulation))
    assert r.axes("emission.band_reading") == ["rise_time", "period", "band", "detector"]
    levels = r["emission.band_reading"][:, :, 0]
    assert levels[:, 0] - levels[:, 1] == approx(np.array([[0, 1, 6.02]] * 2), abs=1) and "1250 cycles" in r.stdout
    assert levels[:, 0, 2] - levels[:, 1, 2] == approx(20 * np.log10(2), abs=0.02)
    assert r["emission.tuned"] == approx(np.arange(150e3, 1801e3, 5e3))


def test_each_detector_has_its_own_limit(tmp_path):
    (tmp_path / "limits.csv").write_text("band,from,to,peak,average\nlow,152e3,171e3,80,\nhigh,160e3,400e3,,30\n")
    stages = stages_of(LINEAR, modulation=SHORT, receiver={"frequencies": [152e3, 160e3]})
    stages["emission"]["limits"] = {"file": "limits.csv"}
    r = run(tmp_path, stages)
    expected = np.array([[80, np.nan, np.nan], [np.nan, np.nan, 30]]) - r["emission.reading"]
    assert r["emission.band_margin"] == approx(expected, abs=0.01, nan_ok=True)
    assert r["emission.band_frequency"][:, 0] == approx([152e3, 160e3])


def test_a_measured_common_mode_is_keyed_like_the_source(tmp_path):
    """Alone, it is a sine that is on for a tenth of the time."""
    stages = stages_of(LINEAR, amplitude=0, modulation={"preamble": 2e-3, "period": 0.02}, receiver=ODD_HARMONICS)
    del stages["emission"]["common_mode"]
    (tmp_path / "tones.csv").write_text("frequency,level\n" + "".join(f"{k * 125e3},70\n" for k in range(1, 15)))
    stages["emission"]["common_mode_voltage"] = "tones.csv"
    r = run(tmp_path, stages)
    steady = r["emission.field"][[3, 5, 7]]
    assert r["emission.reading"][:, 0] == approx(steady, abs=0.3)
    assert r["emission.reading"][:, 2] == approx(steady - 20, abs=0.3)
    assert "keyed like the source" in r.stdout


def test_a_receiver_needs_no_link(tmp_path):
    stages = {"chamber": stages_of(LINEAR)["chamber"]}
    stages["emission"] = {"job": "emission", "chamber": "chamber", "fundamental": 2e5, "common_mode_voltage": 80}
    stages["emission"]["receiver"] = {"frequencies": [200e3, 204.5e3, 400e3]}
    r = run(tmp_path, stages)
    assert r["emission.reading"][:, 1] == approx(r["emission.field"][1] - [0, 6.02, np.nan], abs=0.01, nan_ok=True)
    assert "NaN" in r.stderr


def test_x_parameters_read_as_the_load_that_they_came_from(tmp_path):
    stages = stages_of(CLAMPED, modulation={**SHORT, "rise_time": 5e-5}, mutual=3e-6, receiver=ODD_HARMONICS)
    stages["bench"] = {
        "job": "front_end",
        "source": {"frequency": 125e3, "amplitude": span(0.1, 8, 80), "resistance": 50},
        "load": CLAMP,
        "xparameters": {},
    }
    stages["waves"] = {**stages["link"], "load": {"model": "xparameters", "front_end": "bench"}}
    stages["other"] = {**stages["emission"], "link": "waves"}
    r = run(tmp_path, stages)
    assert r["other.reading"][:2] == approx(r["emission.reading"][:2], abs=1)


def test_a_link_that_never_repeats_is_flagged(tmp_path):
    varactor = CASES["bistable_on_off"]["load"]
    modulation = {"bits": "10", "bit_rate": 1.5e3, "depth": 0.01}
    r = run(tmp_path, stages_of(CLAMPED, frequency=114e3, load=varactor, mutual=2e-4, modulation=modulation))
    assert r["emission.flags"] & OSCILLATING and r["emission.flags"] & ACCURACY_MISSED
    assert np.isfinite(r["emission.worst_margin"])


@pytest.mark.parametrize(
    "modulation, words",
    [
        ({**SHORT, "bits": "1021"}, "character 3"),
        ({**SHORT, "period": 5e-4}, "longer than its period"),
        ({**SHORT, "bit_rate": {"values": [4e3, 100]}}, "longer than its period"),
        ({**SHORT, "rise_time": 0.02}, "rise time"),
        ({"bits": "10"}, "bit_rate"),
        ({"period": 0.1}, "plain burst"),
        ({"preamble": 0.3, "period": 1}, "the limit is 32768"),
        ({**SHORT, "answer": {"bits": "x", "bit_rate": 1e3, "resistance": 100}}, "answer.bits"),
    ],
)
def test_a_bad_telegram_is_refused(tmp_path, modulation, words):
    assert words in refused(tmp_path, {**LUMPED, "link": link(1e-5, source={**SOURCE, "modulation": modulation})})


def test_too_many_lines_are_refused(tmp_path):
    stages = stages_of(LINEAR, modulation={"preamble": 0.2, "period": 1}, receiver={"frequencies": [29e6]})
    assert "too many spectral lines" in refused(tmp_path, stages)
