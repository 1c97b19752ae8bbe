"""The numbers in lesson 01's prose that no cell prints, and what its explorers show."""

import re

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from mg1teach import MG1, Deterministic, Empirical, Erlang, Exponential, Mixture, check, explore
from mg1teach.exercises.lesson_01_the_queue import CHECKERS
from mg1teach.explore.lesson_01_the_queue import _intervals, _office, typical_services
from mg1teach.explore.parts.service_laws import LAWS, USUAL, queue_at

OFFICE = MG1(arrival_rate=1 / 5, service=Exponential(mean=4))


def path_figures(explorer, **values):
    """Customers who wait, customers, average wait, peak and per cent idle."""
    sentence = explorer.frame(**values).sentence.partition(":")[2]
    return [float(figure) for figure in re.findall(r"\d+\.?\d*", sentence)]


@pytest.mark.parametrize("law", USUAL)
def test_the_mean_wait_is_a_straight_line_in_c_squared(law):
    assert 4 * queue_at(0.8, law).mean_wait == pytest.approx(8 * (1 + LAWS[law].scv))


def test_stamps_and_passports_wait_26_minutes():
    queue = MG1(arrival_rate=1 / 5, service=Empirical(9 * [2] + [22]))
    assert queue.simulate(2_000_000, seed=1).mean_wait.value == pytest.approx(26, rel=0.03)


def test_four_in_five_wait_and_most_gaps_are_shorter_than_a_service():
    run = MG1(arrival_rate=1 / 5, service=Deterministic(mean=4)).simulate(500_000, seed=1)
    assert np.mean(run.waits > 0) == pytest.approx(0.8, abs=0.005)
    assert f"{np.mean(np.diff(run.arrivals) < 4):.2f}" == "0.55"


def test_clockwork_makes_a_queue_only_with_overload_or_irregular_service():
    path = explore.sample_path(arrivals="clockwork")
    # Arrivals at 2, 4, ..., 18 keep the server busy for 9 of the 20 units of time.
    assert path_figures(path, rho=0.5) == [0, 9, 0, 1, 55]
    assert path_figures(path, rho=1) == [0, 19, 0, 1, 5]
    # Customer n waits (n - 1)(1 - 1/1.2), and there are 23 of them.
    assert path_figures(path, rho=1.2)[:3] == [22, 23, round(11 / 6, 2)]
    assert path_figures(path, law="Exponential")[0] >= 5


def test_every_day_has_a_customer_and_at_most_32_rows():
    path = explore.sample_path()
    loads = path.controls["rho"].values
    for day in path.controls["day"].values:
        assert path_figures(path, day=day, rho=loads[0])[1] >= 1
        assert path_figures(path, day=day, rho=loads[-1])[1] <= 32


def test_either_irregularity_makes_a_line_and_both_make_a_longer_one():
    offices = explore.two_offices(time=120)
    totals = []
    for chance in offices.controls["chance"].values:
        _, left, right = map(int, re.findall(r"\d+", offices.frame(chance=chance).sentence))
        arrivals, starts, _ = _office(chance).visits
        minutes = np.arange(0.005, 120, 0.01)[:, None]
        area = 0.01 * np.sum((arrivals <= minutes) & (minutes < starts))
        assert left == 0 and right == pytest.approx(area, abs=1) and arrivals[-1] > 120
        totals.append(right)
    assert min(totals) > 0 and max(totals[:2]) < totals[2]


def test_the_chance_of_a_lull_as_the_slots_shrink():
    slots = explore.poisson_limit()
    assert "probability 0.107; the limit is 0.135" in slots.frame(slot=1).sentence
    assert "probability 0.122;" in slots.frame(slot=0.5).sentence


def test_the_strips_of_services_are_as_variable_as_their_laws():
    for law in USUAL:
        services = typical_services(law, 40)
        assert services.sum() == pytest.approx(40)
        assert services.var() == pytest.approx(LAWS[law].scv, rel=0.1)


def test_a_few_giants_make_most_of_paretos_variance():
    giants = stats.pareto(2.5, scale=0.6).expect(lambda t: (t - 1) ** 2, lb=3)
    assert giants > 0.75 * LAWS["Pareto"].scv


def test_the_scores_of_the_two_intervals():
    bars = explore.error_bars()
    assert "in 34 of the naive" in bars.frame(rho=0.1).sentence
    assert "in 6 of the naive intervals and in 40 of" in bars.frame(rho=0.8).sentence
    assert "in 4 of the naive intervals and in 40 of" in bars.frame(rho=0.9).sentence
    assert round(1 / 0.95**40) == 8
    for _, (value, low, high) in _intervals().values():
        assert np.sum((low <= 1) & (high >= 1)) >= 36
        assert np.all(high - value > value - low)
    _, low, high = _intervals()[0.9][1]
    assert 0.2 < np.median(high - low) / 2 < 0.5


def test_the_naive_margin_is_nine_times_too_narrow_at_any_length():
    for customers in (5_000, 50_000):
        runs = [OFFICE.simulate(customers + 500, seed=seed).waits[500:] for seed in range(200)]
        claimed = np.mean([waits.std() for waits in runs]) / np.sqrt(customers)
        assert np.std(np.mean(runs, axis=1)) / claimed == pytest.approx(9, rel=0.15)
    assert round(1 / (2 * ndtr(1.96 / 9) - 1)) == 6


def test_idle_time_read_from_a_path_passes_the_checker():
    def idle_time(services, gaps):
        free_at = idle = 0
        for arrival, service in zip(np.cumsum([0, *gaps]), [*services, 0], strict=True):
            idle += max(arrival - free_at, 0)
            free_at = max(arrival, free_at) + service
        return idle

    assert idle_time([4, 4, 4, 4], [12, 5, 1, 2]) == 9
    assert check("1.5", idle_time)


def test_the_second_customer_waits_for_what_is_left_of_the_first_service():
    rng = np.random.default_rng(1)
    gaps, services = rng.exponential(5, 10**7), rng.exponential(4, 10**7)
    waits = [np.maximum(service - gaps, 0).mean() for service in (4, services)]
    assert check("1.7", waits).status == "right"


def test_stages_steady_a_service_and_a_choice_unsettles_it():
    assert CHECKERS["1.8a"].value({"k": 3}) == pytest.approx(Erlang(mean=7, stages=3).scv)
    letters = Mixture([Exponential(mean=5), Deterministic(mean=1e-9)], [0.3, 0.7])
    assert CHECKERS["1.8b"].value({"p": 0.3}) == pytest.approx(letters.scv)


def test_the_second_and_third_customers_in_symbols():
    rng = np.random.default_rng(1)
    gaps, services = rng.exponential(5, (2, 400_000)), rng.exponential(4, (2, 400_000))
    second = np.maximum(services[0] - gaps[0], 0)
    a = CHECKERS["1.9a"].value({"lambda": 1 / 5, "mu": 1 / 4})
    found = [a, *(CHECKERS[part].value({"a": a}) for part in ("1.9b", "1.9c"))]
    events = [second > 0, services[0] > gaps.sum(axis=0), second + services[1] > gaps[1]]
    assert found == pytest.approx(np.mean(events, axis=1), abs=0.003)
    assert (round(found[0], 3), round(found[2], 3)) == (0.444, 0.554)
