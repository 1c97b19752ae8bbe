"""A question as a paper sets it: what is asked, what earns the marks, and what does not."""

import re
from collections.abc import Hashable
from decimal import Decimal
from typing import NamedTuple

from mg1teach.course.papers.precision import Band, Precision, decimal, numbers_of, plain
from mg1teach.marking import Claim, Formula, Number, Pick, Steps
from mg1teach.marking.families import Question

# A box for a number cannot take "inf". A formula misused at a load of 2 can come to −1.
INFINITY = Decimal(-999)
_INF = re.compile(r"(?<![\\\w])inf\b")
_PICTURE = re.compile(r"!\[.*?\]\((?!data:)|<img\b", re.S)


class Unfit(Exception):
    """Why a question cannot be set in some format."""


class Part(NamedTuple):
    label: str
    marks: float
    right: str
    band: Band | None = None


class Slip(NamedTuple):
    written: str
    cause: str
    bands: tuple[Band, ...] = ()


class Item(NamedTuple):
    """A student sees `text`, `instruction`, `options`, and the parts' labels and marks."""

    drawn: Question
    text: str
    instruction: str
    parts: list[Part]
    slips: list[Slip]
    options: tuple[str, ...] = ()

    def answer(self) -> Hashable:
        """What a neighbour could copy. True and False are left to chance, or they would pair."""
        return self.text if self.options else tuple(part.right for part in self.parts)


def require_fit(drawn: Question, format: str) -> None:
    if _PICTURE.search(drawn.question + drawn.solution):
        raise Unfit("a paper cannot carry a picture")
    if format != "html" and isinstance(drawn.checker, Formula | Steps):
        kind = "a formula" if isinstance(drawn.checker, Formula) else "a proof"
        raise Unfit(f"{format.title()} cannot mark {kind}")
    if format == "canvas" and len(drawn.fields) > 1:
        raise Unfit("Canvas cannot mark several numbers in one question")


def item_of(drawn: Question, marks: int, precision: Precision, format: str) -> Item:
    require_fit(drawn, format)
    checker = drawn.checker
    if isinstance(checker, Number):
        return _numerical(drawn, checker, marks, precision, format)
    options: tuple[str, ...] = ()
    if isinstance(checker, Formula):
        instruction, slips = "Give an exact formula.", list(checker.mistakes)
    elif isinstance(checker, Steps):
        instruction = "Give the letters of the lines that belong, in order."
        slips = [(f"{line} too soon", why) for line, (_, why) in checker.then.items()]
        slips += [(f"{line} at all", why) for line, why in checker.false.items()]
    else:
        assert isinstance(checker, Claim | Pick)
        verdicts = checker.spec()["words"]
        instruction, options = "Choose one.", tuple(word for word, _, _ in verdicts)
        slips = [(word, why) for word, _, why in verdicts if word != str(checker.right)]
    part = Part(drawn.fields[0], marks, str(checker.right))
    return Item(drawn, drawn.question, instruction, [part], [Slip(*s) for s in slips], options)


def _numerical(
    drawn: Question, checker: Number, marks: int, precision: Precision, format: str
) -> Item:
    if not precision.covers(checker):
        raise Unfit("the precision that it states would give its answer away")
    values = numbers_of(checker.value)
    bands = [precision.band(value, checker.safe) for value in values]
    slips = []
    for wrong, cause in checker.mistakes:
        if any(decimal(value).is_nan() for value in numbers_of(wrong)):
            continue  # Nobody can give that.
        theirs = [precision.band(value, checker.safe) for value in numbers_of(wrong)]
        for value, band, slip, near in zip(values, bands, numbers_of(wrong), theirs, strict=True):
            if decimal(slip) != decimal(value) and any(map(band.holds, [decimal(slip), near.key])):
                raise Unfit("one of its mistakes would earn marks at the precision of a paper")
        slips.append(Slip(", ".join(plain(band.key) for band in theirs), cause, tuple(theirs)))

    text, instruction = drawn.question, precision.words(len(values))
    if format != "html":
        bands, slips = _typed(bands, slips, format)
        text = _INF.sub(plain(INFINITY), text)
    if precision.infinite and not _INF.search(drawn.question):
        word = "inf" if format == "html" else plain(INFINITY)
        instruction += f" For an infinite answer, give {word}."
    shares = _shares(marks, len(bands))
    parts = [
        Part(label, share, plain(band.key), band)
        for label, share, band in zip(drawn.fields, shares, bands, strict=True)
    ]
    return Item(drawn, text, instruction, parts, slips)


def _shares(marks: int, parts: int) -> list[float]:
    """Whole marks where there are enough, with any left over for the last parts."""
    if marks < parts:
        return [round(marks / parts, 3)] * parts
    return [(marks + place) // parts for place in range(parts)]


def _typed(bands: list[Band], slips: list[Slip], format: str) -> tuple[list[Band], list[Slip]]:
    """The answers and slips as a box for a number takes them."""

    def finite(band: Band) -> Band:
        return Band(INFINITY, INFINITY, INFINITY) if band.key == Decimal("inf") else band

    every = [*bands, *(band for slip in slips for band in slip.bands)]
    if any(band.holds(INFINITY) for band in every):
        raise Unfit(f"{INFINITY} stands for infinity")
    bands = list(map(finite, bands))
    if not all(band.key.is_finite() for band in bands):
        raise Unfit(f"{format.title()} cannot mark minus infinity")
    if format == "canvas" and any(len(plain(band.key).partition(".")[2]) > 4 for band in bands):
        raise Unfit("Canvas keeps only four decimal places of an answer")
    return bands, [slip._replace(bands=tuple(map(finite, slip.bands))) for slip in slips]
