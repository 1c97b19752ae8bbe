"""One refusal names every bad row, and following a message's advice never leads back to it."""

import ast
import datetime as dt
import io
import re
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mg1teach import read_log

pytestmark = pytest.mark.filterwarnings("error")
OPTION = r"(\w+)=(\[.*?\]|'[^']*'|False|True|\d+)"


def queue(seed, n=30, opens=9.5, gap=240):
    """Rows of arrival, start and end, in seconds that make whole minutes."""
    rng, free, rows = np.random.default_rng(seed), 0, []
    for arrival in 3600 * opens + 60 * np.cumsum(np.ceil(rng.exponential(gap / 60, n))):
        start = max(arrival, free)
        rows.append((arrival, start, free := start + 60 * rng.integers(1, 6)))
    return np.array(rows)


def clock(seconds, form="%H:%M:%S"):
    return f"{dt.datetime(2025, 4, 21) + dt.timedelta(seconds=seconds):{form}}"


def read(header, rows, **options):
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    return read_log(io.BytesIO(text.encode()), **options)


def heard(header, rows, options):
    """Return the log or None, and the refusal or the warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        try:
            return read(header, rows, **options), " ".join(str(w.message) for w in said)
        except ValueError as refusal:
            return None, str(refusal)


def advice(message):
    """Each set of options that the message offers."""
    offers = re.finditer(rf"{OPTION}(, {OPTION})*", message)
    found = {offer[0]: re.findall(OPTION, offer[0]) for offer in offers}
    return [{key: ast.literal_eval(value) for key, value in pairs} for pairs in found.values()]


def times(form):
    return lambda row: [clock(t, form) for t in row]


FORMS = {
    "seconds": ("arrival,start,end", lambda row: [int(t) for t in row]),
    "clock": ("arrival,start,end", times("%H:%M:%S")),
    "AM and PM": ("arrival,start,end", times("%I:%M %p")),
    "stamps": ("arrival,start,end", times("%Y-%m-%d %H:%M:%S")),
    "dated": ("date,arrival,start,end", lambda r: [clock(r[0], "%d/%m/%Y"), *map(clock, r)]),
    "lengths": ("arrival,wait,service", lambda r: [clock(r[0]), *map(clock, np.diff(r))]),
    "12-hour": ("arrival,start,end", times("%I:%M")),
    "hhmm": ("arrival,start,end", lambda row: [int(t) for t in times("%H%M")(row)]),
    "dotted": ("arrival,start,end", times("%H.%M")),
    "minutes": ("arrival,service", lambda r: [clock(r[0], "%H:%M"), clock(r[2] - r[1], "%M:%S")]),
}
TYPOS = "", "?", "-3", "9:61", "12:3O", "4,4", "#REF!"


@pytest.mark.parametrize("form", list(FORMS)[:6])
@pytest.mark.parametrize("count", [2, 9, 60])
def test_one_refusal_names_all_bad_rows_and_its_option_gets_past_them(form, count):
    (header, write), rows, rng = FORMS[form], queue(count, 150, 6), np.random.default_rng(count)
    cells, bad = [write(row) for row in rows], np.sort(rng.choice(150, count, replace=False))
    for k, row in enumerate(bad):
        if k % 4 == 1 and form != "lengths":
            cells[row] = write(rows[row, [0, 2, 1]])  # It ends before it starts.
        else:
            cells[row][-1 - k % 2] = TYPOS[(k + count) % len(TYPOS)]
    _, message = heard(header, cells, {})
    assert f"{count} rows are bad, on lines {bad[0] + 2}, {bad[1] + 2}" in message
    option = {"skip": "bad" if count > 12 else (bad + 2).tolist()}
    assert advice(message)[0] == option
    log, said = heard(header, cells, option)
    assert_allclose(log.services, np.diff(np.delete(rows, bad, axis=0))[:, 1])
    assert ("Left out lines" in said) == (count > 12)


@pytest.mark.parametrize("form", FORMS)
def test_following_any_advice_never_leads_back_to_an_earlier_message(form):
    (header, write), outcomes = FORMS[form], []

    def follow(options, earlier):
        log, message = heard(header, cells, options)
        assert not message or message not in earlier, (seed, options, message)
        assert len(earlier) < 9, (seed, options, message)
        outcomes.append(log is not None)
        for offer in advice(message):
            follow(options | offer, [*earlier, message])

    for seed in range(8):
        rng = np.random.default_rng(seed)
        rows = queue(seed, opens=rng.choice([6, 11.5, 23]), gap=rng.choice([200, 1500]))
        for row in rng.choice(len(rows), seed % 3):
            rows[row, rng.integers(3) :] += 3600 * rng.choice([-1, 1, 12])
        cells = [write(row) for row in (rng.permutation(rows) if seed % 2 else rows)]
        for row in rng.choice(len(rows), seed % 4):
            cells[row][rng.integers(len(cells[0]))] = rng.choice(TYPOS)
        before = sum(outcomes)
        follow({}, [])
        assert sum(outcomes) > before, f"no advice leads to a log for seed {seed}"
    assert not all(outcomes)


def test_advice_keeps_what_was_already_skipped():
    rows = [[3], ["x"], [5], ["n/a"], [-1], [4]]
    for asked, advised in ([3], [3, 5, 6]), ("incomplete", [3, 6, "incomplete"]):
        assert advice(heard("service", rows, {"skip": asked})[1])[0] == {"skip": advised}
        assert heard("service", rows, {"skip": advised})[0].services.tolist() == [3, 5, 4]
    assert "skip" not in heard("start,end", [[2, 1], ["x", 4]], {})[1]


def test_a_row_that_is_left_out_still_gives_its_date_to_the_rows_below():
    rows = [["2025-04-21", "9:00"], ["2025-04-22", "9:6x"], ["", "9:10"]]
    assert read("date,arrival", rows, skip=[3]).arrivals.tolist() == [0, 87_000]


def test_times_with_no_colon_can_also_be_said_to_lie_in_one_day():
    rows = queue(1, 40, 6, 1200)
    cells = [FORMS["hhmm"][1](row) for row in np.random.default_rng(1).permutation(rows)]
    offers = advice(heard("arrival,start,end", cells, {"clock": "hhmm"})[1])
    assert {"clock": ["hhmm", "same day"]} in offers
    log, _ = heard("arrival,start,end", cells, {"clock": ["hhmm", "same day"]})
    assert_allclose(log.arrivals, rows[:, 0] - rows[0, 0])


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d%m%Y", "%m%d%Y", "%Y%m%d", "%d%m%y", "%d%m%Y.0"])
@pytest.mark.parametrize("days", [1, 3])
def test_long_dated_days_in_no_order(form, days):
    rows = np.vstack([86400 * day + queue(day, 50, 5, 1100) for day in range(days)])
    mixed = np.random.default_rng(0).permutation(rows)
    cells = [[clock(row[0], form).lstrip("0" * ("Y" in form)), *map(clock, row)] for row in mixed]
    log = read("date,arrival,start,end", cells)
    assert_allclose(log.arrivals, rows[:, 0] - rows[0, 0])


@pytest.mark.parametrize(
    ("fate", "served", "lost"),
    [
        ("finished", "TRUE", "FALSE"),
        ("finished", 1, 0),
        ("record_type", "service", "rejection"),
        ("Status", "done", "Abandoned"),
        ("balked", "no", "yes"),
    ],
)
@pytest.mark.parametrize("blank", [False, True])
def test_customers_who_were_never_served_are_left_out_with_a_warning(fate, served, lost, blank):
    rows = queue(2)
    cells = [[*row, row[2], served] for row in rows]
    for row in 3, 20:
        arrival = rows[row, 0] + 1
        cells.insert(row, [arrival, *["" if blank else arrival] * 2, arrival, lost])
    with pytest.warns(UserWarning, match=f"lines 5, 22 .never served, says column {fate!r}"):
        log = read(f"arrival,start,end,exit,{fate}", cells)
    assert_allclose(log.services, rows[:, 2] - rows[:, 1])


@pytest.mark.parametrize("pause", [150, 1000])
def test_a_break_of_a_few_seconds_in_a_fast_queue(pause):
    gaps = np.random.default_rng(1).exponential(0.01, 300)
    gaps[[100, 200]] = 0.01 * pause, 5000
    assert len(read("arrival (s)", np.cumsum(gaps)[:, None]).sittings) == 3


def test_ends_that_lost_their_hour_are_not_taken_for_a_stopwatch():
    cells = [[clock(row[0], "%Y-%m-%d %H:%M:%S"), clock(row[2], "%M:%S.0")] for row in queue(1)]
    _, message = heard("arrival,end", cells, {})
    assert "lost its hour" in message and advice(message) == [{"end": False}]


def test_a_wait_that_is_not_needed_is_not_called_empty():
    assert "empty" not in repr(read("arrival,start,wait", [[0, 0, 0], [5, 7, -0.4]]))


def test_a_unit_that_is_not_known_gets_a_warning():
    rows = [["9:00", 2], ["9:05", 3]]
    with pytest.warns(UserWarning, match=r"No unit is given for 'service \(menit\)'.*unit='min'"):
        read("arrival,service (menit)", rows)
    assert read("arrival,service (menit)", rows, unit="min").services.tolist() == [120, 180]
    with pytest.warns(UserWarning, match="taken to be the same"):
        read("arrival (detik),service (menit)", [[0, 2], [300, 3]])
    read("arrival (menit),service (menit)", [[0, 2], [5, 3]])
