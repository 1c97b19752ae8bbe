"""The files for Moodle and Canvas, read and marked by the rules in those systems' sources.

Moodle: question/format/xml/format.php, and question/type/multianswer/{questiontype,renderer}.php.
Canvas: gems/plugins/qti_exporter/lib/qti/, lib/cc/qti/, and numerical_question.rb.
"""

import html
import io
import math
import re
import zipfile
from decimal import Decimal
from xml.etree import ElementTree

import numpy as np
import pytest
from bs4 import BeautifulSoup

from mg1teach.course.papers import printed
from mg1teach.course.papers.canvas import canvas_zip
from mg1teach.course.papers.drawing import choose, paper_of
from mg1teach.course.papers.key import key_csv
from mg1teach.course.papers.moodle import moodle_xml
from mg1teach.exercises.catalogue import families_of
from mg1teach.marking import Claim, Formula, Number, Pick, Steps
from mg1teach.marking.families import Family

FAMILIES = families_of(None)
NUMBER = r"-?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
ODD = r"<b>&amp; ~ } \} # {1:NM:=1} {#1} ]]>"


def set_on(family, format, versions=12, title="Homework"):
    pools, left_out = choose([family], [], 1, 0, format, versions)
    return paper_of(title, pools, versions, 0, format) if pools else left_out[family.name]


def own(checker, text="Find it.", fields=""):
    texts = {"question": text, "hint": "", "solution": text, "fields": fields}
    return Family("own", 7, 3, {}, lambda: (checker, {}), texts)


def seen(markup):
    return BeautifulSoup(markup, "html.parser").text


def in_moodle(paper):
    """Each question's category, text, worth and boxes, of (fraction, answer, ±, feedback)."""
    root, found = ElementTree.fromstring(moodle_xml(paper)), []
    assert root.tag == "quiz"
    for question in root.findall("question"):
        if (kind := question.get("type")) == "category":
            category = question.findtext("category/text")
            assert re.fullmatch(r"\$course\$/top/[^/<>]+/[^/<>]+", category)
            continue
        assert question.findtext("name/text") and question.findtext("generalfeedback/text")
        assert question.find("questiontext").get("format") == "html"
        text, worth = question.findtext("questiontext/text"), int(question.findtext("defaultgrade"))
        if kind == "cloze":
            assert not re.search(r"\{#\d+\}", text)
            gap = r"\{(\d*):(?:NUMERICAL|NM):(.*?)(?<!\\)\}"
            gaps, text = re.findall(gap, text), re.sub(gap, "", text)
            worth = sum(int(weight) for weight, _ in gaps)  # It ignores defaultgrade.
            boxes = [list(map(alternative, re.split(r"(?<!\\)~", body))) for _, body in gaps]
            widths = {max(len(answer) for _, answer, _, _ in box) for box in boxes}
            assert widths == {14}  # The width of the box on the screen.
        else:
            assert kind in ("numerical", "multichoice")
            paths = "text", "tolerance", "feedback/text"
            listed = question.findall("answer")
            boxes = [[(int(a.get("fraction")) / 100, *map(a.findtext, paths)) for a in listed]]
        assert boxes and all(max(answer[0] for answer in box) == 1 for box in boxes)
        found.append((category, text, worth, boxes))
    return found


def alternative(text):
    pattern = rf"(?P<is>=|%0%)(?P<answer>{NUMBER})(:(?P<by>{NUMBER}))?(#(?P<feedback>.*))?"
    read = re.fullmatch(pattern, text)
    feedback = html.unescape(read["feedback"] or "").replace(r"\}", "}").replace(r"\#", "#")
    return int(read["is"] == "="), read["answer"], read["by"] or "0", feedback


def moodle_marks(box, typed):
    for fraction, answer, tolerance, feedback in box:
        assert re.fullmatch(NUMBER, answer) and re.fullmatch(NUMBER, tolerance)
        if abs(typed - float(answer)) <= float(tolerance) + 1e-14 * max(1, abs(float(answer))):
            return fraction, seen(feedback)
    return 0, ""


def in_canvas(paper):
    """The quiz's settings, and its items."""
    archive = zipfile.ZipFile(io.BytesIO(canvas_zip(paper)))
    manifest = ElementTree.fromstring(archive.read("imsmanifest.xml"))
    resources = {r.get("identifier"): r for r in manifest.findall(".//{*}resource")}
    (main,) = (r for r in resources.values() if r.get("type") == "imsqti_xmlv1p2")
    other = resources[main.find("{*}dependency").get("identifierref")]
    quiz, settings = (
        ElementTree.fromstring(archive.read(r.find("{*}file").get("href"))) for r in (main, other)
    )
    assert quiz.tag == "{http://www.imsglobal.org/xsd/ims_qtiasiv1p2}questestinterop"
    name = quiz.find("{*}assessment").get("ident")
    assert name == main.get("identifier") == settings.get("identifier")
    assert other.get("href") == f"{name}/assessment_meta.xml"
    groups = quiz.findall("{*}assessment/{*}section/{*}section")
    assert {group.findtext(".//{*}selection_number") for group in groups} == {"1"}
    points = sum(int(group.findtext(".//{*}points_per_item")) for group in groups)
    assert points == int(settings.findtext("{*}points_possible")) == paper.marks
    items = [item for group in groups for item in group.findall("{*}item")]
    assert len({item.get("ident") for item in items}) == len(items)
    for item in items:
        links = {link.get("linkrefid") for link in item.findall(".//{*}displayfeedback")}
        assert links == {item.find("{*}itemfeedback").get("ident")}
    return settings, items


def canvas_marks(item, typed):
    """The box keeps four places, and every listed range earns full marks, whatever it sets."""
    assert item.findtext(".//{*}fieldentry") == "numerical_question"
    typed = Decimal(f"{typed:.4f}")
    return any(
        Decimal(test.findtext("{*}vargte")) <= typed <= Decimal(test.findtext("{*}varlte"))
        for test in item.findall(".//{*}conditionvar")
        if test.find("{*}other") is None
    )


def typed(value, instruction):
    """What a student who had this value would type, and its neighbours in the last figure."""
    if math.isinf(value):
        return -999, 999, 0
    if "whole number" in instruction or abs(value) < 1e-12:
        return value, value + 1, value - 1
    figures = int(re.search(r"(\d) significant", instruction)[1])
    unit = 10.0 ** (math.floor(math.log10(abs(value)) + 1e-9) - figures + 1)
    steps = round(value / unit, 6)
    way = math.ceil if "rounded up" in instruction else round
    rounded = (math.floor if "rounded down" in instruction else way)(steps)
    apart = 2 if steps % 1 == 0.5 else 1
    return [float(f"{(rounded + step) * unit:.12g}") for step in (0, apart, -apart)]


def check_boxes(item, text, marks):
    assert not re.search(r"\binf\b", text) and "$" not in text.replace("$$", "")
    checker = item.drawn.checker
    for place, value in enumerate(np.ravel(checker.value)):
        right, above, below = typed(value, text)
        assert marks(place, right) and not marks(place, above) and not marks(place, below)
        assert math.isfinite(value) or "-999" in text
        for slip, _ in checker.mistakes:
            if (wrong := np.ravel(slip)[place]) != pytest.approx(value):
                assert not marks(place, typed(wrong, text)[0]), (value, wrong)


QUICK = ["mm1-wait-percentile", "room-for-the-queue", "extinction-quadratic", "write-pk-transform"]


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=[pytest.mark.exhaustive] * (n not in QUICK)) for n in FAMILIES]
)
def test_a_family_in_every_format(name, request, monkeypatch):
    monkeypatch.setattr(printed, "_font", lambda bodies: "")
    family, versions = FAMILIES[name], 200 if request.config.option.unabridged else 15
    first = family.draw(0)
    paper = set_on(family, "html", versions)
    assert len(printed.papers_html(paper)) == versions + 1
    assert printed.scheme_html(paper, "Paper").count(b"<section>") == versions
    assert key_csv(paper).count(name.encode()) >= versions
    # The instruction follows from what the question already says, and never from its answer.
    wordings = {(" inf " in " ".join(i.text.split()), i.instruction) for i in paper.pools[0].items}
    assert len(wordings) == len(dict(wordings))
    moodle, canvas = set_on(family, "moodle", versions), set_on(family, "canvas", versions)
    if isinstance(first.checker, Formula):
        assert (moodle, canvas) == ("Moodle cannot mark a formula", "Canvas cannot mark a formula")
        return
    for item, (_, text, worth, boxes) in zip(moodle.pools[0].items, in_moodle(moodle), strict=True):
        assert worth == family.marks
        check_boxes(item, text, lambda at, number, b=boxes: moodle_marks(b[at], number)[0])
    if len(first.fields) > 1:
        assert canvas == "Canvas cannot mark several numbers in one question"
        return
    for item, read in zip(canvas.pools[0].items, in_canvas(canvas)[1], strict=True):
        text = read.findtext("{*}presentation//{*}mattext")
        check_boxes(item, text, lambda _, number, r=read: canvas_marks(r, number))


def test_moodle_names_a_slip_and_canvas_lists_none():
    family = own(Number(10.49, [(20.98, ODD)]), "If $a < b$, then $$c = d.$$")
    ((_, text, _, (box,)),) = in_moodle(set_on(family, "moodle"))
    assert r"If \(a < b\), then $$c = d.$$" in seen(text)
    assert [moodle_marks(box, x) for x in (10.5, 10.49, 10)] == [(1, ""), (1, ""), (0, "")]
    assert moodle_marks(box, 21) == (0, ODD)
    settings, (item,) = in_canvas(set_on(family, "canvas"))
    assert [canvas_marks(item, x) for x in (10.5, 10.49, 10, 21)] == [True, True, False, False]
    assert settings.findtext("{*}hide_results") == "always"


def test_a_lecturers_text_stays_text_in_a_cloze_question():
    checker = Number((math.inf, 0.3125), [((2.0, 0.3125), ODD + " \\")])
    family = own(checker, "<b>A</b> {1:NM:=1} {#1} \x01", f"{ODD}\nsecond")
    ((category, text, worth, boxes),) = in_moodle(set_on(family, "moodle", title="<A> & B"))
    assert "<b>A</b> {1:NM:=1} {#1}" in seen(text) and ODD in seen(text) and "‹A› & B" in category
    assert moodle_marks(boxes[0], 2) == (0, ODD + " \\") and worth == 3 and len(boxes) == 2
    assert [moodle_marks(boxes[1], x)[0] for x in (0.311, 0.312, 0.313, 0.314)] == [0, 1, 1, 0]
    assert boxes[1][0][1] == "0.313"  # The first is the one that a review shows.


@pytest.mark.parametrize("checker", [Claim(False, ODD), Pick("a < b", {"<b>": ODD})])
def test_words_become_multiple_choice(checker):
    ((_, _, _, (box,)),) = in_moodle(set_on(own(checker), "moodle"))
    verdicts = {seen(word): (fraction, seen(why)) for fraction, word, _, why in box}
    assert verdicts.pop(str(checker.right)) == (1, "") and list(verdicts.values()) == [(0, ODD)]
    settings, (item,) = in_canvas(set_on(own(checker), "canvas", title=ODD))
    words = {w.get("ident"): w.find(".//{*}mattext") for w in item.findall(".//{*}response_label")}
    right = words[item.findtext(".//{*}varequal")]
    assert (right.text, right.get("texttype"), len(words)) == (str(checker.right), "text/plain", 2)
    assert settings.findtext("{*}title") == ODD


def test_a_proof_is_only_for_print():
    family = own(Steps("B", {"A": ("B", "It needs B.")}, {"C": "It is false."}))
    assert set_on(family, "moodle") == "Moodle cannot mark a proof"
    assert b",B A," in key_csv(set_on(family, "html"))


def test_two_papers_of_one_title_stay_apart_on_a_server():
    one, other = (set_on(own(Number(1.0), text), "canvas") for text in ("This.", "That."))
    assert in_moodle(one)[0][0] != in_moodle(other)[0][0]
    assert in_canvas(one)[1][0].get("ident") != in_canvas(other)[1][0].get("ident")
