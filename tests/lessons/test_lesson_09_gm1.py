"""The claims and numbers in lesson 09's prose that no cell prints."""

import numpy as np
import pytest
from scipy.special import lambertw

from mg1teach import GM1, MG1, Deterministic, Erlang, Exponential, Mixture, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_09_gm1 import _RINGS, _gm1_at
from mg1teach.explore.parts.service_laws import LAWS, USUAL, queue_at


def booked_beta(rho):
    return -rho * lambertw(-np.exp(-1 / rho) / rho).real


@pytest.mark.parametrize("law", USUAL)
@pytest.mark.parametrize("rho", [0.5, 1, 1.6])
def test_finding_j_or_more_is_the_dual_emptying_within_n_services(rho, law):
    n, size = 12, 40
    found = np.linalg.matrix_power(_gm1_at(rho, law).transition_matrix(size), n)[0]
    dual = queue_at(1 / rho, law).transition_matrix(size)
    dual[0] = np.eye(1, size)  # once empty, it stays so
    emptied = np.linalg.matrix_power(dual, n)[:, 0]
    assert np.cumsum(found[::-1])[::-1] == pytest.approx(emptied, abs=1e-12)


@pytest.mark.parametrize("law", USUAL)
@pytest.mark.parametrize("rho", [0.5, 1, 1.6])
def test_staying_busy_for_n_arrivals_is_the_duals_cdf_after_n_services(rho, law):
    n, size = 12, 40
    chain = _gm1_at(rho, law).transition_matrix(size)
    chain[:, 0] = 0
    still_busy = np.linalg.matrix_power(chain, n).sum(axis=1)
    dual = np.linalg.matrix_power(queue_at(1 / rho, law).transition_matrix(size), n)[0]
    assert still_busy[:10] == pytest.approx(np.cumsum(dual)[:10], abs=1e-12)


def test_the_cobwebs_change_places():
    twins = explore.twin_cobwebs()
    assert f"{booked_beta(0.5):.3f}" == "0.203"
    assert "β = 0.203, and M/G/1 has P = 1.000" in twins.frame().sentence
    assert "β = 1.000, and M/G/1 has P = 0.203" in twins.frame(rho=2).sentence
    loads = np.array(twins.controls["rho"].values)
    assert loads * loads[::-1] == pytest.approx(1)
    assert [_gm1_at(rho, "Exponential").beta for rho in loads] == pytest.approx(loads.clip(max=1))


def test_the_reversed_walk_peaks_at_the_number_found():
    walks, found, last_empty = explore.reversed_walk(), 0, 0
    for n, rings in enumerate(_RINGS, start=1):
        found = max(found + 1 - rings, 0)
        last_empty = last_empty if found else n
        expected = f"Arrival {n} finds {found} in the system. The reversed walk peaks at {found}."
        assert walks.frame(arrival=n).sentence == expected
        assert np.cumsum(1 - _RINGS[:n][::-1]).min() > -6.6  # the bottom of the axes
        if n == 13:
            assert np.cumsum(1 - _RINGS[:n][::-1]).argmax() + 1 == n - last_empty == 7
            assert found == 1


def test_who_sees_what():
    bars = explore.arrivals_and_clock()
    assert "68.4% of arrivals" in bars.frame(law="Hyperexponential").sentence
    assert "wait is 1.00 mean" in bars.frame(law="Exponential").sentence
    for rho, quoted in (0.7, "0.88"), (0.75, "1.20"):
        assert f"{booked_beta(rho) / (1 - booked_beta(rho)):.2f}" == quoted
        assert f"wait is {quoted} mean" in bars.frame(rho=rho).sentence


def test_overloaded_mm1_agrees_with_its_family_tree():
    j, law = np.arange(6), LAWS["Exponential"]
    root = MG1(arrival_rate=1.5, service=law).extinction_probability
    assert _gm1_at(1.5, "Exponential").never_empties(j) == pytest.approx(1 - root ** (j + 1))


def test_the_solutions():
    in_turn = GM1(interarrival=Erlang(mean=20, stages=2), service_rate=0.1)
    assert f"{in_turn.beta:.3f} {in_turn.mean_wait:.2f}" == "0.382 6.18"
    overbooked = GM1(interarrival=Deterministic(mean=8), service_rate=0.1)
    assert f"{overbooked.never_empties(2):.4f}" == "0.6345"
    dual = queue_at(0.8, "Deterministic")
    p0, p1 = dual.transition_matrix(9)[0, :2]
    by_hand = [p0, 1 - p0, 1 - p0 - p1, *dual.pi([1, 2])]
    assert by_hand == pytest.approx([0.4493, 0.5507, 0.1912, 0.2451, 0.1894], abs=5e-5)
    # With clumps, y = 2β − 1 solves y = exp(−2(1 − y)), the surgery's own equation.
    assert f"{(1 + booked_beta(0.5)) / 2:.3f}" == "0.602"


def test_the_surgery_by_hand():
    surgery = GM1(interarrival=Deterministic(mean=20), service_rate=0.1)
    assert surgery.transition_matrix(9)[1, :3] == pytest.approx([0.594, 0.271, 0.135], abs=5e-4)
    assert surgery.phi([0, 0.1353, 0.1774]) == pytest.approx([0.135, 0.177, 0.193], abs=5e-4)
    assert f"{10 / (1 - booked_beta(0.5)):.2f}" == "12.55"
    assert "find 0, 0, 1, 2, 2, 0." in explore.doctors_bell().frame().sentence


@pytest.mark.parametrize(("last_step", "passes"), [(1e-6, True), (1e-4, True), (1e-2, False)])
def test_a_staircase_passes_if_it_is_within_the_stated_tolerance(last_step, passes):
    def must_wait(gaps, mu):
        before, beta = -1, 0
        while beta - before > last_step:
            before, beta = beta, np.mean(np.exp(-mu * (1 - beta) * np.array(gaps)))
        return beta

    assert bool(check("9.5", must_wait)) == passes


def test_bursts():
    gaps = Mixture([Deterministic(mean=1e-9), Exponential(mean=1 / (0.6 * 0.7))], [0.3, 0.7])
    queue = GM1(interarrival=gaps, service_rate=1)
    assert checker_of("9.7").value({"rho": queue.load, "q": 0.3}) == pytest.approx(queue.beta)


def two_seater(gaps, size=150):
    """The chances of k cars in a gap, the chain's matrix, and what a late walker finds."""
    cars = MG1(arrival_rate=1, service=gaps).arrivals_pmf(range(size))
    matrix = np.zeros((size, size))
    for found in range(size):
        np.add.at(matrix[found], np.clip(found + 1 - 2 * np.arange(size), 0, size - 1), cars)
    return cars, matrix, np.linalg.matrix_power(matrix, 2048)[0]


def test_the_two_seater_with_fixed_gaps():
    gaps = Deterministic(mean=0.8)
    cars, matrix, found = two_seater(gaps)
    beta = 1 - found[0]
    at = {f"p_{k}": cars[k] for k in range(5)}
    assert checker_of("9.8b").value(at) == pytest.approx(matrix[4, 0])
    assert gaps.transform(checker_of("9.8c").value({"mu": 1, "x": beta})) == pytest.approx(beta)
    wait = found @ (np.arange(len(found)) // 2 + 1)
    assert checker_of("9.8e").value({"mu": 1, "beta": beta}) == pytest.approx(wait)


@pytest.mark.parametrize("rate", [0.5, 1.5, 2.3])
def test_the_two_seater_with_exponential_gaps(rate):
    at, empty = {"lambda": rate, "mu": 1}, two_seater(Exponential(rate=rate))[2][0]
    assert checker_of("9.8d").value(at) == (empty > 1e-3)
    if rate < 2:
        assert checker_of("9.8f").value(at) == pytest.approx(1 - empty)


def test_never_emptying_with_no_dual():
    p0, p1 = queue_at(0.8, "Deterministic").arrivals_pmf([0, 1])
    overbooked = GM1(interarrival=Deterministic(mean=0.8), service_rate=1)
    formula = checker_of("9.9").value({"rho": 1.25, "p_0": p0, "p_1": p1})
    assert formula == pytest.approx(overbooked.never_empties(2))
