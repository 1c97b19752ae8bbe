"""Lesson 07's formulas and explorers, and the numbers in its prose that no cell prints."""

import numpy as np
import pytest
from scipy.integrate import quad

from mg1teach import MG1, Deterministic, Empirical, Pareto, Uniform, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_07_pk_mean import _ARRIVALS, _DEPARTURES, _found, _residuals
from mg1teach.explore.parts.service_laws import LAWS, USUAL, queue_at
from mg1teach.simulation.runs import simulate_fcfs


def pharmacy(times):
    return MG1(arrival_rate=0.2, service=Empirical(times))


def sojourn_from_pi(queue):
    """E[T] by level crossing and Little's law, with no use of the Pollaczek–Khinchine mean."""
    n = np.arange(1500)
    return n @ queue.pi(n) / queue.arrival_rate


@pytest.mark.parametrize(
    ("times", "wait"),
    [([4], 8), ([1] * 9 + [21], 11.25), ([0.5] * 9 + [21], 9.05), ([1] * 9 + [16.5], 5.74)],
)
def test_the_clerks(times, wait):
    assert round(sojourn_from_pi(pharmacy(times)) - np.mean(times), 2) == wait


@pytest.mark.parametrize(("law", "height"), [("Deterministic", 0.4), ("Hyperexponential", 2.0)])
def test_arrivals_find_the_mean_height_of_the_sawtooth(law, height):
    found = _found(queue_at(0.8, law).simulate(1_000_000, seed=2))
    assert found.mean() == pytest.approx(height, rel=0.03)
    assert np.mean(found == 0) == pytest.approx(0.2, abs=0.005)
    assert f"{height:.2f} in the long run" in explore.sawtooth().frame(law=law).sentence


def test_a_wait_is_the_residual_and_the_services_of_those_waiting():
    run = queue_at(0.8, "Lognormal").simulate(300, seed=3)
    ahead = [run.services[:i][run.starts[:i] > t].sum() for i, t in enumerate(run.arrivals)]
    assert _found(run) + ahead == pytest.approx(run.waits, abs=1e-9)


@pytest.mark.parametrize("law", USUAL)
def test_the_visitors_find_the_residual_density(law):
    for x in 0.3, 0.8, 2, 6:
        area = quad(LAWS[law].sf, 0, x, points=[min(x, 0.6), min(x, 1)])[0]
        assert np.mean(_residuals(law) <= x) == pytest.approx(area, abs=0.01)


def test_the_hyperexponential_residual_hides_in_its_tail():
    law = LAWS["Hyperexponential"]
    assert f"{quad(law.sf, 6, np.inf)[0]:.0%}" == "13%"
    assert quad(lambda x: x * law.sf(x), 0, np.inf)[0] == pytest.approx(2.5)


def test_the_blocks_by_rows_and_by_columns():
    blocks = explore.littles_law()
    assert blocks.frame().sentence.endswith("= 27 blocks, a mean stay of 4.5 minutes.")
    fallen = blocks.frame(fallen=100).sentence
    assert "27 blocks in 18 minutes" in fallen and fallen.endswith(" 1.5.")


@pytest.mark.parametrize(
    ("rho", "law", "wait"),
    [
        (0.9, "Exponential", 9),
        (0.9, "Deterministic", 4.5),
        (0.8, "Exponential", 4),
        (0.5, "Exponential", 1),
        (0.55, "Exponential", 1.22),
        (0.95, "Exponential", 19),
        (0.8, "Lognormal", 6),
    ],
)
def test_the_remedies(rho, law, wait):
    assert round(sojourn_from_pi(queue_at(rho, law)) - 1, 2) == wait
    sentence = explore.mean_wait().frame(rho=rho, scv=LAWS[law].scv).sentence
    assert f"= {wait:.2f} mean services" in sentence


@pytest.mark.parametrize("law", ["Deterministic", "Erlang", "Hyperexponential"])
def test_the_mean_square_of_the_arrivals_and_the_sum_k(law):
    queue, k = queue_at(0.7, law), np.arange(400)
    square = 0.7**2 * LAWS[law].moment(2)
    assert k**2 @ queue.arrivals_pmf(k) == pytest.approx(0.7 + square)
    assert k @ queue.arrivals_tail(k) == pytest.approx(square / 2)


def test_the_mean_of_pi_diverges_for_the_heavy_pareto_law():
    n = np.arange(4001)
    partial = np.cumsum(n * MG1(arrival_rate=0.5, service=Pareto(mean=1, shape=1.5)).pi(n))
    # It grows like √n: each fourfold stretch adds twice as much as the last.
    steps = np.diff(partial[[250, 1000, 4000]])
    assert steps[1] / steps[0] == pytest.approx(2, rel=0.02)


def test_the_repair_desk():
    sojourn = sojourn_from_pi(MG1(arrival_rate=8 / 60, service=Uniform(low=2, high=10)))
    assert (round(sojourn - 6, 2), round(sojourn * 8 / 60, 3)) == (13.78, 2.637)


def test_the_faulty_equation_of_exercise_4():
    careful, wait = MG1(arrival_rate=0.2, service=Deterministic(mean=4)), 0.0
    for _ in range(200):
        wait = careful.load * careful.mean_residual + 0.2 * (wait + 4) * 4
    assert wait == pytest.approx(24)
    assert check("7.4", wait)


def test_the_parts_of_a_wait_add_up():
    assert "W = 3 + 1 + 4 + 2 = 10 minutes" in explore.parts_of_a_wait().frame().sentence


def test_ten_teeth_have_the_residual_law_of_the_quick_clerk():
    quick, band = pharmacy([1] * 9 + [21]), explore.residual_band()
    sentence = explore.ten_teeth().frame().sentence
    assert sentence.endswith(f"area of {30 * quick.mean_residual:g}, and last 30 minutes.")
    for x in 0, 1, 8, 20:
        minutes = round(30 * quick.residual_pdf(x + 0.5))
        assert f"gets {minutes} of the 30" in band.frame(height=x).sentence


def test_the_waiting_blocks():
    waits = _DEPARTURES[:-1] - _ARRIVALS[1:]
    assert waits.clip(min=0).tolist() == [5, 4, 4, 0, 1]


def test_littles_law_needs_no_poisson_arrivals():
    run = simulate_fcfs(Uniform(low=0, high=10), Empirical([1] * 9 + [21]), 100_000, seed=4)
    shares = run.time_fractions()
    assert np.arange(len(shares)) @ shares == pytest.approx(run.mean_sojourn.value / 5, rel=0.01)


@pytest.mark.parametrize("total", [sum, np.sum])
def test_a_wait_that_divides_by_zero_at_full_load_is_wrong(total):
    def predicted_wait(lam, times, overloaded):
        rho, square = lam * total(times) / len(times), sum(t * t for t in times) / len(times)
        return np.inf if overloaded(rho) else lam * square / (2 * (1 - rho))

    assert check("7.5", lambda *case: predicted_wait(*case, lambda rho: rho >= 1))
    careless = check("7.5", lambda *case: predicted_wait(*case, lambda rho: rho > 1))
    assert careless.status == "wrong" and "by zero" in careless.message


def test_the_buses_by_dropping_in():
    minutes = np.arange(0.005, 20, 0.01)
    assert check("7.7", np.mean(np.where(minutes < 5, 5, 20) - minutes))


@pytest.mark.parametrize(("times", "scv"), [([4], 0), ([2, 6], 0.25), ([2] * 9 + [22], 2.25)])
def test_the_post_office_waits_eight_times_one_plus_scv(times, scv):
    assert sojourn_from_pi(pharmacy(times)) - 4 == pytest.approx(8 * (1 + scv))


@pytest.mark.parametrize("p", [0, 0.2])
def test_the_squared_recursions_against_a_transition_matrix(p):
    n, queue = np.arange(100), MG1(arrival_rate=0.3, service=Uniform(low=1, high=2))
    new, steps = queue.arrivals_pmf(n), queue.transition_matrix(100)
    steps = steps @ ((1 - p) * np.eye(100) + p * np.eye(100, k=1))
    pi, joining = np.linalg.matrix_power(steps, 2048)[0], steps[0]
    at = {"lambda": 0.3, "E[S]": 1.5, "E[S^2]": 7 / 3, "rho": 0.45, "p": p, "E[Y]": pi @ n}
    at |= {"a": joining @ n, "b": joining @ n**2, "E[A]": new @ n, "E[A^2]": new @ n**2}
    found = {"9a": pi[0], "9b": pi @ n, "10a": new @ n**2, "10b": pi[0], "10c": pi @ n}
    found |= {"10d": pi @ n * 1.5 * np.sum(p**n), "12b": queue.arrivals_tail(n) @ n}
    for part, value in found.items():
        assert checker_of(f"7.{part}").value(at) == pytest.approx(value), part


def test_the_storekeeper_against_the_package():
    trip = Uniform(low=0.5, high=0.5 + 2 * 3 / 1.5)
    at = {"d": 3, "h": 0.5, "v": 1.5, "w": 4, "E[S]": trip.mean, "E[S^2]": trip.moment(2)}
    assert checker_of("7.11a").value(at) == pytest.approx(trip.moment(2))
    most = checker_of("7.11b").value(at)
    assert MG1(arrival_rate=most, service=trip).mean_wait == pytest.approx(4)
