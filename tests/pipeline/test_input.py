import pytest

from tests.harness import refused, run, spurcast, write_study
from tests.studies import CLAMP, LUMPED, SECTIONS, coupling, link

STUDY = """format: 1
stages:
  reader:
    job: coil
    winding: {bobbin_diameter: 51 mm, length: 2.9 mm, pitch: 0.2 mm, turns_per_layer: 14, turns: 20}
    wire: {gauge: AWG33}
  key:
    job: coil
    lumped: {inductance: 1600 uH, resistance: 11 ohm}
  link:
    job: link
    primary: reader
    secondary: key
    mutual: 1 uH
    source: {frequency: 125 kHz, amplitude: 5 V}
    load: {model: linear, resistance: 60 kohm}
"""
HUGE = "{from: 1, to: 2, count: 2000}"


@pytest.mark.parametrize(
    "old, new, expected",
    [
        ("amplitude", "amplitud", "study.yaml:15: link.source: unknown key 'amplitud'"),
        ("amplitude", "amplitud", "Did you mean 'amplitude'"),
        ("mutual: 1 uH", "mutual: 1 uH\n    mutual: 2 uH", "duplicate key"),
        ("125 kHz", "125 mm", "link.source.frequency"),
        ("51 mm", "51", "is a unit missing"),
        ("5 V", ".nan", "link.source.amplitude"),
        ("secondary: key", "secondary: kye", "no stage 'kye'"),
        ("{model: linear, resistance: 60 kohm}", "{model: table, file: gone.csv}", "gone.csv"),
        ("primary: reader", "primary: link", "cycle"),
        ("2.9 mm", "2 mm", "does not fit"),
        ("1 uH", "1 mH", "|k|"),
        ("  key:", "  ../key:", "plain word"),
        ("format: 1", "format: 2", "format"),
        (STUDY, "", "empty"),
        ("turns: 20", "turns: 20000", "winding.turns"),
        ("1 uH", "{from: 0, to: 1 uH, step: 1e-20}", "limit"),
        ("125 kHz, amplitude: 5 V", f"{HUGE}, amplitude: {HUGE}, resistance: {HUGE}", "disk space"),
        (
            "5 V}\n    load: {model: linear, resistance: 60 kohm}",
            f"5 V, resistance: {HUGE}}}\n    load: {{model: linear, resistance: {HUGE}}}",
            "axis: NAME",
        ),
        ("1 uH", "{from: 1 uH, to: 5 uH, step: 2}", "longer than the whole sweep"),
        ("job: link", "job: lnk", "Did you mean 'link'"),
        ("stages:", "stages: [", "study.yaml"),
    ],
)
def test_bad_input_gets_one_message_and_no_files(tmp_path, old, new, expected):
    message = refused(tmp_path, STUDY.replace(old, new))
    assert expected in message and message.count("error:") == 1


def test_an_error_is_printed_once_under_mpi(tmp_path):
    process = spurcast("run", write_study(tmp_path, STUDY.replace("AWG33", "AWG99")), "-o", tmp_path / "out", ranks=3)
    assert process.returncode == 2 and process.stderr.count("error:") == 1 and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "encoding, ohm, micro",
    [("utf-8-sig", "\u2126", "\u03bc"), ("utf-16", "\u03a9", "\u00b5"), ("cp1252", "ohm", "\u00b5")],
)
def test_a_study_saved_on_windows(tmp_path, encoding, ohm, micro):
    path = tmp_path / "windows.yaml"
    path.write_bytes(STUDY.replace("ohm", ohm).replace("uH", micro + "H").replace("\n", "\r\n").encode(encoding))
    assert run(tmp_path / "a", path).bits() == run(tmp_path / "b", STUDY).bits()


def test_sweeps_that_share_an_axis_move_together(tmp_path):
    r = run(
        tmp_path,
        STUDY,
        "--set",
        "link.source.amplitude={values: [1 V, 4 V], axis: drive}",
        "--set",
        "link.mutual={values: [4 nH, 1 nH], axis: drive}",
    )
    first, second = r["link.secondary_voltage"][:, 1]
    assert r.axes("link.secondary_voltage") == ["drive", "harmonic", "part"] and first == pytest.approx(
        second, rel=1e-6
    )


def test_a_row_whose_name_looks_like_a_comment_is_not_dropped(tmp_path):
    stages = {**SECTIONS, "coupling": coupling(poses="poses.csv")}
    (tmp_path / "poses.csv").write_text("name,x_mm,z_mm\n#1,1,20\n2,2,30\n")
    assert "poses.csv:2: '#1'" in refused(tmp_path, stages)
    (tmp_path / "poses.csv").write_text("name,x_mm,z_mm\n# 1,1,20\n2,2,30\n")
    assert list(run(tmp_path, stages)["coupling.pose_z"]) == [0.03]


@pytest.mark.parametrize("name", ["./rod.csv", "3301C.csv", "2025/rod.csv", "../study/rod.csv", "10 dB.txt", "-3"])
def test_a_files_name_may_begin_like_a_number(tmp_path, name):
    folder = tmp_path / "study"
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text("frequency,antenna_factor\n1e5,16\n3e7,16\n")
    stages = {
        "chamber": {"job": "chamber", "antenna_factor": name},
        "emission": {"job": "emission", "chamber": "chamber", "fundamental": 1e6, "common_mode_voltage": 60},
    }
    # A number stays a number, whatever files there are.
    assert run(folder, stages)["emission.antenna_factor"] == pytest.approx(-3 if name == "-3" else 16)


@pytest.mark.parametrize(
    "factor, expected",
    [
        ("./gone.csv", "cannot read"),
        ("10 dB/s", "dB/m"),
        ({"columns": {"frequency": 1}}, "the file's name"),
        ({"name": "rod.csv", "columns": [1, 2]}, "expected a map"),
        ({"name": "rod.csv", "connection": "series"}, "series_through"),
    ],
)
def test_a_bad_file_or_number_is_refused_as_what_it_is(tmp_path, factor, expected):
    (tmp_path / "rod.csv").write_text("frequency,antenna_factor\n1e5,16\n3e7,16\n")
    assert expected in refused(tmp_path, {"chamber": {"job": "chamber", "antenna_factor": factor}})


def test_set_takes_a_lists_item_in_brackets(tmp_path):
    branches = [{**CLAMP["branches"][0], "count": 3}, CLAMP["branches"][1]]
    written = run(tmp_path / "written", {**LUMPED, "link": link(3e-6, {**CLAMP, "branches": branches})})
    assert (
        run(tmp_path, {**LUMPED, "link": link(3e-6)}, "--set", "link.load.branches[0].count=3").bits() == written.bits()
    )


def test_a_study_may_have_64_axes_beside_its_samples(tmp_path):
    def filters(count):
        return {f"f{k}": {"job": "filter", "centre": {"values": [1e5, 2e5]}, "bandwidth": 1e4} for k in range(count)}

    stages = filters(64)
    stages["f63"]["resistance"] = {"nominal": 50, "tolerance": 0.01}
    results = run(tmp_path, stages, "--stage", "f63", samples=3)
    assert results["f63.series_inductance"].shape == (3, 2)
    assert "limit of 64 axes" in refused(tmp_path, filters(65))
