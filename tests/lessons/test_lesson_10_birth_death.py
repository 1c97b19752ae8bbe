"""The numbers in lesson 10's prose that no cell prints, and its explorers' closed forms."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import linalg, special, stats

from mg1teach import BirthDeath, MMs, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_10_birth_death import _FAMILIES, _QUEUES, _TIMES, _laws


@pytest.mark.parametrize("name", _FAMILIES)
@pytest.mark.parametrize("theta", [0.8, 1, 2.5])
def test_the_rate_diagram_agrees_with_the_package(name, theta):
    family = _FAMILIES[name]
    chain = BirthDeath(birth=partial(family.birth, theta), death=partial(family.death, theta))
    sentence = explore.rate_diagram().frame(theta=theta, chain=name).sentence
    assert f"it is {chain.regime}" in sentence
    if chain.regime == "positive recurrent":
        assert chain.pi(0) == pytest.approx(1 / (1 + family.first(theta)), rel=1e-9)
    if chain.regime == "transient":
        n = np.arange(1, 10**5)
        terms = np.cumprod(family.death(theta, n) / family.birth(theta, n))
        assert family.second(theta) == pytest.approx(terms.sum(), rel=1e-6)


def test_the_cook_at_1_05_stops_at_20():
    cook = BirthDeath(birth=lambda n: 1, death=lambda n: 1 + 1.05 / n)
    assert 1 / cook.pi(0) - 1 == pytest.approx(20)
    assert "Σ₁ = 20.00" in explore.rate_diagram().frame(theta=1.05, chain="cook").sentence


def test_the_rate_diagram_opens_on_the_cook_and_names_its_chain():
    diagram = explore.rate_diagram()
    assert diagram.frame().sentence.startswith("Flagging cook, θ = 3.00: Σ₁ = 0.50")
    assert diagram.frame(theta=0.8, chain="M/M/1").sentence.startswith("M/M/1, θ = 0.80")


def test_time_to_come_within_one_percent():
    def first_time(queue, pi):
        return next(
            t for t, law in zip(_TIMES, _laws(queue, 0), strict=True) if abs(law - pi).sum() < 0.02
        )

    n = np.arange(640)
    assert first_time("M/M/∞, λ/μ = 9", stats.poisson(9).pmf(n)) == 5
    assert first_time("M/M/1, ρ = 0.9", 0.1 * 0.9**n) == 500
    assert " 0.8% " in explore.law_at_time().frame(t=5).sentence
    assert " 1.0% " in explore.law_at_time().frame(t=5, origin=20).sentence


def test_growth_with_no_stationary_law():
    n = np.arange(640)
    for t, quoted in [(100, "10.79"), (400, "22.07")]:
        law = special.ive(n, 2 * t) + special.ive(n + 1, 2 * t)
        assert f"{law @ n:.2f}" == quoted and law.argmax() == 0
        assert quoted in explore.law_at_time().frame(t=t, queue="M/M/1, ρ = 1").sentence
    means = dict(zip(_TIMES, _laws("M/M/1, ρ = 1.2", 0) @ n, strict=True))
    assert round((means[400] - means[100]) / 300, 2) == 0.2


@pytest.mark.parametrize("queue", _QUEUES)
def test_the_explorer_keeps_enough_states(queue):
    assert _laws(queue, 20).sum(axis=1) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("rho", [0.5, 1.5])
def test_the_mean_with_limited_room(rho):
    mean = rho / (1 - rho) - 6 * rho**6 / (1 - rho**6)
    room = MMs(arrival_rate=rho, service_rate=1, servers=1, capacity=5)
    assert room.mean_number == pytest.approx(mean)


def test_the_colonys_second_series():
    terms = [math.prod(k / (k + 2) for k in range(1, n + 1)) for n in range(1, 399)]
    assert sum(terms) == pytest.approx(1 - 2 / 400)


def test_the_cook_with_room_for_three():
    generator = np.diag([1, 1, 1], 1) + np.diag([2, 3 / 2, 4 / 3], -1)
    generator -= np.diag(generator.sum(axis=1))
    assert np.diag(generator) == pytest.approx([-1, -3, -5 / 2, -4 / 3])
    assert np.array([0.48, 0.24, 0.16, 0.12]) @ generator == pytest.approx(np.zeros(4))
    assert "0.24 × 1 = 0.24 times a minute, and downwards 0.16 × 3/2 = 0.24" in (
        explore.fence_balance().frame().sentence
    )


def test_the_gamblers_staircase():
    steps = np.diag([1 / 3, 2 / 5], 1) + np.diag([3 / 5, 4 / 7], -1)
    wins = np.linalg.solve(np.eye(3) - steps, [0, 0, 3 / 7])
    assert wins == pytest.approx([0.1, 0.3, 0.6])
    assert explore.gamblers_ruin().frame().sentence.endswith("d = 0.1.")


@pytest.mark.parametrize("t", [0.1, 1])
def test_the_backward_equations_of_one_telephone_line(t):
    line = MMs(arrival_rate=2, service_rate=3, servers=1, capacity=1)
    from_free, from_busy = (line.pmf_at(0, t, start=start) for start in (0, 1))
    assert from_free == pytest.approx(3 / 5 + 2 / 5 * math.exp(-5 * t))
    assert from_free - from_busy == pytest.approx(math.exp(-5 * t))


def flows_of(rates):
    rates = np.array(rates, dtype=float)
    pi = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return pi / pi.sum(), (pi / pi.sum())[:, None] * rates


def test_the_triangle_backwards():
    at = {"a": 1, "b": 2.5, "c": 0.7, "x": 3, "y": 0.4}
    pi, flows = flows_of([[0, 1, 0], [0, 0, 2.5], [0.7, 0, 0]])
    assert checker_of("10.10a").value(at) == pytest.approx(flows[0, 1] / pi[1])
    _, flows = flows_of([[0, 1, checker_of("10.10b").value(at)], [3, 0, 2.5], [0.7, 0.4, 0]])
    assert flows == pytest.approx(flows.T)


def test_means_without_the_distribution():
    room = MMs(arrival_rate=0.7, service_rate=1, servers=1, capacity=4)
    assert checker_of("10.11a").value({"rho": 0.7, "m": 4}) == pytest.approx(room.mean_number)
    cook = BirthDeath(birth=lambda n: 1, death=lambda n: 1 + 3.5 / (n + 1))
    assert checker_of("10.11b").value({"theta": 3.5}) == pytest.approx(cook.pi(0))


def cloud(alpha, beta, mu):
    return BirthDeath(birth=lambda n: alpha + n * beta, death=lambda n: n * mu)


def test_the_queue_that_breeds():
    at = {"alpha": 2, "beta": 0.7, "mu": 1.5}
    chain = cloud(**at)
    found = [checker_of(f"10.12{part}").value(at | {"n": 3}) for part in "acd"]
    assert found == pytest.approx([chain.pi(4) / chain.pi(3), chain.mean_number, chain.pi(0)])


@pytest.mark.parametrize(("alpha", "beta"), [(3, 0.9), (0.5, 1), (1, 1), (1.5, 1), (0.2, 1.1)])
def test_the_regimes_of_the_queue_that_breeds(alpha, beta):
    at = {"alpha": alpha, "beta": beta, "mu": 1}
    regime = cloud(**at).regime
    assert checker_of("10.12b").value(at) == (regime == "positive recurrent")
    assert beta != 1 or checker_of("10.12e").value(at) == (regime == "transient")


def test_a_head_start():
    n = np.arange(50)
    rates = np.diag(np.full(49, 3.0), 1) + np.diag(2.0 * n[1:], -1)
    later = stats.poisson(5).pmf(n) @ linalg.expm(0.4 * (rates - np.diag(rates.sum(axis=1))))
    mean = checker_of("10.13").value({"lambda": 3, "mu": 2, "c": 5, "t": 0.4})
    assert later == pytest.approx(stats.poisson(mean).pmf(n), abs=1e-12)
