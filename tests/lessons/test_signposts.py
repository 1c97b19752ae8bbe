"""Sections are numbered and citations linked, by a tool that leaves all else alone."""

import copy
import re
import runpy
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
signpost = runpy.run_path(str(ROOT / "tools" / "signposts.py"))["signpost"]
COURSE = {path.name: nbformat.read(path, 4) for path in sorted(ROOT.glob("notebooks/*.ipynb"))}
SAW = '### §7.2 The saw<a id="The-saw"></a>'


def signposted(text, heading="### The saw"):
    def notebook(**sources):
        cells = [nbformat.v4.new_markdown_cell(source, id=id) for id, source in sources.items()]
        return nbformat.v4.new_notebook(cells=cells)

    seven = notebook(a="## Sitting 1\n\n### Two parts", b=heading, c=r"$$x \tag{7.2}$$", d="(7.2)")
    notebooks = {"07_a.ipynb": seven, "glossary.ipynb": notebook(e=text)}
    signpost(notebooks)
    return {cell.id: cell.source for one in notebooks.values() for cell in one.cells}


@pytest.mark.parametrize(
    ("written", "made"),
    [
        ("By (7.2).", "By [(7.2)](07_a.ipynb#cell-id=c)."),
        ("[(7.2)](07_a.ipynb#cell-id=gone)", "[(7.2)](07_a.ipynb#cell-id=c)"),
        ("[§](07_a.ipynb#The-saw)", "[§7.2](07_a.ipynb#cell-id=b)"),
        ("[§7.9](07_a.ipynb#cell-id=b)", "[§7.2](07_a.ipynb#cell-id=b)"),
        ("[the saw](07_a.ipynb#The-saw)", "[the saw](07_a.ipynb#cell-id=b)"),
    ],
)
def test_a_citation_is_linked_to_its_cell(written, made):
    cells = signposted(written)
    assert (cells["e"], cells["b"], cells["d"]) == (made, SAW, "[(7.2)](#cell-id=c)")


@pytest.mark.parametrize(
    "text",
    [
        "$f (7.2)$",
        "`(7.2)`",
        "```\n(7.2)\n```",
        "f(7.2)",
        "(0.5)",
        "[see (7.2)](x.md)",
        "## A to B",
    ],
)
def test_what_is_no_citation_is_left(text):
    assert signposted(text)["e"] == text


def test_a_reworded_heading_keeps_its_old_anchor():
    made = signposted("", SAW.replace("§7.2 The saw", "§7.5 Teeth"))["b"]
    assert made == '### §7.2 Teeth<a id="The-saw"></a><a id="Teeth"></a>'


@pytest.mark.parametrize("text", ["[(7.3)](07_a.ipynb)", "[§](07_a.ipynb#Gone)"])
def test_a_citation_of_nothing_is_named(text):
    with pytest.raises(ValueError, match=f"glossary.ipynb: {re.escape(text)}"):
        signposted(text)


def test_the_course_is_signposted():
    signpost(again := copy.deepcopy(COURSE))
    assert [name for name in COURSE if again[name] != COURSE[name]] == [], "run start.py refresh"


@pytest.mark.parametrize("name", COURSE)
def test_a_section_opens_its_cell_and_every_link_has_somewhere_to_land(name):
    for text in (cell.source for cell in COURSE[name].cells if cell.cell_type == "markdown"):
        assert not re.search(r"^[^#\n](?s:.*)^#+ §", text, re.M), text
        for to, at in re.findall(r"\]\((?=[\w#])(\w+\.ipynb)?#([^)]+)\)", text):
            cells = COURSE[to or name].cells
            headings = re.findall(r"^#+ ([^<\n]*)", "\n".join(c.source for c in cells), re.M)
            ids = [f"cell-id={cell.id}" for cell in cells]
            assert at in ids + [heading.replace(" ", "-") for heading in headings]
