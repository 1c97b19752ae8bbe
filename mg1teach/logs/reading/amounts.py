"""Read plain numbers and durations: 1.5, 1,5, 1 234,5, 90 s, 1 min 30 s, 0:01:30."""

import re
import unicodedata
from statistics import mode

import numpy as np

from mg1teach.basics.arguments import Floats
from mg1teach.logs.reading.columns import Column
from mg1teach.logs.reading.header import MOMENTS
from mg1teach.logs.reading.names import unit_named
from mg1teach.logs.record import SECONDS

_NUMBER = {
    point: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+)(?:[{point}]\d*)?|[{point}]\d+)"
        r"(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for point, group in (".,", ",.")
}
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_WITH_UNIT = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([^\W\d_]+)\.? ?")
_COLONS = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?")
_NO_COLONS = re.compile(r"(?i)(\d\d?)(?: ?h ?|\.(?=\d\d(?:\.| ?[ap])))(\d\d)(\.\d\d)?( ?[ap]\D*)?")
_AFTER_DATE = re.compile(r"(.*\d[-/. ]\w+[-/. ]\d+,?[ T]+)(\d\d?)[.h](\d\d)(?:\.(\d\d))?(\D*)")
_CLOCKLIKE = re.compile(r"(?i):|\d ?[ap]\.?m|\d[-/.](?!\d+e-)\w+[-/.]\d")
_DAYS_ON = re.compile(r"\d+ days?,? (?=\d+:)")
_DOTTED_DATE = re.compile(r"\d+\.(0[1-9]|1[0-2])\.(?!00)\d+")


def tidy(column: Column, *, hhmm: bool, stopwatch: bool) -> None:
    """Write digits, spaces and times of day (9h05, 9.05.30, 9.05 am) in the ordinary way."""
    if not all(map(str.isascii, column.cells)):
        cells = [unicodedata.normalize("NFKC", cell) for cell in column.cells]
        column.cells = [re.sub("[\u200b-\u200f\ufeff]", "", c).replace("−", "-") for c in cells]
    if column.role not in MOMENTS:
        return
    sample = column.cells[:101]
    if hhmm:
        dotted = any(re.search("[.,]", cell) for cell in column.cells)
        width = 6 if 2 * sum(c.isdigit() and len(c) > 4 for c in sample) > len(sample) else 4
        cells = [_hhmm(cell, dotted, width) for cell in column.cells]
        fault = "is not hours and minutes such as 905 or 14.10, as clock= says"
        column.reject([row for row, cell in enumerate(cells) if not cell], fault, "")
        column.cells = cells
    elif any(map(_AFTER_DATE.fullmatch, sample)):
        column.cells = [_AFTER_DATE.sub(_with_colons, cell) for cell in column.cells]
    elif any(map(_NO_COLONS.fullmatch, sample)) and not all(map(_DOTTED_DATE.fullmatch, sample)):
        column.cells = [
            re.sub(r" ?[.hH] ?(?=\d)", ":", cell) if _NO_COLONS.fullmatch(cell) else cell
            for cell in column.cells
        ]
    elif not stopwatch and " day" in "".join(column.cells):
        # A spreadsheet's sum that passed midnight. The rows below may have been typed afresh.
        column.cells = [_DAYS_ON.sub("", cell) for cell in column.cells]


def _with_colons(found: re.Match[str]) -> str:
    return found[1] + ":".join(filter(None, found.group(2, 3, 4))) + found[5]


def _hhmm(cell: str, dotted: bool, width: int) -> str:
    """Write 905, 9.05 or 90500 as 9:05. A spreadsheet saves 0005 as 5, and 9.10 as 9.1."""
    date, _, time = cell.rpartition(" ")
    hours, _, minutes = time.replace(",", ".").partition(".")
    digits = (hours + minutes.ljust(2, "0") if dotted else hours).zfill(width)
    sound = re.fullmatch(r"([01]\d|2[0-3])([0-5]\d)+|240+", digits) and len(digits) == width
    if len(minutes) > 2 or not sound:
        return ""
    return f"{date} {digits[:2]}:{digits[2:4]}:{digits[4:]}".strip(" :")


def undot(column: Column, durations: str | None) -> None:
    """Lengths such as 2.35 stand for 2:35, if many pass 1 and none ends in 60 to 99."""
    parts = [re.fullmatch(r"(\d+)(?:[.,]([0-5]\d?))?", cell) for cell in column.cells[:2000]]
    found = {(int(part[1]), (part[2] or "").ljust(2, "0")) for part in parts if part}
    witnesses = [(whole, rest) for whole, rest in found if whole and rest != "00"]
    if not all(parts) or len(witnesses) < 14 or len({whole for whole, _ in witnesses}) < 2:
        return
    if not durations and column.unit not in ("m:ss", "h:mm"):
        doubt = "be minutes and seconds, or hours and minutes, since none ends in 60 to 99"
        row = next(row for row, part in enumerate(parts) if part and part[2])
        mark = "," if "," in column.cells[row] else "."
        column.ask(row, doubt, "durations='m:ss'", "durations='h:mm'", f"plain, decimal={mark!r}")
    pairs = (cell.replace(",", ".").partition(".") for cell in column.cells)
    column.cells = [f"{whole}:{rest:0<2}" for whole, _, rest in pairs]


def has_colons(column: Column) -> bool:
    """Judge by a sample, so that one stray cell is reported as the odd one out."""
    sample = column.cells[:101]
    return 2 * sum(bool(_CLOCKLIKE.search(cell)) for cell in sample) >= len(sample)


def decimal_mark(columns: list[Column], separator: str) -> str:
    """Find the mark from the numbers that can be read in only one way."""
    findings = [_mark_of(column) for column in columns]
    mark = next((mark for mark, _ in findings if mark), "")
    for column, (own, row) in zip(columns, findings, strict=True):
        if own or row is None:
            continue
        # Every marked number here is like 1.200 or 1,200. Beside a bare 950 that is suspect.
        written = "," if "," in column.cells[row] else "."
        beside_bare = any(cell.isdigit() and len(cell) > 1 for cell in column.cells)
        if written == "," or separator == ";":
            doubtful = not mark or mark == written and beside_bare
        else:
            doubtful = separator == "\t" and mark != "," and beside_bare
        if doubtful:
            column.ask(row, "have a decimal or a thousands mark", "decimal=','", "decimal='.'")
    return mark or "."


def _mark_of(column: Column) -> tuple[str, int | None]:
    """Return the column's decimal mark if it shows one, or else its first ambiguous row."""
    ambiguous, shown = None, list[str]()
    for row, cell in enumerate(column.cells):
        if "." in cell or "," in cell:
            text = found[1] if (found := _WITH_UNIT.fullmatch(cell)) else cell
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            shown += marks * (len(marks) == 1)
            if len(marks) > 1 and ambiguous is None:
                ambiguous = row
            if len(shown) > 100:
                break
    return (mode(shown), None) if shown else ("", ambiguous)


def amounts(column: Column, mark: str) -> tuple[Floats, str | None]:
    """Return a column of numbers, and its unit if the header or the cells give one."""
    is_number, table = _NUMBER[mark].fullmatch, _TO_PYTHON[mark]
    unit = column.unit if column.unit in SECONDS else None
    values, bare, worded, bad = np.empty(len(column.cells)), None, {}, []
    for row, cell in enumerate(column.cells):
        if is_number(cell):
            values[row] = float(cell.translate(table))
            bare = row if bare is None and values[row] else bare
            continue
        parts = [(number, unit_named(word) or "") for number, word in _WITH_UNIT.findall(cell)]
        if _WITH_UNIT.sub("", cell) or not all(is_number(n) and u in SECONDS for n, u in parts):
            bad.append(row)
            continue
        values[row] = sum(float(n.translate(table)) * SECONDS[u] for n, u in parts)
        worded[row] = parts[0][1] if len(parts) == 1 else "s"
    column.reject(bad, f"is not a number with {mark!r} as its decimal mark")
    if worded:
        if unit is None and bare is not None:
            column.refuse(bare, "has no unit, but others do", "Add it, or pass one: unit='min'.")
        unit = unit or (units.pop() if len(units := set(worded.values())) == 1 else "s")
        values[list(worded)] /= SECONDS[unit]
    column.reject(np.flatnonzero(np.abs(values) > 1e30), "is too large to be a time")
    return values, unit


def elapsed(column: Column, form: str | None) -> Floats:
    """Return times such as 0:01:30 in seconds. `form` says what a time in two parts means."""
    values = np.empty(len(column.cells))
    parts = [_COLONS.fullmatch("0:00:00" if cell == "0" else cell) for cell in column.cells]
    bad = [row for row, found in enumerate(parts) if not found]
    column.reject(bad, "is not a length of time such as 0:01:30")
    for row, found in enumerate(filter(None, parts)):
        days, first, second, third, fraction = found.groups()
        seconds = 60 * int(first) + int(second)
        if third:
            seconds = 60 * seconds + int(third)
        elif form == "h:mm" and not fraction:
            seconds *= 60
        elif form != "m:ss" and not fraction and seconds:
            doubt = "be hours and minutes, or minutes and seconds"
            column.ask(row, doubt, "durations='h:mm'", "durations='m:ss'")
        values[row] = 86400 * int(days or 0) + seconds + float(f"0.{fraction or 0}")
    # A spreadsheet turns a typed 2:35 into 2:35:00.
    retyped = form == "m:ss" and all(c == "0" or re.search(r":\d\d:00$", c) for c in column.cells)
    return values / 60 if retyped and 2 * values.mean() > SECONDS["h"] else values
