"""Lesson 15's explorers, and the numbers in its prose that no cell prints."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from mg1teach import MG1, Deterministic, Empirical, Priority, explore
from mg1teach.exercises import checker_of
from mg1teach.explore.lesson_15_scheduling import _SPREAD_LAWS, _scene, _shared, _staircase
from mg1teach.explore.parts.service_laws import LAWS, queue_at
from mg1teach.simulation.disciplines import in_turn, interrupting

SERVER = MG1(arrival_rate=13 / 60, service=Empirical([1] * 12 + [18]))


@pytest.mark.parametrize(
    ("rule", "sojourns", "slowdowns"),
    [
        ("FCFS", [6.6, 23.6], [6.6, 1.31]),
        ("SJF", [1 + 2.8 / 0.8, 18 + 2.8 / 0.4], [4.5, 1.39]),
        ("PS", [2, 36], [2, 2]),
        ("SRPT", [1 + 13 / 120 / 0.8, 7 + 17 / 0.8 + 1], [1.14, 1.63]),
    ],
)
def test_photos_and_videos(rule, sojourns, slowdowns):
    assert SERVER.mean_sojourn_under(rule, [1, 18]) == pytest.approx(sojourns)
    assert np.divide(sojourns, [1, 18]) == pytest.approx(slowdowns, abs=0.00501)


@pytest.mark.parametrize(
    ("rule", "departures", "total"),
    [
        ("FCFS", [7, 11, 12, 15], 38),
        ("SJF", [7, 15, 8, 11], 34),
        ("SRPT", [15, 6, 3, 9], 26),
        ("PS", [15, 77 / 6, 16 / 3, 79 / 6], 39.3),
    ],
)
def test_the_four_jobs_as_worked_by_hand(rule, departures, total):
    assert _scene(rule).visits.departures == pytest.approx(departures)
    assert _scene(rule).work_left(0) == pytest.approx([7, 4, 1, 3])
    assert f"= {total:.1f} s" in explore.four_rules().frame(time=16, rule=rule).sentence


def test_the_first_exercise_by_the_simulator():
    arrivals, sizes = np.array([0.0, 1, 3, 5]), np.array([8.0, 5, 1, 3])
    runs = in_turn(arrivals, sizes, sizes.astype(int)), interrupting(arrivals, sizes, None)
    assert tuple(sum(run["departures"] - arrivals) for run in runs) == checker_of("15.1").value


def test_the_staircase_against_simulation_and_its_limit():
    queue = queue_at(0.8, "Exponential")
    cuts, waits, mean = _staircase(2)
    run = queue.simulate(300_000, seed=1)
    large = (run.services > cuts[1]).astype(int)
    seen = in_turn(run.arrivals, run.services, large)["waits"]
    assert np.bincount(large, seen) / np.bincount(large) == pytest.approx(waits, rel=0.04)
    limit = queue.mean_sojourn_under("SJF") - 1
    assert (round(mean, 2), round(limit, 2)) == (2.33, 1.88)
    assert 0.78 < (4 - mean) / (4 - limit) < 0.8
    _, waits, mean = _staircase(20_000)
    assert (waits[0], waits[-1], mean) == pytest.approx((0.8, 20, limit), rel=1e-3)
    assert round(queue.mean_sojourn_under("SJF", 1) - 1, 2) == 1.29


@pytest.mark.parametrize("law", ["Deterministic", "Exponential", "Hyperexponential"])
def test_sharing_slows_every_size_alike(law):
    sizes, sojourns, mean = _shared(law, 0.6)
    assert mean == pytest.approx(2.5, rel=0.04)
    assert sojourns[sizes < 4] == pytest.approx(2.5 * sizes[sizes < 4], rel=0.12)


def test_the_losers_with_exponential_sizes_by_plain_quadrature():
    def spare(t):
        return 1 - 0.9 * (1 - (1 + t) * np.exp(-t))

    def srpt(x):  # here E[min(S, x)²]/2 happens to be ρ(x)/ρ
        return (1 - spare(x)) / spare(x) ** 2 + quad(lambda t: 1 / spare(t), 0, x)[0]

    least = brentq(lambda x: srpt(x) - 10 * x, 2, 7)
    sentence = explore.slowdown().frame(rho=0.9).sentence
    assert f"about {least:.1f} do worse" in sentence
    assert f"{np.exp(-least):.1%} of the jobs" in sentence


def excess(rho, law):
    sizes = np.geomspace(0.01, 1000, 400)
    return sizes, queue_at(rho, law).mean_sojourn_under("SRPT", sizes) * (1 - rho) / sizes - 1


def test_when_losers_appear_and_how_many():
    assert all(excess(0.5, law)[1].max() < 0 for law in _SPREAD_LAWS)
    assert excess(0.6, "Exponential")[1].max() < 0 < excess(0.7, "Exponential")[1].max()
    sizes, usual = excess(0.9, "Exponential")
    assert usual[-1] < 0.01
    for law in "Lognormal", "Hyperexponential":
        _, other = excess(0.9, law)
        assert other.max() < usual.max() and LAWS[law].sf(sizes[other > 0][0]) < 0.01


def test_figures_in_the_solutions():
    link = MG1(arrival_rate=2, service=Empirical([0, 4], weights=[9, 1]))  # mean 0.4, sd 1.2
    assert link.mean_wait + 0.1 == pytest.approx(8.1)
    printer = Priority(
        arrival_rates=np.array([0.5, 0.3, 0.2]) / 3,
        services=[Deterministic(mean=x) for x in (1, 2, 5)],
    )
    assert printer.mean_waits.round(3).tolist() == [1.340, 2.116, 5.877]


def test_preemptive_sjf_for_photos_and_videos():
    laws = [Deterministic(mean=1), Deterministic(mean=18)]
    queue = Priority(arrival_rates=[0.2, 1 / 60], services=laws, preemptive=True)
    assert queue.mean_sojourns == pytest.approx([1.125, 29.5])


def test_least_attained_service_by_simulation():
    run = SERVER.simulate(60_000, seed=1)
    ages, clock, left = {}, 0.0, np.zeros(len(run.services))
    for job, arrival in enumerate([*run.arrivals, np.inf]):
        while ages and clock < arrival:
            least = min(ages.values())
            young = [j for j, age in ages.items() if age == least]
            stops = [run.services[j] for j in young] + [a for a in ages.values() if a > least]
            reached = clock + (min(stops) - least) * len(young)
            age = min(stops) if reached <= arrival else least + (arrival - clock) / len(young)
            clock = min(reached, arrival)
            for j in young:
                ages[j] = age
                if age >= run.services[j]:
                    left[j] = clock
                    del ages[j]
        ages[job], clock = 0.0, arrival
    sojourns = left - run.arrivals
    seen = [sojourns[run.services == size].mean() for size in (1, 18)]
    assert seen == pytest.approx([1.45, 47.2], rel=0.05)


@pytest.mark.parametrize(
    ("time", "left"),
    [
        (2, [5.5, 3.5, 1, 3]),
        (4, [4.83, 2.83, 0.33, 3]),
        (16 / 3, [4.5, 2.5, 0, 2.67]),
        (77 / 6, [2, 0, 0, 0.17]),
        (79 / 6, [1.83, 0, 0, 0]),
    ],
)
def test_the_table_of_sharing_by_hand(time, left):
    assert _scene("PS").work_left(time) == pytest.approx(left, abs=0.005)


@pytest.mark.parametrize(("size", "height"), [(1, 13 / 120), (6, 0.4), (18, 2.8)])
def test_the_cut_teeth(size, height):
    assert explore.cut_teeth().frame(size=size).sentence.endswith(f"height of {height:.2f}.")


def round_robin(arrivals, sizes, turn):
    """The sum of the sojourns, for whole numbers of ticks and a server that is never idle."""
    left, line, used, total = list(sizes), [], 0, 0
    for tick in range(sum(sizes)):
        line += [job for job, arrival in enumerate(arrivals) if arrival == tick]
        left[line[0]], used, total = left[line[0]] - 1, used + 1, total + len(line)
        if not left[line[0]] or used == turn:
            job, used = line.pop(0), 0
            line += [job] * bool(left[job])
    return total


def test_taking_turns_tick_by_tick():
    long = round_robin([0, 1, 3], [5, 2, 3], 2)
    short = round_robin([0, 1000, 3000], [5000, 2000, 3000], 1) / 1000
    assert (long, short) == pytest.approx(checker_of("15.9").value, abs=0.01)


def test_the_top_of_the_pile_by_simulation():
    letters = Empirical([2, 32], weights=[4, 1])  # mean 8, sd 12
    run = MG1(arrival_rate=0.1, service=letters).simulate(300_000, seed=1)
    # At exactly the right load, the run is far less noisy.
    came = run.arrivals * run.services.sum() / (0.8 * run.arrivals[-1])
    newest = np.arange(len(came))[::-1]
    found = [
        (serve(came, run.services, newest)["departures"] - came).mean()
        for serve in (in_turn, interrupting)
    ]
    assert found == pytest.approx(checker_of("15.10").value, rel=0.04)


def test_two_sizes_in_symbols():
    queue = MG1(arrival_rate=0.4, service=Empirical([1, 1, 1, 3]))
    at = {"lambda_1": 0.3, "lambda_2": 0.1, "d": 3, "E[S]": 1.5, "E[S^2]": 3}
    found = [checker_of(f"15.11{part}").value(at) for part in "ab"]
    assert found == pytest.approx(queue.mean_sojourn_under("SRPT", [1, 3]))
    size = checker_of("15.13a").value(at)
    assert queue.mean_sojourn_under("PS", size) == pytest.approx(size + queue.mean_wait)


def test_the_biggest_order_first_is_the_limit_of_many_classes():
    sizes = (np.arange(100)[::-1] + 0.5) / 100
    classes = {"arrival_rates": [0.012] * 100, "services": [Deterministic(mean=x) for x in sizes]}
    waits, rude = Priority(**classes).mean_waits, Priority(**classes, preemptive=True)
    larger = 0.012 * (sizes[:60].sum() + sizes[60] / 2)
    found = [larger, waits[60], 0.012 * sizes @ waits, rude.mean_sojourns[60]]
    given = [checker_of(f"15.12{part}").value({"lambda": 1.2, "x": sizes[60]}) for part in "abcd"]
    assert given == pytest.approx(found, rel=0.003)
