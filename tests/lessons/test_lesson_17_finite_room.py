"""Lesson 17's formulas, explorers and answers, against whole chains and against simulation."""

import numpy as np
import pytest
from scipy.linalg import expm, null_space
from scipy.stats import poisson

from mg1teach import MG1, MG1K, Deterministic, Empirical, Erlang, explore
from mg1teach.exercises import checker_of
from mg1teach.explore.lesson_17_finite_room import _forecourt, _present
from mg1teach.explore.parts.service_laws import LAWS

THREE = "Deterministic", "Exponential", "Hyperexponential"


def answer(exercise):
    return checker_of(exercise).value


def near(value, rel=0.02):
    return pytest.approx(value, rel=rel)


def settled(generator):
    weights = null_space(np.transpose(generator))[:, 0]
    return weights / weights.sum()


def chain(births, deaths):
    """The stationary law of a birth–death chain, from its whole generator."""
    rates = np.diag(births, 1) + np.diag(deaths, -1)
    return settled(rates - np.diag(rates.sum(axis=1)))


def by_matrix(rho, law, room):
    """d, from the matrix of "Going further", and the loss, from the time between departures."""
    p = MG1(arrival_rate=rho, service=LAWS[law]).arrivals_pmf(range(room))
    matrix = np.zeros((room, room))
    for n in range(room):
        matrix[n, max(n - 1, 0) :] = p[: room - max(n - 1, 0)]
    matrix[:, -1] += 1 - matrix.sum(axis=1)
    d = settled(matrix - np.eye(room))
    return d, 1 - 1 / (rho * (1 + d[0] / rho))


def admitted(rate, stays, servers, seed=1):
    """Who gets in where nobody can wait, and how long the run lasts."""
    came = np.cumsum(np.random.default_rng(seed).exponential(1 / rate, len(stays)))
    free, taken = [0.0] * servers, []
    for time, stay in zip(came.tolist(), stays.tolist(), strict=True):
        taken.append((soonest := min(free)) <= time)
        if taken[-1]:
            free[free.index(soonest)] = time + stay
    return np.array(taken), came[-1]


def late(d, servers, rate, t):
    """Pr(W > t), by letting the line ahead run down."""
    ahead = len(d) - servers
    draining = rate * (np.eye(ahead, k=-1) - np.eye(ahead))
    return (d[servers:] @ expm(draining * t)).sum()


def test_the_wash_by_hand():
    d, lost = by_matrix(0.8, "Deterministic", 3)
    assert np.round(d, 3).tolist() == [0.315, 0.386, 0.299]
    assert np.round(d / d[0], 3).tolist() == [1, 1.226, 0.947]
    assert np.round([*d * (1 - lost), lost], 3).tolist() == [0.283, 0.346, 0.268, 0.103]
    run = MG1K(arrival_rate=0.2, service=Deterministic(mean=4), capacity=3).simulate(100_000, 1)
    assert (run.mean_number.value, run.mean_sojourn.value) == near((1.19, 6.6))


@pytest.mark.parametrize(("rho", "room"), [(0.8, 1), (0.8, 3), (1, 6), (1.25, 15), (2, 4)])
def test_the_losses_in_the_picture(rho, room):
    losses = [by_matrix(rho, law, room)[1] for law in THREE]
    assert min(losses) > 1 - 1 / rho
    sentence = explore.loss_by_room().frame(rho=rho, room=room).sentence
    assert sentence.endswith(", ".join(f"{lost:.1%}" for lost in losses) + ".")


@pytest.mark.parametrize(("law", "room"), list(zip(THREE, [8, 14, 33], strict=True)))
def test_the_room_for_a_loss_of_one_in_a_hundred(law, room):
    assert by_matrix(0.8, law, room)[1] < 0.01 < by_matrix(0.8, law, room - 1)[1]
    assert by_matrix(0.8, law, 1)[1] == pytest.approx(4 / 9)


def test_the_same_drivers_come_under_both_laws_and_are_lost_only_at_a_full_room():
    offered = []
    for law in THREE[::2]:
        scene, losses = _forecourt(law)
        assert {np.count_nonzero(scene.states(time)) for time in losses} == {3}
        offered.append(np.sort(np.append(scene.visits.arrivals, losses)))
    assert offered[0] == pytest.approx(offered[1])


@pytest.mark.parametrize(("chairs", "lost", "wait"), [(0, 40, 0), (2, 22, 8.6), (4, 15, 18.2)])
def test_the_barbers(chairs, lost, wait):
    pi = chain([0.1] * (2 + chairs), [0.05] + [0.1] * (1 + chairs))
    d = pi[:-1] / pi[:-1].sum()
    assert round(100 * pi[-1]) == lost
    assert round(d[2:] @ np.arange(1, chairs + 1) * 10, 1) == wait
    sentence = explore.admitted_wait().frame(chairs=chairs).sentence
    assert f"{pi[-1]:.1%} are lost. The rest wait {wait:.1f} " in sentence
    assert f"and {late(d, 2, 0.1, 20) if chairs else 0:.1%} of them" in sentence


@pytest.mark.parametrize("law", THREE)
def test_the_number_present_is_poisson_for_every_law(law):
    counts = _present(law, np.arange(50, 40_000.0))
    assert np.bincount(counts)[:6] / len(counts) == pytest.approx(
        poisson.pmf(range(6), 2), abs=0.008
    )
    dots = explore.still_here().frame(time=9, law=law).sentence
    assert f"present is {_present(law, np.array([15.0]))[0]}," in dots


def test_the_loss_is_insensitive_until_somebody_may_wait():
    def losses(spaces):
        listed = explore.insensitivity().frame(spaces=spaces).sentence.split(": ")[1]
        return [round(float(share.strip("%."))) for share in listed.split(", ")]

    assert losses(0) == [round(100 * chain([2] * 3, [1, 2, 3])[-1])] * 3 == [21] * 3
    assert losses(1) == [10, round(100 * chain([2] * 4, [1, 2, 3, 3])[-1]), 13]


def refusals(sources, rate, stays):
    """The share of time with both servers busy, and of requests refused, source by source."""
    indoors = np.random.default_rng(2).exponential(1 / rate, len(stays) + sources).tolist()
    asks, free, refused, full = indoors[-sources:], [0.0, 0.0], 0, 0.0
    for stay, pause in zip(stays.tolist(), indoors, strict=False):
        who = asks.index(now := min(asks))
        asks[who] = now + pause
        if free[0] > now:
            refused += 1
        else:
            free = sorted([free[1], now + stay])
            full += max(free[0] - now, 0)
            asks[who] += stay
    return full / now, refused / len(stays)


@pytest.mark.parametrize("law", THREE)
def test_engset_for_every_law(law):
    assert refusals(4, 0.5, LAWS[law].sample(100_000, 1)) == near((1 / 3, 3 / 13), 0.03)


def test_the_vans_in_the_picture_and_with_a_queue():
    vans = explore.few_sources()
    assert "33.3% of the time, and 23.1% of" in vans.frame(people=4).sentence
    assert "and 0.0% of requests" in vans.frame(people=2).sentence
    pi = chain([2, 1.5, 1, 0.5], [1, 2, 2, 2])
    assert pi / pi[0] == pytest.approx([1, 2, 1.5, 0.75, 0.1875])
    visits = pi @ [2, 1.5, 1, 0.5, 0]
    assert (round(visits, 4), round(pi @ range(5) / visits, 3)) == (1.2644, 1.164)


@pytest.mark.parametrize(("people", "hours"), [(20, 8), (21, 8.5)])
def test_saturated_vans(people, hours):
    asking = 0.5 * np.arange(people, -1, -1)
    pi = chain(asking[:-1], [1] + [2] * (people - 1))
    assert pi @ range(people + 1) / (pi @ asking) == pytest.approx(hours, abs=1e-3)


def test_the_fitter_and_the_border_post():
    run = MG1K(arrival_rate=0.05, service=Deterministic(mean=20), capacity=2).simulate(100_000, 1)
    assert (run.lost.mean(), run.waits.mean()) == near(answer("17.1"))
    run = MG1K(arrival_rate=1, service=Erlang(mean=2, stages=2), capacity=3).simulate(100_000, 1)
    assert (run.lost.mean(), np.mean(run.waits + run.services)) == near(answer("17.8"))


def test_the_trailers():
    hires = Empirical([1] * 7 + [6] * 3).sample(100_000, 2)
    size, out = answer("17.2")
    taken, days = admitted(1.2, hires, size)
    assert taken.mean() > 0.9 > admitted(1.2, hires, size - 1)[0].mean()
    assert hires[taken].sum() / days == near(out)


def test_the_booths():
    assert refusals(5, 1 / 12, np.full(100_000, 3.0)) == near(answer("17.3"))


def test_the_routers_figures_follow_from_any_finite_queue_in_the_same_way():
    run = MG1K(arrival_rate=0.5, service=Erlang(mean=2.4, stages=3), capacity=6).simulate(10**5, 1)

    def deduced(busy, present):
        return 1 - busy / 2.4 / 0.5, present / (busy / 2.4)

    seen = deduced(1 - run.time_fractions()[0], run.mean_number.value)
    assert seen == near((run.lost.mean(), np.mean(run.waits + run.services)), 0.03)
    assert deduced(0.96, 6) == pytest.approx(answer("17.4"))


def test_the_courier():
    short = np.random.default_rng(2).random(100_000) < 0.5
    hours, pay = np.where(short, 0.25, 1), np.where(short, 10, 15)
    earned = []
    for wanted in True, short:
        taken, clock = admitted(6, hours * wanted, 1)
        earned.append((pay * wanted)[taken].sum() / clock)
    assert earned == near(answer("17.5"))


def test_the_surgery():
    pi = chain([1 / 3] * 5, np.array([1, 2, 3, 3, 3]) / 6)
    assert (pi[-1], late(pi[:-1] / (1 - pi[-1]), 3, 0.5, 3)) == pytest.approx(answer("17.6"))


def test_the_gallery():
    rng = np.random.default_rng(1)
    came = np.cumsum(rng.exponential(10, (100_000, 20)), axis=1)
    inside = np.sum((came < 40) & (came + rng.uniform(20, 60, came.shape) > 40), axis=1)
    assert (inside.mean(), np.mean(inside == 0)) == near(answer("17.7"), 0.04)
    left = np.sum(came < 40, axis=1) - inside
    assert np.bincount(left)[:3] / len(left) == near(poisson.pmf(range(3), 0.5), 0.03)
    assert abs(np.corrcoef(left, inside)[0, 1]) < 0.01


def test_the_looms():
    stopping = np.array([3, 2, 1, 0]) / 30
    pi = chain(stopping[:-1], [0.1] * 3)
    found = pi * stopping / (pi @ stopping)
    assert (10 * found @ [1, 2, 3, 4], 1 - found[0]) == pytest.approx(answer("17.9"))
    assert f"{1 - pi[0]:.0%}" == "65%"


def test_the_chargers():
    income = {s: 8 * chain([2] * s, range(1, s + 1)) @ range(s + 1) for s in range(1, 12)}
    assert [round(income[s] - income[s - 1], 2) for s in (4, 5, 6)] == [1.84, 0.94, 0.39]
    best = max(income, key=lambda s: income[s] - 0.75 * s)
    assert (best, income[best] - 0.75 * best) == pytest.approx(answer("17.10"))


@pytest.mark.parametrize("law", THREE)
def test_the_loss_from_the_unlimited_queue(law):
    q = 1 - MG1(arrival_rate=0.8, service=LAWS[law]).pi(range(3)).sum()
    assert checker_of("17.11").reference(0.8, q) == pytest.approx(by_matrix(0.8, law, 3)[1])
    assert law != "Deterministic" or round(q, 3) == 0.365


def test_the_museum_that_closes():
    rng = np.random.default_rng(17)
    night = np.repeat(np.arange(40_000), rng.poisson(1.5 * 3, 40_000))
    inside = rng.uniform(-3, 0, night.size) + rng.uniform(0, 3, night.size) > 1
    empty = 1 - np.unique(night[inside]).size / 40_000
    assert answer("17.12a")({"lambda": 1.5, "b": 3, "t": 1}) == near(empty)


def test_the_shared_telephone():
    attempts = settled(np.array([[-2.0, 2], [1 / 0.7, -1 / 0.7]])) * [5, 4]
    failing = answer("17.12b")({"m": 5, "lambda": 0.4, "E[S]": 0.7})
    assert failing == pytest.approx(attempts[1] / attempts.sum())


def test_the_cold_start_from_its_generator():
    lam, b, m = 1.5, 2, 0.8
    rates = np.zeros((5, 5))  # empty; one or two with a cold start; one or two with a warm one
    rates[[0, 1, 3], [1, 2, 4]] = lam
    rates[[1, 2, 3, 4], [0, 3, 0, 3]] = 1 / b, 1 / b, 1 / m, 1 / m
    pi = settled(rates - np.diag(rates.sum(axis=1)))
    lost = pi[2] + pi[4]
    at = {"lambda": lam, "b": b, "m": m, "d": pi[0] / (1 - lost)}
    at |= {"p": 1 / (1 + lam * m), "q": 1 / (1 + lam * b)}
    alone = MG1K(arrival_rate=lam, service=Deterministic(mean=b), capacity=1).blocking_probability
    wait = (pi[1] * b + pi[3] * m) / (1 - lost)
    found = [answer(f"17.13{part}")(at) for part in "abcd"]
    assert found == pytest.approx([alone, at["d"], lost, wait])
