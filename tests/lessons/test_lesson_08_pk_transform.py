"""The numbers in lesson 08's prose that no cell prints."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm, null_space
from scipy.optimize import brentq

from mg1teach import MG1, Empirical, Erlang, Pareto, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_08_pk_transform import _WAITS, _layers, _tails
from mg1teach.explore.parts.service_laws import LAWS, USUAL, queue_at


@pytest.mark.parametrize("law", USUAL)
def test_inversion_folds_the_tail_on_to_the_first_bars(law):
    queue = queue_at(0.5, law)
    folded = queue.pi(np.arange(4000)).reshape(-1, 4).sum(axis=0)
    found = np.fft.fft(queue.pi_transform(1j ** np.arange(4))).real / 4
    assert found == pytest.approx(folded, abs=1e-6)
    assert f"give {folded[0]:.4f}" in explore.inversion().frame(rho=0.5, law=law).sentence


def test_how_many_points_the_inversion_needs():
    inversion = explore.inversion()
    assert "give 0.2000" not in inversion.frame(points=20).sentence
    assert "give 0.2000" in inversion.frame(points=24).sentence
    folded = queue_at(0.8, "Hyperexponential").pi(np.arange(0, 1000, 24)).sum()
    assert f"{folded:.4f}" == "0.2093"
    assert "give 0.2093" in inversion.frame(points=24, law="Hyperexponential").sentence


@pytest.mark.parametrize("law", USUAL)
@pytest.mark.parametrize("rho", [0.3, 0.55, 0.8])
def test_the_layers_add_up_to_the_law_of_the_wait(rho, law):
    density = _layers(rho, law)[-1]
    area = np.cumsum(density[1:] + density[:-1]) * _WAITS[1] / 2
    assert 1 - rho + area == pytest.approx(queue_at(rho, law).wait_cdf(_WAITS[1:]), abs=1e-3)
    assert density.max() < 0.45  # the top of the axes


def test_the_commonest_positive_wait_is_just_under_one_service():
    assert 0.98 < _WAITS[_layers(0.8, "Deterministic")[-1].argmax()] < 1


def test_the_second_servers_promise_by_a_lattice_of_residuals():
    service = Pareto(mean=10, shape=1 + 2**0.5)
    assert service.scv == pytest.approx(1)
    shape, least, t = 1 + 2**0.5, 10 * 2**0.5 / (1 + 2**0.5), np.arange(2200) + 0.5
    one = np.diff(np.where(t < least, t / 10, 1 - (least / t) ** (shape - 1) / shape), prepend=0)
    mass = np.eye(1, len(t))[0]
    for _ in range(60):
        mass = 0.5 * np.eye(1, len(t))[0] + 0.5 * np.convolve(mass, one)[: len(t)]
    promise = np.interp(0.9999, np.cumsum(mass), t)
    assert promise == pytest.approx(2135, abs=1)
    assert service.sample(100_000, 1).clip(max=100).std() < 7  # the variance is in the rarities


def test_one_service_in_a_thousand_has_over_half_the_variance():
    sf = Pareto(mean=10, shape=1 + 2**0.5).sf
    beyond = 90**2 * sf(100) + quad(lambda x: 2 * (x - 10) * sf(x), 100, np.inf)[0]
    assert f"{sf(100):.3f} {beyond / 10**2:.0%}" == "0.001 58%"


@pytest.mark.parametrize("law", USUAL)
def test_phi_is_nearer_to_1_than_z_is(law):
    z = np.exp(1j * np.linspace(0.01, np.pi, 40))
    phi = LAWS[law].transform(0.9 * (1 - z))
    assert (abs(1 - phi) <= 0.9 * abs(1 - z)).all()


@pytest.mark.parametrize("law", ["Deterministic", "Erlang", "Exponential", "Hyperexponential"])
@pytest.mark.parametrize("rho", [0.3, 0.8])
def test_the_variance_of_the_queue_against_level_crossing(rho, law):
    n = np.arange(1000)
    pi, waiting = queue_at(rho, law).pi(n), rho * queue_at(rho, law).mean_wait
    third = rho**3 * LAWS[law].moment(3) / (3 * (1 - rho))
    formula = rho * (1 - rho) + (3 - 2 * rho) * waiting + waiting**2 + third
    assert n**2 @ pi - (n @ pi) ** 2 == pytest.approx(formula)


def test_the_variance_of_the_machines_queue():
    n = np.arange(200)
    pi = queue_at(0.8, "Deterministic").pi(n)
    variance = n**2 @ pi - (n @ pi) ** 2
    assert f"{n * (n - 1) @ pi:.2f} {variance:.2f} {variance**0.5:.1f}" == "9.17 5.81 2.4"
    assert check("8.5", variance)


@pytest.mark.parametrize(
    ("law", "straight"),
    [(law, law not in ("Lognormal", "Pareto")) for law in USUAL],
)
def test_which_tails_end_straight(law, straight):
    times = np.array([3, 5, 7] if LAWS[law].scv < 0.5 else [8, 14, 20])
    near, far = np.diff(np.log(1 - queue_at(0.5, law).wait_cdf(times)))
    assert (abs(far / near - 1) < 0.01) == straight


def test_the_pareto_tail_crosses_that_of_mm1_once_and_outruns_its_simulation():
    times, exact, simulated = _tails(0.5, "Pareto")
    above = (exact > 0.5 * np.exp(-0.5 * times))[times >= 0.5]
    assert not above[0] and np.count_nonzero(np.diff(above)) == 1
    assert simulated[times <= 8] == pytest.approx(exact[times <= 8], abs=0.005)
    assert simulated[times == 40] < exact[times == 40] / 2
    assert simulated[-1] == 0


def test_percentiles_of_mm1():
    assert [round(queue_at(rho, "Exponential").wait_quantile(0.99)) for rho in (0.5, 0.9)] == [
        8,
        45,
    ]


def test_two_stages_give_two_exponentials():
    queue, t = MG1(arrival_rate=1 / 3, service=Erlang(mean=1, stages=2)), np.linspace(0, 6, 13)
    tail = 2 / 5 * np.exp(-t) - np.exp(-8 * t / 3) / 15
    assert 1 - queue.wait_cdf(t) == pytest.approx(tail, abs=1e-6)
    assert f"{tail[2]:.4f}" == "0.1425"
    assert brentq(lambda theta: (4 - theta) / (2 - theta) ** 2 / 3 - 1, 0, 1.9) == pytest.approx(1)


def test_the_first_coefficients_by_hand():
    by_hand = [0.2, 0.2 * (np.exp(0.8) - 1)]
    assert queue_at(0.8, "Deterministic").pi([0, 1]) == pytest.approx(by_hand)


def test_those_left_behind_are_those_who_came_during_the_stay():
    assert explore.arrivals_in_a_stay().frame().sentence.endswith("and you leave 3 behind.")
    run = queue_at(0.8, "Lognormal").simulate(500, seed=1)
    during = np.searchsorted(run.arrivals, run.departures) - np.arange(1, 501)
    assert during.tolist() == run.left_behind.tolist()


def test_the_wait_against_an_exponential_alarm():
    queue = MG1(arrival_rate=0.1, service=Empirical([2, 10]))
    s = np.array([0.05, 0.3, 2])
    by_hand = 0.4 * s / (s - 0.1 + 0.05 * (np.exp(-2 * s) + np.exp(-10 * s)))
    assert queue.wait_transform(s) == pytest.approx(by_hand)
    run, patience = (
        queue.simulate(200_000, seed=1),
        np.random.default_rng(2).exponential(20, 200_000),
    )
    assert np.mean(run.waits < patience) == pytest.approx(by_hand[0], abs=0.005)
    assert check("8.8", by_hand[0]) and f"{by_hand[0]:.3f}" == "0.782"


def test_two_stages_give_two_geometric_series():
    n, queue = np.arange(8), MG1(arrival_rate=1 / 3, service=Erlang(mean=1, stages=2))
    assert queue.pi(n) == pytest.approx(24 / 5 * (0.25 ** (n + 1) - (1 / 9) ** (n + 1)))


def test_the_formulas_for_fixed_service():
    n, queue = np.arange(200), queue_at(0.7, "Deterministic")
    pi, phi = queue.pi(n), queue.phi(0.4)
    assert checker_of("8.9b").value({"rho": 0.7, "z": 0.4}) == pytest.approx(pi @ 0.4**n)
    assert checker_of("8.12a").value({"rho": 0.7}) == pytest.approx(pi @ (n * (n - 1)))
    at = {"rho": 0.7, "phi(z)": phi, "h(z)": queue.arrivals_tail(n) @ 0.4**n}
    assert checker_of("8.12c").value(at) == pytest.approx(pi @ 0.4**n)


def test_the_hand_wash_as_a_chain_on_the_stages_of_work():
    """State 2k is washing with k cars present, and 2k − 1 is drying."""
    rates = np.diag(np.full(158, 1 / 12), 2) + np.diag(np.resize([1 / 3, 1 / 4], 159), -1)
    stages = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    pi = np.bincount((np.arange(160) + 1) // 2, stages / stages.sum())
    assert [checker_of("8.10c").value({"n": n}) for n in range(6)] == pytest.approx(pi[:6])
    assert checker_of("8.10a").value({"z": 0.4}) == pytest.approx(np.polyval(pi[::-1], 0.4))
    assert checker_of("8.10b").value == pytest.approx(pi @ np.arange(81))
    work = np.tril(rates) - np.diag(np.tril(rates).sum(axis=1))
    for t in 0, 2, 9:
        tail = 1 - stages @ expm(work * t)[:, 0] / stages.sum()
        assert checker_of("8.12b").value({"t": t}) == pytest.approx(tail)


@pytest.mark.parametrize("law", ["Deterministic", "Exponential"])
def test_the_baker_against_her_transition_matrix(law):
    n, queue = np.arange(80), queue_at(0.6, law)
    steps = queue.transition_matrix(80).copy()
    steps[0] = steps[2]
    pi = np.linalg.matrix_power(steps, 2048)[0]
    at = {"lambda": 0.6, "rho": 0.6, "E[S]": 1, "E[S^2]": queue.service.moment(2), "n": 3}
    at |= {"z": 0.4, "phi(z)": queue.phi(0.4), "pi(0)": pi[0]}
    found = {"a": queue.arrivals_pmf(n) @ (n * (n - 1)), "b": pi @ 0.4**n, "c": pi[0], "d": pi @ n}
    for part, value in (found | ({"e": pi[3]} if law == "Exponential" else {})).items():
        assert checker_of(f"8.11{part}").value(at) == pytest.approx(value), part
