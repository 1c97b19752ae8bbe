"""The numbers and claims in lesson 12's prose that no cell prints."""

import re
from itertools import product

import numpy as np
import pytest
from scipy import stats

from mg1teach import MG1, Deterministic, Gamma, Polling, check, explore, replay
from mg1teach.exercises import checker_of
from mg1teach.exercises.lesson_12_beyond_fcfs import _sojourn
from mg1teach.explore import lesson_12_beyond_fcfs as drawing
from mg1teach.explore.parts.service_laws import queue_at


def test_the_two_walks():
    sentence = explore.tree_walk().frame(step=9).sentence
    assert "FCFS has served a, b, c, d, e, f, g, h, i." in sentence
    assert "LCFS has served a, d, h, i, g, c, b, f, e." in sentence


def test_day_one():
    assert "longest 3.24, 5.57," in explore.three_orders().frame().sentence


@pytest.mark.parametrize(("day", "averages"), [(2, "2.26, 1.25"), (4, "1.61, 2.60")])
def test_exponential_days_differ_both_ways(day, averages):
    sentence = explore.three_orders().frame(law="Exponential", day=day).sentence
    assert f"average waits are {averages}," in sentence


def test_every_day_fits_and_shows_what_the_lesson_says():
    loads = explore.three_orders().controls["rho"].values
    for rho, law, seed in product(loads, ["Deterministic", "Exponential"], drawing._SEEDS):
        first = queue_at(rho, law).simulate(drawing._CUSTOMERS, seed)
        last, pile = replay(first, "LCFS"), replay(first, "pre-emptive LCFS")
        assert first.departures[-1] < drawing._HORIZON
        ends = first.departures[first.left_behind == 0]
        np.testing.assert_allclose(pile.departures[first.found == 0], ends)
        if law == "Deterministic":
            assert last.waits.mean() == pytest.approx(first.waits.mean())
            assert last.waits.max() >= first.waits.max() - 1e-12


def test_the_tour_fills_its_panel_and_no_queue_runs_into_the_next():
    controls = explore.polling_tour().controls.values()
    for setting in product(*(control.values for control in controls)):
        run = drawing._system(*setting).simulate(100, seed=12)
        assert run.arrivals[-1] > drawing._DAY
        times = run.arrivals[run.arrivals < drawing._DAY, None]
        for k in range(drawing._QUEUES):
            waiting = (run.joined == k) & (run.arrivals <= times) & (times < run.starts)
            assert waiting.sum(axis=1).max() * drawing._STOREY <= 0.9


def test_the_round_at_the_longest_switchover():
    sentence = explore.polling_tour().frame(rho=0.9, switchover=2).sentence
    assert re.search(r"ρ = 0\.90.* round takes 60\.0", sentence)


def test_the_trays_by_simulation():
    run = MG1(arrival_rate=0.3, service=Deterministic(mean=2)).simulate(400_000, seed=1)
    assert run.waits.std() == pytest.approx(2.06, rel=0.03)
    assert replay(run, "LCFS").waits.std() == pytest.approx(3.74, rel=0.03)
    assert check("12.2", 3.74)


@pytest.mark.parametrize("scv", [0.9, 1.1])
def test_interrupting_pays_above_an_scv_of_one(scv):
    queue = MG1(arrival_rate=0.4, service=Gamma(mean=2, scv=scv))
    assert (queue.mean_busy_period < queue.mean_sojourn) == (scv > 1)


def test_the_sojourn_checker_accepts_the_simulated_discipline():
    run = replay(queue_at(0.8, "Exponential").simulate(200, seed=1), "pre-emptive LCFS")
    stays = [_sojourn(run.arrivals, run.services, n) for n in range(200)]
    np.testing.assert_allclose(stays, run.departures - run.arrivals)


def test_gated_batches_have_the_mean_of_a_family_with_immigrants():
    service = Deterministic(mean=1)
    system = Polling(queues=1, arrival_rate=0.6, service=service, switchover=2, discipline="gated")
    run = system.simulate(100_000, seed=1)
    walks = (run.departures[-1] - run.services.sum()) / 2
    assert 100_000 / walks == pytest.approx(0.6 * 2 / 0.4, rel=0.03)


def test_the_two_rooms():
    run = queue_at(0.8, "Deterministic").simulate(20, seed=drawing._SEED)
    first, last, pile = (replay(run, name) for name in drawing.DISCIPLINES)
    assert first.arrivals[-1] > drawing._SPAN
    np.testing.assert_allclose(np.sort(last.departures), first.departures)
    assert first.starts[4] == pytest.approx(first.departures[3])
    assert (round(first.starts[4]), round(last.starts[4])) == (6, 12)
    assert (last.starts[5:] < last.starts[4]).sum() == 6
    times = first.arrivals[first.arrivals < drawing._SPAN, None]
    present = (pile.arrivals <= times) & (times < pile.departures)
    assert present.sum(axis=1).max() <= 8  # the top of the axes


def test_the_pile_of_four():
    came = [0, 1, 2, 4]
    assert [came[n] + _sojourn(came, [3] * 4, n) for n in range(4)] == [12, 10, 8, 7]
    assert "E[W] is 5.25 if gated, 3.75 if" in explore.polling_tour().frame().sentence


@pytest.mark.parametrize("scv", [0.25, 4])
def test_what_interrupting_saves(scv):
    queue = MG1(arrival_rate=0.3, service=Gamma(mean=2, scv=scv))
    saved = checker_of("12.8a").value({"rho": 0.6, "E[S]": 2, "c": scv**0.5})
    assert saved == pytest.approx(queue.mean_sojourn - queue.mean_busy_period)


def test_the_gated_batches_as_a_markov_chain():
    at, k = {"a": 1.2, "rho": 0.6}, np.arange(80)
    step = stats.poisson.pmf(k, 1.2 + 0.6 * k[:, None])
    second, fifth, steady = (np.linalg.matrix_power(step, n)[0] for n in (2, 5, 100))
    assert checker_of("12.9a").value(at | {"x": 0.3}) == pytest.approx(second @ 0.3**k)
    assert checker_of("12.9b").value(at | {"n": 5}) == pytest.approx(fifth @ k)
    assert checker_of("12.9c").value(at) == pytest.approx(steady @ k**2 - (steady @ k) ** 2)
