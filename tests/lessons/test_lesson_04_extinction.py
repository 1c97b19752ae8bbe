"""The numbers in lesson 04's prose that no cell prints."""

import itertools

import numpy as np
import pytest
from scipy.special import lambertw

from mg1teach import MG1, Erlang, Gamma, check, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.parts.cobweb import iterate
from mg1teach.explore.parts.service_laws import LAWS, USUAL, queue_at


@pytest.mark.parametrize(("rho", "quoted"), [(1.5, 0.417), (2, 0.203)])
def test_deterministic_extinction_is_lamberts_w(rho, quoted):
    assert round(-lambertw(-rho * np.exp(-rho)).real / rho, 3) == quoted
    assert f"P = {quoted}" in explore.cobweb().frame(rho=rho, law="Deterministic").sentence


def test_the_first_steps_with_fixed_service_times():
    climb = iterate(queue_at(1.5, "Deterministic").phi, 0, 3)
    assert np.round(climb[1:], 3).tolist() == [0.223, 0.312, 0.356]


def test_the_cobweb_moves():
    cobweb = explore.cobweb(steps=40)
    assert cobweb.frame(origin=0.95).sentence.endswith("reaches 0.667.")
    assert cobweb.frame(origin=1).sentence.endswith("reaches 1.000.")
    assert cobweb.frame(rho=1).sentence.endswith("reaches 0.976.")
    queues = [queue_at(rho, "Exponential") for rho in cobweb.controls["rho"].values]
    slowest = max(queues, key=lambda q: q.extinction_probability - iterate(q.phi, 0, 40)[-1])
    assert slowest.load == 1


def test_the_ranking_of_laws():
    chance = {law: queue_at(2, law).extinction_probability for law in USUAL}
    assert f"{chance['Hyperexponential']:.3f}" == "0.684"
    assert chance["Deterministic"] < chance["Pareto"] < chance["Erlang"]
    others = [law for law in USUAL if law != "Pareto"]
    assert sorted(others, key=chance.get) == sorted(others, key=lambda law: LAWS[law].scv)
    assert LAWS["Pareto"].scv > LAWS["Erlang"].scv
    assert LAWS["Pareto"].cdf(0.599) == 0 < LAWS["Pareto"].cdf(0.601)


@pytest.mark.parametrize("scv", [0.25, 4])
def test_kolmogorovs_estimate(scv):
    queue = MG1(arrival_rate=1, service=Gamma(mean=1, scv=scv))
    assert 1 - iterate(queue.phi, 0, 2000)[-1] == pytest.approx(2 / (1 + scv) / 2000, rel=0.01)


def test_the_toy_family_and_the_bugs():
    toy = iterate(lambda x: 1 / 4 + 3 / 4 * x**2, 0, 100)
    assert np.round(toy[1:4], 3).tolist() == [0.25, 0.297, 0.316]
    assert toy[-1] == pytest.approx(1 / 3)
    one_bug = iterate(lambda x: 0.2 + 0.3 * x + 0.5 * x**2, 0, 200)[-1]
    assert check("4.7", (one_bug, one_bug**3))


def test_the_chord_rises_towards_the_load_and_passes_1_at_the_root():
    chord = explore.chord_slope()
    assert chord.frame(x=0.5).sentence.endswith("= 1.000, so the point is on the diagonal.")
    assert chord.frame(rho=1.25, x=0.8).sentence.endswith("is on the diagonal.")
    for rho, x in itertools.product([0.8, 1, 2], [0, 0.6, 0.95]):
        # With exponential service p₁ + p₂(1 + x) + … sums to ρ/(1 + ρ(1 − x)).
        side = "below" if rho * x > 1 else "above"
        claim = f"= {rho / (1 + rho * (1 - x)):.3f}, so the point is {side}"
        assert claim in chord.frame(rho=rho, x=x).sentence


def test_the_rankings_agree_at_the_print_servers_load():
    ranked = sorted(USUAL, key=lambda law: queue_at(1.5, law).extinction_probability)
    assert ranked == sorted(USUAL, key=lambda law: LAWS[law].scv)


@pytest.mark.parametrize("rho", [1.2, 3])
def test_two_stages_at_any_load(rho):
    queue = MG1(arrival_rate=rho, service=Erlang(mean=1, stages=2))
    assert checker_of("4.8a").value({"rho": rho, "x": 0.3}) == pytest.approx(queue.phi(0.3))
    assert checker_of("4.8b").value({"rho": rho}) == pytest.approx(queue.extinction_probability)


@pytest.mark.parametrize("rate", [0.4, 0.7, 1.5])
def test_couples_at_the_passport_desk(rate):
    at, counts = {"lambda": rate, "mu": 1}, np.arange(200)
    couples = queue_at(rate, "Exponential").arrivals_pmf(counts)

    def phi(x):
        return couples @ x ** (2.0 * counts)

    gone = iterate(phi, 0, 300)[-1]
    assert checker_of("4.9b").value(at | {"x": 0.6}) == pytest.approx(phi(0.6))
    assert checker_of("4.9c").value(at) == (gone > 0.999)
    if gone < 0.999:
        assert checker_of("4.9d").value(at) == pytest.approx(gone)
        completed = np.random.default_rng(4).geometric(1 - gone**2, 100_000) - 1
        assert checker_of("4.9e").value({"P": gone}) == pytest.approx(completed.mean(), rel=0.02)


def test_the_lowest_point_by_the_transition_matrix():
    queue, start = queue_at(1.5, "Deterministic"), 5
    matrix = queue.transition_matrix(120)
    at = {"r": 0.7, "j": start, "phi(r)": queue.phi(0.7)}
    assert checker_of("4.10a").value(at) == pytest.approx(matrix[start] @ (1 - 0.7 ** np.r_[:120]))

    def reaches(level):
        above = matrix[level + 1 :, level + 1 :]
        chances = np.linalg.solve(np.eye(len(above)) - above, matrix[level + 1 :, level])
        return chances[start - level - 1]

    at = {"P": queue.extinction_probability, "j": start, "m": 2}
    assert checker_of("4.10b").value(at) == pytest.approx(reaches(2) - reaches(1))
