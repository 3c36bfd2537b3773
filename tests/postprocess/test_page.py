"""The report in headless Chromium."""
import base64
import os
import re
import shutil

import numpy as np
import pytest
import yaml
from pytest import approx
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from spurcast.units import parse
from tests.harness import run, spurcast, wait_until
from tests.studies import chain, span

HOSTILE = "<img src=x onerror=document.title=1>$x^$ & <!--"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "limits.csv").write_text("band,from,to,peak\n</script>$x^$,530e3,2e6,10\n")
    (folder / "trace.csv").write_text("Freq. [Hz];Magnitude [dBuV];\n150000;11,5;\n900000;10;\n")
    stages = chain(x=span(-0.04, 0.04, 21), y=span(0, 0.02, 5), z=span(0, 0.04, 11), tilt=45)
    stages["emission"]["limits"] = {"file": "limits.csv"}
    study = folder / f"{HOSTILE}.yaml"
    study.write_text(f"# </pre></script>{HOSTILE}\n" + yaml.safe_dump({"format": 1, "stages": stages}))
    results = run(folder, study)
    process = spurcast("report", results.folder, "--trace", folder / "trace.csv")
    assert process.returncode == 0, process.stderr
    return results


@pytest.fixture(scope="module")
def page(results):
    options = webdriver.ChromeOptions()
    for flag in (
        "headless",
        "disable-gpu",
        "disable-quic",
        "no-first-run",
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
        "disable-dev-shm-usage",
        "window-size=1200,2400",
        *["no-sandbox"] * (os.geteuid() == 0),
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        driver.get((results.folder / "report.html").as_uri())
        wait_until(lambda: driver.find_elements(By.CSS_SELECTOR, ".map.ready"), 30)
        yield driver


def test_it_leads_with_the_verdict_and_stands_alone(page, results):
    assert (
        f"FAIL by {-np.nanmin(results['emission.worst_margin']):.1f} dB"
        in page.find_element(By.CLASS_NAME, "verdict").text
    )
    assert "the worst point" in page.find_element(By.CLASS_NAME, "readout").text
    assert page.execute_script(
        "return [...document.images].every(i => i.naturalWidth > 0 && i.src.startsWith('data:'))"
    )
    assert page.get_log("browser") == []
    spectrum = page.find_element(By.CSS_SELECTOR, ".wide img").get_attribute("src").split(",")[1]
    assert b"measured: trace.csv" in base64.b64decode(spectrum)


def test_a_studys_text_stays_text(page):
    assert page.title == HOSTILE and HOSTILE in page.find_element(By.TAG_NAME, "pre").text
    assert not page.find_elements(By.CSS_SELECTOR, "img[onerror]")


def test_pointing_reads_the_chosen_harmonic_in_the_chosen_slice(page, results):
    Select(page.find_element(By.TAG_NAME, "select")).select_by_visible_text("Secondary voltage, harmonic 3 (link)")
    next(slider for slider in page.find_elements(By.TAG_NAME, "input") if slider.is_displayed()).send_keys(Keys.END)
    ActionChains(page).move_to_element_with_offset(page.find_element(By.TAG_NAME, "canvas"), 40, 30).perform()
    text = page.find_element(By.CLASS_NAME, "readout").text
    place = tuple(
        np.abs(results[f"link.{name}"] * 1e3 - float(re.search(rf"{name} = (\S+) mm", text)[1])).argmin()
        for name in "xyz"
    )
    assert place[1] == 4 and "worst point" not in text
    assert parse(re.search(r"harmonic 3: (\S+ .?V)", text)[1], "V") == approx(
        abs(results["link.secondary_voltage"][place][3]), rel=0.006
    )
    assert float(re.search(r"Worst margin: (\S+) dB", text)[1]) == approx(
        results["emission.worst_margin"][place], abs=0.07
    )


def test_the_colours_follow_the_slice_on_view(page, results):
    Select(page.find_element(By.TAG_NAME, "select")).select_by_visible_text("Field strength, harmonic 3 (emission)")
    slider = next(slider for slider in page.find_elements(By.TAG_NAME, "input") if slider.is_displayed())
    bars = []
    for key, row in ((Keys.HOME, 0), (Keys.END, -1)):
        slider.send_keys(key)
        bars.append(page.find_element(By.TAG_NAME, "canvas").get_attribute("aria-label"))
        top = float(re.findall(r"(-?[\d.]+) dB", bars[-1])[-1])
        levels = results["emission.field"][:, row, :, 3]
        assert np.nanquantile(levels[levels > -np.inf], 0.95) - 0.1 < top < np.nanmax(levels) + 0.1
    assert bars[0] != bars[1]


def test_an_outlier_takes_no_colours_and_one_failing_point_stays_red(page):
    script = """const scale = colourScale({unit: "dB", isMargin: arguments[0]}, arguments[1]);
        return [scale.labels, [-0.1, 0.1].map(scale.paint)];"""
    labels, _ = page.execute_script(script, False, [*range(100), 1e6])
    assert labels[-1] == "≥ 122.0 dB"  # the 98th of 100 steps, and a quarter of the 96 between the 2nd and it
    labels, colours = page.execute_script(script, True, [-0.1, *np.linspace(20, 30, 200)])
    (red, _, blue), passing = (list(map(int, re.findall(r"\d+", colour))) for colour in colours)
    assert labels[::2] == ["-0.1 dB", "0.0 dB", "30.0 dB"] and red > blue and passing[2] > passing[0]
