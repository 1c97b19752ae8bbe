import numpy as np
import pytest

from mg1teach.laws.families import Deterministic, Empirical, Exponential, Gamma, Pareto
from mg1teach.queues.batches import Batches
from mg1teach.simulation.disciplines import ALL_DISCIPLINES, replay
from mg1teach.simulation.estimates import batch_means
from mg1teach.simulation.runs import simulate_fcfs

LAWS = [Deterministic(mean=1), Exponential(mean=1), Gamma(mean=1, scv=2)]


def mg1(load, service, customers, seed=1):
    return simulate_fcfs(Exponential(rate=load), service, customers, seed)


def assert_near(estimate, truth):
    """Within twice the 95% interval, which must itself be narrow enough to mean something."""
    assert abs(estimate.value - truth) < estimate.high - estimate.low < 0.25 * truth


def tick_by_tick(arrivals, services, discipline):
    """Departure times for whole-number data, found one unit of time at a time."""
    left, departures = list(services), {}
    waiting, current, clock = [], None, 0
    while len(departures) < len(left):
        if discipline in ("SJF", "SRPT"):
            waiting.sort(key=lambda customer: (left[customer], customer))
        if current is None and waiting:
            current = waiting.pop(-1 if "LCFS" in discipline else 0)
        batch = np.flatnonzero(arrivals == clock)
        for newcomer in sorted(batch, key=left.__getitem__) if discipline == "SJF" else batch:
            if current is None:
                current = newcomer
            elif discipline == "pre-emptive LCFS" or (
                discipline == "SRPT" and left[newcomer] < left[current]
            ):
                waiting.append(current)
                current = newcomer
            else:
                waiting.append(newcomer)
        clock += 1
        if current is not None:
            left[current] -= 1
            if left[current] == 0:
                departures[current], current = clock, None
    return [departures[n] for n in range(len(left))]


@pytest.mark.parametrize("discipline", [name for name in ALL_DISCIPLINES if name != "PS"])
@pytest.mark.parametrize("unit", [1, 0.1, 1e-6 / 3])
def test_replay_matches_a_tick_by_tick_server_ties_and_all(discipline, unit):
    gaps, services = np.array([0, 1, 2, 4, 6]), np.array([1, 2, 4])
    run = simulate_fcfs(Empirical(gaps * unit), Empirical(services * unit), 1500, seed=3)
    arrivals, services = (np.rint(x / unit).astype(int) for x in (run.arrivals, run.services))
    departures = tick_by_tick(arrivals, services, discipline)
    again = replay(run, discipline)
    np.testing.assert_allclose(again.departures / unit, departures, rtol=1e-12)
    np.testing.assert_allclose(again.waits / unit, departures - arrivals - services, rtol=1e-9)


@pytest.mark.parametrize("discipline", ALL_DISCIPLINES)
@pytest.mark.parametrize("service", [*LAWS, Empirical([0, 0, 3])])
def test_the_order_of_service_leaves_the_busy_periods_alone(discipline, service):
    run = mg1(0.8, service, 5000)
    again = replay(run, discipline)
    np.testing.assert_array_equal(again.found == 0, run.found == 0)
    (times, numbers), (new_times, new_numbers) = run.path(), again.path()
    np.testing.assert_allclose(new_times[new_numbers == 0], times[numbers == 0], rtol=1e-12)
    assert again.waits.min() == 0
    np.testing.assert_allclose(replay(again, "FCFS").waits, run.waits, atol=1e-9)


@pytest.mark.parametrize("service", LAWS)
def test_lcfs_keeps_the_mean_wait_and_divides_its_mean_square_by_the_idle_share(service):
    load = 0.5
    mean = load * service.moment(2) / (2 * (1 - load))
    square = 2 * mean**2 + load * service.moment(3) / (3 * (1 - load))
    first = mg1(load, service, 400_000)
    last = replay(first, "LCFS")
    assert_near(last.mean_wait, mean)
    assert_near(batch_means(first.waits**2), square)
    assert_near(batch_means(last.waits**2), square / (1 - load))


@pytest.mark.parametrize("service", LAWS)
def test_pre_emption_makes_the_sojourn_a_busy_period_and_the_number_geometric(service):
    run = replay(mg1(0.5, service, 300_000), "pre-emptive LCFS")
    assert_near(run.mean_sojourn, 2)
    assert_near(batch_means((run.departures - run.arrivals) ** 2), service.moment(2) / 0.5**3)
    np.testing.assert_allclose(run.time_fractions()[:6], 0.5 ** np.arange(1, 7), atol=0.004)


def test_pre_emption_does_not_inherit_the_verdict_that_the_mean_is_infinite():
    run = mg1(0.5, Pareto(mean=1, shape=1.8), 1000)
    assert "true mean" in replay(run, "LCFS").mean_wait.caveat
    assert "erratic" in replay(run, "pre-emptive LCFS").mean_wait.caveat


@pytest.mark.parametrize("discipline", ["pre-emptive LCFS", "SRPT"])
def test_the_pieces_of_a_service_add_up_to_it_and_never_overlap(discipline):
    run = replay(simulate_fcfs(Empirical([0, 1, 4]), Empirical([0, 1, 3]), 500, 1), discipline)
    customers, starts, ends = run.pieces
    np.testing.assert_allclose(np.bincount(customers, ends - starts, 500), run.services)
    assert (starts[1:] >= ends[:-1]).all() and (np.diff(customers) != 0).all()
    assert (starts >= run.starts[customers]).all() and (ends <= run.departures[customers]).all()


def test_under_sharing_each_receives_an_equal_part_of_every_moment():
    run = replay(simulate_fcfs(Empirical([0, 1, 4]), Empirical([0, 1, 3]), 500, 1), "PS")
    times, numbers = run.path()
    received = np.append(0, np.cumsum(np.diff(times) / np.maximum(numbers[:-1], 1)))
    before, after = np.interp([run.arrivals, run.departures], times, received)
    np.testing.assert_allclose(after - before, run.services, atol=1e-9)


def test_an_idle_server_takes_the_shortest_of_a_batch():
    pairs = Batches(batch_rate=1e-7, sizes={2: 1}, service=LAWS[1]).simulate(2000, seed=1)
    waits, services = replay(pairs, "SJF").waits.reshape(-1, 2), pairs.services.reshape(-1, 2)
    longer = services == services.max(axis=1, keepdims=True)
    np.testing.assert_allclose(waits, longer * services.min(axis=1, keepdims=True), atol=1e-5)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="discipline must be one of"):
        replay(mg1(0.5, LAWS[0], 10), "LIFO")
    with pytest.raises(TypeError, match="simulate"):
        replay([1, 2], "LCFS")
