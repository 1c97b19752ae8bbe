"""Lesson 14's explorers, and the numbers in its prose that no cell prints."""

import heapq
from itertools import permutations

import numpy as np
import pytest

from mg1teach import MG1, Deterministic, Exponential, Mixture, MMs, Priority, Uniform, explore
from mg1teach.exercises import checker_of
from mg1teach.explore.lesson_14_priorities import _ARRIVALS, _RULES, _SERVICES, _scene, _work
from mg1teach.simulation.disciplines import in_turn

RATES, LAWS = np.array([0.4, 0.05]), [Deterministic(mean=1), Deterministic(mean=10)]


def class_means(values, classes):
    return np.bincount(classes, values) / np.bincount(classes)


def test_the_post_office():
    plain = MG1(arrival_rate=0.45, service=Mixture(LAWS, RATES))
    assert (plain.load * plain.mean_residual, plain.mean_wait) == pytest.approx((2.7, 27))
    first = Priority(arrival_rates=RATES, services=LAWS).mean_waits
    last = Priority(arrival_rates=RATES[::-1], services=LAWS[::-1]).mean_waits[::-1]
    for waits, table in (first, (4.5, 45, 24.3, 9)), (last, (54, 5.4, 24.3, 48.6)):
        assert (*waits, waits @ [0.4, 0.5], waits @ RATES / 0.45) == pytest.approx(table)
    rude = Priority(arrival_rates=RATES, services=LAWS, preemptive=True)
    assert round(rude.mean_waits @ [0.4, 0.5], 1) == 26.0


@pytest.mark.parametrize(
    ("rule", "departures", "total"),
    [
        ("order of arrival", [11, 12, 22, 23, 24, 25, 26, 27], 68),
        ("stamps first", [11, 12, 25, 13, 14, 15, 26, 27], 41),
        ("stamps interrupt", [15, 4, 27, 7, 10, 13, 20, 23], 17),
    ],
)
def test_the_eight_customers_as_worked_by_hand(rule, departures, total):
    visits = _scene(rule).visits
    assert visits.departures.tolist() == departures
    assert visits.starts[2] == (12 if rule == "order of arrival" else 15)
    assert f"in all {total}.0" in explore.jumping_the_line().frame(time=30, rule=rule).sentence


def test_a_star_walks_past_customer_three():
    before, after = (_scene("stamps first").positions(time)[0] for time in (6.1, 7))
    assert before[3] < before[2] and after[3] > after[2]


@pytest.mark.parametrize("rule", _RULES)
def test_the_workload_is_the_work_brought_less_the_time_worked(rule):
    times, _, total = _work(rule)
    brought = (times[:, None] >= _ARRIVALS) @ _SERVICES
    assert total == pytest.approx(brought - np.clip(times - 1, 0, 26), abs=1e-6)


@pytest.mark.parametrize(("sigma", "wait"), [(0.4, 16.67), (0.8, 50)])
def test_the_stretch_against_family_trees(sigma, wait):
    rng, total = np.random.default_rng(1), 0
    generation = np.full(20_000, 10)
    while generation.any():
        total, generation = total + generation.mean(), rng.poisson(sigma * generation)
    assert total == pytest.approx(wait, rel=0.015)
    assert f"to {wait:.2f}." in explore.cutting_in().frame(generations=6, sigma=sigma).sentence


def test_stamps_survive_the_summer():
    run = Priority(arrival_rates=[0.4, 0.1], services=LAWS).simulate(100_000, seed=1)
    assert run.waits[run.classes == 0].mean() == pytest.approx(5.33, rel=0.01)
    for passports in 3.6, 6:
        sentence = explore.starved_class().frame(passports=passports).sentence
        assert "5.33 minutes, and passports have no finite" in sentence


def test_a_coin_for_each_busy_period_moves_the_waits_along_the_line():
    run = Priority(arrival_rates=RATES, services=LAWS).simulate(300_000, seed=3)
    period = np.cumsum(run.waits == 0)
    reversed_ = np.random.default_rng(1).random(period[-1] + 1)[period] >= 0.8
    waits = in_turn(run.arrivals, run.services, run.classes ^ reversed_)["waits"]
    assert waits @ run.services == pytest.approx(run.waits @ run.services)
    assert class_means(waits, run.classes) == pytest.approx([14.4, 37.1], rel=0.1)
    assert "14.4 minutes and passports 37.1" in explore.possible_waits().frame().sentence


def test_every_order_costs_the_same_at_ten_pence():
    for share in 0, 50, 100:
        sentence = explore.possible_waits().frame(share=share, cost=10).sentence
        assert "costs 24.3p a minute, against 24.3p" in sentence


def test_the_lathe_by_trying_every_ranking():
    kinds = {"A": (0.1, 6, 90), "B": (0.05, 2, 50), "C": (0.08, 1, 20)}

    def cost(order):
        rates, means, prices = np.transpose([kinds[kind] for kind in order])
        laws = [Exponential(mean=mean) for mean in means]
        return Priority(arrival_rates=rates, services=laws).mean_waits @ (rates * prices)

    assert "".join(min(permutations(kinds), key=cost)) == checker_of("14.2").right


def test_the_vet_in_order_of_arrival():
    laws = [Exponential(mean=30), Uniform(low=10, high=30), Deterministic(mean=10)]
    queue = MG1(arrival_rate=0.05, service=Mixture(laws, [1, 3, 6]))
    assert queue.mean_wait == pytest.approx(37)


def test_the_laser_cutter_by_simulation():
    run = MG1(arrival_rate=0.08, service=Exponential(mean=10)).simulate(400_000, seed=1)
    long = (run.services >= 10).astype(int)
    waits = in_turn(run.arrivals, run.services, long)["waits"]
    found = (*class_means(waits, long), waits.mean())
    assert found == pytest.approx(checker_of("14.7").value, rel=0.03)


def test_two_servers_with_priority_by_simulation():
    assert MMs(arrival_rate=1, service_rate=1, servers=2).mean_wait == pytest.approx(1 / 3)
    rng, count = np.random.default_rng(1), 200_000
    arrivals = [*np.cumsum(rng.exponential(size=count)).tolist(), np.inf]
    classes, services = rng.integers(2, size=count), rng.exponential(size=count).tolist()
    free, line, coming, clock, waits = [0.0, 0.0], [], 0, 0.0, np.zeros(count)
    for service in services:
        clock = max(clock, free[0], 0 if line else arrivals[coming])
        while arrivals[coming] <= clock:
            heapq.heappush(line, (classes[coming], coming))
            coming += 1
        _, customer = heapq.heappop(line)
        waits[customer] = clock - arrivals[customer]
        heapq.heapreplace(free, clock + service)
    assert class_means(waits, classes) == pytest.approx([2 / 9, 4 / 9], rel=0.04)


def test_the_controller_event_by_event():
    laws = [Deterministic(mean=size) for size in (1, 2, 6)]
    run = Priority(arrival_rates=[0.2, 0.15, 0.05], services=laws).simulate(200_000, seed=1)
    ranks, left = run.classes.tolist(), run.services.tolist()
    line, clock, done = [], 0.0, np.zeros(len(left))
    for job, arrival in enumerate([*run.arrivals.tolist(), np.inf]):
        while line and clock < arrival:
            rank, first = heapq.heappop(line)
            if clock + left[first] <= arrival:
                clock = done[first] = clock + left[first]
            else:  # a job that has begun now yields only to alarms
                left[first], clock = left[first] - (arrival - clock), arrival
                heapq.heappush(line, (min(rank, 0.5), first))
        if job < len(left):
            clock = arrival
            heapq.heappush(line, (ranks[job], job))
    found = class_means(done - run.arrivals, run.classes)
    assert found == pytest.approx(checker_of("14.9").value, rel=0.03)


def test_the_filing_is_a_starved_third_class():
    laws = [Exponential(mean=1), Uniform(low=1, high=3), Deterministic(mean=3)]
    plain = Priority(arrival_rates=[0.3, 0.2], services=laws[:2]).mean_waits
    filing = Priority(arrival_rates=[0.3, 0.2, 5], services=laws).mean_waits
    swapped = Priority(arrival_rates=[0.2, 0.3, 5], services=[laws[1], laws[0], laws[2]]).mean_waits
    merged = MG1(arrival_rate=0.5, service=Mixture(laws[:2], [3, 2]))
    at = {"lambda_1": 0.3, "lambda_2": 0.2, "b_1": 2, "b_2": 13 / 3, "rho_1": 0.3, "rho_2": 0.4}
    at |= {"r": merged.load * merged.mean_residual, "v": 3}
    found = [at["r"], filing[0], filing[1] - plain[1], swapped[:2] @ [0.4, 0.3], plain[0]]
    assert [checker_of(f"14.10{part}").value(at) for part in "abcde"] == pytest.approx(found)


def test_two_classes_in_symbols():
    at = {"rho_1": 0.3, "rho_2": 0.4, "d_1": 1, "d_2": 4}
    rude = Priority(arrival_rates=[0.3, 0.4], services=[Exponential(mean=1)] * 2, preemptive=True)
    assert checker_of("14.11a").value(at) == pytest.approx(0.4 * rude.mean_sojourns[1])
    full = Priority(arrival_rates=[0.3, 1], services=[Deterministic(mean=d) for d in (1, 4)])
    assert checker_of("14.11b").value(at) == pytest.approx(full.mean_waits[0])
