"""A row for each design, and one verdict over swept words."""
import json
import re

import numpy as np
import pytest
from pytest import approx

from tests.harness import run, spurcast, write_study
from tests.studies import LINEAR, SOURCE, chain, span

FAIL, PASS = range(2)
WORKING = {"job": "region", "require": [{"result": "link.secondary_voltage", "harmonic": 1, "min": 2e-4}]}


def study(z=span(0.02, 0.1, 3), **source):
    stages = chain(LINEAR, z=z)
    stages["link"]["source"] = {**SOURCE, "waveform": "square", **source}
    stages["emission"]["sensitivities"] = "none"
    return {**stages, "good": WORKING}


def rows(results):
    block = results.stdout.split("\nDesigns\n")[1].split("\n\n")[0]
    return [re.split(r"\s{2,}", line.strip()) for line in block.splitlines()]


def findings(results):
    with results.open("emission") as file:
        return json.loads(file.attrs["findings"])


def test_each_design_has_the_verdict_margin_yield_and_range_of_its_points(tmp_path):
    stages = study(amplitude={"values": [0.002, 100]}, resistance={"nominal": 50, "tolerance": "20 %"})
    r = run(tmp_path, stages, samples=4, ranks=2)
    margins = r["emission.worst_margin"]
    assert (r["emission.design_margin"] == margins.min(axis=(0, 2))).all()
    assert (r["emission.design_failing"] == (margins < 0).mean(axis=(0, 2))).all()
    assert list(r["emission.design_verdict"]) == [PASS, FAIL]
    titles, weak, strong = rows(r)
    assert titles == ["amplitude", "verdict", "margin", "over a limit", "yield", "range"]
    assert weak[:5] == ["2 mV", "pass", f"{margins[:, 0].min():+.1f} dB", "0.0 %", "0.0 %"]
    assert float(weak[5].removesuffix(" mm")) == approx(1e3 * r["good.read_range"][:, 0].min(), abs=0.01)
    assert strong[:2] == ["100 V", "fail"] and strong[4:] == ["100.0 %", ">= 100 mm"]
    assert findings(r)["verdict"] == "fail"


def test_a_long_table_is_cut_and_says_so(tmp_path):
    r = run(tmp_path, study(z=0.03, amplitude=span(0.001, 100, 40, scale="log")))
    passing = int((r["emission.worst_margin"] >= 0).sum())
    assert 0 < passing < 40 and "These are 12 of 40 designs" in r.stdout
    assert f"By verdict: {40 - passing} fail, {passing} pass." in r.stdout


def test_a_study_without_designs_has_no_rows(tmp_path):
    r = run(tmp_path, study())
    with r.open("emission") as file:
        assert "design_margin" not in file and "Designs" not in r.stdout


@pytest.mark.parametrize("amplitude, code", [(0.002, 0), (100, 3)])
def test_swept_words_come_to_one_verdict_with_the_worst_ones_cause(tmp_path, amplitude, code):
    stages = study(amplitude=amplitude)
    stages["emission"] |= {"primary_grounding": "whole", "sensitivities": "quick"}
    alone = run(tmp_path / "alone", stages)
    stages["emission"]["primary_grounding"] = {"values": ["balanced", "whole"]}
    swept = run(tmp_path, stages)
    margins = swept["emission.worst_margin"]
    assert margins[1].min() < margins[0].min()
    found, expected = findings(swept), findings(alone)
    assert int(found["worst_point"]) == np.argmin(margins) and int(found["failing"]) == (margins < 0).sum()
    assert found["cause"] == expected["cause"] and found["sensitivities"] == expected["sensitivities"]
    assert [row[0] for row in rows(swept)] == ["primary_grounding", "balanced", "whole"]
    again = spurcast("run", write_study(tmp_path, stages), "-o", swept.folder, "--require-pass")
    assert again.returncode == code and "emission: up to date" in again.stdout
    assert again.stdout.split("\n\n", 1)[1] == swept.stdout.split("\n\n", 1)[1]


def test_a_caveat_that_swept_words_share_stands_once_and_spans_their_figures(tmp_path):
    def leaks(name, grounding):
        stages = study(z=0.03, waveform="sine", amplitude=5)
        stages["emission"]["primary_grounding"] = grounding
        r = run(tmp_path / name, stages)
        return re.findall(r"and (\S+|\[.*?\]) through `transformers`", " ".join((r.stdout + r.stderr).split()))

    words = ["whole", "balanced"]
    low, high = sorted((leaks(word, word)[0] for word in words), key=float)
    assert low != high and leaks("both", {"values": words}) == [f"[{low} to {high}]"]
