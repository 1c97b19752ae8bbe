"""The numbers in lesson 02's prose that no cell prints, and what its explorers show."""

import math
import re

import numpy as np
import pytest
from scipy import stats

from mg1teach import MG1, Deterministic, Erlang, Exponential, check, explore
from mg1teach.exercises.lesson_02_embedded_chain import CHECKERS
from mg1teach.explore.parts.service_laws import USUAL, queue_at

OFFICE = MG1(arrival_rate=1 / 5, service=Exponential(mean=4))


def figures(explorer, **values):
    sentence = explorer.frame(**values).sentence.partition(":")[2].replace("−", "-")
    return [float(x.replace(",", "")) for x in re.findall(r"-?\d+(?:[.,]\d+)?", sentence)]


def arrivals_between(run, starts, ends):
    return np.diff(np.searchsorted(run.arrivals, [starts, ends], side="right"), axis=0)[0]


@pytest.mark.parametrize("law", USUAL)
def test_both_readings_of_the_number_left_behind(law):
    run = queue_at(0.9, law).simulate(5_000, seed=2)
    chain = np.append(0, run.left_behind)
    during_service = arrivals_between(run, run.starts, run.departures)
    assert np.array_equal(chain[1:], np.maximum(chain[:-1] - 1, 0) + during_service)
    assert np.array_equal(chain[1:], arrivals_between(run, run.arrivals, run.departures))


def test_the_steps_that_the_lesson_points_to():
    chain = explore.departure_chain()
    steps = {n: chain.frame(n=n).sentence for n in range(1, 13)}
    assert steps[5].endswith("1 arrives, so Y₅ = 3 − 1 + 1 = 3.")
    assert steps[2].endswith("2 arrive, so Y₂ = 1 − 1 + 2 = 2.")
    assert "empty counter" in steps[9] and steps[9].endswith("2 arrive, so Y₉ = 2.")
    rises = np.diff([0] + [int(sentence[-2]) for sentence in steps.values()])
    assert (rises.min(), rises.max()) == (-1, 2)


def test_the_rows_of_regular_and_erratic_servers():
    rows = explore.matrix_rows()
    assert figures(rows, law="Deterministic")[1] == round(math.exp(-0.8), 3) == 0.449
    # The hyperexponential law is a choice of two exponential ones, each with a race of its own.
    chances = (1 + np.array([1, -1]) * math.sqrt(3 / 5)) / 2
    for rho, quoted in ((0.8, {1: 0.636}), (2, {1: 0.429, 3: 0.340})):
        alpha = rho / (rho + 2 * chances)
        by_hand = [3, chances @ (1 - alpha), chances @ (alpha - alpha**2), chances @ alpha**2]
        shown = figures(rows, law="Hyperexponential", rho=rho)
        assert shown == pytest.approx([*by_hand, rho - 1], abs=5e-4)
        assert {place: shown[place] for place in quoted} == quoted


def test_the_days_at_and_above_a_load_of_one():
    runs = explore.returns_to_zero()
    days = runs.controls["day"].values
    visits, _, absences, ends = np.transpose([figures(runs, rho=1.1, day=day) for day in days])
    assert visits.max() < 40 and absences.min() > 1700
    assert sum("off the top" in runs.frame(rho=1.1, day=day).sentence for day in days) > 5
    assert np.median(ends) == pytest.approx(200, rel=0.1)
    assert sum(figures(runs, rho=1, day=day)[2] > 1000 for day in days) > len(days) / 2
    assert {"so far" in runs.frame(rho=1, day=day).sentence for day in days} == {True, False}


def test_the_weighbridge_against_a_simulation():
    run = MG1(arrival_rate=0.1, service=Erlang(mean=7, stages=3)).simulate(1_000_000, seed=2)
    empty = run.left_behind[:-1] == 0
    assert check("2.3", (np.diff(run.departures)[empty].mean(), empty.mean()))


@pytest.mark.parametrize("law", ["Deterministic", "Erlang", "Hyperexponential"])
def test_the_variance_of_the_arrivals(law):
    queue, k = queue_at(0.8, law), np.arange(400)
    assert queue.arrivals_pmf(k) @ (k - 0.8) ** 2 == pytest.approx(0.8 + 0.64 * queue.service.scv)


@pytest.mark.parametrize(("n", "quoted"), [(1, 0.556), (10, 0.278), (100, 0.203)])
def test_the_chance_of_an_empty_office(n, quoted):
    exact = np.linalg.matrix_power(OFFICE.transition_matrix(n + 50), n)[0, 0]
    assert CHECKERS["2.6"].reference(OFFICE.arrivals_pmf, n) == pytest.approx(exact, rel=1e-12)
    assert round(exact, 3) == quoted


def test_a_step_down_by_two_is_pointed_out():
    assert "can the chain make that step" in check("2.6", lambda pmf, n: pmf(-1)).message


def matrix_answer(size):
    """A student's answer to exercise 2.6, which keeps `size(n)` states."""

    def empty_after(pmf, n):
        states = range(size(n))
        rows = [[pmf(j - max(i - 1, 0)) if j >= i - 1 else 0 for j in states] for i in states]
        return np.linalg.matrix_power(rows, n)[0, 0]

    return empty_after


@pytest.mark.parametrize("states", [9, 10, 12, 25, 50, 64, 100])
def test_a_matrix_of_fixed_size_is_refused(states):
    feedback = check("2.6", matrix_answer(lambda n: states))
    assert feedback.status == "wrong"
    assert states not in (10, 50, 100) or "fixed number of states" in feedback.message


def test_any_matrix_that_grows_with_n_is_accepted():
    assert check("2.6", matrix_answer(lambda n: n))
    assert check("2.6", matrix_answer(lambda n: 2 * n + 5))
    assert round(matrix_answer(lambda n: 10)(OFFICE.arrivals_pmf, 100), 3) == 0.138


def test_following_every_path_is_stopped_with_advice(monkeypatch):
    monkeypatch.setattr("mg1teach.exercises.lesson_02_embedded_chain.MOST_CALLS", 50_000)

    def empty_after(pmf, n, state=0):
        if n == 0:
            return state == 0
        waiting = max(state - 1, 0)
        return sum(pmf(j - waiting) * empty_after(pmf, n - 1, j) for j in range(waiting, n))

    assert "keep a list" in check("2.6", empty_after).message


def test_the_blends_of_two_poisson_laws():
    assert round(stats.poisson.pmf(0, [0.4, 4.4]) @ [0.9, 0.1], 3) == 0.605
    assert OFFICE.arrivals_pmf(range(3)).round(3).tolist() == [0.556, 0.247, 0.110]
    rng = np.random.default_rng(2)
    arrivals = rng.poisson(rng.choice([5, 5, 5, 15], 2_000_000) / 10)
    assert check("2.7", (np.mean(arrivals == 0), np.mean(arrivals > 1)))


def test_the_tails_are_races_won_and_add_up_to_the_load():
    assert OFFICE.arrivals_tail(range(5)) == pytest.approx((4 / 9) ** np.arange(1, 6))
    assert queue_at(0.8, "Lognormal").arrivals_tail(range(1000)).sum() == pytest.approx(
        0.8, abs=1e-4
    )


def test_the_mean_trips_from_their_own_distributions():
    slow = stats.yulesimon(1)
    assert slow.sf([1, 2, 9]) == pytest.approx([1 / 2, 1 / 3, 1 / 10])
    with np.errstate(all="ignore"):
        assert check("2.8", (stats.geom(1 / 4).mean(), slow.mean()))


def test_moments_and_races_in_symbols():
    queue, k = MG1(arrival_rate=0.3, service=Erlang(mean=2, stages=3)), np.arange(100)
    at = {"lambda": 0.3, "E[S]": 2, "E[S^2]": queue.service.moment(2)}
    assert CHECKERS["2.9a"].value(at) == pytest.approx(queue.arrivals_pmf(k) @ k**2)
    services = queue.service.sample(400_000, seed=1)
    covariance = np.cov(services, np.random.default_rng(2).poisson(0.3 * services))[0, 1]
    assert CHECKERS["2.9b"].value(at) == pytest.approx(covariance, rel=0.02)
    raced = [CHECKERS["2.9c"].value({"a": 0.3 / 1.8, "k": count}) for count in range(5)]
    assert raced == pytest.approx(queue.arrivals_pmf(range(5)))


def test_what_arrivals_find_is_not_markov():
    run = MG1(arrival_rate=0.8, service=Deterministic(mean=1)).simulate(300_000, seed=1)
    found = np.arange(300_000) - np.searchsorted(run.departures, run.arrivals)
    fives = np.lib.stride_tricks.sliding_window_view(found, 5)
    for power, history in (1, [0, 0, 1, 2]), (0, [0, 1, 2, 2]):
        age = stats.gamma(power + 1, scale=1 / 0.8)
        chance = age.expect(lambda u: 1 - np.exp(0.8 * (u - 1)), ub=1, conditional=True)
        following = fives[(fives[:, :4] == history).all(axis=1), 4]
        assert np.mean(following == 3) == pytest.approx(chance, abs=0.02)
        assert (chance < 0.29) == bool(power)


def test_the_chain_with_retries_against_a_simulation():
    lam, mu, q, rng = 0.45, 1, 0.3, np.random.default_rng(1)
    came = rng.poisson(lam * rng.exponential(1 / mu, 300_000))
    chain = [0]
    for arrivals, failed in zip(came.tolist(), (rng.random(came.size) < q).tolist(), strict=True):
        chain.append(max(chain[-1], 1) + arrivals - (not failed))
    before, after = np.array(chain[:-1]), np.array(chain[1:])
    at = {"lambda": lam, "mu": mu, "q": q} | {f"p_{k}": np.mean(came == k) for k in range(6)}
    seen = [after[before == 3] == 5, after[before == 0] == 2, (after > before)[before > 0]]
    for part, events in zip("bce", seen, strict=True):
        assert CHECKERS[f"2.11{part}"].value(at) == pytest.approx(events.mean(), abs=0.004)
    edge = lam - np.mean((after - before)[before > 0])  # The rate that would cancel the drift.
    verdicts = [
        CHECKERS["2.11d"].value({"lambda": edge + d, "E[S]": 1, "q": q}) for d in (-0.02, 0.02)
    ]
    assert verdicts == [1, 0]
