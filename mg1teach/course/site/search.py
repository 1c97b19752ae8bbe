"""What `search.js` looks through: the sections, equations and glossary terms of every page."""

import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote, unquote

from bs4 import Tag

from mg1teach.course.site.pages import parse


def index(pages: dict[str, str]) -> str:
    """Write the index of these pages as a script, which even a page in a folder may load."""
    entries = [entry for name, html in pages.items() for entry in _entries(name, html)]
    return f"const SEARCH_INDEX = {json.dumps(entries, ensure_ascii=False)};\n"


def _entries(name: str, html: str) -> Iterator[dict[str, Any]]:
    """Hints and solutions are left out, so that a search gives no answer away."""
    page = parse(html)
    sections: list[dict[str, Any]] = []
    title = _words(page.h1) if page.h1 else name

    def entry(target: Tag, heading: str, text: str = "") -> dict[str, Any]:
        address = f"{quote(name)}#{quote(str(target['id']))}"
        return {"address": address, "page": title, "heading": heading, "text": text}

    for part in page.select("main > .prose:not(.hint, .solution, .reveal) > *"):
        if part.name in ("h1", "h2", "h3", "h4"):
            sections.append(entry(part, _words(part)) | {"anchors": _anchors(name, part)})
        elif terms := part.select("tr[id^=term-]"):
            for row in terms:
                term, meaning, *where = row.find_all("td")
                links = [unquote(str(a["href"])) for cell in where for a in cell.find_all("a")]
                see = re.fullmatch(r"See (.+)\.", _words(meaning)) if meaning.strong else None
                more = {"taught": links, "means": see[1] if see else _words(term)}
                yield entry(row, _words(term), _words(meaning)) | more
        elif sections:
            sections[-1]["text"] += f" {_words(part)}"
            for anchor in part.select(".equation > [id]"):
                heading = f"Equation ({str(anchor['id']).removeprefix('eq-')})"
                yield entry(anchor, heading) | {"page": f"{title} · {sections[-1]['heading']}"}
    yield from sections


def _anchors(name: str, heading: Tag) -> list[str]:
    """Every address by which the glossary may know a section."""
    tags = [heading, *heading.find_all(id=True)]
    for near in heading.find_previous_sibling(), heading.find_next_sibling():
        if near and not near.get_text().strip():
            tags += near.find_all(id=True)
    if heading.parent and not heading.find_next_sibling(["h2", "h3"]):
        tags.append(heading.parent)  # Its cell.
    return [f"{name}#{tag['id']}" for tag in tags] + [name] * (heading.name == "h1")


def _words(part: Tag) -> str:
    """A long formula is noise once it has lost its shape, so it gives way to an ellipsis."""
    texts = (
        "…" if text.parent and text.parent.name == "math" and len(text) > 12 else text
        for text in part.find_all(string=True)
    )
    return " ".join("".join(texts).split())
