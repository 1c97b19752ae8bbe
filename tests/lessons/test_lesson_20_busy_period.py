"""Lesson 20's formulas and explorers, and the numbers in its prose that no cell prints."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import ive

from mg1teach import MG1, Deterministic, Erlang, Exponential, Uniform, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_20_busy_period import _SCALED, _lasting, _layers, _waiting
from mg1teach.explore.parts.service_laws import LAWS, THREE, queue_at

CAFE = MG1(arrival_rate=0.3, service=Exponential(mean=3))


def formula(part, at):
    return checker_of(f"20.{part}").value(at)


def bessel(t, lam=0.3, mu=1 / 3):
    z = 2 * t * math.sqrt(lam * mu)
    return math.exp(z - (lam + mu) * t) * ive(1, z) / (t * math.sqrt(lam / mu))


def test_the_bet_and_the_shift():
    assert CAFE.busy_period_cdf(3) < 0.5 < CAFE.busy_period_cdf(3.2)
    assert round(1 / (1 - CAFE.busy_period_cdf(480))) == 85
    assert 1 / 3 < 1 - quad(lambda t: t * bessel(t), 0, 480)[0] / 30 < 0.4
    assert CAFE.busy_period_cdf(30) == pytest.approx(6 / 7, abs=0.002)
    full = MG1(arrival_rate=1 / 3, service=Exponential(mean=3))
    assert f"{1 - full.busy_period_cdf(480):.1%}" == "4.5%"


@pytest.mark.parametrize("rho", [0.5, 1, 1.5])
def test_the_cobweb_finds_the_root_of_the_quadratic(rho):
    for s in 0, 0.25, 1:
        root = min(np.roots([rho, -(rho + 1 + s), 1]).real)
        assert explore.busy_cobweb().frame(s=s, rho=rho).sentence.endswith(f" = {root:.3f}.")


@pytest.mark.parametrize(("rho", "times"), [(0.5, 2), (0.75, 4), (0.9, 9), (1, 31)])
def test_the_slide_is_so_many_times_the_drop(rho, times):
    slide = explore.sliding_root().frame(rho=rho).sentence.split()[-1].rstrip(".")
    assert round(1000 * float(slide)) == times


def test_the_telephone_call_by_differentiating_its_transform():
    s = np.arange(1, 7) * 1e-5
    logs = -(s + 0.3 * (1 - CAFE.busy_period_transform(s)))
    cumulants = np.polynomial.polynomial.polyfit(s * 1e5, logs, 4)[1:3] * [-1e5, 2e10]
    assert cumulants == pytest.approx([10, 5400], rel=1e-4)


@pytest.mark.parametrize("stages", [1, 9, 100])
def test_a_layer_holds_the_chance_of_its_number_served(stages):
    queue = MG1(arrival_rate=0.3, service=Erlang(mean=3, stages=stages))
    for n in 1, 8:
        sentence = explore.busy_layers().frame(served=n, stages=stages).sentence
        assert f"area {queue.served_pmf(n):.3f}." in sentence
        assert f"{queue.served_pmf(np.arange(n + 1)).sum():.1%}" in sentence


def test_the_exponential_layers_add_up_to_the_bessel_density():
    t = np.array([0.01, 3, 21])
    assert _layers(t, 1, 30).sum(axis=0) == pytest.approx([bessel(each) for each in t])


@pytest.mark.parametrize("law", THREE)
def test_the_tail_at_full_load_and_its_simulation(law):
    tail, simulated = _lasting(1, law)
    assert tail[-1] == pytest.approx(math.sqrt(2 / math.pi / (1 + LAWS[law].scv) / 1000), rel=0.01)
    assert simulated == pytest.approx(tail[5::10], abs=0.025)
    assert 9 < tail[80] / tail[-1] < 11


@pytest.mark.parametrize("law", THREE)
def test_the_scaled_wait_nears_its_limit(law):
    limit = np.exp(-_SCALED / queue_at(0.5, law).mean_residual)
    far, near = (abs(_waiting(rho, law)[1] - limit).max() for rho in (0.95, 0.99))
    assert far / near == pytest.approx(0.05 / 0.01, rel=0.1)  # The gap shrinks like 1 − ρ.
    assert f"within {near:.2f} of" in explore.scaled_wait().frame(rho=0.99, law=law).sentence


def test_a_service_in_two_parts_by_simulation():
    rng = np.random.default_rng(1)
    service = 0.5 + rng.exponential(1 / 2, 200_000)
    quiet = np.mean(np.exp(-0.3 * service) * 0.4 ** rng.poisson(0.7 * service))
    at = {"s": 0.3, "lambda": 0.7, "x": 0.4, "mu": 2, "d": 0.5}
    assert formula("1b", at) == pytest.approx(quiet, rel=0.01)


def test_the_machine():
    queue, at = MG1(arrival_rate=0.3, service=Deterministic(mean=2)), {"rho": 0.6, "d": 2}
    before, x, after = queue.busy_period_transform([0.1999, 0.2, 0.2001])
    assert formula("2a", at | {"x": x}) == pytest.approx((after - before) / 0.0002, rel=1e-5)
    assert formula("2b", at | {"j": 3}) == pytest.approx(3 * queue.busy_period_variance)
    assert formula("2c", at) == pytest.approx(queue.wait_moment(2) - queue.mean_wait**2)
    n = np.array([150, 151])
    lighter = queue.served_pmf(n) * n**1.5
    assert formula("9", at) == pytest.approx(math.log(lighter[0] / lighter[1]) / 2, rel=1e-3)


def test_the_car_wash_and_the_second_layer():
    assert check("20.3a", MG1(arrival_rate=0.2, service=Deterministic(mean=4)).busy_period_cdf(15))
    stages = stats.gamma(2, scale=1 / 1.5)

    def first_takes(y):
        one_then_none = stats.poisson.pmf(1, 0.4 * y) * stats.poisson.pmf(0, 0.4 * (2 - y))
        return stages.pdf(y) * stages.pdf(2 - y) * one_then_none

    at = {"lambda": 0.4, "a": 1.5, "t": 2}
    assert formula("3b", at) == pytest.approx(quad(first_takes, 0, 2)[0])


def test_the_crane_and_the_scaled_queue_length():
    service = Uniform(low=3, high=9)
    assert round(MG1(arrival_rate=9.8 / 60, service=service).wait_quantile(0.95)) == 482
    nearly_full = MG1(arrival_rate=(1 - 1e-5) / 6, service=service)
    limit = formula("4b", {"s": 2, "c": math.sqrt(service.scv)})
    assert limit == pytest.approx(nearly_full.pi_transform(math.exp(-2e-5)), rel=1e-4)


def test_the_busy_periods_that_end():
    periods = queue_at(2, "Exponential").simulate_busy_periods(40_000, seed=2, cap=100)
    ended, at = periods.lengths[~periods.cut], {"lambda": 2, "mu": 1, "s": 0.7}
    assert formula("6a", at) == pytest.approx(np.exp(-0.7 * ended).mean(), rel=0.01)
    assert formula("6b", at) == pytest.approx(ended.mean(), rel=0.04)


def test_the_third_moments():
    queue = MG1(arrival_rate=0.3, service=Uniform(low=1, high=3))
    at = {"lambda": 0.3, "rho": 0.6}
    moments = {"S": queue.service.moment, "R": queue.residual_moment, "W": queue.wait_moment}
    for name, moment in moments.items():
        at |= {f"E[{name}]": moment(1), f"E[{name}^2]": moment(2), f"E[{name}^3]": moment(3)}
    assert formula("7a", at) == pytest.approx(queue.busy_period_moment(3))
    assert formula("7b", at) == pytest.approx(queue.wait_moment(3))


def test_the_passport_desk_with_each_couple_as_one_customer():
    couples = MG1(arrival_rate=0.3, service=Erlang(mean=2, stages=2))
    both = couples.busy_period_transform(0.4)
    at = {"lambda": 0.3, "s": 0.4, "x": math.sqrt(both), "E[S]": 1, "E[S^2]": 2}
    averaged = quad(lambda t: math.exp(-t) * formula("8a", at | {"t": t}), 0, 40)[0]
    assert averaged == pytest.approx(at["x"])
    assert formula("8b", at) == pytest.approx(Exponential(mean=1 / 0.3).transform(0.4) * both)
    mean, variance = couples.mean_busy_period / 2, couples.busy_period_variance / 2
    assert formula("8c", at) == pytest.approx(mean)
    assert formula("8d", at) == pytest.approx(variance + mean**2)
    full = MG1(arrival_rate=1.5, service=Erlang(mean=2 / 3, stages=2))
    slide = 1 - full.busy_period_transform(1e-10)
    assert formula("8e", {"mu": 3}) == pytest.approx(slide / 1e-5, rel=1e-4)


def test_the_cafes_tail_falls_by_e_in_19_hours():
    far = [bessel(t) * t**1.5 for t in (10_000, 10_600)]
    assert round(10 / math.log(far[0] / far[1])) == 19
