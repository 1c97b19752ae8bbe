"""Logs as people keep them: several days or runs, odd names, mistyped hours. The truth is known."""

import datetime as dt
import io
import re

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from mg1teach import read_log
from mg1teach.logs import Log, example

pytestmark = pytest.mark.filterwarnings("error")
SEEDS = pytest.mark.parametrize("seed", range(6))


def queue(seed, n=24, opens=9.5 * 3600, tick=1, servers=1, gap=200):
    """Rows of arrival, start and end, in seconds, with none of the package's code."""
    rng, free, rows = np.random.default_rng(seed), [0] * servers, []
    for arrival in opens + tick * np.cumsum(np.ceil(rng.exponential(gap / tick, n))):
        start = max(arrival, min(free))
        end = start + tick * np.ceil(rng.gamma(4, 0.19 * servers * gap / tick))
        free[free.index(min(free))] = end
        rows.append((arrival, start, end))
    return np.array(rows)


def clock(seconds, form="%H:%M:%S"):
    return f"{dt.datetime(2025, 3, 13) + dt.timedelta(seconds=seconds):{form}}"


def length(seconds, form="h:mm"):
    large, small = divmod(int(seconds) // (60 if form == "h:mm" else 1), 60)
    return f"{large}:{small:02}"


def read(header, rows, **options):
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    return read_log(io.BytesIO(text.encode()), **options)


def expect(log, *sittings, scale=1):
    """The log holds just these sittings, and its rate leaves out the breaks between them."""
    assert len(log.sittings) == len(sittings)
    for part, rows in zip(log.sittings, sittings, strict=True):
        arrivals, starts, ends = rows.T / scale
        assert_allclose(part.arrivals, arrivals - arrivals[0], atol=1e-6)
        assert_allclose([part.waits, part.services], [starts - arrivals, ends - starts], atol=1e-6)
    gaps = np.concatenate([np.diff(rows[:, 0]) for rows in sittings]) / scale
    assert log.model().arrival_rate == approx(1 / gaps.mean())


DAYS = {
    "a date column": lambda day, row: [clock(86400 * day, "%Y-%m-%d"), *map(clock, row)],
    "dates with no year": lambda day, row: [clock(86400 * day, "%d-%b"), *map(clock, row)],
    "weekdays": lambda day, row: [clock(86400 * day, "%A"), *map(clock, row)],
    "numbered days": lambda day, row: [f"Day {day}", *map(clock, row)],
    "timestamps": lambda day, row: [
        "",
        *(clock(86400 * day + t, "%Y-%m-%d %H:%M:%S") for t in row),
    ],
    "Unix time": lambda day, row: ["", *(1_741_824_000 + 86400 * day + row)],
    "seconds from the first day": lambda day, row: ["", *(86400 * day + row)],
    "seconds from each day's start": lambda day, row: [day, *row],
}


@SEEDS
@pytest.mark.parametrize("form", DAYS)
def test_several_days(form, seed):
    days = {day: queue(10 * seed + day, 15) for day in (0, 1, 4, 7)}
    log = read("Day,Arrival,Start,End", [DAYS[form](d, row) for d in days for row in days[d]])
    expect(log, *days.values())
    assert "4 sittings, which begin on lines 2, 17, 32, 47" in " ".join(log.notes)
    assert log.what_if().replayed == approx(log.waits.mean())
    assert log.assumptions().one_server.verdict == "plausible"


def test_a_lunch_break_and_a_slow_queue_whose_nights_are_hardly_longer_than_its_gaps():
    morning, afternoon = queue(1, 40, gap=60), queue(2, 40, opens=13 * 3600, gap=60)
    rows = [map(clock, row) for row in np.vstack([morning, afternoon])]
    expect(read("arrival,start,end", rows), morning, afternoon)
    rng = np.random.default_rng(3)
    times = np.sort(24 * np.repeat(np.arange(12), 5) + rng.uniform(8, 19, 60))
    assert len(read("arrival (h)", times[:, None]).sittings) == 12
    assert len(read("arrival (h)", times[:, None], sitting=False).sittings) == 1


@pytest.mark.parametrize("gaps", ["poisson", "lognormal", "groups"])
def test_a_queue_that_never_closes_is_one_sitting(gaps):
    rng, cut = np.random.default_rng(4), 0
    for _ in range(40):
        arrivals = {
            "poisson": np.cumsum(rng.exponential(size=300)),
            "lognormal": np.cumsum(rng.lognormal(-0.8, 1.27, 300)),
            "groups": np.repeat(np.cumsum(rng.exponential(20, 15)), 20) + rng.random(300) / 100,
        }[gaps]
        rows = zip(np.sort(arrivals) * 15, rng.exponential(10, 300), strict=True)
        cut += len(read("arrival (min),service (min)", rows).sittings) > 1
    assert cut <= (3 if gaps == "lognormal" else 0)


@SEEDS
def test_runs_that_share_a_clock_are_not_merged(seed):
    runs = [queue(10 * seed + k, 12, opens=0) for k in range(3)]
    rows = [(k, *row) for k, run in enumerate(runs) for row in run]
    for name in "replication", "Run no.", "run_id", "seed":
        expect(read(f"{name},arrival,start,end", rows), *runs)
    expect(read("Lauf,arrival,start,end", rows, sitting="Lauf"), *runs)
    by_time = read("rep,arrival,start,end", sorted(rows, key=lambda row: row[1]))
    expect(by_time, *sorted(runs, key=lambda run: run[0, 0]))
    expect(read("run,arrival,x,end", rows, infer_starts=True), *runs)
    with pytest.warns(UserWarning, match="start again on line 14.*3 separate"):
        expect(read("Lauf,arrival,start,end", rows), *runs)
    with pytest.warns(UserWarning, match="start again on line 14"):
        expect(
            read("arrival,start,end", [map(clock, 34200 + np.array(r[1:])) for r in rows]), *runs
        )
    labels, arrivals, starts, ends = np.transpose(rows)
    arrays = {"arrivals": arrivals, "services": ends - starts, "waits": starts - arrivals}
    expect(Log(**arrays, sitting=labels), *runs)


def test_rows_sorted_by_kind_or_by_counter_are_one_sitting():
    rows = queue(5, 40)
    expect(read("arrival,start,end", [*rows[::2], *rows[1::2]]), rows)
    rows = queue(5, 40, servers=2)
    counters = [(k, *row) for k in (0, 1) for row in rows[k::2]]
    expect(read("Counter,arrival,start,end", counters), rows)
    expect(read("run,arrival,start,end", [(k, *row) for k, row in enumerate(rows)]), rows)


COLUMNS = {
    "id,call_started,call_answered,call_ended": lambda a, s, e: (1, a, s, e),
    "answered,started,ended": lambda a, s, e: (s, a, e),
    "start_time,end_time,activity_time,finished": lambda a, s, e: (a, e, e - s, "TRUE"),
    "start,wait,duration": lambda a, s, e: (a, s - a, e - s),
    "arrival_date,service_start_date,service_end_date,exit_date": lambda a, s, e: (a, s, e, e),
    "Hora de llegada,Inicio del servicio,Final": lambda a, s, e: (a, s, e),
    "arrival,start,end,waiting time": lambda a, s, e: (a, s, e, "not long"),
    "arrival,start,end,wait (min)": lambda a, s, e: (a, s, e, (s - a) // 60),
}


@SEEDS
@pytest.mark.parametrize("header", COLUMNS)
def test_the_rows_say_which_column_is_which(header, seed):
    rows = queue(seed, servers=1 + seed % 2, n=40)
    expect(read(header, [COLUMNS[header](*row) for row in rows]), rows)


@pytest.mark.parametrize("header", ["No,Datang,Dilayani,Selesai", "No,Arrival,At the till,End"])
def test_three_rising_clock_times_need_no_names(header):
    rows = queue(6)
    with pytest.warns(UserWarning, match=f"{header.split(',')[2]!r} as the start"):
        expect(read(header, [(1, *map(clock, row)) for row in rows]), rows)
    with pytest.raises(ValueError, match=r"Line 1 holds \['No', 'Datang', 'Lama'"):
        read("No,Datang,Lama", [(1, clock(row[0]), 5, "x", 7) for row in rows])


LENGTHS = {
    "arrival,start,end,service": lambda a, s, e, write: (
        clock(a),
        clock(s),
        clock(e),
        write(e - s),
    ),
    "arrival,start,service": lambda a, s, e, write: (clock(a), clock(s), write(e - s)),
    "arrival,end,service": lambda a, s, e, write: (clock(a), clock(e), write(e - s)),
    "arrival,wait,service": lambda a, s, e, write: (clock(a), write(s - a), write(e - s)),
    "arrival,wait,service,end": lambda a, s, e, w: (clock(a), w(s - a), w(e - s), clock(e)),
}


@SEEDS
@pytest.mark.parametrize("header", LENGTHS)
def test_the_rows_say_what_a_length_means_and_overrule_an_option(header, seed):
    for tick, write, right, wrong in [
        (60, length, {"durations": "h:mm"}, {"durations": "m:ss"}),
        (1, lambda t: length(t, "m:ss"), {"durations": "m:ss"}, {"durations": "h:mm"}),
        (60, lambda t: t / 60, {"unit": "min"}, {"unit": "s"}),
    ]:
        rows = queue(seed, tick=tick)
        cells = [LENGTHS[header](*row, write) for row in rows]
        expect(read(header, cells), rows)
        expect(read(header, cells, **right), rows)
        with pytest.raises(ValueError, match=f"line .*must be in {[*right.values()][0]} to fit"):
            read(header, cells, **wrong)


@SEEDS
@pytest.mark.parametrize(
    ("opens", "write"),
    [
        (9.5, lambda t: int(clock(t, "%H%M"))),
        (9.5, lambda t: clock(t, "%H%M")),
        (23.3, lambda t: int(clock(t, "%H%M"))),
        (9.5, lambda t: f"{float(clock(t, '%H.%M')):g}"),
    ],
)
def test_hours_and_minutes_with_no_colon(opens, write, seed):
    rows = queue(seed, tick=60, opens=60 * round(60 * opens))
    cells = [list(map(write, row)) for row in rows]
    for options in {}, {"unit": "min"}:
        with pytest.raises(ValueError, match="line 2") as refusal:
            read("arrival,start,end", cells, **options)
        assert re.findall(r"\w+='\w+'", str(refusal.value)) == ["clock='hhmm'"]
    expect(read("arrival,start,end", cells, clock="hhmm"), rows)
    with pytest.raises(ValueError, match="line 26.*'975' is not hours and minutes"):
        read("arrival,start,end", [*cells, [975] * 3], clock="hhmm")


@pytest.mark.parametrize("form", ["%d-%m-%Y %H.%M", "%d.%m.%Y %H.%M.%S", "%d %b %Y %I.%M %p"])
def test_a_dotted_time_after_a_date(form):
    rows = queue(7, tick=60)
    expect(read("arrival,start,end", [[clock(t, form) for t in row] for row in rows]), rows)


@pytest.mark.parametrize("form", ["h:mm:ss", "[h]:mm:ss", "h:mm"])
@pytest.mark.parametrize("typed", [False, True])
def test_a_workbook_whose_computed_times_pass_midnight(form, typed):
    rows, book = queue(8, tick=60, opens=23.5 * 3600), openpyxl.Workbook()
    book.active.append(["Arrival", "Start", "End"])
    for row in rows / 86400:
        book.active.append((row - typed * (row[0] // 1)).tolist())
        for cell in book.active[book.active.max_row]:
            cell.number_format = form
    book.save(file := io.BytesIO())
    expect(read_log(io.BytesIO(file.getvalue())), rows)


@pytest.mark.parametrize("hours", [1, 4, 10])
@pytest.mark.parametrize("row", [0, 7, 23])
@pytest.mark.parametrize(
    "slip", [(-1, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1), (-1,) * 3]
)
def test_a_mistyped_hour_is_pointed_out_and_leaving_it_out_is_the_advice(hours, row, slip):
    rows = queue(9, opens=11.2 * 3600, gap=120)
    rows[row] += 3600 * hours * np.array(slip)
    cells = [list(map(clock, times)) for times in rows]
    with pytest.raises((ValueError, UserWarning), match=f"line {row + 2}\\b") as said:
        read("arrival,start,end", cells)
    assert f"skip=[{row + 2}]" in str(said.value)
    expect(read("arrival,start,end", cells, skip=[row + 2]), np.delete(rows, row, axis=0))


def test_a_suspect_row_is_named_again_beside_the_prediction():
    rows = queue(9)
    rows[5, 2] += 3600
    with pytest.warns(UserWarning, match="line 7"):
        log = read("arrival,start,end", [map(clock, row) for row in rows])
    assert "Check line 7" in repr(log.predict()) and log.assumptions().servers == 1


@pytest.mark.parametrize("gap", [20, 200, 900])
def test_honest_logs_raise_no_alarm(gap):
    for seed in range(25):
        rows = queue(seed, 30, gap=gap, opens=8 * 3600, servers=1 + seed % 3)
        expect(read("arrival,start,end", [map(clock, row) for row in rows]), rows)


@pytest.mark.parametrize(
    ("header", "kinds", "join"),
    [
        ("time,event,customer", ("arrival", "start_service", "departure"), ","),
        ("timestamp,action,id", ("IN", None, "OUT"), ","),
        ("# desk", ("a", "s", "d"), " "),
    ],
)
def test_a_row_for_each_event_is_refused(header, kinds, join):
    events = [
        (t, kind, n) for n, row in enumerate(queue(1)) for t, kind in zip(row, kinds, strict=True)
    ]
    rows = [[join.join(map(str, event))] for event in sorted(e for e in events if e[1])]
    with pytest.raises(ValueError, match="events"):
        read(header, rows)


def test_the_recordings_are_found_from_any_folder_and_a_file_of_their_name_is_kept(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert len(read_log(example("post_office.csv"))) == 598 and not [*tmp_path.iterdir()]
    with pytest.raises(ValueError, match="the examples are post_office.csv, server_a"):
        example("mine.csv")
    with pytest.raises(FileNotFoundError):
        read_log("data/mine.csv")
    assert "the course's own recording" in repr(read_log("data/server_a.csv"))
    restored = tmp_path / "data" / "server_a.csv"
    assert restored.read_bytes() == example("server_a.csv").read_bytes()
    restored.write_text("service\n7\n", encoding="utf-8")
    assert read_log("data/server_a.csv").services.tolist() == [7]


def test_runs_within_scenarios_and_the_nodes_of_a_network():
    runs = [queue(k, 15, opens=0) for k in range(4)]
    for label in lambda k: k % 2, lambda k: k // 2:
        rows = [(label(k), *row) for k, run in enumerate(runs) for row in run]
        with pytest.warns(UserWarning, match="4 separate"):
            expect(read("rep,arrival,start,end", rows), *runs)
    rows = [(k, *row) for k, run in enumerate(runs) for row in run]
    with pytest.warns(UserWarning, match="sitting='node'"):
        read("node,arrival,start,end", rows)
    expect(read("node,arrival,start,end", rows, sitting="node"), *runs)


@pytest.mark.parametrize("header", ["Start,Picked up,End", "Arrival,Service Time,Exit"])
def test_three_rising_clock_times_overrule_a_vague_name(header):
    rows = queue(3)
    with pytest.warns(UserWarning, match=f"{header.split(',')[1]!r} as the start"):
        expect(read(header, [map(clock, row) for row in rows]), rows)


MISLEADING = {
    "clock='hhmm'": ("arrival,start,end", lambda *row: [int(clock(t, "%H%M%S")) for t in row]),
    "durations='m:ss'": (
        "arrival,start,service (min)",
        lambda a, s, e: (clock(a), clock(s), f"{float(clock(e - s, '%M.%S')):g}"),
    ),
    "arrival='start', start='arrival'": ("start,arrival,end", lambda *row: row),
}


@SEEDS
@pytest.mark.parametrize("advice", MISLEADING)
def test_times_that_would_mislead_are_refused_with_advice_that_works(advice, seed):
    (header, write), rows = MISLEADING[advice], queue(seed, 30)
    cells = [write(*row) for row in rows]
    with pytest.raises(ValueError, match=advice):
        read(header, cells)
    expect(read(header, cells, **dict(re.findall(r"(\w+)='(.*?)'", advice))), rows)


def test_a_stopwatch_that_was_started_early():
    rows = queue(1, 20, opens=100, gap=40)
    cells = [[length(t, "m:ss") for t in row] for row in rows]
    with pytest.raises(ValueError, match="clock='stopwatch'"):
        read("arrival,start,end", cells)
    expect(read("arrival,start,end", cells, clock="stopwatch"), rows)


def test_the_rows_overrule_a_header_and_a_spreadsheet_that_took_minutes_for_hours():
    rows = queue(3, tick=60)
    cells = [(clock(a), clock(s), length(e - s)) for a, s, e in rows]
    with pytest.raises(ValueError, match="Pass durations='h:mm'"):
        read("arrival,start,service (mm:ss)", cells)
    with pytest.raises(ValueError, match="Pass durations='h:mm'"):
        read("arrival,start,service (min)", cells, durations="m:ss")
    expect(read("arrival,start,service (mm:ss)", cells, durations="h:mm"), rows)
    rows = queue(3)
    cells = [(clock(a), clock(s), length(e - s, "m:ss") + ":00") for a, s, e in rows]
    expect(read("arrival,start,service", cells), rows)


def test_true_decimals_and_exponents_are_plain_numbers():
    rng = np.random.default_rng(1)
    for mean in np.repeat([0.2, 0.5, 1, 3], 25):
        services = rng.exponential(mean, (40, 1)).round(2)
        assert_allclose(read("service (min)", services).services, services[:, 0])
    assert read("arrival,end", [("1.5e-03", 1), ("2.5e-03", 2)]).arrivals == approx([0, 0.001])


@pytest.mark.parametrize("hours", [-1, 1, 3])
def test_a_few_rows_with_the_same_wrong_hour_are_pointed_out(hours):
    rows = queue(3, 30)
    rows[9:12] += 3600 * hours
    with pytest.warns(UserWarning, match="Check line") as said:
        read("arrival,start,end", [map(clock, row) for row in rows])
    advice = re.findall(r"line (\d+).*?skip=(\[.*?\])", str([w.message for w in said]))
    assert advice == [(line, "[11, 12, 13]") for line in ("11", "12", "13")]
