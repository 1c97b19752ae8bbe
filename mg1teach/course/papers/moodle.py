"""A paper as Moodle XML: a category for each question, which holds its versions."""

import math
import re
from decimal import Decimal
from xml.etree.ElementTree import Element

from mg1teach.course.copies import count
from mg1teach.course.papers.drawing import Paper
from mg1teach.course.papers.elements import document, tag
from mg1teach.course.papers.items import Item
from mg1teach.course.papers.precision import Band, plain
from mg1teach.course.papers.text import as_html, html_of, on_screen

# A cloze box is as wide as its longest listed answer. This wrong one gives them all one width.
_WIDEST = "-" + "9" * 13
Answer = tuple[bool, str, str, str]  # Whether it is right, its middle, its tolerance, its feedback.


def moodle_xml(paper: Paper) -> bytes:
    # Moodle strips whatever looks like a tag from a name.
    title = paper.title.replace("<", "‹").replace(">", "›")
    questions = []
    for number, (family, items) in enumerate(paper.pools, 1):
        name = f"Question {number:0{len(str(len(paper.pools)))}} ({count(family.marks, 'mark')})"
        path = f"$course$/top/{title} {paper.tag()}/{name}"
        questions.append(tag("question/category/text", path, type="category"))
        for version, item in enumerate(items, 1):
            name = f"Question {number}, version {version:0{len(str(len(items)))}}"
            questions.append(_question(item, name, family.marks))
    return document(tag("quiz", *questions))


def _question(item: Item, name: str, marks: int) -> Element:
    text = on_screen(item)
    if item.options:
        causes = {slip.written: slip.cause for slip in item.slips}
        kind, rest = "multichoice", [tag("single", "true"), tag("shuffleanswers", "false")]
        rest += [_listed(w not in causes, as_html(w), causes.get(w, "")) for w in item.options]
    elif len(item.parts) == 1:
        kind, rest = "numerical", []
        for right, middle, tolerance, cause in _answers(item, 0):
            rest.append(_listed(right, middle, cause, tag("tolerance", tolerance)))
    else:
        kind, rest, text = "cloze", [], _no_gaps(text)
        for place, part in enumerate(item.parts):
            text += f"<p>{_no_gaps(as_html(part.label))}: {_gap(item, place)}</p>"
    return tag(
        "question",
        tag("name/text", name),
        tag("questiontext/text", text, format="html"),
        tag("generalfeedback/text", html_of(item.drawn.solution, latex=True), format="html"),
        tag("defaultgrade", marks),
        *rest,
        type=kind,
    )


def _listed(right: bool, answer: str, cause: str, *more: Element) -> Element:
    feedback = tag("feedback/text", as_html(cause), format="html")
    return tag("answer", tag("text", answer), feedback, *more, fraction=str(100 * right))


def _answers(item: Item, place: int) -> list[Answer]:
    """Moodle takes the first that matches, and shows the first right one as the answer."""

    def span(band: Band) -> tuple[str, str]:
        middle, half = (band.low + band.high) / 2, (band.high - band.low) / 2
        return plain(band.key if middle == band.key else middle), plain(half or Decimal(0))

    band = item.parts[place].band
    assert band is not None
    answers = [(True, *span(band), "")]
    if answers[0][1] != plain(band.key):
        answers.insert(0, (True, plain(band.key), "0", ""))
    for slip in item.slips:
        if (wrong := slip.bands[place]).key.is_finite() and not band.holds(wrong.key):
            answers.append((False, *span(wrong), slip.cause))
    return answers


def _gap(item: Item, place: int) -> str:
    def feedback(cause: str) -> str:  # Moodle decodes entities once as it reads a gap.
        text = as_html(as_html(cause).replace("\\", "&#92;"))
        return "#" * bool(cause) + re.sub("[{}~]", lambda sign: f"&#{ord(sign[0])};", text)

    listed = [
        f"{'=' if right else '%0%'}{middle}:{tolerance}{feedback(cause)}"
        for right, middle, tolerance, cause in _answers(item, place)
    ]
    weight = math.ceil(item.parts[place].marks)  # It must be whole.
    return f"{{{weight}:NUMERICAL:{'~'.join(listed)}~%0%{_WIDEST}}}"


def _no_gaps(html: str) -> str:
    """Keep Moodle from taking {1:SA:…} or {#1} in a lecturer's text for a gap."""
    return re.sub(r"\{(?=#|\d*:)", "&#123;", html)
