"""Turn written dates into day numbers, deciding whether the day or the month comes first."""

import re
from datetime import datetime
from typing import Any

from mg1teach.logs.reading.columns import Column

_CLEAR = ["%Y %m %d", *(f"{a} {y}" for a in ("%d %b", "%b %d") for y in ("%Y", "%y"))]
ORDERS = {
    "day-first": ["%d %m %Y", "%d %m %y"],
    "month-first": ["%m %d %Y", "%m %d %y"],
    "year-first": ["%y %m %d"],
}


def day_numbers(places: dict[str, tuple[Column, int]], order: str | None) -> dict[str, Any]:
    """Return the days since 1970 for each date, or None. `places` has its first cell."""
    orders = [order] if order else list(ORDERS)
    if not order and all(re.fullmatch(r"\d\d?\.\d\d?\.\d+", text) for text in places):
        orders = ["day-first"]  # Nobody puts the month first with dots.
    readings = {name: {text: _day(text, name) for text in places} for name in orders}
    fullest = min(readings.values(), key=lambda days: list(days.values()).count(None))
    if None in fullest.values():
        return fullest
    sound: dict[str, Any] = {k: days for k, days in readings.items() if None not in days.values()}
    spans = {name: max(days.values()) - min(days.values()) for name, days in sound.items()}
    # A two-digit year in front is rare, and is considered only if it makes the log shorter.
    if spans.get("year-first", 0) > min(spans.values()):
        del sound["year-first"]
    first = next(iter(places))
    chosen = next(iter(sound.values()))
    for text, (column, row) in places.items():
        if len({days[text] - days[first] for days in sound.values()}) > 1:
            doubt = f"be {' or '.join(sound)}, and that changes the time between rows"
            column.ask(row, doubt, *(f"dates={name!r}" for name in sound))
    return chosen


def is_label(text: str) -> bool:
    """Is this the name of a day, such as "Monday" or "Day 2", and not a date?"""
    return bool(re.fullmatch(r"[^\W\d_]+\.? ?\d{0,3}", text)) and _day(text, "day-first") is None


def _day(text: str, order: str) -> int | None:
    text = re.sub(r"^(\d{5,8})\.0$", r"\1", text)  # as a column of floats is saved
    if re.fullmatch(r"\d{1,3}", text):
        return int(text)  # day 1, day 2, ...
    if re.fullmatch(r"[345]\d{4}", text):
        return int(text) - 25_569  # as a spreadsheet counts days
    text = re.sub(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b", "", text.lower())
    # With no separators: 21042025 (a spreadsheet drops a 0 in front), 210425 or 20250421.
    text = re.sub(r"^(\d\d?)(\d\d)((?:19|20)\d\d)$", r"\1 \2 \3", text)
    text = re.sub(r"^((?:19|20)?\d\d)(\d\d)(\d\d)$", r"\1 \2 \3", text)
    words = [word[:3] if word.isalpha() else word for word in re.findall(r"[a-z]+|\d+", text)]
    words += ["2000"] * (len(words) == 2)  # With no year, take one that has a 29 February.
    for form in _CLEAR + ORDERS[order]:
        try:
            day = datetime.strptime(" ".join(words), form)
        except ValueError:
            continue
        return (day - datetime(1970, 1, 1)).days if 1899 <= day.year <= 2150 else None
    return None
