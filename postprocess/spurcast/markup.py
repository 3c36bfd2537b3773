"""The parts of a page. Every function takes plain text and escapes it, except where a name says `content`."""
from __future__ import annotations

import base64
import hashlib
import io
import re
from html import escape
from pathlib import Path
from typing import Iterable, NamedTuple

from .errors import NotKept, ResultError
from .figures.canvas import Plot, styled
from .files import replacing
from .tables import Table
from .units import typeset

MARKER = '<meta name="generator" content="spurcast">'
ROWS_IN_VIEW = 24  # the rest of a long table is folded away
CELL_CLASSES = {"FAIL": "fail", "PASS": "pass", "PASS in part": "marginal"}


class Section(NamedTuple):
    title: str
    content: str
    subtitle: str = ""


def tag(name: str, content: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{name}{attribute}>{content}</{name}>"


def prose(words: str) -> str:
    """The program's sentences put the names of keys between backticks."""
    return re.sub("`([^`]+)`", r"<code>\1</code>", escape(typeset(words)))


def heading(words: str) -> str:
    return tag("h3", escape(words))


def note(words: str) -> str:
    return tag("p", prose(words), "note") if words else ""


def listing(lines: Iterable[str], kind: str = "ul") -> str:
    items = "".join(tag("li", prose(line)) for line in lines)
    return items and tag(kind, items)


def preformatted(words: str) -> str:
    return tag("pre", escape(words))


def folded(title: str, content: str) -> str:
    return content and tag("details", tag("summary", escape(title)) + content)


def banner(kind: str, headline: str, details: Iterable[str]) -> str:
    return tag(
        "div", tag("strong", escape(headline)) + "".join(tag("p", prose(line)) for line in details), f"verdict {kind}"
    )


def table(rows: Table, css_class: str = "") -> str:
    if len(rows) < 2:
        return ""
    titles = tag("tr", "".join(tag("th", escape(cell)) for cell in rows[0]))
    body = (tag("tr", "".join(tag("td", escape(cell), CELL_CLASSES.get(cell, "")) for cell in row)) for row in rows[1:])
    return tag("div", tag("table", titles + "".join(body), css_class), "scroll")


def long_table(rows: Table, css_class: str = "") -> str:
    rest = rows[ROWS_IN_VIEW + 1 :]
    return table(rows[: ROWS_IN_VIEW + 1], css_class) + folded(f"{len(rest):,} more", table(rows[:1] + rest, css_class))


def _figure(plot: Plot) -> str:
    image = io.BytesIO()
    with styled():
        plot.figure().savefig(image, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    source = f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"
    content = f'<img alt="{escape(plot.caption)}" src="{source}">' + tag("figcaption", prose(plot.caption))
    return tag("figure", content, "wide" if plot.wide else "")


def figures(plots: Iterable[Plot], first_content: str = "", required: bool = False) -> str:
    """Two abreast. A figure whose results were not kept is left out, and its stage's section says so."""
    parts = [tag("div", first_content)] if first_content else []
    for plot in plots:
        try:
            parts.append(_figure(plot))
        except NotKept:
            if required:
                raise
    return tag("div", "".join(parts), "figures") if parts else ""


def _packaged(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def write_page(path: Path, title: str, subtitle: str, sections: Iterable[Section]) -> None:
    if path.is_file():
        with open(path, "rb") as file:
            if MARKER.encode() not in file.read(400):
                raise ResultError(f"{path} is not a report of spurcast's, so it stays. Move it, or use -o")
    shown = [section for section in sections if section.content]
    script = _packaged("map_scales.js") + _packaged("maps.js")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">{MARKER}',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        f"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">""",
        tag("title", escape(title)),
        tag("style", _packaged("report.css")),
        "</head><body>",
        tag("h1", escape(title)),
        note(subtitle),
        tag("nav", " ".join(f'<a href="#s{k}">{escape(section.title)}</a>' for k, section in enumerate(shown))),
        *(
            f'<h2 id="s{k}">{escape(section.title)} {tag("small", escape(section.subtitle))}</h2>{section.content}'
            for k, section in enumerate(shown)
        ),
        tag("script", script),
        "</body></html>\n",
    ]
    with replacing(path) as partial:
        partial.write_text("\n".join(page), encoding="utf-8", errors="replace")
