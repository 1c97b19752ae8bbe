"""The mean sojourn under each discipline: outside values, a second method and simulation."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad

from mg1teach import (
    MG1,
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Lognormal,
    Mixture,
    Pareto,
    Priority,
    Uniform,
    replay,
)
from mg1teach.simulation.disciplines import ALL_DISCIPLINES

UNIT = Exponential(mean=1)
TAME = [
    UNIT,
    Deterministic(mean=1),
    Empirical([0, 0.5, 0.5, 3]),
    Mixture([Deterministic(mean=0.5), stats.uniform(0, 3)], [1, 1]),
]
WILD = [Gamma(mean=1, scv=50), Lognormal(mean=1, scv=9), Pareto(mean=1, shape=1.2)]


@pytest.mark.parametrize(
    ("rate", "law", "discipline", "size", "expected"),
    [
        (0.510417, Exponential(mean=1.92), "SJF", None, 21.667387465241653),
        (0.510417, Exponential(mean=1.92), "SRPT", None, 20.15038221326228),
        (0.507772, Gamma(mean=1.93, scv=2.17), "SJF", 3.34, 10.365372406960047),
        (0.510417, Pareto(mean=1.92, shape=2.26), "SRPT", 4.73, 48.17072624631852),
        (0.507772, Pareto(mean=1.93, shape=1.47), "SRPT", None, 8.661889775722809),
        (0.507772, Pareto(mean=1.93, shape=1.47), "SJF", None, math.inf),
        (0.279159, Empirical([0.85, 1.74, 7.02, 0.85]), "SRPT", None, 5.532273895049477),
    ],
)
def test_values_from_elsewhere(rate, law, discipline, size, expected):
    got = MG1(arrival_rate=rate, service=law).mean_sojourn_under(discipline, size)
    assert got == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("load", [0.01, 0.9, 1 - 1e-6])
def test_uniform_sizes_against_integrals_by_hand(load):
    """SRPT's mean is ∫ (mean work of the jobs with at most r left) / (λr²) dr, a second method."""
    queue = MG1(arrival_rate=2 * load, service=Uniform(low=0, high=1))
    root = math.sqrt(load)
    sjf = 0.5 + load / 3 * (1 / (1 - load) + math.atanh(root) / root) / 2
    near = 1 - np.geomspace(1e-7, 0.1, 7)
    inside = quad(lambda r: (0.5 - r / 3) / (1 - load * r * r), 0, 1, points=near, epsrel=1e-10)[0]
    got = [queue.mean_sojourn_under(discipline) for discipline in ("SJF", "SRPT")]
    assert_allclose(got, [sjf, inside + 1 / 6 / (1 - load)], rtol=1e-8)


@pytest.mark.parametrize("rate", [0.1, 0.4, 0.7, 3])
def test_shortest_job_first_is_a_class_for_each_size_even_in_overload(rate):
    sizes, chances = np.array([0.5, 2, 7]), np.array([0.5, 0.4, 0.1])
    queue = MG1(arrival_rate=rate, service=Empirical(sizes, chances))
    classes = Priority(
        arrival_rates=rate * chances, services=[Deterministic(mean=x) for x in sizes]
    )
    assert_allclose(queue.mean_sojourn_under("SJF", sizes), classes.mean_sojourns, rtol=1e-12)


def test_in_overload_the_small_jobs_still_get_through():
    queue = MG1(arrival_rate=8, service=Uniform(low=0, high=1))  # ρ(x) = 4x², so 1 at x = 1/2
    sjf = [0.25 + (8 / 24 / 2) / 0.75**2, math.inf, math.inf]
    srpt = [math.atanh(0.5) / 2 + 8 * (1 / 32 - 1 / 192) / 0.75**2, math.inf, math.inf]
    assert_allclose(queue.mean_sojourn_under("SJF", [0.25, 0.5, 9]), sjf, rtol=1e-9)
    assert_allclose(queue.mean_sojourn_under("SRPT", [0.25, 0.5, 9]), srpt, rtol=1e-9)
    assert {queue.mean_sojourn_under(discipline) for discipline in ALL_DISCIPLINES} == {math.inf}


@pytest.mark.parametrize("law", TAME + WILD, ids=repr)
def test_nothing_beats_srpt_and_huge_jobs_fare_as_under_sharing(law):
    for load in (0, 0.3, 0.999):
        queue = MG1(arrival_rate=load, service=law)
        means = {discipline: queue.mean_sojourn_under(discipline) for discipline in ALL_DISCIPLINES}
        assert 1 - 1e-10 < means["SRPT"] <= min(means.values()) * (1 + 1e-10)
        assert means["SJF"] <= means["FCFS"] * (1 + 1e-10)
        ends = queue.mean_sojourn_under("SRPT", [0, 1e-200, 1e200])
        assert_allclose(ends, [0, 1e-200, 1e200 / (1 - load)], rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize("law", TAME, ids=repr)
def test_replays_agree_with_the_formulas_and_none_beats_srpt(law):
    queue = MG1(arrival_rate=0.6, service=law)
    run, totals = queue.simulate(50_000, seed=1), {}
    for discipline in ALL_DISCIPLINES:
        again, truth = replay(run, discipline), queue.mean_sojourn_under(discipline)
        estimate, totals[discipline] = again.mean_sojourn, again.waits.sum()
        assert abs(estimate.value - truth) < estimate.high - estimate.low < 0.2 * truth
        large = run.services >= 1
        by_size = queue.mean_sojourn_under(discipline, run.services[large][:2000]).mean()
        assert (again.waits + run.services)[large].mean() == pytest.approx(by_size, rel=0.08)
    assert totals["SRPT"] <= min(totals.values()) * (1 + 1e-9)


@pytest.mark.parametrize("discipline", ALL_DISCIPLINES)
def test_sizes_keep_their_shape_and_bad_ones_are_refused(discipline):
    under = MG1(arrival_rate=0.5, service=UNIT).mean_sojourn_under
    assert type(under(discipline)) is type(under(discipline, 2)) is float
    assert under(discipline, [[1, 2]]).shape == (1, 2)
    assert under(discipline, []).shape == (0,)
    for bad in (-1, math.inf, math.nan, "1"):
        with pytest.raises((ValueError, TypeError), match="size"):
            under(discipline, bad)


def test_refusals():
    with pytest.raises(ValueError, match="discipline must be one of"):
        MG1(arrival_rate=0.5, service=UNIT).mean_sojourn_under("RR")
    with pytest.raises(ValueError, match="limit"):
        MG1(arrival_rate=0.5, service=Pareto(mean=1, shape=1.01)).mean_sojourn_under("SRPT")


@pytest.mark.parametrize(("b", "shift"), [(0.1, 0), (0.5, 0), (0.02, 3)])
@pytest.mark.parametrize("load", [0.5, 0.99])
def test_a_pole_at_the_largest_size(b, shift, load):
    """Integrate over u = P(S > x), against which the size is smooth."""
    rate = load / (shift + 1 / (1 + b))
    queue = MG1(arrival_rate=rate, service=stats.beta(1, b, loc=shift))
    top, rest = shift + 1, queue.mean_wait * (1 - load)

    def spare(u):
        return 1 - load + rate * (top * u - u ** (1 + 1 / b) / (1 + 1 / b))

    def srpt(u):
        x, slope = top - u ** (1 / b), u ** (1 / b - 1) / b
        square = x * x * u + quad(lambda v: (top - v ** (1 / b)) ** 2, u, 1, epsrel=1e-11)[0]
        return u * slope / spare(u) + rate * square / 2 / spare(u) ** 2

    sjf = load / rate + rest * quad(lambda u: spare(u) ** -2, 0, 1, epsrel=1e-11)[0]
    expected = [sjf, shift + quad(srpt, 0, 1, epsrel=1e-10)[0], top + rest / (1 - load) ** 2]
    under = queue.mean_sojourn_under
    assert_allclose([under("SJF"), under("SRPT"), under("SJF", top)], expected, rtol=1e-8)


@pytest.mark.parametrize("law", TAME + WILD, ids=repr)
def test_a_tiny_job_goes_straight_through_under_srpt(law):
    sizes = np.array([5e-324, 1e-300, 1e-60, 1e-20, 1e-11])
    under = MG1(arrival_rate=0.8, service=law).mean_sojourn_under
    assert_allclose(under("SRPT", sizes), sizes, rtol=1e-9)
    assert under("SRPT", 1e-60) == pytest.approx(1e-60, rel=1e-9, abs=0)


def test_a_mixture_of_many_parts_needs_few_panels_and_equals_the_same_law_in_one():
    cuts = np.linspace(0.3, 2.3, 21)
    parts = Mixture([Uniform(low=low, high=low + 0.1) for low in cuts[:-1]], np.ones(20))
    split, whole = (MG1(arrival_rate=0.7, service=x) for x in (parts, Uniform(low=0.3, high=2.3)))
    for discipline in ("SJF", "SRPT"):
        expected = whole.mean_sojourn_under(discipline)
        assert split.mean_sojourn_under(discipline) == pytest.approx(expected, rel=1e-10)
    smooth = Mixture([Exponential(mean=mean) for mean in cuts], np.ones(21))
    assert len(MG1(arrival_rate=0.7, service=smooth)._by_size.edges) < 100
