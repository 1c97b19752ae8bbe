"""The numbers in lesson 19, against exact chains that use none of its theorems."""

import itertools
import re

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse.linalg import expm_multiply, spsolve

from mg1teach import GM1, MG1, Deterministic, Erlang, Exponential, MMs, explore
from mg1teach.exercises.lesson_19_beyond_poisson import CHECKERS
from mg1teach.explore.lesson_19_beyond_poisson import _in_series, _scaled_tail, _simulated
from mg1teach.simulation.runs import simulate_fcfs


def solve(states, moves):
    """π, where `moves(state)` lists (next state, rate). Moves to unlisted states are dropped."""
    index = {state: k for k, state in enumerate(states)}
    arrows = [(index[j], index[i], q) for i in states for j, q in moves(i) if j in index]
    to, source, rates = zip(*arrows, strict=True)
    flows = sparse.csc_array((rates, (to, source)), shape=(len(index),) * 2, dtype=float)
    flows -= sparse.diags_array(flows.sum(axis=0))
    weights = np.append(1, spsolve(flows[1:, 1:], -flows[1:, [0]].toarray()))
    return weights / weights.sum()


def walk(steps, top):
    """The mean of Lindley's walk with whole steps."""
    pi = solve(range(top), lambda w: [(max(w + u, 0), p) for u, p in steps.items()])
    return pi @ np.arange(top)


def holds(exercise, *values):
    assert np.ravel(CHECKERS[exercise].value) == pytest.approx(values, rel=1e-6)


def figures(sentence):
    return [float(figure) for figure in re.findall(r"\d+(?:\.\d+)?", sentence)]


def test_the_two_machines():
    waits = []
    for gaps in {1: 0.9, 41: 0.1}, {4: 144 / 145, 149: 1 / 145}:
        assert sum(gap * p for gap, p in gaps.items()) == pytest.approx(5)
        assert sum((gap - 5) ** 2 * p for gap, p in gaps.items()) == pytest.approx(144)
        waits.append(walk({4 - gap: p for gap, p in gaps.items()}, 1500))
    assert 57 < waits[0] < 60 and waits[1] == 0


def test_the_five_customers():
    assert "0, 2, 3, 0, 1" in explore.wait_or_idle().frame().sentence


def test_where_the_approximation_fails():
    def exact(rho):
        """D/E4/1 counted in stages: an arrival adds four, and a gap serves a Poisson number."""
        turns = np.exp(2j * np.pi * np.arange(4) / 4)
        roots = [
            optimize.fixed_point(
                lambda z, turn=turn: turn * np.exp((z - 1) / rho),
                0j,
                method="iteration",
                maxiter=5000,
                xtol=1e-12,
            )
            for turn in turns
        ]
        return sum(z / (1 - z) for z in roots).real / 4

    assert 20 * exact(0.4) < 0.4 / 0.6 / 8
    assert 1 < 0.95 / 0.05 / 8 / exact(0.95) < 1.1
    for rho in 0.4, 0.95:
        seen = _simulated("Deterministic", "Erlang", rho)
        assert seen.low < exact(rho) < seen.high


def test_the_explorers_formulas_with_poisson_arrivals():
    _, bound, approximation, *_ = figures(explore.kingman().frame(law="Exponential").sentence)
    assert approximation == pytest.approx(
        MG1(arrival_rate=0.8, service=Exponential(mean=1)).mean_wait
    )
    assert bound == pytest.approx(0.8 * (1.25**2 + 1) / 0.4, abs=0.006)


def test_the_wait_becomes_exponential():
    light, heavy = (_scaled_tail("Deterministic", "Erlang", rho)[0] for rho in (0.6, 0.98))
    assert light[0] < 0.5
    assert heavy == pytest.approx(np.exp(-np.linspace(0, 4, len(heavy))), abs=0.08)
    regular, bursty = (
        _scaled_tail(*laws, 0.98)
        for laws in [("Deterministic", "Erlang"), ("Hyperexponential", "Deterministic")]
    )
    assert round(regular[1]) == 6 and bursty[1] > 100
    assert (regular[0][120], bursty[0][120]) == pytest.approx((0.05, 0.05), abs=0.015)


def erlang_queue(stages, gap, service, share):
    """E[W] with Erlang gaps and services, and the wait that a small share exceed.

    The tail is a sum of exponentials, whose rates make the two transforms multiply to 1.
    """
    come, go = stages / gap, stages / service
    turns = np.exp(2j * np.pi * np.arange(stages) / stages)
    rates = np.array([max(np.roots([1, come - go, come * go * (turn - 1)])) for turn in turns])
    slowest, others = rates[0], rates[1:]
    height = (1 - slowest / go) ** stages * np.prod(others / (others - slowest))
    return (np.sum(1 / rates) - service).real, (np.log(height / share) / slowest).real


def test_percentiles_in_heavy_traffic():
    assert erlang_queue(1, 1.25, 1, 0.01) == pytest.approx((4, 5 * np.log(80)))
    mean, rare = erlang_queue(2, 2 / 0.9, 2, 0.01)
    assert (round(mean, 1), round(rare)) == (8.7, 45)

    now, with_new_pit = CHECKERS["19.8"].value
    assert now == pytest.approx(erlang_queue(4, 20, 19, 0.1)[1], rel=0.02)
    run = simulate_fcfs(Erlang(mean=20, stages=4), Deterministic(mean=19), 1_000_000, seed=1)
    assert with_new_pit == pytest.approx(np.quantile(run.waits, 0.9), rel=0.05)


def test_the_processor_and_the_disk():
    pi = solve(range(3), lambda at_disk: [(at_disk + 1, 1 / 2), (at_disk - 1, 1 / 4)])
    assert pi == pytest.approx(np.array([1, 2, 4]) / 7)


def test_what_the_second_desk_holds():
    def held(law):
        shares = _in_series(0.9, law)[1]
        return shares @ np.arange(len(shares))

    assert held("Exponential") == pytest.approx(3, abs=0.1)
    assert round(held("Deterministic"), 1) == 1.9 and round(held("Hyperexponential")) == 6
    smoothest = GM1(interarrival=Deterministic(mean=1), service_rate=4 / 3)
    assert smoothest.mean_number < held("Deterministic")


@pytest.mark.parametrize(("failing", "minutes"), [(0, 25), (10, 32.5), (25, 60)])
def test_the_repair_shop_from_its_whole_generator(failing, minutes):
    def moves(state):
        a, b = state
        again = 12 * failing / 100
        yield from [((a + 1, b), 6), ((a - 1, b + 1), 10)]
        yield from [((a + 1, b - 1), again), ((a, b - 1), 12 - again)]

    states = [(a, b) for a in range(70) for b in range(70 - a)]
    pi, numbers = solve(states, moves), np.array(states)
    assert 10 * pi @ numbers.sum(axis=1) == pytest.approx(minutes, rel=1e-4)
    assert np.cov(numbers.T, aweights=pi.clip(0), ddof=0)[0, 1] == pytest.approx(0, abs=1e-2)
    assert f"{minutes:.1f} minutes" in explore.rework_loop().frame(failing=failing).sentence


def test_where_the_bench_gives_way():
    loop = explore.rework_loop()
    assert figures(loop.frame(failing=35).sentence)[1] == round(10 * (12 + 10 / 3), 1)
    assert "would have to do 10 an hour" in loop.frame(failing=40).sentence


def test_exercises():
    holds("19.1", 0.8 / 0.2 * (0.5**2 + 0.5**2) / 2 * 8, (5**2 + 4**2) / (2 * (10 - 8)))

    # Reading a form again at once leaves the number present the same: one exponential of mean 15.
    holds("19.2", MG1(arrival_rate=1 / 20, service=Exponential(mean=15)).mean_sojourn, 60 / 15)

    free, waits = 0, []
    for came, work in zip([0, 3, 4, 14, 16, 21], [5, 2, 4, 6, 3, 2], strict=True):
        waits.append(max(free - came, 0))
        free = max(free, came) + work
    holds("19.3", waits[4], free - 22)

    office = MG1(arrival_rate=1 / 4, service=Exponential(mean=3))
    holds("19.4", office.pi(0), office.mean_number)

    desks = MMs(arrival_rate=1 / 3, service_rate=1 / 3, servers=2)
    scanner = MG1(arrival_rate=1 / 3, service=Deterministic(mean=2))
    holds("19.5", desks.mean_sojourn + scanner.mean_sojourn)

    routes = np.array([[0, 0.6, 0.4], [0, 0, 0.5], [0, 0.25, 0]])
    loads = 10 * np.linalg.inv(np.eye(3) - routes)[0] * [4, 6, 5] / 60
    holds("19.6", 6 * np.sum(loads / (1 - loads)), 10 / loads.max())

    holds("19.7", walk({1: 0.4, -1: 0.6}, 80), np.var([1, 1, 1, 3, 3]) / (2 * (2 - 1.8)))

    def moves(state):
        a, b, c = state
        return [((a - 1, b + 1, c), 60), ((a, b - 1, c + 1), 30), ((a + 1, b, c - 1), 20)]

    ring = [state for state in itertools.product(range(4), repeat=3) if sum(state) == 3]
    holds("19.10", 20 * solve(ring, moves) @ [c > 0 for _, _, c in ring])


def users_and_stations(users, think, demands):
    """The throughput of a loop of thinkers and stations, from its chain."""
    size = len(demands)

    def moves(state):
        rates = [(users - sum(state)) / think, *(1 / demand for demand in demands)]
        steps = np.eye(size + 1, size) - np.eye(size + 1, size, -1)
        return zip(map(tuple, state + steps), rates, strict=True)

    states = [s for s in itertools.product(range(users + 1), repeat=size) if sum(s) <= users]
    return solve(states, moves) @ [(users - sum(state)) / think for state in states]


def test_what_a_monitor_can_tell_you():
    rates = [users_and_stations(m, 2, [0.2, 0.25]) for m in (1, 2, 5, 10, 20)]
    assert np.round(rates, 2).tolist() == [0.41, 0.8, 1.88, 3.17, 3.93]

    demands = np.array([12 * 60, 18 * 60, 36_000 * 0.04]) / 1800
    most, least = CHECKERS["19.11"].value
    rate = users_and_stations(20, 10, demands)
    assert 3600 * rate < most and 20 / rate - 10 > least  # They are bounds, so no law breaks them.
    holds("19.11", 1800 / (24 / 60), 20 * demands.max() - 10)


def test_the_head_start_and_the_excess_of_the_bound():
    steps = np.random.default_rng(19).choice([-1, 1], (5000, 40), p=[0.8, 0.2])
    totals = 3 + steps.sum(axis=1)
    bound = CHECKERS["19.12a"].value({"n": 40, "m": 0.6, "v": 0.64, "w": 3})
    assert bound == pytest.approx(totals.var() / totals.mean() ** 2, rel=0.05)
    exact = MG1(arrival_rate=0.4, service=Erlang(mean=2, stages=2)).mean_wait
    excess = 0.4 * (1 / 0.4**2 + 2) / (2 * 0.2) - exact
    assert CHECKERS["19.12b"].value({"lambda": 0.4, "rho": 0.8}) == pytest.approx(excess)


def test_the_office_from_its_whole_generator():
    at = {"lambda": 0.6, "mu_1": 3, "mu_2": 2, "p": 0.4, "t": 1.5}
    size = 18
    one, up = sparse.eye(size), sparse.eye(size, k=1)
    stay = 0.6 * sparse.kron(up, one) + 1.2 * sparse.kron(up.T, up) + 2 * sparse.kron(up, up.T)
    leave = 1.8 * sparse.kron(up.T, one)
    quiet = (stay - sparse.diags(np.ravel((stay + leave).sum(axis=1)))).T.tocsc()
    balance = (quiet + leave.T).tocsc()
    pi = np.r_[1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray())]
    pi = (pi / pi.sum()).reshape(size, size)
    number = (pi * np.add.outer(np.arange(size), np.arange(size))).sum()
    idle_and_quiet = expm_multiply(1.5 * quiet, pi.ravel())[:size].sum()
    found = [CHECKERS[f"19.14{part}"].value(at) for part in "acde"]
    wanted = [2 * pi[:, 1:].sum(), pi[1, 1] / pi[0, 0], number / 0.6, idle_and_quiet]
    assert found == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("clerk", [0.5, 4])
@pytest.mark.parametrize("rate", [0.7, 0.8, 1.7, 1.9])
def test_when_the_office_is_stable(rate, clerk):
    loads = np.linalg.solve([[1, -1], [-0.4, 1]], [rate, 0]) / [3, clerk]
    at = {"lambda": rate, "mu_1": 3, "mu_2": clerk, "p": 0.4}
    assert CHECKERS["19.14b"].value(at) == (loads.max() < 1)
