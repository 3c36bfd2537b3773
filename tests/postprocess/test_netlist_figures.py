import numpy as np
from pytest import approx

import spurcast
from tests import harness
from tests.netlists import stages_of


def test_the_waveforms_are_the_stored_phasors(tmp_path):
    results = harness.run(tmp_path, stages_of("doubler_strong"))
    run = spurcast.load(results.folder)
    assert {"link.circuit", "link.voltages", "link.currents", "link.probes"} <= set(spurcast.figure_names(run))
    times, supply = next(
        line for line in spurcast.figure(run, "link.probes").axes[0].lines if line.get_label() == "supply"
    ).get_data()
    exact = (results["link.supply"] @ np.exp(2j * np.pi * 125e3 * np.outer(np.arange(16), times))).real
    assert supply == approx(exact) and times[-1] == approx(8e-6)
    assert ".subckt doubler" in [words.get_text() for words in spurcast.figure(run, "link.circuit").axes[0].texts]
