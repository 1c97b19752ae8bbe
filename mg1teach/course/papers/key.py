"""The answers as a table, a row for each thing asked."""

import csv
import io
import re

from mg1teach.course.papers.drawing import Paper
from mg1teach.course.papers.precision import plain

COLUMNS = ["version", "question", "lesson", "family", "asked", "marks", "answer", "least", "most"]


def key_csv(paper: Paper) -> bytes:
    table = csv.writer(text := io.StringIO())
    table.writerow(COLUMNS)
    for version, items in enumerate(paper.versions, 1):
        for number, ((family, _), item) in enumerate(zip(paper.pools, items, strict=True), 1):
            for label, marks, right, band in item.parts if item else []:
                ends = [plain(band.low), plain(band.high)] if band else ["", ""]
                row = [version, number, family.lesson, family.name, label, marks, right, *ends]
                table.writerow(_inert(str(cell)) for cell in row)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8.


def _inert(cell: str) -> str:
    """A spreadsheet would run a cell that begins with one of these signs."""
    runs = cell.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[\d.]+", cell)
    return "'" * runs + cell
