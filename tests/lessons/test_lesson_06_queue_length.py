"""Lesson 06's formulas and explorers, and the numbers in its prose that no cell prints."""

import decimal
import itertools
import math

import mpmath
import numpy as np
import pytest

from mg1teach import MG1, Deterministic, Hyperexponential, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_06_queue_length import (
    _car_wash,
    _closed_form,
    _law_after,
    _path,
    _shares,
    _spare_arrivals,
    _terms,
)
from mg1teach.explore.parts.service_laws import USUAL, queue_at
from mg1teach.simulation.runs import simulate_fcfs

MACHINE = queue_at(0.8, "Deterministic")


@pytest.mark.parametrize(("steps", "origin", "rho"), [(1, 0, 0.6), (100, 15, 0.8), (500, 25, 1.2)])
def test_the_settling_bars_are_a_row_of_a_matrix_power(steps, origin, rho):
    power = np.linalg.matrix_power(queue_at(rho, "Deterministic").transition_matrix(450), steps)
    law = _law_after(steps, origin, rho)
    assert law[:31] == pytest.approx(power[origin, :31], rel=1e-9, abs=0)
    assert law.sum() == pytest.approx(1, abs=1e-12)


def test_how_fast_the_chain_settles():
    settling = explore.settling()
    assert settling.frame(departures=100).sentence.endswith("0.027.")
    assert settling.frame(departures=200).sentence.endswith("0.001.")
    for origin in 0, 25:
        assert settling.frame(departures=500, origin=origin).sentence.endswith("0.000.")
    assert _law_after(500, 15, 1.0).max() < _law_after(100, 15, 1.0).max() < 0.05
    assert _law_after(500, 15, 1.2)[:31].sum() < 1e-3


def test_the_crossings_differ_by_one_just_when_the_chain_is_above_the_fence():
    crossings, sides = explore.crossings(), set()
    for level, departures in itertools.product((0, 3, 7), (17, 33, 47, 80)):
        words = crossings.frame(level=level, departures=departures).sentence.split()
        ups, downs = (int(words[words.index(word) - 1]) for word in ("up", "down."))
        assert ups - downs == ("above" in words)
        sides.add(ups - downs)
    assert sides == {0, 1}


@pytest.mark.parametrize(
    ("law", "one", "over_ten"),
    [("Deterministic", 0.245, 0.012), ("Hyperexponential", 0.114, 0.301)],
)
def test_the_two_car_washes_by_powers_of_the_matrix(law, one, over_ten):
    pi = np.linalg.matrix_power(queue_at(0.8, law).transition_matrix(400), 4096)[0]
    assert pi[:2].round(3).tolist() == [0.2, one]
    assert round(pi[11:].sum(), 3) == over_ten
    assert f"π(1) = {one}" in explore.queue_length().frame(law=law).sentence


@pytest.mark.parametrize("law", USUAL)
def test_which_tails_are_straight_on_a_log_scale(law):
    slopes = np.diff(np.log(queue_at(0.4, law).pi([15, 16, 29, 30])))[::2]
    if law in ("Lognormal", "Pareto"):
        assert slopes[1] / slopes[0] < 0.7
    else:
        assert slopes[1] / slopes[0] == pytest.approx(1, abs=1e-3)


def test_the_run_opens_with_the_upward_crossings_in_the_lead():
    assert "4 up and 3 down" in explore.crossings().frame().sentence
    assert "8 up and 7 down" in explore.crossings(departures=80).frame().sentence


def test_the_hand_wash_is_a_mixture_of_rinses_and_long_jobs():
    share, t = (1 - math.sqrt(3 / 5)) / 2, np.array([1, 5, 30])
    rinse, long = 2 / (1 - share), 2 / share
    mixture = (1 - share) * np.exp(-t / rinse) + share * np.exp(-t / long)
    assert Hyperexponential(mean=4, scv=4).sf(t) == pytest.approx(mixture)
    assert (round(rinse, 2), round(1 / share), round(long)) == (2.25, 9, 18)


def test_with_appointments_drivers_leave_as_many_as_they_found():
    run = simulate_fcfs(Deterministic(mean=5), Hyperexponential(mean=4, scv=4), 5000, seed=0)
    assert run.found.sum() == run.left_behind.sum() > 0


def test_appointments_do_not_see_time_averages():
    run = simulate_fcfs(Deterministic(mean=5), Deterministic(mean=4), 5000, seed=0)
    assert not run.found.any()
    assert run.time_fractions()[1] == pytest.approx(0.8, abs=1e-3)


@pytest.mark.parametrize("law", USUAL)
def test_the_sum_over_tuples(law):
    queue, n = queue_at(0.7, law), 8
    p0 = queue.arrivals_pmf(0)
    g = queue.arrivals_tail(range(n + 1)) / p0
    cuts = [cut for k in range(n) for cut in itertools.combinations(range(1, n), k)]
    assert len(cuts) == 2 ** (n - 1)
    total = sum(g[np.diff([0, *cut, n])].prod() for cut in cuts)
    assert 0.3 / p0 * total == pytest.approx(queue.pi(n + 1), rel=1e-10)


def test_the_closed_form_is_right_with_enough_digits():
    assert _closed_form(50) == pytest.approx(MACHINE.pi(range(41)), rel=1e-11, abs=0)
    rho = mpmath.mpf("0.8")
    largest = max(
        (1 - rho) * mpmath.exp(k * rho) * (k * rho) ** (40 - k) / mpmath.factorial(40 - k)
        for k in range(1, 41)
    )
    assert 1e17 < largest < 1e18
    assert float(max(map(abs, _terms(20)[40]))) == pytest.approx(float(largest))


@pytest.mark.parametrize(
    ("digits", "verdict"),
    [(8, "n = 10."), (16, "n = 23. It gives π(40) = -161;"), (24, "n = 34."), (27, "n = 40.")]
    + [(28, "within 1% throughout")],
)
def test_where_the_closed_form_falls_apart(digits, verdict):
    assert verdict in explore.cancellation().frame(digits=digits).sentence


def test_a_students_decimal_settings_do_not_change_the_picture():
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_UP):
        assert round(_closed_form.__wrapped__(16)[40]) == -161


def test_the_ticket_barrier():
    e = math.exp(0.5)
    assert check("6.2", ((e - 1) / 2, e * (e - 1.5) / 2))
    assert (round((e - 1) / 2, 4), round(e * (e - 1.5) / 2, 4)) == (0.3244, 0.1226)


def test_normalising_fifty_terms():
    kept = {rho: queue_at(rho, "Exponential").pi(range(50)).sum() for rho in (0.5, 0.98)}
    assert kept[0.5] == pytest.approx(1, abs=1e-12)
    assert f"{1 - kept[0.98]:.3f} {0.02 / kept[0.98]:.4f}" == "0.364 0.0315"
    assert f"{1 / kept[0.98] - 1:.0%}" == "57%"


def test_the_forecourts_by_powers_of_the_matrix():
    sizes = []
    for law in "Exponential", "Deterministic", "Hyperexponential":
        pi = np.linalg.matrix_power(queue_at(0.8, law).transition_matrix(400), 4096)[0]
        sizes.append(int(np.argmax(pi.cumsum() > 0.99)))
    assert sizes == [20, 11, 51]
    assert check("6.3", sizes)


def test_the_cold_start():
    matrix = MACHINE.transition_matrix(200)
    matrix[0] = MG1(arrival_rate=0.2, service=Deterministic(mean=9)).arrivals_pmf(range(200))
    empty = np.linalg.matrix_power(matrix, 2048)[0, 0]
    assert empty == pytest.approx(0.1)
    assert check("6.6", empty)


def test_the_rises_in_the_run_start_from_every_state_below_the_fence():
    path = _path(80)
    assert set(path[:-1][(path[:-1] <= 3) & (path[1:] > 3)]) == {0, 1, 2, 3}


@pytest.mark.parametrize("level", range(5))
def test_the_arrows_over_a_fence_are_those_of_the_matrix(level):
    over = MACHINE.transition_matrix(60)[: level + 1, level + 1 :].sum(axis=1)
    assert MACHINE.arrivals_tail(_spare_arrivals(level)) == pytest.approx(over)


def test_two_rungs_by_hand():
    by_hand = [*MACHINE.arrivals_pmf([0, 1]), *MACHINE.arrivals_tail([0, 1])]
    assert np.round(by_hand, 4).tolist() == [0.4493, 0.3595, 0.5507, 0.1912]
    assert MACHINE.pi([1, 2]).round(3).tolist() == [0.245, 0.189]


def test_only_poisson_arrivals_see_time_averages():
    pasta = explore.pasta()
    for arrivals, found in ("Poisson", "20%"), ("By appointment", "100%"), ("In bursts", "7%"):
        assert f"20% of the time, and {found} of" in pasta.frame(arrivals=arrivals).sentence
    for shares in _shares("Poisson"):
        assert shares[:6] == pytest.approx(MACHINE.pi(range(6)), abs=0.004)


def test_the_stretch_in_the_pasta_picture():
    run = _car_wash("Poisson", 80)
    times, numbers = run.path()
    found = run.found[run.arrivals < 150]
    assert np.diff(times.clip(max=150)) @ (numbers[:-1] == 0) == pytest.approx(30)
    assert (len(found), np.sum(found == 0)) == (30, 6)


def test_the_plotter():
    p0 = 0.75 * math.exp(-0.4) + 0.25 * math.exp(-1.6)
    assert f"{p0:.4f} {0.3 * (1 - p0) / p0:.4f}" == "0.5532 0.2423"
    assert check("6.8", 1 - 0.3 / p0)


def test_the_first_balance_equation_at_the_machine():
    assert MACHINE.pi([0, 1]) == pytest.approx([0.2, 0.245], abs=5e-4)
    assert MACHINE.pi([0, 1]).sum() * math.exp(-0.8) == pytest.approx(MACHINE.pi(0))


def test_one_car_left():
    at = {"rho": 0.8, "p_0": MACHINE.arrivals_pmf(0)}
    assert checker_of("6.9").value(at) == pytest.approx(MACHINE.pi(1))


def packers_distribution(queue):
    """After a zero she starts with two parcels, so the chain moves as it does from state 2."""
    matrix = queue.transition_matrix(80)
    matrix[0] = matrix[2]
    return np.linalg.matrix_power(matrix, 1024)[0]


def test_the_packer_with_fixed_times():
    queue = queue_at(0.6, "Deterministic")
    pi = packers_distribution(queue)
    at = {f"pi({n})": pi[n] for n in range(3)} | {
        f"G({k})": queue.arrivals_tail(k) for k in range(4)
    }
    assert checker_of("6.10b").value({"rho": 0.6}) == pytest.approx(pi[0])
    assert checker_of("6.10c").value(at) == pytest.approx(pi[3] * queue.arrivals_pmf(0))


def test_the_packer_with_exponential_times():
    pi = packers_distribution(queue_at(0.6, "Exponential"))
    formula = [checker_of("6.10d").value({"rho": 0.6, "n": n}) for n in range(1, 6)]
    assert formula == pytest.approx(pi[1:6])
    assert checker_of("6.10e").value({"rho": 0.6}) == pytest.approx(pi @ np.arange(len(pi)))
