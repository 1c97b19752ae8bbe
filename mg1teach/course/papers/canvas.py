"""A paper as a Canvas quiz, in QTI 1.2: a group for each question, from which one is picked."""

import io
import zipfile
from xml.etree.ElementTree import Element

from mg1teach.course.papers.drawing import Paper
from mg1teach.course.papers.elements import document, tag
from mg1teach.course.papers.items import Item
from mg1teach.course.papers.precision import plain
from mg1teach.course.papers.text import html_of, on_screen

_IMS = "http://www.imsglobal.org/xsd"
_SETTINGS_TYPE = "associatedcontent/imscc_xmlv1p1/learning-application-resource"


def canvas_zip(paper: Paper) -> bytes:
    name = f"paper_{paper.tag()}"
    quiz, settings = f"{name}/{name}.xml", f"{name}/assessment_meta.xml"
    files = {
        "imsmanifest.xml": _manifest(name, quiz, settings),
        quiz: _quiz(paper, name),
        settings: _settings(paper, name),
    }
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for path, root in files.items():  # With no date, so that a seed repeats every byte.
            archive.writestr(zipfile.ZipInfo(path), document(root), zipfile.ZIP_DEFLATED)
    return content.getvalue()


def _manifest(name: str, quiz: str, settings: str) -> Element:
    needs = tag("dependency", identifierref=(other := f"{name}_settings"))
    resources = [
        tag("resource", tag("file", href=quiz), needs, identifier=name, type="imsqti_xmlv1p2"),
        tag("resource", tag("file", href=settings), identifier=other, type=_SETTINGS_TYPE),
    ]
    resources[1].set("href", settings)
    return tag(
        "manifest",
        tag("metadata", tag("schema", "IMS Content"), tag("schemaversion", "1.1.3")),
        tag("organizations"),
        tag("resources", *resources),
        identifier=f"{name}_manifest",
        xmlns=f"{_IMS}/imsccv1p1/imscp_v1p1",
    )


def _settings(paper: Paper, name: str) -> Element:
    """Unpublished, with one attempt. Results are hidden, as they hold the worked solutions."""
    values: dict[str, str | int] = {
        "title": paper.title,
        "quiz_type": "assignment",
        "points_possible": paper.marks,
        "allowed_attempts": 1,
        "hide_results": "always",
        "show_correct_answers": "false",
        "available": "false",
    }
    settings = [tag(key, value) for key, value in values.items()]
    return tag(
        "quiz", *settings, identifier=name, xmlns="http://canvas.instructure.com/xsd/cccv1p0"
    )


def _quiz(paper: Paper, name: str) -> Element:
    groups = []
    for number, (family, items) in enumerate(paper.pools, 1):
        ident, title = f"{name}_{number}", f"Question {number}"
        points = tag("selection_extension/points_per_item", family.marks)
        pick = tag("selection_ordering/selection", tag("selection_number", 1), points)
        versions = [
            _item(item, f"{ident}_{version}", f"{title}, version {version}")
            for version, item in enumerate(items, 1)
        ]
        groups.append(tag("section", pick, *versions, ident=ident, title=title))
    root = tag("section", *groups, ident="root_section")
    quiz = tag("assessment", _metadata(cc_maxattempts=1), root, ident=name, title=paper.title)
    return tag("questestinterop", quiz, xmlns=f"{_IMS}/ims_qtiasiv1p2")


def _item(item: Item, ident: str, title: str) -> Element:
    """Canvas gives full marks for every number that is listed, so no slip is."""
    (part,), box = item.parts, "response1"
    if part.band:
        kind = "numerical_question"
        blank = tag("render_fib", tag("response_label", ident="answer1"), fibtype="Decimal")
        response = tag("response_str", blank, ident=box, rcardinality="Single")
        ends = {"vargte": part.band.low, "varlte": part.band.high}
        right = [tag(test, plain(end), respident=box) for test, end in ends.items()]
    else:
        kind = "multiple_choice_question"
        idents = {word: str(number) for number, word in enumerate(item.options, 1)}
        choices = [tag("response_label", _material(w, "plain"), ident=idents[w]) for w in idents]
        response = tag("response_lid/render_choice", *choices, ident=box, rcardinality="Single")
        right = [tag("varequal", idents[part.right], respident=box)]
    score = tag("decvar", maxvalue="100", minvalue="0", varname="SCORE", vartype="Decimal")
    shown = tag("displayfeedback", feedbacktype="Response", linkrefid="general_fb")
    full = tag("setvar", 100, action="Set", varname="SCORE")
    solution = _material(html_of(item.drawn.solution, latex=True))
    return tag(
        "item",
        tag("itemmetadata", _metadata(question_type=kind, points_possible=part.marks)),
        tag("presentation", _material(f"<div>{on_screen(item)}</div>"), response),
        tag(
            "resprocessing",
            tag("outcomes", score),
            tag("respcondition", tag("conditionvar/other"), shown, **{"continue": "Yes"}),
            tag("respcondition", tag("conditionvar", *right), full, **{"continue": "No"}),
        ),
        tag("itemfeedback/flow_mat", solution, ident="general_fb"),
        ident=ident,
        title=title,
    )


def _material(text: str, kind: str = "html") -> Element:
    return tag("material", tag("mattext", text, texttype=f"text/{kind}"))


def _metadata(**fields: str | float) -> Element:
    pairs = ((tag("fieldlabel", key), tag("fieldentry", value)) for key, value in fields.items())
    return tag("qtimetadata", *(tag("qtimetadatafield", *pair) for pair in pairs))
