"""Lesson 05: the numbers in its prose that no cell prints, and what its pictures claim."""

import itertools
import math
import re

import numpy as np
import pytest
from scipy import integrate, special, stats

from mg1teach import MG1, Deterministic, Exponential, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_05_positive_recurrence import running_averages, simulated_means
from mg1teach.explore.parts.service_laws import USUAL

LAM, MU = 0.3, 1 / 3
CAFE = MG1(arrival_rate=LAM, service=Exponential(rate=MU))


def busy_period_density(t):
    """The M/M/1 busy period's density, in terms of a Bessel function."""
    z = 2 * t * math.sqrt(LAM * MU)
    return math.sqrt(MU / LAM) / t * special.ive(1, z) * math.exp(z - (LAM + MU) * t)


def mean_of(function):
    pieces = itertools.pairwise([0, 10, 100, 1e3, 1e4, 1e5])
    return sum(
        integrate.quad(lambda t: function(t) * busy_period_density(t), *ends)[0] for ends in pieces
    )


def is_a_busy_period(children):
    return (1 + np.cumsum(np.subtract(children, 1))[:-1] > 0).all()


def test_the_cafes_busy_period_against_its_density():
    assert mean_of(lambda t: t) == pytest.approx(30) == CAFE.mean_busy_period
    assert round(mean_of(lambda t: (t - 30) ** 2) ** 0.5) == 131
    no_ring = mean_of(lambda t: math.exp(-t / 30))
    assert f"{no_ring:.3f}" == "0.760" and check("5.6", no_ring)


def test_a_minute_on_the_telephone_costs_ten():
    rng = np.random.default_rng(5)
    work, delay = np.ones(200_000), 0
    while len(work):
        delay += work.sum() / 200_000
        children = rng.poisson(LAM * work)
        work = rng.gamma(children[children > 0], 1 / MU)
    standard_error = math.sqrt(LAM * (2 / MU**2) / 0.1**3 / 200_000)
    assert delay == pytest.approx(10, abs=3 * standard_error)


def test_a_childless_busy_period_is_short():
    periods = CAFE.simulate_busy_periods(100_000, seed=5)
    alone = periods.lengths[periods.served == 1]
    assert alone.mean() == pytest.approx(1.58, abs=3 * stats.sem(alone))


@pytest.mark.parametrize(("n", "catalan"), list(enumerate([1, 1, 2, 5, 14], start=1)))
def test_the_cycle_lemma_and_the_law_of_n_on_every_list(n, catalan):
    lists = [a for a in itertools.product(range(n), repeat=n) if sum(a) == n - 1]
    for a in lists:
        good = [j for j in range(1, n + 1) if is_a_busy_period(a[j:] + a[:j])]
        assert good == [1 + np.argmin(np.cumsum(np.subtract(a, 1)))]
    trees = [a for a in lists if is_a_busy_period(a)]
    assert len(trees) == catalan
    assert CAFE.arrivals_pmf(trees).prod(axis=1).sum() == pytest.approx(CAFE.served_pmf(n))
    assert n != 4 or round(CAFE.served_pmf(n), 4) == 0.0408


def test_the_tail_of_n_at_a_load_of_one():
    law = MG1(arrival_rate=1, service=Deterministic(mean=1)).served_pmf(np.arange(401))
    assert law[400] == pytest.approx(400**-1.5 / math.sqrt(2 * math.pi), rel=0.001)
    assert 1 - law.sum() == pytest.approx(0.8 / math.sqrt(400), rel=0.01)


def test_the_curve_moves():
    curve = explore.busy_curve()
    for rho, mean in (0.8, "= 5.00"), (0.9, "= 10.00"), (0.98, "= 50.00"), (1, "is infinite"):
        assert f"E[B] {mean}" in curve.frame(rho=rho).sentence
    share = 1 - 0.98**20
    assert f"supply {50 * share:.2f} of" in curve.frame(rho=0.98).sentence
    assert round(share, 2) == 0.33


@pytest.mark.parametrize("law", USUAL)
def test_the_simulated_points_lie_on_the_curve(law):
    loads, _, low, high = simulated_means(law)
    assert np.isfinite(high).all()
    assert np.count_nonzero((low < 1 / (1 - loads)) & (1 / (1 - loads) < high)) >= 8


def test_erratic_service_widens_every_interval():
    regular, erratic = simulated_means("Deterministic"), simulated_means("Hyperexponential")
    assert (erratic[3] - erratic[2] > regular[3] - regular[2]).all()


def test_the_running_averages_settle_leap_and_stop():
    stable, critical, overloaded = running_averages("Exponential")
    assert stable[:, -1] == pytest.approx(5, abs=1)
    assert (critical[:, 9] < 10).all() and (critical[:, -1] > 40).all()
    assert np.mean(np.diff(critical) < 0) > 0.8
    totals = critical * np.arange(1, 301)
    assert (totals[:, 1:] > 2 * totals[:, :-1]).any(axis=1).all()
    assert np.isinf(overloaded[:, 19]).all()


def test_ten_busy_periods_at_full_load_look_healthy():
    averages = running_averages("Exponential")[1, :, 9]
    assert ((averages > 4) & (averages < 9)).all()


def test_fixed_services_do_not_stop_the_leaps():
    late = running_averages("Deterministic")[1, :, 30:]
    assert (late[:, 1:] > 2 * late[:, :-1]).any(axis=1).all()


def test_a_thousand_founders_have_two_customers_each_at_half_load():
    sentence = explore.thousand_founders().frame(rho=0.5).sentence
    simulated, expected = (int(n.replace(",", "")) for n in re.findall(r"\d,\d{3}", sentence))
    assert expected == 2000
    # Var N = Var A/(1 − ρ)³, with Var A = ρ + ρ².
    assert simulated == pytest.approx(2000, abs=3 * math.sqrt(1000 * 0.75 / 0.5**3))


def test_the_laboratory_and_the_regular_cafe():
    rng = np.random.default_rng(5)
    generation, served, minutes = 300_000_000, 0, 0
    while generation:
        work = 10 * (generation + rng.binomial(generation, 0.2))
        served, minutes = served + generation, minutes + work
        generation = rng.poisson(4.5 / 60 * work)
    assert check("5.7", (served / 300_000_000, minutes / 300_000_000))
    regular = MG1(arrival_rate=LAM, service=Deterministic(mean=3))
    n = np.arange(4000)
    assert regular.served_pmf(n) @ (3 * n - 30) ** 2 == pytest.approx(8100, rel=1e-4)


def test_the_generating_function_and_variance_of_the_number_served():
    queue, z = MG1(arrival_rate=0.5, service=Exponential(mean=1)), 0.7
    n = np.arange(1, 300)
    served, children = queue.served_pmf(n), queue.arrivals_pmf(n)
    h = served @ z**n
    assert checker_of("5.8b").value({"rho": 0.5, "z": z}) == pytest.approx(h)
    given = checker_of("5.8a").value({"z": z, "h": h, "lambda": 0.5, "t": 3})
    assert given == pytest.approx(z * stats.poisson.pmf(n - 1, 1.5) @ h ** (n - 1))
    variance = checker_of("5.9b").value({"rho": 0.5, "v": children @ n**2 - 0.5**2})
    assert variance == pytest.approx(served @ n**2 - (served @ n) ** 2)


def test_the_cold_oven_by_simulation():
    rng, at = np.random.default_rng(5), {"lambda": 0.4, "rho": 0.4, "m": 3, "c": 2}
    count = 100_000
    work = rng.uniform(0, 6, count)
    served, length = count, 0
    while work.any():
        length += work.sum()
        children = rng.poisson(0.4 * work)
        served += children.sum()
        work = rng.gamma(children[children > 0])
    idle = rng.exponential(1 / 0.4, count).sum()
    simulated = served / count, length / count, 2 * count / (idle + length)
    formulas = [checker_of(f"5.9{part}").value(at) for part in "cde"]
    assert formulas == pytest.approx(simulated, rel=0.015)


def test_a_total_of_children_by_convolution():
    children = CAFE.arrivals_pmf(range(6))
    total = np.convolve(np.convolve(children, children), children)
    formula = [checker_of("5.10").value({"rho": 0.9, "n": 3, "k": k}) for k in range(6)]
    assert formula == pytest.approx(total[:6])
