"""The figures in lesson 13's prose, from the recorded files with NumPy alone where possible."""

import csv
import io
import runpy
from pathlib import Path
from random import Random

import numpy as np
import pytest
from pytest import approx
from working import cells, tags, work_through

from mg1teach import check, explore, read_log
from mg1teach.exercises import checker_of
from mg1teach.logs.judging.assumptions import failing
from mg1teach.logs.judging.prediction import replay

DATA = Path(__file__).parents[2] / "notebooks" / "data"


def recorded(name, first=0, last=60):
    table = np.loadtxt(DATA / f"server_{name}.csv", delimiter=",", skiprows=1)
    arrivals, starts, ends, sizes = table[(table[:, 0] >= first) & (table[:, 0] <= last)].T
    return (len(arrivals) - 1) / np.ptp(arrivals), ends - starts, starts - arrivals, sizes


def formula(rate, services, variance=1):
    square = services.mean() ** 2 + variance * services.var()
    return 1000 * rate * square / (2 * (1 - rate * services.mean()))


@pytest.fixture(scope="module")
def logs():
    first, second = (read_log(DATA / f"server_{name}.csv") for name in "ab")
    return first, first.between(15, 45), second


@pytest.mark.parametrize(
    ("name", "load", "wait", "ratio"), [("a", 74, 26, 1.25), ("b", 53, 42, 6.4)]
)
def test_the_opening(name, load, wait, ratio):
    rate, services, waits, _ = recorded(name)
    assert len(waits) == 4000 and round(rate) == 81
    assert (round(100 * rate * services.mean()), round(1000 * waits.mean())) == (load, wait)
    assert 1000 * waits.mean() / formula(rate, services) == approx(ratio, rel=0.01)


def test_the_time_per_byte_jumps_before_and_after_the_calm_stretch():
    def pace(first, last):
        _, services, _, sizes = recorded("a", first, last)
        return services.sum() / sizes.sum()

    assert min(pace(5, 10), pace(45, 50)) > 1.2 * pace(15, 45)
    spells = [part.mean() for part in np.array_split(recorded("a")[1], 12)]
    assert set(np.argsort(spells)[-2:]) == {2, 11}


def test_the_verdicts(logs):
    found = [failing(log.assumptions()) for log in logs]
    assert found == [["independent"], [], ["poisson", "independent"]]
    assert [log.predict().agrees for log in logs] == [False, True, False]


def test_the_calm_stretch_and_what_if(logs):
    _, calm, second = logs
    rate, services, waits, _ = recorded("a", 15, 45)
    assert round(rate * services.mean(), 2) == 0.70 and round(1000 * waits[0], 1) == 19.6
    assert formula(rate, services) == approx(1000 * waits.mean(), rel=0.05)
    assert (round(rate), round(1000 * waits.mean(), 1), round(len(waits) / 12)) == (80, 16.6, 201)
    assert round(formula(*recorded("b")[:2]), 1) == 6.6
    for traffic, variance, ms in (1, 1, 15.9), (1.2, 1, 35.5), (1.2, 0.5, 29.1), (1.2, 0, 22.6):
        by_hand = formula(traffic * rate, services, variance)
        answer = calm.what_if(traffic=traffic, variance=variance)
        assert round(by_hand, 1) == ms and 1000 * answer.mean_wait.value == approx(by_hand)
    two = calm.what_if(servers=2)
    assert round(calm.predict().mean_wait.value / two.mean_wait.value) == 17
    assert two.mean_wait.value == approx(two.replayed, rel=0.03)
    two = second.what_if(servers=2)
    assert (round(1000 * two.replayed), round(1000 * two.mean_wait.value, 1)) == (9, 0.4)


def test_a_hundred_customers_and_the_tails(logs):
    first, calm, second = logs
    assert calm.between(0, calm.arrivals[98]).predict().usual == approx(
        (0.0078, 0.0291), abs=0.00005
    )
    assert second.between(0, second.arrivals[98]).predict().agrees is False
    assert 99 in explore.log_prediction().controls["customers"].values
    ratios = [np.quantile(log.waits, 0.99) / log.model().wait_quantile(0.99) for log in logs]
    assert ratios[1] == approx(1, abs=0.05) and ratios[0] > 1.5 and ratios[2] > 3


def test_the_rate_error_is_magnified_by_the_size_of_a_family():
    services = np.array([1.0, 3.0])
    change = formula(0.4 * (1 + 1e-7), services) / formula(0.4, services) - 1
    assert change / 1e-7 == approx(1 / (1 - 0.8), rel=1e-5)


def test_sorted_gaps_turn_milliseconds_into_seconds(logs):
    stampede = np.append(0, np.cumsum(np.sort(np.diff(logs[0].arrivals))))
    assert replay(stampede, logs[0].services).mean() > 2


def test_the_formula_for_groups_against_simulation():
    rng, k, rate = np.random.default_rng(13), 4, 0.5
    arrivals = np.repeat(np.cumsum(rng.exponential(k / rate, 300_000)), k)
    waits = replay(arrivals, rng.uniform(0, 2, len(arrivals)))
    assert waits.mean() == approx((rate * 4 / 3 + k - 1) / (2 * (1 - rate)), rel=0.02)
    counts, _ = np.histogram(arrivals, bins=100_000)
    assert counts.var() / counts.mean() == approx(checker_of("13.7a").value({"k": k}), rel=0.02)
    factor = checker_of("13.7b").value({"k": k, "rho": rate, "c": 3**-0.5})
    assert waits.mean() == approx(factor * rate * (4 / 3) / (2 * (1 - rate)), rel=0.02)


def test_the_recording_script_keeps_one_rate_for_both_patterns():
    script = runpy.run_path(str(DATA / "record.py"))
    smooth, bursty = (np.array(script["gaps"](name, Random(1))) for name in ("poisson", "bursts"))
    assert [smooth.mean(), bursty.mean()] == approx([0.008 / 0.65] * 2, rel=0.1)
    assert bursty.var() > 5 * smooth.var()
    assert len((DATA / "record.py").read_text(encoding="utf-8").splitlines()) < 100


def test_five_rows_by_hand():
    rows = b"arrival,start,end\n0,0,1\n4,4,7\n5,7,8\n12,12,15\n16,16,18"
    found = read_log(io.BytesIO(rows)).predict()
    assert (found.load, found.mean_wait.value, found.observed) == approx((0.5, 1.2, 0.4))


def test_the_post_office(capsys):
    runpy.run_path(str(DATA / "post_office.py"))
    lines = (DATA / "post_office.csv").read_text(encoding="utf-8").splitlines()
    assert capsys.readouterr().out.splitlines() == lines
    times = [[f"{day}T{time}" for time in row] for day, *row in csv.reader(lines[1:])]
    arrivals, starts, ends = np.array(times, dtype="datetime64[s]").astype(float).T
    gaps, services = np.diff(arrivals), ends - starts
    gaps = gaps[gaps < 4 * 3600]
    assert (len(arrivals), len(gaps), gaps.sum()) == (598, 594, 42_661)
    assert round(np.diff(arrivals).mean() / gaps.mean()) == 8
    a, scv = services.mean() / gaps.mean(), services.var() / services.mean() ** 2
    assert (round(services.mean()), round(a, 1), round(scv, 2)) == (178, 2.5, 0.46)
    queued = a**3 / 6 / (1 - a / 3)
    erlang = queued / (1 + a + a**2 / 2 + queued) * services.mean() / (3 - a)
    assert (round(erlang), round(erlang * (1 + scv) / 2)) == (240, 176)
    office = read_log(DATA / "post_office.csv")
    found, four = office.predict(), office.what_if(servers=4)
    assert found.mean_wait.value == approx(erlang * (1 + scv) / 2) and found.agrees
    assert round((starts - arrivals).mean()) == 149 and not failing(office.assumptions())
    assert max(four.mean_wait.value, four.replayed) < 30


def test_the_clinic_against_simulation():
    rng = np.random.default_rng(6)
    waits = replay(np.cumsum(rng.exponential(2, 300_000)), rng.gamma(2, 1.5, 300_000), 2)
    assert check("13.6", 2.893).status == "right" and waits.mean() == approx(2.893, rel=0.05)


@pytest.mark.parametrize("folder", ["notebooks", "tests/released/0113cd4/notebooks"])
def test_the_lesson_runs_alone_in_an_empty_folder(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    asked, solved = work_through(DATA.parents[1] / folder / "13_your_own_queue.ipynb")
    assert asked and solved == asked


def test_only_a_notebooks_reader_is_sent_to_the_upload_button():
    lesson = cells(DATA.parent / "13_your_own_queue.ipynb")
    about_it = [cell for cell in lesson if "upload" in cell.source.lower()]
    assert about_it and all({"notebook-only", "site-only"} & set(tags(cell)) for cell in about_it)
