"""The manual's links lead somewhere, and the reference explains every key and result once."""

import re

import pytest

from tests.harness import ROOT, spurcast

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(), flags=re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def reference():
    return spurcast("describe", "--markdown").stdout


def rows(markdown):
    """The name and the meaning of each key, result, status and flag."""
    return re.findall(r"^\| `(.*?)` \| .*? \| (.*) \|$", markdown, re.M)


def test_every_link_and_anchor_resolves():
    broken = []
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
            path, _, anchor = target.partition("#")
            linked = page.parent / path if path else page
            if not linked.exists() or (anchor and anchor not in anchors(linked)):
                broken.append(f"{page.relative_to(ROOT)}: {target}")
    assert broken == []


def test_no_row_of_the_reference_has_three_words_or_fewer(reference):
    assert len(rows(reference)) > 500
    assert [name for name, meaning in rows(reference) if len(meaning.split()) <= 3] == []


def test_the_reference_gives_shared_keys_once_and_loses_none(reference):
    names = [name for name, _ in rows(reference)]
    assert names.count("load.model") == names.count("band_reading") == names.count("source.modulation.depth") == 1
    assert "driver.modulation.depth" not in names
    sections = dict(section.split("\n", 1) for section in reference.split("\n## ")[1:])
    for job in re.findall(r"^\| \[`(\w+)`\]", reference, re.M):
        shared = set(re.findall(r"\[(Shared by .*?)\]", sections[job]))
        listed = {name for title in (job, *shared) for name, _ in rows(sections[title])}
        whole = set(re.findall(r"^  (\S+)  \(", spurcast("describe", job).stdout, re.M))
        assert listed == {name for name in whole if not name.startswith("driver.modulation.")}, job
    assert "driver.modulation.depth" in spurcast("describe", "link").stdout
