"""Where a map opens, and the colours of its still picture."""
from types import SimpleNamespace

import numpy as np
from matplotlib import colormaps
from pytest import approx

import spurcast
from spurcast.figures.colours import map_colours
from spurcast.maps import find_maps
from tests import harness
from tests.studies import LINEAR, SECTIONS, SOURCE, chain, coupling, span


def test_a_map_whose_middle_slice_has_no_answer_opens_on_one_that_has(tmp_path):
    pose = {"x": span(0.0260, 0.0262, 3), "z": span(-1e-3, 1e-3, 3), "y": {"values": [0.05, 0, 0.06]}}
    results = harness.run(tmp_path, {**SECTIONS, "coupling": coupling(pose=pose)})
    (found,) = find_maps(spurcast.load(results.folder))
    assert np.isnan(found.read(found.layers[0], {**found.first_slice(), "y": 1})).all()
    assert np.isfinite(found.read(found.layers[0], found.first_slice())).all()


def test_a_map_opens_through_the_worst_point_on_a_result_that_varies(tmp_path):
    """Far from the reader, the margin is the driver's own and the same at every pose."""
    stages = chain(LINEAR, z=span(0.5, 1, 3), tilt=span(0, 60, 3), azimuth=span(0, 90, 2))
    stages["link"]["source"] = {**SOURCE, "waveform": "square"}
    results = harness.run(tmp_path, stages)
    (found,) = find_maps(spurcast.load(results.folder))
    assert found.layers[0].at(found.focus) == results["emission.worst_margin"].min()
    assert found.layers[found.first_layer()].name == "secondary_voltage.1"


def painted(values, is_margin, shown):
    colours, norm = map_colours(SimpleNamespace(is_margin=is_margin, is_logarithmic=False), np.array(values))
    return (colormaps[colours] if isinstance(colours, str) else colours)(norm(shown)), norm


def test_an_outlier_takes_no_colours():
    _, norm = painted([*range(100), 1e6], False, [0])
    assert (norm.vmin, norm.vmax) == approx((0, 98 + 96 / 4))


def test_a_margins_colours_follow_its_values_and_keep_its_sign():
    for values in ([-0.1, *np.linspace(20, 30, 200)], [-45, -44, -43], [50, 51, np.inf], [-3, -2, np.inf]):
        finite = np.array(values)[np.isfinite(values)]
        colours, _ = painted(values, True, finite)
        assert np.array_equal(colours[:, 0] > colours[:, 2], finite < 0)
        assert np.abs(colours[0] - colours[-1]).max() > 0.1
