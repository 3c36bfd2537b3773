import numpy as np
from pytest import approx
from scipy.optimize import brentq

from tests.harness import CONFIGS, refused, run, spurcast
from tests.studies import CLAMP, LUMPED, TABLE, link, span

ROWS = np.loadtxt(TABLE["file"], delimiter=",", skiprows=3)
SMOOTH = {
    "model": "polynomial",
    "resistance": 1e5,
    "capacitance": 1.9e-10,
    "conductance_terms": [0.1, 0.05, 0, 0.02],
    "capacitance_terms": [0.03, 0.002],
}


def bench(load, amplitude, resistance=50, **keys):
    return {
        "job": "front_end",
        "source": {"frequency": 125e3, "amplitude": amplitude, "resistance": resistance},
        "load": load,
        **keys,
    }


def decibels(ratio):
    return 20 * np.log10(abs(ratio))


def test_the_diodes_spurs_of_table_6(tmp_path):
    diode = {
        "model": "diodes",
        "branches": [
            {"polarity": "reverse", "saturation_current": 2.52e-9, "ideality": 1.752, "series_resistance": 0.568}
        ],
    }
    r = run(
        tmp_path, {"bench": bench(diode, 1), "transient": bench({**diode, "capacitance": 1e-13}, 1, method="transient")}
    )
    # ngspice's values for the diode without its charge; with it the fifth is 0.5 dB higher.
    for stage in ("bench", "transient"):
        assert r[f"{stage}.spur_level"][2:6] == approx([-2.58, -7.41, -16.23, -40.73], abs=0.05)
    assert r["bench.voltage_waveform"] == approx(
        np.cos(np.radians(r["bench.cycle_angle"])) - 50 * r["bench.current_waveform"], abs=1e-5
    )


def test_the_first_harmonic_reading_returns_its_table(tmp_path):
    r = run(tmp_path, {"bench": bench({**TABLE, "reading": "first_harmonic"}, {"values": ROWS[:, 0].tolist()}, 0)})
    assert r["bench.equivalent_resistance"] == approx(ROWS[:, 1], rel=0.01)
    assert r["bench.equivalent_capacitance"] * 1e12 == approx(ROWS[:, 2], rel=0.01)


def test_a_noisy_table_warns_until_it_is_smoothed(tmp_path):
    u = np.linspace(0.05, 5, 100)
    noise = 1 + 0.1 * np.random.default_rng(1).standard_normal(100)
    np.savetxt(
        tmp_path / "t.csv",
        np.column_stack([u, 5e4 * noise, 200 + 0 * u]),
        delimiter=",",
        header="voltage_V,resistance_ohm,capacitance_pF",
        comments="",
    )
    load = {"model": "table", "file": "t.csv", "reading": "first_harmonic"}
    noise[60] = 3
    np.savetxt(
        tmp_path / "bad.csv",
        np.column_stack([u, 5e4 * noise, 200 + 0 * u]),
        delimiter=",",
        header="voltage_V,resistance_ohm,capacitance_pF",
        comments="",
    )
    assert "not passive" in run(tmp_path, {"bench": bench({**load, "file": "bad.csv"}, 3)}).stderr
    smooth = run(tmp_path, {"bench": bench({**load, "smoothing": 1}, 3)})
    assert smooth.stderr == "" and smooth["bench.equivalent_resistance"] == approx(5e4, rel=0.03)


def test_the_fit_recovers_a_polynomial(tmp_path):
    u = np.linspace(0, 8, 30)
    np.savetxt(
        tmp_path / "t.csv",
        np.column_stack([u, 1e5 / (1 + 0.1 * u + 0.02 * u**4), 190e-12 * (1 + 0.03 * u)]),
        delimiter=",",
        header="voltage,resistance,capacitance",
        comments="",
    )
    r = run(tmp_path, {"bench": bench({"model": "fitted_polynomial", "file": "t.csv", "degree": 8}, 3)})
    assert r["bench.fitted_conductance"] * 1e5 == approx([1, 0.1, 0, 0, 0.02, 0, 0, 0, 0], abs=1e-8)


def test_both_extractions_of_x_parameters_agree(tmp_path):
    methods = {"jacobian": {}, "offset_phase": {"method": "offset_phase", "offset": 1e-5}}
    r = run(tmp_path, {name: bench(CLAMP, 5.5, xparameters=method) for name, method in methods.items()})
    assert abs(r["jacobian.x_t"]).max() > 0.01
    for name in ("x_f", "x_s", "x_t"):
        assert r[f"offset_phase.{name}"] == approx(r[f"jacobian.{name}"], abs=2e-5)


def test_x_parameters_stand_for_their_model_in_a_link(tmp_path):
    for load, mutuals in ((CLAMP, [2.5e-6, 3e-6, 4e-6]), (SMOOTH, [1e-6, 2e-6, 5e-6])):
        sweep = {"values": [*mutuals, 1.3e-4], "axis": "m"}
        stages = {
            **LUMPED,
            "bench": bench(load, span(0.1, 6, 60), xparameters={}),
            "model": link(sweep, load),
            "waves": link(sweep, {"model": "xparameters", "front_end": "bench"}),
        }
        r = run(tmp_path, stages)
        assert spurcast("export", r.folder, "bench", "--format", "xnp", "-o", tmp_path / "load.xnp").returncode == 0
        r = run(tmp_path, {**stages, "file": link(sweep, {"model": "xparameters", "file": "load.xnp"})})
        assert (
            abs(decibels(r["waves.secondary_voltage"][:3, 1:6:2] / r["model.secondary_voltage"][:3, 1:6:2])).max() < 1
        )
        assert r["file.secondary_voltage"] == approx(r["waves.secondary_voltage"], rel=1e-9)
        assert list(r["waves.flags"] & 1) == [0, 0, 0, 1]
    off = link(1e-6, {"model": "xparameters", "file": "load.xnp"}, source={"frequency": 134e3, "amplitude": 1})
    assert "125 kHz" in refused(tmp_path, {**LUMPED, "link": off})


def test_x_parameters_are_flagged_where_their_harmonics_are_too_large(tmp_path):
    sweep = span(1e-6, 6e-5, 25, scale="log")
    for load in (CLAMP, SMOOTH, TABLE, {**CLAMP, "branches": CLAMP["branches"][:1]}):
        stages = {
            "bench": bench(load, span(0.1, 12, 120), xparameters={}),
            "model": link(sweep, load),
            "waves": link(sweep, {"model": "xparameters", "front_end": "bench"}),
        }
        r = run(tmp_path, {**LUMPED, **stages})
        error = abs(decibels(r["waves.secondary_voltage"][:, 1:6:2] / r["model.secondary_voltage"][:, 1:6:2])).max(1)
        assert (r["waves.flags"][error > 1] & 16).all() and set(r["waves.flags"][error < 0.05]) == {0}
        assert (error > 1).any()


def test_measured_spurs_come_back_on_their_own_bench(tmp_path):
    r = run(tmp_path, {"bench": bench(SMOOTH, span(1, 5, 5), 250, harmonics=5)})
    currents = r["bench.current"]
    rows = [
        (a, k, 10 * np.log10(abs(row[k]) ** 2 / 8 * 50 / 1e-3), np.angle(row[k], deg=True))
        for a, row in zip(r["bench.amplitude"], currents)
        for k in (1, 3, 5)
    ]
    np.savetxt(
        tmp_path / "spurs.csv", rows, delimiter=",", header="amplitude_V,harmonic,power_dBm,phase_deg", comments=""
    )
    r = run(
        tmp_path,
        {
            "bench": bench(
                {"model": "spurs", "file": "spurs.csv", "frequency": 125e3, "source_resistance": 250}, 3, 250
            ),
            "read": {"job": "measurement", "frequency": 125e3, "spurs": "spurs.csv"},
        },
    )
    assert r["bench.current"] == approx(currents[2], rel=1e-6, abs=1e-12)
    assert r["read.spur_current"] == approx(currents[:, 1::2].ravel(), rel=1e-9)


def test_tables_5_and_7_and_the_cores_calibration(tmp_path):
    (tmp_path / "5.csv").write_text("voltage,impedance,angle\n1,1601.0,-36.70\n")
    (tmp_path / "7.csv").write_text("generator_voltage,compensation_voltage,compensation_phase\n10,1.127,32.61\n")
    budget = {
        "generator_voltage": 1e-3,
        "generator_phase": 0.01,
        "compensation_voltage": 1e-3,
        "compensation_phase": 0.01,
        "unbalance": 1,
        "resistance": 0.1,
        "range_resistance": 0.1,
        "turns_ratio": 0.01,
        "path_gain": 0.01,
        "path_phase": 0.35,
        "frequency": 1,
        "voltage_correlation": 0.5,
        "phase_correlation": 0.9,
        "coverage": 3,
    }
    mutual = {
        "feedback_resistance": 100,
        "feedback_voltage": 1,
        "secondary_voltage": 0.16,
        "coreless": 1e-6,
        "ferrite_factor": 18.29,
    }
    stage = {"job": "measurement", "frequency": 125e3}
    r = run(
        tmp_path,
        {
            "five": {**stage, "file": "5.csv", "mutual": mutual},
            "seven": {**stage, "file": "7.csv", "turns_ratio": 2, "unbalance": -60, "uncertainty": budget},
        },
    )
    assert [r["five.resistance"][0], r["five.capacitance"][0] * 1e12] == approx([1996.8, 475.3], abs=0.05)
    z = r["seven.impedance"][0]
    assert [abs(z), r["seven.resistance"][0]] == approx([1609, 2000], abs=0.5)
    assert np.angle(z, deg=True) == approx(-36.44, abs=0.005) and r["seven.capacitance"][0] == approx(
        470e-12, abs=0.1e-12
    )
    assert r["seven.uncertainty"][0] == approx([19, 0.39, 26, 7.3e-12], rel=0.025, abs=0)
    assert r["seven.expanded_uncertainty"][0] == approx([0.036, 0.032, 0.039, 0.047], abs=0.001)
    assert r["five.calibration"] == approx(16 / (2 * np.pi * 125e3) / 18.29e-6)


def test_the_example_readings_give_their_table_and_the_thesiss_filter(tmp_path):
    r = run(tmp_path, CONFIGS / "measurement.yaml")
    assert np.column_stack(
        [r["readings.voltage"], r["readings.resistance"], r["readings.capacitance"] * 1e12]
    ) == approx(ROWS, rel=1e-3)
    assert not r["link.status"].any()
    assert [
        r[f"bandpass.{name}"]
        for name in ("series_inductance", "shunt_inductance", "series_capacitance", "shunt_capacitance")
    ] == approx([220.6e-6, 18.3e-6, 7.35e-9, 88.6e-9], rel=5e-4, abs=0)
    assert r["bandpass.attenuation"][2:4] == approx([58.0, 77.5], abs=0.05)
    # Each stage's lossy series branch divides against the system's resistance.
    assert r["bandpass.attenuation"][1] == approx(4 * decibels(1 + 125 / 36 / 100), abs=0.01)


def test_three_references_also_correct_the_voltage(tmp_path):
    def reading(resistance):
        """Of a resistor behind 50 ohm, where the path passes 0.9 of the generator's volt."""
        return {"generator_voltage": 1, "compensation_voltage": 90 / (resistance + 50), "compensation_phase": 0}

    (tmp_path / "r.csv").write_text("u1,u2,phi2\n" + ",".join(map(str, reading(700).values())) + "\n")
    references = [{"resistance": ohms, **reading(ohms)} for ohms in (100, 1000, 10000)]
    r = run(tmp_path, {"m": {"job": "measurement", "frequency": 125e3, "file": "r.csv", "references": references}})
    assert [r["m.resistance"][0], r["m.voltage"][0]] == approx([700, 0.9 * 700 / 750])


def test_x_parameters_are_flagged_between_coarse_rows_and_under_a_square_wave(tmp_path):
    square = bench({"model": "xparameters", "front_end": "fine"}, 4)
    square["source"]["waveform"] = "square"
    sweep = span(2.2e-6, 3.4e-6, 7)
    stages = {
        "fine": bench(CLAMP, span(0.1, 8, 80), xparameters={}),
        "coarse": bench(CLAMP, span(1, 8, 8, axis="drive"), xparameters={}),
        "square": square,
        "model": link(sweep),
        "waves": link(sweep, {"model": "xparameters", "front_end": "coarse"}),
    }
    r = run(tmp_path, {**LUMPED, **stages})
    error = abs(decibels(r["waves.secondary_voltage"][:, 1:6:2] / r["model.secondary_voltage"][:, 1:6:2])).max(1)
    assert set(r["waves.flags"][error > 1]) == {16} and r["square.flags"] == 16


def test_a_fit_that_goes_negative_between_the_rows_is_refused(tmp_path):
    load = {**TABLE, "model": "fitted_polynomial", "degree": 16}
    assert "negative R or C" in refused(tmp_path, {"bench": bench(load, 1)})


def test_a_fit_has_no_second_solution_from_beyond_its_table(tmp_path):
    r = run(tmp_path, {"bench": bench({**TABLE, "model": "fitted_polynomial", "degree": 12}, 0.35)})
    assert r["bench.flags"] == 0 and abs(r["bench.voltage"][1]) == approx(0.35, rel=1e-3)


def test_a_square_wave_into_a_bare_diode_has_its_flat_tops(tmp_path):
    stage = bench({"model": "diodes", "branches": [{"polarity": "forward", "saturation_current": 1e-12}]}, 5)
    stage["source"]["waveform"] = "square"
    drop = brentq(lambda u: u + 50e-12 * np.expm1(u / 0.025852) - 5, 0, 1)
    assert run(tmp_path, {"bench": stage})["bench.voltage"][1] == approx(2 / np.pi * (5 + drop), rel=0.01)
