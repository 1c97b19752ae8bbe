"""The numbers in lesson 18, which it finds by hand, against generators and the package's models."""

import numpy as np
import pytest
from scipy import linalg, optimize, stats

from mg1teach import (
    MG1,
    MG1K,
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Mixture,
    MMs,
    Priority,
    Vacations,
    check,
    explore,
)
from mg1teach.exercises.lesson_18_modelling import CHECKERS


def generator(arrows):
    states = list(dict.fromkeys(state for arrow in arrows for state in arrow[:2]))
    Q = np.zeros((len(states), len(states)))
    for i, j, rate in arrows:
        Q[states.index(i), states.index(j)] += rate
    return states, Q - np.diag(Q.sum(axis=1))


def solve(arrows):
    states, Q = generator(arrows)
    (pi,) = linalg.null_space(Q.T).T
    return dict(zip(states, pi / pi.sum(), strict=True))


def mean(pi, reward):
    return sum(share * reward(state) for state, share in pi.items())


def ladder(up, down, low, high):
    return [(n, n + 1, up) for n in range(low, high)] + [
        (n + 1, n, down(n + 1)) for n in range(low, high)
    ]


def workshop(lam=2, nu=1, top=2):
    arrows = [(0, "1f", lam), ("1f", 2, lam), ("1s", 2, lam), ("1f", 0, 6), (2, "1s", 6)]
    return arrows + [("1s", 0, nu), (2, "1f", nu)] + ladder(lam, lambda n: 6 + nu, 2, top)


def stay(lam, nu):
    return 60 / lam * mean(solve(workshop(lam, nu, 40)), lambda n: 1 if n in ("1f", "1s") else n)


def holds(exercise, *values):
    assert np.ravel(CHECKERS[exercise].value) == pytest.approx(values, rel=1e-6)


def test_the_workshop_with_no_waiting_room():
    assert solve(workshop()) == pytest.approx({0: 0.55, "1f": 0.15, "1s": 0.2, 2: 0.1})
    states, Q = generator(workshop())
    rest = [states.index(state) for state in (0, "1f", "1s")]
    assert np.linalg.solve(Q[np.ix_(rest, rest)], -np.ones(3))[0] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("lam", "nu", "helps"),
    [(2, 1, False), (2, 1.5, False), (2, 2, True), (3.5, 1, False), (3.75, 1, True)],
)
def test_when_the_volunteer_helps(lam, nu, helps):
    assert (stay(lam, nu) < 60 / (6 - lam)) == helps
    sentence = explore.unequal_servers().frame(rate=lam, volunteer=nu).sentence
    assert f"stays {stay(lam, nu):.1f} minutes" in sentence


def test_the_opening_figure_and_the_break_even():
    assert round(stay(2, 1), 1) == 19.8
    assert stay(2, 2) == pytest.approx(15, abs=0.15)


def test_stages_pairs_and_taxis():
    office = MG1K(arrival_rate=3, service=Erlang(mean=1 / 3, stages=2), capacity=2)
    assert office.pi([0, 1, 2]) == pytest.approx(np.array([8, 10, 8]) / 26)
    pairs = solve([(n, n + 1, 3) for n in range(60)] + [(n + 2, n, 4) for n in range(59)])
    assert (pairs[0], pairs[1], mean(pairs, int)) == pytest.approx((1 / 4, 3 / 8, 1.5))
    rank = solve(ladder(10, lambda n: 15, -2, 70))
    assert (rank[-2], mean(rank, lambda n: n >= 0)) == pytest.approx((1 / 3, 4 / 9))
    assert mean(rank, lambda n: max(n, 0)) == pytest.approx(8 / 9)


def test_parcels_in_pairs():
    pi = solve([(n, n + 2, 1) for n in range(59)] + [(n + 1, n, 6) for n in range(60)])
    mixture = [2 / 5 * (1 / 2) ** n + 4 / 15 * (-1 / 3) ** n for n in range(8)]
    assert [pi[n] for n in range(8)] == pytest.approx(mixture)
    assert mean(pi, int) == pytest.approx(3 / 4)
    assert mean(pi, lambda n: 0.5**n) == pytest.approx(4 / (6 - 0.5 - 0.25))


@pytest.mark.parametrize(
    ("agents", "patience", "share", "seconds"),
    [(20, 3, "8.9%", 16), (20, 30, "4.3%", 77), (16, 30, "20.0%", 360)],
)
def test_callers_who_hang_up(agents, patience, share, seconds):
    pi = solve(ladder(20, lambda n: min(n, agents) + max(n - agents, 0) * 3 / patience, 0, 160))
    assert f"{1 - mean(pi, lambda n: min(n, agents)) / 20:.1%}" == share
    assert round(mean(pi, lambda n: max(n - agents, 0)) * 9) == seconds
    sentence = explore.hanging_up().frame(agents=agents, patience=patience).sentence
    assert share in sentence and f"{seconds} s" in sentence


def test_the_cheapest_store_and_the_cheapest_speed():
    def cost(s, price):
        tail = stats.poisson.pmf(s, 4) / (1 - 4 / s)
        return 15 * s + price * tail / (stats.poisson.cdf(s - 1, 4) + tail) * 4 / (s - 4)

    for price, best in (30, 6), (60, 7), (600, 9):
        assert min(range(5, 30), key=lambda s: cost(s, price)) == best
        sentence = explore.cost_of_servers().frame(price=price).sentence
        assert f"{best} clerks are cheapest: £{cost(best, price):.0f}" in sentence
    assert [round(cost(s, 60)) for s in (5, 7, 9)] == [208, 116, 136]
    for lam, best in (100, 120), (10_000, 10_200):
        found = optimize.minimize_scalar(
            lambda mu, lam=lam: 2 * mu + 8 * lam / (mu - lam), bounds=(lam + 1, 2 * lam)
        )
        assert found.x == pytest.approx(best)


def test_exercises_with_a_diagram():
    moves = "00 10 6, 10 01 12, 01 00 6, 01 11 6, 11 10 6, 11 b1 12, b1 01 6"
    wash = solve([(i, j, int(rate)) for i, j, rate in map(str.split, moves.split(","))])
    enter = wash["00"] + wash["01"]
    holds("18.1", enter, 10 * mean(wash, lambda state: 2 - state.count("0")) / enter)

    van = solve(ladder(12, lambda n: 12 + 6 * (n - 1), 0, 3))
    holds("18.2", van[3], 1 - van[3] - (1 - van[0]))  # neither past nor served

    moves = "0 1s 2, 1s 0 2, 1s 2s 2, 2s 1s 2, 2s 3f 2, 3f 2f 4, 2f 3f 2, 2f 1f 4, 1f 2f 2, 1f 0 4"
    mill = solve([(i, j, int(rate)) for i, j, rate in map(str.split, moves.split(","))])
    holds("18.4", mean(mill, lambda state: "f" in state), mill["3f"])

    def income(m):
        queue = MMs(arrival_rate=1, service_rate=1, servers=1, capacity=m)
        return 50 * (1 - queue.blocking_probability) - 10 * queue.mean_number

    holds("18.5", best := max(range(1, 12), key=income), income(best))

    owed = solve(ladder(1 / 3, lambda n: 1 / 2, 0, 70))
    m = next(m for m in range(20) if sum(owed[n] for n in range(m)) >= 0.9)
    holds("18.6", m, mean(owed, lambda n: max(m - n, 0)))

    # The closed form for a server who fails at rate 0.5, busy or not, and is mended at rate 2.
    holds("18.7", (2 + 2 * 4 * 0.5 / 2.5**2) / (0.8 * 4 - 2))


def test_exercises_that_a_model_answers():
    slow, steady = Exponential(mean=15), Deterministic(mean=16)
    lorries = [MG1(arrival_rate=1 / 20, service=law).mean_number for law in (slow, steady)]
    holds("18.3", 50 + 80 * lorries[0], 80 + 80 * lorries[1])

    tries = np.arange(1, 40)
    robot = MG1(arrival_rate=0.15, service=Empirical(4 * tries, stats.geom.pmf(tries, 0.8)))
    holds("18.11", robot.mean_wait, robot.mean_busy_period)

    vans = MMs(arrival_rate=1.5, service_rate=0.5, servers=3, capacity=3)
    holds("18.12", vans.blocking_probability, 60 * vans.mean_number)

    beta = optimize.brentq(lambda x: np.exp(1.25 * (x - 1)) - x, 0, 0.9)
    holds("18.13", beta, 8 * beta / (1 - beta))

    laws = [Deterministic(mean=6), Exponential(mean=12)]
    holds("18.14", *Priority(arrival_rates=[1 / 30, 1 / 20], services=laws).mean_waits)

    assert stats.expon.cdf(2, scale=1 / (CHECKERS["18.15"].value - 10)) == pytest.approx(0.95)

    late = {s: 1 - MMs(arrival_rate=0.4, service_rate=0.2, servers=s).wait_cdf(2) for s in (3, 4)}
    assert round(late[3], 3) == 0.298
    holds("18.16", needed := min(s for s in late if late[s] <= 0.1), late[needed])

    porter = Vacations(
        arrival_rate=0.1, service=Deterministic(mean=5), vacation=Deterministic(mean=12)
    )
    holds("18.17", porter.mean_wait)

    bridge = MG1(arrival_rate=1 / 4, service=Deterministic(mean=2))
    broken = MG1(arrival_rate=1 / 4, service=Exponential(mean=16 / 3))
    holds("18.18", 1 - bridge.pi([0, 1]).sum(), broken.extinction_probability**3)

    link = MG1(arrival_rate=1 / 20, service=Exponential(mean=10))
    holds("18.19", link.mean_sojourn_under("PS", size=40), link.mean_sojourn_under("PS") / 20)


def test_the_ferry_is_the_same_if_the_kind_of_fault_is_tossed_for_as_it_happens():
    """A state is the line of faults in full, the waiting one's kind included."""
    rate, chance = {"q": 6, "s": 1}, {"q": 0.75, "s": 0.25}
    lines = ["", *"qs", "qq", "qs", "sq", "ss"]
    arrows = [(line, line[1:], rate[line[0]]) for line in lines[1:]]
    arrows += [(a, a + new, (2 - len(a)) * chance[new]) for a in lines[:3] for new in "qs"]
    pi = solve(arrows)
    weights = [pi[""], pi["q"], pi["s"], pi["qq"] + pi["qs"], pi["sq"] + pi["ss"]]
    assert 85 * np.array(weights) == pytest.approx([43, 12, 14, 2, 14])
    averaged = solve([(0, 1, 2), (1, 2, 1), (1, 0, 8 / 3), (2, 1, 8 / 3)])
    assert round(averaged[2], 3) == 0.138


def test_the_ward_day_by_day():
    rng, days = np.random.default_rng(18), 200_000
    come, stay = rng.binomial(2, 0.5, days), rng.random((days, 2)) < 0.5
    patients, nights, sent_away = 0, [0, 0, 0], 0
    for new, coins in zip(come.tolist(), stay.tolist(), strict=True):
        wanting = sum(coins[:patients]) + new
        patients = min(wanting, 2)
        nights[patients] += 1
        sent_away += wanting - patients
    assert np.divide(nights, days) == pytest.approx(np.divide([9, 28, 52], 89), abs=0.005)
    assert sent_away / come.sum() == pytest.approx(23 / 89, abs=0.005)


def test_fingerprints_slots_links_and_closing_time():
    service = Mixture([Exponential(mean=10), Erlang(mean=20, stages=2)], weights=[0.5, 0.5])
    holds("18.8", MG1K(arrival_rate=1 / 20, service=service, capacity=2).blocking_probability)

    outcomes = [(sent, new, 0.5 * (0.4 if new else 0.6)) for sent in (0, 1) for new in (0, 1)]
    steps = [(n, min(max(n - s, 0) + a, 80), p) for n in range(81) for s, a, p in outcomes]
    radio = solve(steps)
    holds("18.9", radio[0], mean(radio, lambda n: n))

    def sojourn(fast):
        links = [(fast, 9), (8 - fast, 4)]
        return sum(MMs(arrival_rate=x, service_rate=r, servers=1).mean_number for x, r in links) / 8

    best = optimize.minimize_scalar(sojourn, bounds=(4.1, 7.9), options={"xatol": 1e-9})
    holds("18.10", best.x, best.fun)
    assert sojourn(8 * 9 / 13) == pytest.approx(0.4)

    rng = np.random.default_rng(18)
    owner, volunteer = rng.exponential(10, (2, 10**6)), rng.exponential(60, (2, 10**6))
    yours = np.where(owner[0] < volunteer[0], owner.sum(axis=0), volunteer.sum(axis=0))
    last = np.maximum.reduce([owner[0], volunteer[0], yours])
    seen = last.mean(), (last == yours).mean()
    assert seen == pytest.approx(CHECKERS["18.20"].value, rel=0.01)


def test_the_time_until_the_yard_is_empty():
    _, Q = generator(ladder(1.5, lambda n: n / 2, 0, 3))
    holds("18.21", np.linalg.solve(Q[:3, :3], -np.ones(3))[0])


@pytest.mark.parametrize("rate", [11, 11.5, 12])
def test_a_rounded_capacity_is_right_only_if_it_keeps_the_contract(rate):
    kept = MG1(arrival_rate=10, service=Exponential(rate=rate)).sojourn_cdf(2) >= 0.95
    feedback = check("18.15", rate)
    assert bool(feedback) == kept == (rate > 11)
    assert kept or "Round up" in feedback.message


def test_the_crashing_server():
    lam, mu, gamma = 1.3, 1, 0.4
    crashes = [(n, 0, gamma) for n in range(1, 81)]
    pi = solve(ladder(lam, lambda n: mu, 0, 80) + crashes)
    at = {"lambda": lam, "mu": mu, "gamma": gamma, "pi(1)": pi[1], "pi(3)": pi[3], "r": 1 - pi[0]}
    a, b, c, d = (CHECKERS[f"18.22{part}"] for part in "abcd")
    served = mean(pi, lambda n: mu * (n > 0)) / lam
    assert [x.value(at) for x in (a, b, c)] == pytest.approx([pi[2], pi[5] / pi[4], 1 - served])
    no_crash = stats.gamma(3, scale=1 / mu).expect(lambda t: np.exp(-gamma * t))
    assert d.value(at | {"n": 2}) == pytest.approx(no_crash)
