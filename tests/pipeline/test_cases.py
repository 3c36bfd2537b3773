"""Sweeps of words, files and maps: each value gives the bits of a run of its own."""
import copy
import json
import shutil

import jsonschema
import numpy as np
import pytest

from tests.harness import refused, run, spurcast
from tests.studies import BARE_KEY, CLAMP, LINEAR, LUMPED, TABLE, chain, link, span


def changed(stages, path, value):
    stages = copy.deepcopy(stages)
    *groups, key = path.split(".")
    place = stages
    for group in groups:
        place = place[group]
    place[key] = value
    if value is None:
        del place[key]
    return stages


def words(results, axis):
    return [word.decode() for word in results[axis]]


def assert_case(swept, alone, axis, step):
    """Every result of the separate run, on the own axes' steps that it has."""
    compared = 0
    for path in alone.folder.glob("*.h5"):
        with alone.open(path.stem) as own, swept.open(path.stem) as whole:
            for name, dataset in own.items():
                if "kind" in dataset.attrs:
                    continue
                values = whole[name][()]
                labels = [dimension.label for dimension in whole[name].dims]
                if axis in labels:
                    values = np.take(values, step, labels.index(axis))
                for k, dimension in enumerate(dataset.dims):
                    steps = list(whole[dimension.label])
                    values = np.take(values, [steps.index(each) for each in own[dimension.label]], k)
                assert np.asarray(values).tobytes() == dataset[()].tobytes(), f"{path.stem}.{name}"
                compared += axis in labels
    assert compared > 0


def assert_as_alone(folder, stages, path, values, **top):
    swept = run(folder / "swept", changed(stages, path, {"values": values}), **top)
    for step, value in enumerate(values):
        alone = run(folder / str(step), changed(stages, path, value), **top)
        assert_case(swept, alone, path.split(".")[-1], step)
    return swept


def judged():
    stages = chain(LINEAR, z=span(0.02, 0.08, 3))
    stages["good"] = {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 2}]}
    return stages


SMALL = {"job": "coil", "wire": {"gauge": "AWG40"}, "winding": {**BARE_KEY["winding"], "turns": 20}}


def test_a_waveform_through_the_chain_with_samples(tmp_path):
    stages = changed(judged(), "link.tuning_capacitance", {"nominal": 752e-12, "tolerance": "5 %"})
    stages["spread"] = {"job": "statistics", "of": [{"result": "link.secondary_voltage", "harmonic": 1}]}
    stages["spread"] |= {"linear": True, "blame": "total"}
    r = assert_as_alone(tmp_path, stages, "link.source.waveform", ["sine", "square"], samples=3)
    assert words(r, "emission.waveform") == ["sine", "square"]
    assert r.axes("emission.worst_margin") == ["sample", "waveform", "z"] and r.axes("coupling.mutual") == ["z"]


def test_a_gauge_of_a_disordered_winding(tmp_path):
    coil = changed(SMALL, "winding.disorder", {"axial": 1e-6, "radial": 1e-6})
    stages = {"key": coil, "spread": {"job": "statistics", "of": ["key.dc_inductance"]}}
    assert_as_alone(tmp_path, stages, "key.wire.gauge", ["AWG42", "AWG44"], samples=40)


@pytest.mark.parametrize(
    "path, values",
    [
        ("link.load", [LINEAR, CLAMP, TABLE]),
        ("link.tuning_capacitance", [752e-12, "auto"]),
        ("link.harmonics", [3, 5]),
        ("link.secondary", ["key", "reader"]),
    ],
)
def test_maps_numbers_among_words_sizes_and_stages(tmp_path, path, values):
    assert_as_alone(tmp_path, {**LUMPED, "link": link({"values": [1e-6, 3e-6]})}, path, values)


def test_a_null_leaves_the_key_out(tmp_path):
    core = {"diameter": 1.5e-3, "length": 1e-2, "material": "3C90"}
    r = assert_as_alone(tmp_path, {"key": SMALL}, "key.core", [None, core])
    assert words(r, "key.core")[0] == "none"


def test_a_model_keeps_the_keys_that_go_with_it(tmp_path):
    stages = {**LUMPED, "link": link(3e-6)}
    swept = run(tmp_path / "swept", stages, "--set", "link.load.model={values: [linear, diodes]}")
    assert_case(swept, run(tmp_path / "linear", changed(stages, "link.load", LINEAR)), "model", 0)
    assert_case(swept, run(tmp_path / "diodes", stages), "model", 1)


def test_numbers_share_an_axis_with_words(tmp_path):
    """AWG30 would not fit the finer pitch. The other coil has only a number on the axis."""
    coil = changed(SMALL, "wire.gauge", {"values": ["AWG30", "AWG40"], "axis": "wire"})
    coil["winding"] |= {"pitch": {"values": [4e-4, 9e-5], "axis": "wire"}, "turns_per_layer": 20}
    reader = changed(LUMPED["reader"], "lumped.resistance", span(10, 20, 2, axis="wire"))
    stages = {"key": coil, "reader": reader, "link": link(1e-8, LINEAR)}
    swept = run(tmp_path / "swept", stages)
    for path, value in {"key.wire.gauge": "AWG40", "key.winding.pitch": 9e-5, "reader.lumped.resistance": 20}.items():
        stages = changed(stages, path, value)
    assert_case(swept, run(tmp_path / "alone", stages), "wire", 1)
    assert words(swept, "reader.wire") == ["AWG30", "AWG40"] and list(swept["link.key.winding.pitch"]) == [4e-4, 9e-5]


def test_netlists_with_other_parameters_and_a_changed_file(tmp_path):
    (tmp_path / "a.cir").write_text(".subckt tag p n params: r=10k\nR1 p n {r}\n.ends\n")
    (tmp_path / "b.cir").write_text(".subckt tag p n params: c=100p r=20k\nR1 p n {r}\nC1 p n {c}\n.ends\n")
    files = [str(tmp_path / name) for name in ("a.cir", "b.cir")]
    stages = {**LUMPED, "link": link(3e-6, {"model": "netlist", "file": files[0]})}
    assert_as_alone(tmp_path, stages, "link.load.file", files)
    stages = changed(stages, "link.load.file", {"values": files})
    assert "link: up to date" in run(tmp_path / "swept", stages).stdout
    shutil.copy(files[0], files[1])
    voltage = run(tmp_path / "swept", stages)["link.secondary_voltage"]
    assert (voltage[0] == voltage[1]).all()


def test_ranks_keep_and_a_reduction_over_the_words(tmp_path):
    stages = changed(judged(), "link.source.waveform", {"values": ["sine", "square"]})
    stages["emission"]["primary_grounding"] = {"values": ["whole", "balanced"]}
    stages["least"] = {"job": "statistics", "of": ["emission.worst_margin"], "over": ["waveform"]}
    whole = run(tmp_path / "whole", stages)
    assert (whole["least.emission.worst_margin.min"] == whole["emission.worst_margin"].min(axis=0)).all()
    lean = run(tmp_path / "lean", stages, keep=[], ranks=3).bits()
    kept = {name: bits for name, bits in lean.items() if not name[1].startswith("worst_point.")}
    assert ("link", "secondary_voltage") not in kept and kept.items() <= whole.bits().items()


def test_labels_name_the_steps_of_any_axis(tmp_path):
    sweep = {"values": [10, 14], "axis": "climate", "labels": ["cold", "hot"]}
    r = run(tmp_path, {**changed(LUMPED, "reader.lumped.resistance", sweep), "link": link(3e-6, LINEAR)})
    assert words(r, "link.climate") == ["cold", "hot"] and list(r["link.reader.lumped.resistance"]) == [10, 14]


def test_an_axis_of_unlike_keys_is_not_shown_as_one_of_them(tmp_path):
    stages = changed(LUMPED, "reader.lumped.resistance", {"values": [10, 14], "axis": "climate"})
    stages["key"]["lumped"]["inductance"] = {"values": [1e-3, 2e-3], "axis": "climate"}
    r = run(tmp_path, {**stages, "link": link(3e-6, LINEAR)})
    assert list(r["link.climate"]) == [10, 14]
    with r.open("link") as file:
        assert json.loads(file["climate"].attrs["captions"])[1] == "#2 (inductance 2 mH, resistance 14 ohm)"


@pytest.mark.parametrize(
    "path, value, message",
    [
        ("link.source.waveform", {"values": ["sine", "sqare"]}, "found 'sqare'. Did you mean 'square'?"),
        ("link.source.waveform", {"values": []}, "expected one or more values"),
        ("link.source.waveform", ["sine", "square"], "For a sweep, write {values: [...]}"),
        ("link.source.waveform", {"values": ["sine"], "labels": ["a", "b"]}, "expected 1 labels"),
        ("link.load", {"values": [LINEAR, {**LINEAR, "resistance": span(1, 2, 2)}]}, "spurcast report A B"),
        ("link.load.file", {"values": [TABLE["file"], "absent.csv"]}, "absent.csv"),
        ("link.harmonics", {"uniform": [3, 5]}, "takes no tolerance"),
    ],
)
def test_bad_sweeps_are_refused(tmp_path, path, value, message):
    assert message in refused(tmp_path, changed({**LUMPED, "link": link(3e-6, TABLE)}, path, value), samples=2)


def test_lists_of_poses_must_be_equally_long(tmp_path):
    stages = changed(chain(), "coupling.pose", None)
    stages["coupling"]["poses"] = {"values": [[[0, 0, 0.02]], [[0, 0, 0.02], [0, 0, 0.03]]]}
    message = refused(tmp_path, stages)
    assert "give 1 and 2 poses" in message and "spurcast report A B" in message


def test_the_schema_takes_swept_words_and_refuses_a_slip():
    schema = jsonschema.Draft7Validator(json.loads(spurcast("describe", "--schema").stdout))
    stages = changed({**LUMPED, "link": link(3e-6)}, "link.source.waveform", {"values": ["sine", "square"]})
    stages["link"] |= {"load": {"values": [LINEAR, TABLE], "labels": ["a", "b"]}, "harmonics": span(3, 5, 2)}
    assert schema.is_valid({"format": 1, "stages": stages})
    assert not schema.is_valid({"format": 1, "stages": changed(stages, "link.source.waveform.values", ["sqare"])})
