"""The length of a busy period, and the moments of the wait, against closed forms and simulation."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats
from scipy.integrate import quad

from mg1teach import (
    MG1,
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Mixture,
    Pareto,
    Uniform,
)

UNIT, FIXED = Exponential(mean=1), Deterministic(mean=1)
LAWS = [
    FIXED,
    Gamma(mean=1, scv=6),
    Hyperexponential(mean=1, scv=4),
    Uniform(low=0.5, high=1.5),
    Lognormal(mean=1, scv=3),
    Pareto(mean=1, shape=1.5),
    Empirical([0, 0.5, 0.5, 3]),
    Empirical([1, math.sqrt(2), 2 - math.sqrt(2)]),
    Mixture([FIXED, UNIT], [1, 1]),
    stats.beta(1, 0.5, scale=1.5),
]


def name(law):
    return type(law).__name__


def mg1(rate, law):
    return MG1(arrival_rate=rate, service=law)


@pytest.mark.parametrize(
    ("rate", "law", "t", "cdf", "s", "transform"),
    [
        (0.9 / 1.96, Gamma(mean=1.96, scv=5.62), 3.82, 0.80395597, 0.153, 0.7906369049426435),
        (0.9 / 1.96, Pareto(mean=1.96, shape=2.86), 2.1, 0.37331132, 0.046, 0.7214537173706287),
        (1 / 2.95, Lognormal(mean=2.95, scv=3.36), 88, 0.92753106, 0.119, 0.6363926373444153),
        (1.35 / 2.79, Uniform(low=1.395, high=4.185), 4.05, 0.28821650, 0, 0.560952948987617),
        (0.15, Empirical([3, 7, 10]), 13, 0.50533906, 0.058, 0.4120412993029785),
    ],
)
def test_values_from_elsewhere(rate, law, t, cdf, s, transform):
    assert mg1(rate, law).busy_period_cdf(t) == pytest.approx(cdf, abs=1e-5)
    assert mg1(rate, law).busy_period_transform(s) == pytest.approx(transform, rel=1e-8)


@pytest.mark.parametrize("load", [1e-3, 0.5, 0.99, 1, 1.02, 3])
def test_mm1_has_the_bessel_density(load):
    def density(t):
        root = math.sqrt(load)
        return special.i1e(2 * root * t) * math.exp(-((1 - root) ** 2) * t) / (t * root)

    times = np.geomspace(1e-9, 1e7, 33)
    parts = [quad(density, low, high)[0] for low, high in itertools.pairwise([0, *times])]
    assert_allclose(mg1(load, UNIT).busy_period_cdf(times), np.cumsum(parts), rtol=0, atol=1e-5)


@pytest.mark.parametrize("load", [0.3, 0.9, 1, 1.4])
@pytest.mark.parametrize("size", [1, 0.1, 7e-9])
def test_md1_has_the_borel_law_with_each_atom_in_its_place(load, size):
    n = np.arange(1, 30_001)
    borel = np.cumsum(stats.poisson.pmf(n - 1, load * n) / n)
    cdf = mg1(load / size, Deterministic(mean=size)).busy_period_cdf
    n = np.array([1, 2, 3, 7, 40, 300, 30_000])
    assert_allclose(cdf(n * size), borel[n - 1], rtol=0, atol=1e-5)
    assert_allclose(cdf((n - 1e-9) * size), np.append(0, borel)[n - 1], rtol=0, atol=1e-5)


def test_atoms_with_no_common_step_against_a_count_of_every_tree():
    sizes, rate = np.array([1, math.sqrt(2), math.pi / 4]), 0.9
    counts = np.array([k for k in itertools.product(range(16), repeat=3) if any(k)])
    n, x = counts.sum(axis=1), counts @ sizes
    chances = np.exp(-rate * x) * (rate * x) ** (n - 1) / 3.0**n / special.factorial(counts).prod(1)
    times = np.append(x[x < 12], x[x < 12] - 1e-8)
    expected = (x <= times[:, None] + 1e-12) @ chances
    assert_allclose(mg1(rate, Empirical(sizes)).busy_period_cdf(times), expected, atol=1e-9)


@pytest.mark.parametrize(("scv", "load"), [(20, 0.9), (2, 1), (0.01, 0.9), (1e-4, 1.2)])
def test_gamma_service_against_takacs_sum_in_closed_form(scv, load):
    times, n = np.append(np.geomspace(1e-30, 300, 60), [1, 2, 2.01, 5]), np.arange(1, 800)[:, None]
    a, scale = n / scv, 1 / (load + 1 / scv)
    logs = special.gammaln(a + n - 1) - special.gammaln(a) - special.gammaln(n + 1)
    logs += a * np.log(scale / scv) + (n - 1) * np.log(load * scale)
    expected = (np.exp(logs) * special.gammainc(a + n - 1, times / scale)).sum(axis=0)
    got = mg1(load, Gamma(mean=1, scv=scv)).busy_period_cdf(times)
    assert_allclose(got, expected, rtol=0, atol=1e-5)


def test_an_atom_mixed_with_a_density_against_takacs_sum_by_the_number_of_each():
    rate, times = 0.8, np.array([0.5, 1, 1.5, 2, 2.001, 3, 4.2])

    def term(fixed, free, t):
        n = fixed + free

        def weight(x):
            return math.comb(n, free) / 2**n * math.exp(-rate * x) * (rate * x) ** (n - 1)

        def density(y):
            return weight(fixed + y) * y ** (free - 1) * math.exp(-y) / math.gamma(free)

        return (quad(density, 0, t - fixed)[0] if free else weight(fixed)) / math.factorial(n)

    expected = [
        sum(term(j, k, t) for j in range(int(t) + 1) for k in range(j == 0, 16)) for t in times
    ]
    got = mg1(rate, Mixture([FIXED, UNIT], [1, 1])).busy_period_cdf(times)
    assert_allclose(got, expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("law", LAWS, ids=name)
def test_the_cdf_and_the_transform_agree_with_simulation(law):
    queue, times, count = mg1(0.7, law), np.array([0, 0.7, 1.2, 2.6, 9.3, 30.1]), 40_000
    lengths = queue.simulate_busy_periods(count, seed=1).lengths
    bound = 4 * 0.5 / math.sqrt(count)
    assert_allclose(queue.busy_period_cdf(times), (lengths <= times[:, None]).mean(1), atol=bound)
    for s in (0.3, 0.1 + 2j):
        assert abs(queue.busy_period_transform(s) - np.exp(-s * lengths).mean()) < 2 * bound


@pytest.mark.parametrize("load", [0, 0.5, 1 - 1e-9, 1, 1 + 1e-9, 1.5, 1e6])
def test_the_transform_of_mm1_is_right_even_where_iteration_crawls(load):
    s = np.outer(np.geomspace(1e-40, 1e12, 53), [1, 1 + 1j, 1j, -1j])
    root = np.sqrt((1 - math.sqrt(load)) ** 2 + s) * np.sqrt((1 + math.sqrt(load)) ** 2 + s)
    queue = mg1(load, UNIT)
    assert_allclose(queue.busy_period_transform(s), 2 / (1 + load + s + root), rtol=1e-12)
    assert_allclose(queue.busy_period_transform(s[:, 0].real), queue.busy_period_transform(s[:, 0]))
    assert queue.busy_period_transform(0) == queue.extinction_probability


@pytest.mark.parametrize("law", LAWS, ids=name)
@pytest.mark.parametrize("load", [0.6, 1, 2.5])
def test_the_transform_is_the_root_inside_the_unit_disc(law, load):
    queue, rng = mg1(load, law), np.random.default_rng(1)
    s = 10 ** rng.uniform(-12, 2, 20) * np.exp(1j * rng.choice([0, 0.8, math.pi / 2], 20))
    s = np.append(s, 2j * math.pi + np.array([0, 1e-9j, 1e-4j]))
    x = queue.busy_period_transform(s)
    assert abs(x).max() <= queue.extinction_probability + 1e-12
    again = queue.service.transform(s + load * (1 - np.minimum(x.real, 1) - 1j * x.imag))
    assert_allclose(again, x, atol=1e-11)


def test_moments_of_mm1_and_md1():
    load, k, n = 0.6, np.arange(9), np.arange(1.0, 3000)
    borel = stats.poisson.pmf(n - 1, load * n) / n
    assert_allclose(mg1(load, FIXED).busy_period_moment(k), n ** k[:, None] @ borel, rtol=1e-11)
    k = np.arange(1, 100)
    waits = load * special.factorial(k) / (1 - load) ** k
    assert_allclose(mg1(load, UNIT).wait_moment(k), waits, rtol=1e-11)
    queue = mg1(0.9 / 1.96, Hyperexponential(mean=1.96, scv=5.62))
    assert queue.busy_period_moment(3) == pytest.approx(97497853.39392234, rel=1e-9)
    assert queue.wait_moment(2) == pytest.approx(8104.73031648008, rel=1e-9)


def test_moments_are_infinite_just_where_they_should_be():
    k, heavy = np.arange(6), Pareto(mean=1, shape=3.5)
    assert np.isinf(mg1(0.5, heavy).busy_period_moment(k)).tolist() == (k >= 4).tolist()
    assert np.isinf(mg1(0.5, heavy).wait_moment(k)).tolist() == (k >= 3).tolist()
    for load in (1, 2):
        assert mg1(load, UNIT).busy_period_moment([0, 1, 2]).tolist() == [1, math.inf, math.inf]
        assert mg1(load, UNIT).wait_moment([0, 1]).tolist() == [1, math.inf]
    assert mg1(0, heavy).wait_moment(k).tolist() == [1, 0, 0, 0, 0, 0]
    assert mg1(0, heavy).busy_period_moment(k).tolist() == heavy.moment(k).tolist()


def test_the_ends_of_time_and_the_shapes_of_arguments():
    queue = mg1(2, UNIT)
    assert_allclose(
        queue.busy_period_cdf([-1, 0, 5e-324, 1e300, math.inf]), [0, 0, 0, 0.5, 0.5], atol=1e-9
    )
    assert mg1(0, UNIT).busy_period_cdf([1, 1e300]).tolist() == UNIT.cdf([1, 1e300]).tolist()
    methods = "busy_period_cdf", "busy_period_transform", "busy_period_moment", "wait_moment"
    for method in (getattr(mg1(0.5, UNIT), method) for method in methods):
        assert type(method(2)) is float
        assert method([[3, 1]]).tolist() == [pytest.approx([method(3), method(1)], abs=1e-5)]
        assert method([]).shape == (0,)
        with pytest.raises(ValueError, match="NaN"):
            method(math.nan)


def test_refusals_name_their_cause():
    queue = mg1(0.5, UNIT)
    with pytest.raises(ValueError, match="negative real part"):
        queue.busy_period_transform(-0.1)
    for k, cause in (1.5, "whole"), (-1, "at least 0"), (101, "limit"):
        for moment in queue.busy_period_moment, queue.wait_moment:
            with pytest.raises(ValueError, match=cause):
                moment(k)
    with pytest.raises(ValueError, match="at t = 1 .*accuracy: it changes too sharply"):
        mg1(0.9, Mixture([FIXED, Gamma(mean=1, scv=20)], [1, 1])).busy_period_cdf(1)
    rare = Mixture([Exponential(mean=1e-6), FIXED], [99, 1])
    with pytest.raises(ValueError, match="accuracy: Takács's formula would need .* terms"):
        mg1(100, rare).busy_period_cdf(30)
