"""`read_log` on files as people save them, and on files that it must not guess at."""

import datetime as dt
import io
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from numpy.testing import assert_allclose

from mg1teach.logs import read_log
from mg1teach.logs.reading import files

SHEET = """Library desk - Friday,,,,
,,,,
No.,Arrival Time,Service Start ,Departure Time,
1,11:50:00 AM,11:50:00 AM,11:54:00 AM,
3,11:58:00 AM,12:00:00 PM,12:01:30 PM,
2,11:51:00 AM,11:54:00 AM,12:00:00 PM,
,,,,
5,12:05:00 PM,12:07:00 PM,12:08:00 PM,
4,12:05:00 PM,12:05:00 PM,12:07:00 PM,
"""
SHEET_TIMES = [0, 60, 480, 900, 900], [240, 360, 90, 120, 60], [0, 180, 120, 0, 120]


def read(text, encoding_used="utf-8", **options):
    """Read text in which " / " stands for a line break."""
    return read_log(io.BytesIO(text.replace(" / ", "\n").encode(encoding_used)), **options)


def expect(log, arrivals=None, services=None, waits=None):
    for got, wanted in (log.arrivals, arrivals), (log.services, services), (log.waits, waits):
        if wanted is None:
            assert got is None
        else:
            assert_allclose(got, wanted, rtol=1e-12, atol=1e-12)


def workbook(*sheets, number_format=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"] if number_format else []:
            cell.number_format = number_format
    book.save(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_spreadsheet_however_it_is_saved(tmp_path, encoding, separator, newline):
    text = SHEET.replace("Library", "Café").replace(",", separator).replace("\n", newline)
    (path := tmp_path / "my log.CSV").write_bytes(text.encode(encoding))
    log = read_log(path)
    expect(log, *SHEET_TIMES)
    assert (log.name, log.unit, len(log)) == ("my log.CSV", "s", 5)
    assert "out of order" in repr(log)


@pytest.mark.parametrize(
    "header",
    [
        "arrival,start,end",
        " ARRIVED , Started , FINISHED ",
        "arrival_time,service_start_time,service_end_time",
        "arrivalTime,startTime,endTime",
        "Time of arrival,Time service begins,Time service ends",
        "Time in,Served at,Time out",
        "timestamp,begin,completed_at",
        "Ankunft,Beginn,Ende",
        "Heure d'arrivée,Début,Fin",
        "# arrival,start,departure",
        "t_arr,begin_service,t_dep",
        "Time joined queue,Time reached counter,Time left",
        "Queue start,Service start,Service end",
        "Wait start,Wait end,serv_end",
    ],
)
def test_usual_names(header):
    expect(read(f"{header} / 1,1,4 / 2,4,6", "cp1252"), [0, 1], [3, 2], [0, 2])


@pytest.mark.parametrize(
    ("text", "times"),
    [
        ("service / 3 / 1.5", (None, [3, 1.5])),
        ("3 / 1,5 / 2", (None, [3, 1.5, 2])),
        ("Service times / duration / 1,5 / 0,25", (None, [1.5, 0.25])),
        ("Seconds / 3 / 1.5", (None, [3, 1.5])),
        ("Time taken (s) / 3 / 1.5", (None, [3, 1.5])),
        ("arrival / 7 / 5", ([0, 2],)),
        ("arrival / s / 7 / 5", ([0, 2],)),
        ("11:59 AM / 12:01 PM", ([0, 120],)),
        ("2024-03-01 9:00 / 2024-03-01 9:02", ([0, 120],)),
        ("arrival service / 5 180 / 65   120", ([0, 60], [180, 120])),
        ("# arrival start end / 0.0e+00 0.0e+00 1.5e+00", ([0], [1.5], [0])),
        ("Service time / 1 200 / 1 350", (None, [1200, 1350])),
        ("arr,dep,serv / 1,4,3 / 5,7,2", ([0, 4], [3, 2], [0, 0])),
        ("start,end / 1,4 / 4,6", (None, [3, 2])),
        ("arrival,service / 1,3 / 2,2", ([0, 1], [3, 2])),
        ("arrival,start / 1,1 / 2,4", ([0, 1], None, [0, 2])),
        ("arrival,end / 1,4 / 2,6", ([0, 1],)),
        ("arrival,end,service / 1,4,3 / 2,6,2", ([0, 1], [3, 2], [0, 2])),
        ("arrival,wait,end / 1,0,4 / 2,2,6", ([0, 1], [3, 2], [0, 2])),
        ("Inter-arrival time,service / -,3 / 1,2 / 4,1", ([0, 1, 5], [3, 2, 1])),
        ("arrival,start,service,time in system / 1,1,3,3 / 2,4,2,4", ([0, 1], [3, 2], [0, 2])),
        ("arrival,service,start / 1,3, / 2,2,", ([0, 1], [3, 2])),
        ("arrival;service / 0;1.200,5 / 1,5;1\u00a0300", ([0, 1.5], [1200.5, 1300])),
        ('arrival,service / 0,"1,200.5" / 1e1,１２', ([0, 10], [1200.5, 12])),
        ("service / 1.200 / 0.350", (None, [1.2, 0.35])),
        ("service / 90 s / 1 min 30 s / 1m30s", (None, [90, 90, 90])),
        ("service (min) / 3 / 90 s", (None, [3, 1.5])),
        ("service / 0:01:30 / 1:02.5 / 0", (None, [90, 62.5, 0])),
        ("service (mm:ss) / 0:04", (None, [4])),
        ("arrival,service / hh:mm,min / 9:00,2 / 9:01,3", ([0, 60], [120, 180])),
        ("arrival,Service (min) / 9:00,2 / 9:01,3", ([0, 60], [120, 180])),
        ("start,end,duration / 9:00,9:02,2 / 9:02,9:05,3", (None, [120, 180])),
        ("timestamp,duration_ms / 1709542801.25,120 / 1709542802.5,80", ([0, 1.25], [0.12, 0.08])),
        ("arrival / 45355.3750000000 / 45355.3750115741", ([0, 1],)),
        ('arrival,note / 1,"a,\nb" / 2,slow, but kind', ([0, 1],)),
        ("service,time,duration_ms / auth,1,12 / db,2,30", ([0, 1], [12, 30])),
        ("day,arrival / 1,9:00 / 1,9:05 / 2,9:01", ([0, 300, 86460],)),
        ("day,arrival / Monday,9:00 / Monday,9:05", ([0, 300],)),
        ("Start:,09:00 / Exported,today /  / service, / 4, / 2,", (None, [4, 2])),
    ],
)
@pytest.mark.filterwarnings("ignore:.*No unit is given for .time.")
def test_columns_and_numbers(text, times):
    expect(read(text), *times)


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        ("2023-01-06 18:15:46.6805901 / 2023-01-06T18:15:47", [0, 0.3194099]),
        ("2024-03-31T00:59:00Z / 2024-03-31T03:01:00+02:00", [0, 120]),
        ("2024-03-31 12:00:00-0130 / 2024-03-31 13:31:00 UTC", [0, 60]),
        ("31/01/2024 23:59 / 01/02/2024 00:01", [0, 120]),
        ("1/31/24 11:59 PM / 2/1/24 12:01 AM", [0, 120]),
        ("13/03/24 9:00 / 14/03/24 9:00", [0, 86400]),
        ("01/02/2024 9:00 / 01/02/2024 9:05", [0, 300]),
        ("01.02.2024 9:00 / 02.02.2024 9:00", [0, 86400]),
        ("Thu 29 February 2024 9:00 / Mar 1st 2024 9:00", [0, 86400]),
        ("[10/Oct/2020:13:55:36 +0200] / [10/Oct/2020:13:55:38 +0200]", [0, 2]),
        ("2024-01-01 23:59:00 / 2024-01-02", [0, 60]),
        ("11:59 a.m. / 12pm / 1:00PM", [0, 60, 3660]),
        ("9h58 / 10 h 03", [0, 300]),
        ("10.11.30 / 10.13.00", [0, 90]),
        ("11.59 a.m. / 12.01 p.m.", [0, 120]),
        ("11:50 / 12:10 / 13:05", [0, 1200, 4500]),
        ("23:58 / 00:03 / 23:59", [0, 60, 300]),
        ("00:03 / 23:58 / 23:59", [0, 60, 300]),
        ("11:58 PM / 12:03 AM", [0, 300]),
        ("06:00 / 13:00 / 22:00", [0, 7 * 3600, 16 * 3600]),
        ("12:00 / 20:00 / 04:00 / 13:00", [0, 8 * 3600, 16 * 3600, 25 * 3600]),
    ],
)
def test_dates_and_clocks(cells, seconds):
    expect(read(f"arrival / {cells}"), seconds)


def test_a_date_column_and_a_service_across_midnight():
    text = "Date,Arrival,Start,End / 2024-05-01,23:58,23:59,00:02 / 2024-05-03,9:00,9:00,9:01 / "
    expect(read(text + ",9:02,9:02,9:04"), [0, 118920, 119040], [180, 60, 120], [60, 0, 0])


@pytest.mark.parametrize("seed", range(20))
def test_a_shuffled_shift_at_any_hour_comes_back_whole(seed):
    rng = np.random.default_rng(seed)
    arrivals = rng.integers(86400) + np.sort(rng.choice(7 * 3600, 40, replace=False))
    waits, services = rng.integers(0, 900, (2, 40))
    form = ["%H:%M:%S", "%I:%M:%S %p", "%d %b %Y %H:%M:%S", "%Y-%m-%dT%H:%M:%S"][seed % 4]
    rows = [
        ";".join(f"{dt.datetime(2024, 2, 28) + dt.timedelta(seconds=int(t)):{form}}" for t in row)
        for row in rng.permutation(np.cumsum([arrivals, waits, services], axis=0).T)
    ]
    log = read(" / ".join(["arrival;start;end", *rows]))
    expect(log, arrivals - arrivals[0], services, waits)


TWO_DAYS = "arrival / 13:00 / 15:00 / 16:00 / 17:00 / 13:30 / 14:00 / 15:30"
DOTTED = "arrival / " + " / ".join(f"{9 + m // 60}.{m % 60:02}" for m in range(0, 200, 7))


@pytest.mark.parametrize(
    ("text", "line", "column", "options", "times"),
    [
        ("service / 0:04", 2, "service", {"durations": "m:ss"}, (None, [4])),
        ("service / 0:04", 2, "service", {"durations": "h:mm"}, (None, [240])),
        ("service / 1,200 / 950", 2, "service", {"decimal": "."}, (None, [1200, 950])),
        ("id;service / 1;1.200 / 2;950", 2, "service", {"decimal": ","}, (None, [1200, 950])),
        ("service / 3 / 90 s", 2, "service", {"unit": "min"}, (None, [3, 1.5])),
        ("service / 3 / 4x / 5", 3, "service", {"skip": [3]}, (None, [3, 5])),
        ("service / 3 / -4", 3, "service", {"skip": [3]}, (None, [3])),
        ("service / 3 / inf", 3, "service", {"skip": [3]}, (None, [3])),
        ("service / 3 / 1e999", 3, "service", {"skip": [3]}, (None, [3])),
        ("service / 1.5 / 2,5", 3, "service", {"skip": [3]}, (None, [1.5])),
        ("arrival,service / 1, / 2,3", 2, "service", {"service": False}, ([0, 1],)),
        ("arrival,service / 1,2 / 2,5,3", 3, 3, {"skip": [3]}, ([0], [2])),
        ("start,end / 1,2 / 5,4", 3, "end", {"skip": [3]}, (None, [1])),
        ("start,end / 9:00,9:01 / 9:05,9:04", 3, "end", {"skip": [3]}, (None, [60])),
        ("start,end / 23:50,23:55 / 00:01,23:59", 3, "end", {"skip": [3]}, (None, [300])),
        ("start,end / 12:58,1:02", 2, "end", {"clock": "12-hour"}, (None, [240])),
        ("start,end,service / 0,9,3 / 9,11,2", 2, "service", {"service": False}, (None, [9, 2])),
        ("arrival,end,service / 0,9,2 / 5,6,4", 3, "service", {"skip": [3]}, ([0], [2], [7])),
        ("in,out,dur / 0,3,3 / 1,5,4", 2, "dur", {"service": False}, ([0, 1],)),
        ("in,out,dur / 0,3,3 / 1,5,4", 2, "dur", {"service": "dur"}, ([0, 1], [3, 4], [0, 0])),
        ("min / 1 / 2 / 4 / 8 / 9", 2, "min", {"arrival": 1}, ([0, 1, 3, 7, 8],)),
        ("arrival / 9:00 / 9:61", 3, "arrival", {"skip": [3]}, ([0],)),
        ("arrival / 1:00 PM / 1:05", 3, "arrival", {"skip": [3]}, ([0],)),
        ("arrival / 12:50 / 1:05", 3, "arrival", {"clock": "12-hour"}, ([0, 900],)),
        ("arrival / 0:10 / 1:05", 2, "arrival", {"clock": "stopwatch"}, ([0, 55],)),
        ("arrival / 20:10 / 31:05", 3, "arrival", {"clock": "stopwatch"}, ([0, 655],)),
        ("arrival / 07:00 / 20:00", 3, "arrival", {"clock": "overnight"}, ([0, 39600],)),
        ("arrival / 07:00 / 20:00", 3, "arrival", {"clock": "same day"}, ([0, 46800],)),
        ("arrival / 45355.25 / 45355.5", 2, "arrival", {"unit": "days"}, ([0, 0.25],)),
        ("time / 5 / 2 / 4", 3, "time", {"service": "time"}, (None, [5, 2, 4])),
        ("1 / 2 / 4 / 8 / 9", 1, "1", {"arrival": 1}, ([0, 1, 3, 7, 8],)),
        ("in,service / 9:00:00,9:01:00", 2, "service", {"start": "service"}, ([0], None, [60])),
        ("in / 00:10 / 01:05", 2, "in", {"clock": "stopwatch"}, ([0, 55],)),
        ("start / 1 / 4", 2, "start", {"arrival": "start"}, ([0, 3],)),
        ("in / 2024-02-30 9:00 / 2024-02-28 9:00", 2, "in", {"skip": [2]}, ([0],)),
        ("in / 1/2/2023 9:00 / 2/2/2023 9:00", 3, "in", {"dates": "day-first"}, ([0, 86400],)),
        ("in / 2/1/2023 9:00 / 2/2/2023 9:00", 3, "in", {"dates": "month-first"}, ([0, 86400],)),
        ("in / 23-02-01 9:00 / 23-02-02 9:00", 3, "in", {"dates": "year-first"}, ([0, 86400],)),
        (TWO_DAYS, 6, "arrival", {"clock": "same day"}, (1800 * np.array([0, 1, 2, 4, 5, 6, 8]),)),
    ],
)
def test_a_refusal_names_line_column_and_an_option_that_works(text, line, column, options, times):
    with pytest.raises(ValueError, match=f"line {line}, column {column!r}") as refusal:
        read(text)
    ((option, value),) = options.items()
    assert f"{option}={value!r}" in str(refusal.value)
    expect(read(text, **options), *times)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("arrival,service", {}, "no rows"),
        ("a,b / 1,2", {}, r"Line 1 holds \['a', 'b'\]"),
        ("arrival,b / 1,2", {"service": "c"}, "no header has service='c'"),
        ("end,departure / 1,2", {}, "line 1: the columns 'end' and 'departure'.*end=1"),
        ('arrival,note / 1," / 2,x / 3,"', {}, "line 2 .*quotation mark"),
        ("arrival,end / 9:00,5", {}, "line 2, column 'end'.*end=False"),
        ("arrival,end / 1,9 / 2,3", {"infer_starts": True}, "line 3, column 'end'"),
        (DOTTED, {}, "line 2, column 'arrival'.*hours and minutes"),
        (DOTTED.replace(".", ""), {}, "line 2, column 'arrival'.*hours and minutes"),
        ("in / 11:50 AM / 11:55 AM / 12:01 AM / 12:05 PM", {}, "line 4, column 'in'.*AM and PM"),
        ("arrival / 10.03.24 / 11.03.24", {}, "line 2, column 'arrival'.*not a time"),
        ("%PDF-1.4", {}, "not CSV"),
        ("PK\x03\x04 cut short", {}, "not a sound xlsx"),
        ("service / 1", {"sheet": "A"}, "not a workbook"),
        ("service / 1", {"encoding": "klingon"}, "no encoding"),
        ("service / 1", {"clock": "sundial"}, "clock must be one of"),
        ("service / 1", {"unit": "weeks"}, "unit must be one of"),
        ("service / 1", {"service": 0}, "at least 1"),
    ],
)
def test_other_refusals(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        ("id,service / 1,3 / 2,5 / Total,8", {}, "line 4 (totals"),
        ("id,service / 1,3 / 2,5 / Average,4", {}, "line 4 (totals"),
        ("id,service / 1,3 / id,service / 2,5", {}, "line 3 (the header again"),
        ("id,service / 1,3 / # lunch / 2,5", {}, "line 3 (comments"),
        ("id,service / 1,3 / 2,5 / 3, / 4,", {}, "lines 4, 5 (incomplete"),
        ("id,service / 1,3 / 2,n/a / 3,5", {"skip": "incomplete"}, "line 3 (incomplete"),
        ("0,9 / id,service / 1,3 / 2,5", {}, "line 1 (above the header"),
    ],
)
def test_no_row_is_left_out_unannounced(text, options, told):
    with pytest.warns(UserWarning, match=re.escape(told)):
        log = read(text, **options)
    expect(log, None, [3, 5])
    assert any(told in note for note in log.notes)


@pytest.mark.parametrize("year", [2014, 2042])
def test_a_slip_in_a_date_is_pointed_out(year):
    rows = [f"{year if minute == 2 else 2024}-03-04 9:0{minute}" for minute in range(8)]
    with pytest.warns(UserWarning, match="Check line 4: its gap"):
        read(" / ".join(["arrival", *rows]))


@pytest.mark.parametrize(("foot", "line"), [(" / 12", 6), ("12 / 4", 5), ("4 / 12", 6)])
def test_a_total_with_no_label_is_pointed_out(foot, line):
    with pytest.warns(UserWarning, match=f"Check line {line}: it is the sum"):
        read(f"service / 3 / 5 / 4 / {foot}")


def test_columns_that_were_passed_over_are_listed_when_times_are_lacking():
    assert "Not used: 'Servce start'" in repr(read("Arrival,Servce start,End / 1,1,4"))
    assert "Not used" not in repr(read("Arrival,Service,Name / 1,4,Ann"))


def test_a_customer_whose_name_is_a_statistic_is_kept():
    expect(read("call,service / sort,3 / mean,5"), None, [3, 5])


def test_columns_by_name_in_any_code_page_and_by_number():
    for page, name in ("cp1251", "Приход"), ("cp932", "到着時刻"), ("cp1250", "Příchod"):
        log = read(f"{name};x / 1;3 / 2;4", page, arrival=name, service=" X")
        expect(log, [0, 1], [3, 4])
    expect(read("1,3 / 2,4", arrival=1, service=2), [0, 1], [3, 4])
    expect(read("a,b / 1,3 / 2,4", arrival=1, service=2), [0, 1], [3, 4])


def test_a_plain_column_beside_clock_times_is_taken_as_it_is_and_says_so():
    with pytest.warns(UserWarning, match="No unit is given"):
        log = read("TIMESTAMP,Tokens / 9:00:00,44 / 9:00:09,7", service="Tokens")
    expect(log, [0, 9], [44, 7])
    assert "No unit is given for 'Tokens'" in repr(log.predict())
    expect(read("in,service / 9:00,2 / 9:01,1", unit="minutes"), [0, 60], [120, 60])


def test_starts_are_inferred_only_on_request():
    text = "arrival,end / 1,4 / 2,6 / 9,10"
    assert "infer_starts=True" in repr(read(text))
    log = read(text, infer_starts=True)
    expect(log, [0, 1, 8], [3, 2, 1], [0, 2, 0])
    assert "assumed" in log.assumptions().one_server.reason


def test_workbooks():
    rows = [line.split(",") for line in SHEET.splitlines()]
    for row in rows[3:]:
        row[1:4] = [c and dt.datetime.strptime(c, "%I:%M:%S %p").time() for c in row[1:4]]
    expect(read_log(workbook([["Read me"]], rows)), *SHEET_TIMES)
    stamps = [[dt.datetime(2024, 1, 2, 23, 59), 1.234], [dt.datetime(2024, 1, 3), 1e-7]]
    expect(read_log(workbook([["arrival", "service (s)"], *stamps])), [0, 60], [1.234, 1e-7])


def test_workbooks_that_leave_something_open():
    typed = [["service"], [dt.time(0, 4)]]
    with pytest.raises(ValueError, match="line 2, column 'service'.*durations="):
        read_log(workbook(typed, number_format="h:mm"))
    expect(read_log(workbook(typed, number_format="h:mm:ss")), None, [240])
    with pytest.raises(ValueError, match="line 3, column 'service': '#DIV/0!'"):
        read_log(workbook([["service"], [1], ["#DIV/0!"], [2]]))
    two = [["service"], [1]], [["service"], [2]]
    with pytest.raises(ValueError, match="sheet='Sheet1'"):
        read_log(workbook(*two))
    expect(read_log(workbook(*two), sheet="Sheet2"), None, [2])


def other_workbook(kind, rows):
    """Write an ods or an xls file, with times as times."""
    file = io.BytesIO()
    if kind == "xls":
        book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="h:mm:ss")
        sheet = book.add_sheet("Log")
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value, *[style] * isinstance(value, dt.time))
        book.save(file)
        return io.BytesIO(file.getvalue())

    def cell(value):
        if isinstance(value, dt.time):
            held = f'"time" office:time-value="{value:PT%HH%MM%SS}">'
        else:
            held = f'"string"><text:p>{value}</text:p>'
        return f"<table:table-cell office:value-type={held}</table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Log">{body}</table:table>')
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_open_document_and_old_excel_workbooks(kind):
    rows = [line.split(",") for line in SHEET.splitlines()]
    for row in rows[3:]:
        row[1:4] = [c and dt.datetime.strptime(c, "%I:%M:%S %p").time() for c in row[1:4]]
    expect(read_log(other_workbook(kind, rows)), *SHEET_TIMES)
    with pytest.raises(ValueError, match="line 3, column 'service'.*durations="):
        read_log(other_workbook(kind, [[""], ["service"], [dt.time(0, 4)]]))
    timed = [["service"], [dt.time(0, 4)], [dt.time(0, 1, 30)]]
    expect(read_log(other_workbook(kind, timed)), None, [240, 90])
    with pytest.raises(ValueError, match="not a sound"):
        read_log(io.BytesIO(other_workbook(kind, rows).read(600)[:300]))


def test_sizes_past_the_limit_are_refused_before_any_parsing(monkeypatch):
    with pytest.raises(ValueError, match="limit of 5,000,000 lines"):
        read_log(io.BytesIO(b"x\n" * 5_000_001))
    monkeypatch.setattr(files, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="limit of 10 bytes"):
        read("service / 1 / 2 / 3")


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_log(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read_log(tmp_path)
    with pytest.raises(TypeError, match="path must be"):
        read_log([1, 2])


def test_a_damaged_file_is_read_or_refused_but_never_crashes(recwarn):
    rng, outcomes = np.random.default_rng(5), set()
    samples = [
        SHEET,
        "date;in;dur (min)\n1/2/24;9:00;1,5\n;9:05;2\n",
        "in,wait,end\n1,0,3\n2,1,5\n",
    ]
    for trial in range(900):
        text = list(samples[trial % 3])
        for place in rng.integers(len(text), size=2):
            text[place] = rng.choice([*'09:,;."-/ aPé\n', ""])
        try:
            outcomes.add(read("".join(text)).waits is None)
        except ValueError as refusal:
            assert re.search(r"[Ll]ine \d|no row", str(refusal)), "".join(text)
    assert outcomes == {True, False}
    assert all(warning.category is UserWarning for warning in recwarn)


def test_reading_a_csv_file_imports_nothing_heavy():
    code = (
        "import io, sys; from mg1teach.logs import read_log; read_log(io.BytesIO(b'service\\n1'));"
        "assert not {'openpyxl', 'python_calamine', 'matplotlib', 'scipy.stats'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
