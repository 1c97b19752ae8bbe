"""Refresher A's numbers and answers, against streams built from their gaps."""

import numpy as np
import pytest
from scipy.stats import binom, expon, poisson

from mg1teach import MG1, Deterministic, Empirical, Uniform, check, explore


def stream(rate, end, rng):
    times = np.cumsum(rng.exponential(1 / rate, int(1.1 * rate * end)))
    assert times[-1] > end
    return times[times < end]


@pytest.mark.parametrize(
    ("job", "said"),
    [
        (Deterministic(mean=1), "0.607"),
        (Deterministic(mean=5), "0.082"),
        (Deterministic(mean=2), "0.37"),
        (Empirical([1, 1, 1, 5]), "0.48"),
        (Uniform(low=0, high=4), "0.43"),
    ],
)
def test_the_chance_of_no_call(job, said):
    assert f"{MG1(arrival_rate=0.5, service=job).arrivals_pmf(0):.{len(said) - 2}f}" == said


def test_the_pictures_say_what_the_prose_says():
    assert "area is 0.475" in explore.cases_as_areas().frame().sentence
    slots = explore.finer_slots()
    assert "chance 0.063," in slots.frame(slots=4).sentence
    assert "chance 0.134," in slots.frame(slots=240).sentence
    k = np.arange(9)
    gaps = [abs(binom.pmf(k, n, 2 / n) - poisson.pmf(k, 2)).max() for n in (24, 60)]
    assert gaps[0] > 0.005 > gaps[1]


def test_split_streams_are_poisson_and_uncorrelated():
    rng = np.random.default_rng(1)
    calls, edges = stream(0.5, 1e6, rng), np.arange(0, 1e6, 10)
    urgent = rng.random(calls.size) < 0.2
    counts = [np.histogram(calls[own], edges)[0] for own in (urgent, ~urgent)]
    assert np.cov(counts) == pytest.approx(np.diag([1, 4]), abs=0.05)


@pytest.mark.parametrize("coin", [True, False], ids=["a coin", "every fifth"])
def test_only_a_coin_makes_the_streams_independent_across_intervals(coin):
    """Compare the urgent calls of ten minutes with the routine ones of ten that come later."""
    rng = np.random.default_rng(3)
    calls, edges = stream(0.5, 1e6, rng), np.arange(0, 1e6, 20)
    urgent = rng.random(calls.size) < 0.2 if coin else np.arange(calls.size) % 5 == 0

    def count(own, delay):
        return calls[own].searchsorted(edges + delay + 10) - calls[own].searchsorted(edges + delay)

    links = [np.corrcoef(count(urgent, 0), count(~urgent, delay))[0, 1] for delay in (5, 10)]
    assert (max(np.abs(links)) < 0.02) == coin


def test_the_answers():
    rng = np.random.default_rng(2)
    assert check("A.1", np.mean([0.05] * 4 + [0.4]))
    replies = np.polynomial.Polynomial([0.2, 0.5, 0.3])
    assert check("A.2", replies(replies).deriv()(1))
    assert check("A.3", poisson.sf(1, 12 / 6))
    call = expon(scale=5)
    assert check("A.4", (call.sf(14) / call.sf(10), call.expect(lb=10, conditional=True) - 10))
    cars, lorries = stream(30 / 60, 1e7, rng), stream(3 / 60, 1e7, rng)
    vehicles = np.sum(rng.random(cars.size) < 0.3) + lorries.size
    assert check("A.5", (1e7 / vehicles, lorries.size / vehicles))
