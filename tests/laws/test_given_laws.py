"""Weighted samples, mixtures and SciPy's other kinds of distribution are laws like any other."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from mg1teach import (
    GM1,
    MG1,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Mixture,
    Pareto,
    Polling,
    Uniform,
)
from mg1teach.laws.given import as_law
from mg1teach.simulation.estimates import batch_means

UNIT = Exponential(mean=1)
TWO_POINTS = Empirical([2] * 7 + [10] * 3)
RARE = (1 - math.sqrt(4 / 6)) / 2
HALVES = Mixture([Uniform(low=1, high=2), stats.uniform(2, 1)], [1, 1])
TWINS = {
    "weights": (lambda: Empirical([10, 2, 99, 2], weights=[0.3, 0.5, 0, 0.2]), TWO_POINTS),
    "counts": (lambda: Empirical([2, 10], weights=[7, 3]), TWO_POINTS),
    "atoms": (lambda: Mixture([Deterministic(mean=2), Empirical([10])], [70, 30]), TWO_POINTS),
    "table": (lambda: stats.rv_discrete(values=([10, 2], [0.3, 0.7])), TWO_POINTS),
    "wide table": (lambda: stats.rv_discrete(values=([9, 1e7], [0.5, 0.5])), Empirical([9, 1e7])),
    "moved table": (lambda: stats.rv_discrete(values=([-1, 7], [0.7, 0.3]))(loc=3), TWO_POINTS),
    "binom": (lambda: stats.binom(2, 0.5, 0.1), Empirical(0.1 + np.array([0, 1, 1, 2]))),
    "randint": (lambda: stats.randint(1, high=5, loc=0.1), Empirical(1.1 + np.arange(4))),
    "one value": (lambda: stats.randint(3, 4), Deterministic(mean=3)),
    "phases": (
        lambda: Mixture(
            [Exponential(rate=RARE), stats.expon(scale=1 / (1 - RARE))], [RARE, 1 - RARE]
        ),
        Hyperexponential(mean=2, scv=5),
    ),
    "nested": (lambda: Mixture([HALVES, Uniform(low=3, high=4)], [2, 1]), Uniform(low=1, high=4)),
    "unused": (lambda: Mixture([UNIT, Pareto(mean=1, shape=1.5)], [1, 0]), UNIT),
    "histogram": (
        lambda: stats.rv_histogram(([1, 2], [1, 2, 4]), density=False),
        Uniform(low=1, high=4),
    ),
}
VARIABLES = {
    "Uniform": (lambda: stats.Uniform(a=1, b=4), Uniform(low=1, high=4)),
    "scaled": (lambda: 2 * stats.make_distribution(stats.gamma)(a=3), Erlang(mean=6, stages=3)),
    "exp": (lambda: stats.exp(stats.Normal()), Lognormal(mean=math.exp(0.5), scv=math.e - 1)),
    "heavy": (lambda: stats.make_distribution(stats.pareto)(b=1.5), Pareto(mean=3, shape=1.5)),
    "truncate": (lambda: stats.truncate(stats.Uniform(a=-1, b=4), lb=1), Uniform(low=1, high=4)),
    "Mixture": (
        lambda: stats.Mixture([stats.Uniform(a=1, b=2), stats.Uniform(a=2, b=3)]),
        Uniform(low=1, high=3),
    ),
    "Binomial": (lambda: stats.Binomial(n=2, p=0.5), Empirical([0, 1, 1, 2])),
}
if hasattr(stats, "Binomial"):  # SciPy 1.16
    TWINS |= VARIABLES


@pytest.mark.parametrize("name", TWINS)
def test_a_law_said_another_way_gives_the_same_answers_everywhere(name):
    make, twin = TWINS[name]
    given, mean = make(), twin.mean
    t, s = mean * np.array([0, 0.35, 0.77, 1.3, 4.1]), np.array([0.3, 2j, 1 + 40j]) / mean

    def answers(law):
        queue = MG1(arrival_rate=0.7 / mean, service=law)
        own, busy = queue.service, MG1(arrival_rate=2 / mean, service=law)
        tour = Polling(queues=2, arrival_rate=0.01, service=law, switchover=1, discipline="gated")
        exact = [own.mean, own.scv, *own.moment([2, 3]), *own.cdf(t), *own.sf(t), *own.transform(s)]
        exact += [*queue.pi([1, 9, 70]), queue.pi_tail(9), *queue.residual_cdf(t), tour.mean_wait]
        exact += [busy.extinction_probability, GM1(interarrival=law, service_rate=3 / mean).beta]
        return exact, [*queue.wait_cdf(t), *queue.sojourn_cdf(t)]

    (exact, inverted), expected = answers(given), answers(twin)
    assert_allclose(exact, expected[0], rtol=1e-9, atol=1e-11)
    assert_allclose(inverted, expected[1], rtol=0, atol=1e-6)
    services = MG1(arrival_rate=0.1, service=given).simulate(20_000, seed=1).services
    assert_allclose((services[:, None] <= t).mean(axis=0), twin.cdf(t), atol=0.015)


@pytest.mark.parametrize("load", [0.3, 0.95])
def test_the_sojourn_of_an_atom_mixed_with_a_density_is_the_wait_plus_a_service(load):
    law = Mixture([Deterministic(mean=1), Uniform(low=0, high=4)], [0.7, 0.3])
    queue = MG1(arrival_rate=load / law.mean, service=law)
    t = np.array([0.5, 1 - 1e-9, 1, 1.001, 2, 3, 9])
    spread = [
        queue.wait_cdf(x - min(x, 4) * (np.arange(2000) + 0.5) / 2000).mean() * min(x, 4) / 4
        for x in t
    ]
    expected = 0.7 * queue.wait_cdf(t - 1) + 0.3 * np.array(spread)
    assert_allclose(queue.sojourn_cdf(t), expected, rtol=0, atol=5e-7)


def test_an_atom_mixed_with_a_density_against_arbitrary_precision():
    law = Mixture([Deterministic(mean=1.11), Exponential(mean=8.16)], [0.7, 0.3])
    assert MG1(arrival_rate=0.2171, service=law).pi(9) == pytest.approx(0.02491345532530563, 1e-10)


def test_a_histogram_of_many_bins_keeps_its_mean():
    heights, edges = np.histogram(np.random.default_rng(1).exponential(size=20_000), bins=5000)
    law = as_law("law", stats.rv_histogram((heights, edges), density=False))
    assert law.mean == pytest.approx(heights @ (edges[1:] + edges[:-1]) / 40_000, rel=1e-10)


def test_weighted_laws_are_values():
    law = Mixture([UNIT, Empirical([1, 2], weights=[3, 1])], [1, 3])
    assert {law} == {pickle.loads(pickle.dumps(law))} != {Mixture(law.laws, [1, 1])}
    assert Empirical([1, 2], weights=[3, 1]) != Empirical([1, 2], weights=[1, 3])
    assert repr(law) == (
        "Mixture(laws=[Exponential(mean=1), Empirical(2 weighted samples, mean=1.25, scv=0.12)], "
        "weights=[0.25, 0.75])"
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Exponential(10), "mean=… or rate=…"),
        (lambda: Gamma(1, scv=2), "mean=…, scv=…"),
        (lambda: Uniform(1, 2), "low=…, high=…"),
        (lambda: MG1(0.5, UNIT), "arrival_rate=…, service=…"),
        (lambda: Empirical([1, 2], weights=[1]), "each of the 2 samples"),
        (lambda: Empirical([1, 2], weights=[1, -1]), "weights cannot be negative"),
        (lambda: Empirical([1, 2], weights=[0, 0]), "weights cannot all be zero"),
        (lambda: Empirical([0, 2], weights=[1, 0]), "samples cannot all be zero"),
        (lambda: Mixture([UNIT], [math.inf]), "weights must be finite"),
        (lambda: Mixture([UNIT, UNIT], [1]), "each of the 2 laws"),
        (lambda: Mixture([UNIT, 3], [1, 1]), r"laws\[1\] must be a law"),
        (lambda: Mixture(UNIT, [1]), "list of laws"),
        (lambda: Mixture([], []), "at least one"),
        (lambda: as_law("service", stats.geom(0.5)), "weights=law.pmf"),
        (lambda: as_law("service", stats.randint(-1, 3)), "negative"),
        (lambda: as_law("service", stats.binom(3, 2)), "parameters"),
        (lambda: as_law("service", stats.binom), "family"),
        (lambda: UNIT.moment([1, 2.5]), "whole"),
        (lambda: UNIT.moment(-1), "at least 0"),
    ],
)
def test_bad_input_is_refused_with_the_way_out(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_masked_data_are_left_out_and_other_masked_arguments_are_refused():
    data = np.ma.masked_invalid([1.0, 2.0, np.nan, 999.0])
    data[3] = np.ma.masked
    assert Empirical(data) == Empirical([1, 2])
    assert Empirical(data, [1, 3, 5, 7]).mean == 1.75
    assert Empirical([1, 4, 8, 9], weights=data).mean == 3
    assert batch_means(np.ma.masked_greater([1.0, 2.0, 999.0] * 100, 9)).value == 1.5
    with pytest.raises(ValueError, match="at least one number"):
        Empirical(data[2:])
    with pytest.raises(ValueError, match="t has masked entries"):
        Exponential(mean=1).cdf(data)
    with pytest.raises(ValueError, match="weights has masked entries"):
        Mixture([Exponential(mean=1)] * 4, data)
    with pytest.raises(TypeError, match="mean must be a number, not masked"):
        Exponential(mean=data[3])


@pytest.mark.parametrize("law", [stats.norm(4, 1.5), stats.laplace(4, 1.125**0.5)])
def test_a_law_that_can_be_negative_is_offered_a_gamma_law_with_its_two_moments(law):
    with pytest.raises(ValueError, match=r"negative.*Gamma\(mean=4, scv=0.140625\) has the same"):
        MG1(arrival_rate=0.1, service=law)
    with pytest.raises(ValueError, match="negative.*such as Gamma"):
        MG1(arrival_rate=0.1, service=stats.cauchy(4))
