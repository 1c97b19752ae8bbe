"""Lesson 16's formulas, explorers and answers, against queues that are followed step by step."""

import numpy as np
import pytest

from mg1teach import MG1, Batches, Deterministic, Empirical, Vacations, explore
from mg1teach.exercises import checker_of

COUNT = 300_000
TWO = Deterministic(mean=2)


def arrivals(rate, seed=1):
    return np.cumsum(np.random.default_rng(seed).exponential(1 / rate, COUNT + 20))


def follow(came, services, restart=None):
    """The waits, and the times at which the system emptied. `restart(i, emptied)` ends a pause."""
    free, waits, emptied = 0.0, [], []
    needs = np.broadcast_to(services, COUNT).tolist()
    for i, (time, need) in enumerate(zip(came[:COUNT].tolist(), needs, strict=True)):
        if time > free:
            emptied.append(free)
            free = restart(i, free) if restart else time
        waits.append(free - time)
        free += need
    return np.array(waits), np.array(emptied)


def answer(exercise):
    return checker_of(exercise).value


def near(value, rel=0.02):
    return pytest.approx(value, rel=rel)


@pytest.mark.parametrize(
    ("rule", "waits"),
    [
        ("stay", "0, 0, 0, 0, 0, 0, 1, 0"),
        ("vacations", "5, 4, 3, 3, 3, 4, 5, 3"),
        ("set-up", "3, 2, 1, 1, 1, 3, 4, 2"),
        ("threshold", "6, 5, 4, 4, 4, 5, 6, 4"),
    ],
)
def test_the_morning_worked_by_hand(rule, waits):
    assert explore.absent_server().frame(time=37, rule=rule).sentence.endswith(f"{waits}.")


def test_nobody_is_served_while_she_is_away():
    assert "2 waiting, 0 in service" in explore.absent_server().frame().sentence
    assert "2 waiting, 0 in" in explore.absent_server().frame(time=27, rule="threshold").sentence


@pytest.mark.parametrize(("rho", "away"), [(0.2, "80%"), (0.5, "50%"), (0.9, "10%")])
def test_the_trips_add_three_minutes_at_every_load(rho, away):
    came = arrivals(rho / 2)
    waits, _ = follow(came, 2, lambda i, left: left + 6 * np.ceil((came[i] - left) / 6))
    assert waits.mean() - follow(came, 2)[0].mean() == near(3)
    sentence = explore.vacation_teeth().frame(rho=rho).sentence
    assert f"away {away}" in sentence and "+ 3.00 =" in sentence


def test_uneven_trips_add_more():
    run = Vacations(arrival_rate=0.25, service=TWO, vacation=Empirical([2, 10])).simulate(COUNT, 1)
    assert run.waits.mean() == near(1 + 4.33)
    assert "+ 4.33 =" in explore.vacation_teeth().frame(trips="2 or 10").sentence


def test_set_ups_thresholds_and_their_cycles():
    came = arrivals(0.25)
    for restart, wait, cycle in [
        (None, 1, 8),
        (lambda i, _: came[i] + 3, 1 + 2.357, 14),
        (lambda i, _: came[i + 2], 1 + 4, 24),
    ]:
        waits, emptied = follow(came, 2, restart)
        assert (waits.mean(), np.diff(emptied).mean()) == near((wait, cycle))


@pytest.mark.parametrize(("repair", "wait"), [(1, 7.8), (10, 10.5), (60, 25.5)])
def test_the_machines_from_the_exact_law_of_their_effective_service(repair, wait):
    failures = np.arange(30)
    chances = np.cumprod(np.append(1, 1 / repair / failures[1:]))
    queue = MG1(arrival_rate=0.15, service=Empirical(4 + repair * failures, weights=chances))
    assert (queue.load, queue.mean_wait) == near((0.75, wait), rel=1e-9)
    assert f"is {wait} minutes" in explore.broken_jobs().frame(repair=repair).sentence


@pytest.mark.parametrize(("law", "yours", "wait"), [("all the same", 2, 3), ("geometric", 3, 5)])
def test_parties_of_two_on_average(law, yours, wait):
    sizes = np.random.default_rng(2).geometric(0.5, COUNT) if law == "geometric" else [2] * COUNT
    assert np.repeat(sizes, sizes).mean() == near(yours)
    assert follow(np.repeat(arrivals(0.125)[:COUNT], sizes), 2)[0].mean() == near(wait, 0.03)
    sentence = explore.batching_cost().frame(mean=2, law=law).sentence
    assert f"yours averages {yours}." in sentence and sentence.endswith(f"is {wait}.")


def test_the_printer():
    came = arrivals(0.1)
    waits, emptied = follow(
        came, np.random.default_rng(2).exponential(4, COUNT), lambda i, _: came[i] + 5
    )
    asleep = came[np.searchsorted(came, emptied)] - emptied
    assert (waits.mean(), asleep.sum() / came[COUNT]) == near(answer("16.1"))


def test_the_engraver_by_cup_and_by_order():
    sizes = dict.fromkeys([1, 2, 3], 1 / 3)
    run = Batches(batch_rate=0.05, sizes=sizes, service=Deterministic(mean=6)).simulate(10**6, 1)
    last = np.flatnonzero(np.diff(run.batches))
    assert run.waits.mean() == near(answer("16.2"))
    assert run.waits[last].mean() + 6 == near(answer("16.7"))


def test_the_radio_slot_by_slot():
    came = arrivals(0.06)
    turn = np.arange(len(came))
    slots = np.maximum.accumulate(np.ceil(came / 10) - turn) + turn  # one packet to a slot
    assert np.mean(10 * slots + 2 - came) == near(answer("16.3"))


def test_the_lathe_that_fails_as_it_cuts():
    rng, came = np.random.default_rng(3), arrivals(1 / 60)
    cuts = rng.uniform(20, 40, COUNT)
    held = cuts + rng.gamma(rng.poisson(cuts / 300), 60)
    stay = np.mean(follow(came, held)[0] + held)
    assert (held.sum() / came[COUNT], stay) == near(answer("16.4"))


def test_the_lathe_with_blackouts_on_a_clock_that_stops_for_them():
    rng, came = np.random.default_rng(3), arrivals(1 / 60)[:COUNT]
    up, down = rng.exponential(300, COUNT), rng.exponential(60, COUNT)
    clock = np.append(0, np.cumsum(np.ravel([up, down], "F")))
    powered = np.append(0, np.repeat(np.cumsum(up), 2))
    cuts, ready = rng.uniform(20, 40, COUNT), np.interp(came, clock, powered)
    done = ready + follow(ready, cuts)[0] + cuts
    assert np.mean(np.interp(done, powered, clock) - came) == near(answer("16.10"))


def test_the_nozzle():
    cleaning = 10 * (np.random.default_rng(2).random(COUNT) < 0.1)
    assert follow(arrivals(0.2), 3 + cleaning)[0].mean() + 3 == near(answer("16.5"), 0.04)


def test_the_plating_bath():
    came, plating = arrivals(2), np.random.default_rng(2).exponential(0.25, COUNT)

    def cost(n):
        waits, emptied = follow(came, plating, lambda i, _: came[i + n - 1])
        return (90 * len(emptied) + 4 * np.sum(waits + plating)) / came[COUNT]

    costs = {n: cost(n) for n in (1, 6, 7, 8)}
    assert (min(costs, key=costs.get), costs[7]) == near(answer("16.6"), 0.005)
    assert (costs[1], costs[6]) == near((94, 29), 0.01)


def test_one_trip_only():
    came = arrivals(0.25)
    waits, _ = follow(came, 2, lambda i, left: max(left + 6, came[i]))
    assert waits.mean() == near(answer("16.8"))


def test_the_kiln():
    came, heating = arrivals(0.25), np.random.default_rng(2).exponential(5, COUNT)
    waits, _ = follow(came, 2, lambda i, _: came[i + 3] + heating[i])
    assert waits.mean() - 1 == near(checker_of("16.9").reference(0.25, 4, 5, 50))


def test_the_slow_start():
    came = arrivals(0.25)
    waits, emptied = follow(came, 2, lambda i, _: came[i] + 3)
    waits[np.searchsorted(came, emptied)] = 0  # the chat is service, not waiting
    assert (len(emptied) / COUNT, waits.mean()) == near(answer("16.11"))


def test_a_threshold_adds_a_uniform_count_to_the_ordinary_queue():
    came = arrivals(0.25)
    left = came[:COUNT] + follow(came, 2, lambda i, _: came[i + 2])[0] + 2
    behind = np.searchsorted(came, left) - np.arange(1, COUNT + 1)
    summed = np.convolve(MG1(arrival_rate=0.25, service=TWO).pi(range(6)), [1 / 3] * 3)
    assert np.bincount(behind)[:6] / COUNT == pytest.approx(summed[:6], abs=0.003)


def test_the_pause_of_a_clerk_who_goes_again_and_again():
    came, trips = arrivals(0.25), []

    def restart(i, emptied):
        trips.append(np.ceil((came[i] - emptied) / 6))
        return emptied + 6 * trips[-1]

    _, emptied = follow(came, 2, restart)
    assert (np.mean(trips), 6 * np.mean(trips)) == near((1.29, 7.72), rel=0.01)
    assert np.diff(emptied).mean() == near(2 * 7.72)


def test_the_welder_attempt_by_attempt():
    rng = np.random.default_rng(2)
    pipes = np.repeat(np.arange(COUNT), rng.geometric(0.75, COUNT))
    services = np.bincount(pipes, rng.choice([4, 8], len(pipes)))  # mean 6, sd 2
    waits, _ = follow(arrivals(0.1), services)
    assert (waits + services).mean() == near(answer("16.12"), rel=0.03)
    assert MG1(arrival_rate=0.1, service=Empirical([4, 8])).mean_sojourn == pytest.approx(11)


def test_an_exponential_set_up_adds_its_mean():
    came, setups = arrivals(0.25), np.random.default_rng(2).exponential(5, COUNT)
    waits, _ = follow(came, 2, lambda i, _: came[i] + setups[i])
    assert waits.mean() - 1 == near(checker_of("16.13a").value({"theta": 0.2, "lambda": 0.25}))


def test_geometric_batches_with_exponential_service():
    rng = np.random.default_rng(2)
    came = np.repeat(arrivals(0.2)[:COUNT], rng.geometric(1 / 3, COUNT))
    services = rng.exponential(0.5, COUNT)
    stay = np.mean(follow(came, services)[0] + services)
    assert stay == near(checker_of("16.13b").value({"m": 3, "mu": 2, "rho": 0.3}))


def test_the_computer_that_stays_awake_for_a_while():
    came, setups = arrivals(0.25), np.random.default_rng(2).uniform(0, 12, COUNT)
    waits, emptied = follow(came, 2, lambda i, left: came[i] + setups[i] * (came[i] > left + 3))
    first = np.searchsorted(came, emptied)
    asleep = np.maximum(came[first] - emptied - 3, 0)
    found = {
        "a": np.mean(asleep > 0),
        "b": np.mean(came[first] + waits[first] - emptied),
        "c": waits.mean() - 1,
        "d": asleep.sum() / came[COUNT],
    }
    at = {"lambda": 0.25, "t": 3, "E[U]": 6, "E[U^2]": 48, "rho": 0.5}
    for part, value in found.items():
        formula = checker_of(f"16.14{part}")
        assert value == near(formula.value({k: v for k, v in at.items() if k in formula.symbols}))
