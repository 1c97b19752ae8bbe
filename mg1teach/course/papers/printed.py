"""Papers and marking schemes as pages to print. Each file is whole in itself."""

import base64
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import jinja2

from mg1teach.course.copies import count
from mg1teach.course.editions import Files
from mg1teach.course.papers.drawing import Paper
from mg1teach.course.papers.precision import plain
from mg1teach.course.papers.text import html_of
from mg1teach.course.site.font import write_font
from mg1teach.marking import Formula, Steps


def papers_html(paper: Paper) -> Files:
    """A file for each student, and one that has them all."""
    bodies = _bodies(paper, scheme=False, word="Paper")
    font = _font(bodies.values())  # Cut to the questions alone: its letters tell of no answer.
    width = len(str(len(bodies)))
    files = {
        f"students/paper-{number:0{width}}.html": _page(paper.title, "Paper", {number: body}, font)
        for number, body in bodies.items()
    }
    if len(bodies) > 1:
        files["lecturer/all-papers.html"] = _page(paper.title, "Paper", bodies, font)
    return files


def scheme_html(paper: Paper, word: str) -> bytes:
    bodies = _bodies(paper, scheme=True, word=word)
    return _page(f"{paper.title}: marking scheme", word, bodies, _font(bodies.values()))


def _bodies(paper: Paper, *, scheme: bool, word: str) -> dict[int, str]:
    template = _templates().get_template("paper.html")
    return {
        number: template.render(paper=paper, number=number, items=items, scheme=scheme, word=word)
        for number, items in enumerate(paper.versions, 1)
    }


def _page(title: str, word: str, bodies: dict[int, str], font: str) -> bytes:
    page = _templates().get_template("page.html")
    return page.render(title=title, word=word, bodies=bodies, font=font).encode()


def _font(bodies: Iterable[str]) -> str:
    if "<math" not in (text := "".join(bodies)):
        return ""
    with tempfile.TemporaryDirectory() as folder:
        write_font(path := Path(folder, "maths.woff"), text)
        return base64.b64encode(path.read_bytes()).decode()


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    templates.filters |= {"html": html_of, "plain": plain, "count": count}
    templates.tests |= {
        "formula": lambda checker: isinstance(checker, Formula),
        "proof": lambda checker: isinstance(checker, Steps),
    }
    return templates
