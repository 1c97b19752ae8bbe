"""Lesson 03: the numbers in its prose that no cell prints, and what its pictures claim."""

import math
import re
from functools import partial
from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import pdist

from mg1teach import MG1, Empirical, check, explore
from mg1teach.exercises.lesson_03_branching_tree import CHECKERS
from mg1teach.explore import lesson_03_branching_tree as drawing
from mg1teach.explore.lesson_03_branching_tree import CAP, EVENTS, RUSHES, places, rush
from mg1teach.explore.parts.service_laws import queue_at
from mg1teach.viewer.stage import Stage

LESSON = Path(__file__).parents[2] / "notebooks" / "03_branching_tree.ipynb"
every_rush = pytest.mark.parametrize("name", RUSHES, ids=range(len(RUSHES)))


@pytest.fixture(scope="module")
def family_tree():
    return explore.family_tree()


def test_the_cafes_two_surprises():
    law = [
        math.comb(2 * n - 2, n - 1) / n * 0.9 ** (n - 1) / 1.9 ** (2 * n - 1) for n in range(1, 101)
    ]
    assert round(law[0], 3) == 0.526
    assert round(1 - sum(law), 2) == 1 / 50


def test_the_table_is_the_busy_period_in_the_picture():
    text = "\n".join(cell.source for cell in nbformat.read(LESSON, as_version=4).cells)
    log = rush(RUSHES[0])
    for row, times in ("arrives", log.arrivals), ("leaves", log.departures):
        assert f"| {row} | " + " | ".join(f"{t:g}" for t in times) in text
        assert f"{row} = {times.astype(int).tolist()}" in text


@every_rush
def test_the_sentence_names_whoever_is_in_service_as_the_parent(name, family_tree):
    period = rush(name)
    times, numbers = period.path()
    assert len(times) == (EVENTS if period.served > 1 else 2)
    for event, now in enumerate(times[1:], start=2):
        sentence = family_tree.frame(event=event, example=name).sentence
        if now in period.arrivals:
            child = period.arrivals.tolist().index(now) + 1
            (parent,) = np.flatnonzero((period.starts < now) & (now < period.departures)) + 1
            assert f"{parent} is in service, so {child} is a child of {parent}," in sentence
        else:
            n = period.departures.tolist().index(now)
            during = (period.starts[n] < period.arrivals) & (period.arrivals < now)
            named = re.findall(r"\d+", sentence.split(".")[0])
            assert list(map(int, named)) == [n + 1, *(np.flatnonzero(during) + 1)]
        assert ("is over" in sentence) == (numbers[event - 1] == 0)
        assert ("is cut" in sentence) == (period.cut and event == EVENTS)


@every_rush
def test_no_two_discs_overlap_and_no_link_crosses_one(name, family_tree):
    period = rush(name)
    times, numbers = period.path()
    stage = Stage(partial(family_tree.reel.background, example=name), family_tree.reel.height)
    stage.paint(lambda _: "", 1)
    path, tree = stage._figure.axes
    diameter = (drawing._DISC["markersize"] + 2) * path.figure.dpi / 72
    heights = numbers[np.isin(times, period.arrivals)]
    assert heights.max() <= 6
    on_path = path.transData.transform(np.column_stack([period.arrivals, heights]))
    on_tree = tree.transData.transform(np.column_stack([places(name), period.generations]))
    assert (pdist(on_path) > diameter).all() and (pdist(on_tree) > diameter).all()
    across, up = (on_path[:, None] - on_path).T
    assert (abs(across[up > 0]) > 0.45 * diameter).all()


def test_the_shapes_of_the_other_busy_periods(family_tree):
    assert rush("equal services").parents.tolist() == rush(RUSHES[0]).parents.tolist()
    assert np.count_nonzero(rush("one huge order").parents == 0) == 5
    assert rush("always one more").generations.max() == 9
    assert [name for name in RUSHES if rush(name).cut] == ["simulated, ρ = 1.5"]
    assert rush("simulated, ρ = 1.5").served == CAP == 12
    assert family_tree.frame(event=9).sentence.startswith("Customer 3 leaves, childless.")


def test_the_moving_queue_names_the_parent_of_each_arrival():
    growing = explore.growing_tree()
    times = np.array(growing.controls["time"].values)
    for name in growing.controls["example"].values:
        period = rush(name)
        for arrival, parent in zip(period.arrivals[1:], period.parents[1:], strict=True):
            sentence = growing.frame(time=times[times >= arrival][0], example=name).sentence
            assert f"a child of {parent + 1}," in sentence
        assert "complete: 10 served" in growing.frame(time=times[-1], example=name).sentence
    assert (rush(RUSHES[0]).parents[-3:] + 1).tolist() == [6, 6, 9]
    assert "a child of 5," in explore.growing_tree().frame().sentence, "it must not give 6 away"


def test_the_share_of_silent_services_follows_the_transform():
    alarm, counts = explore.silent_services(), []
    for s in alarm.controls["s"].values:
        sentence = alarm.frame(s=s).sentence
        chance = stats.expon(scale=3).expect(lambda t, s=s: math.exp(-s * t))
        counts.append(int(re.search(r"(\d+) of these", sentence)[1]))
        assert sentence.endswith(f"= {chance:.3f}.")
        assert counts[-1] == pytest.approx(20 * chance, abs=2)
    assert counts == sorted(counts, reverse=True)


def test_the_forest_moves():
    forest = explore.forest(rho=1.4)
    assert re.search(r" 15 of 30 .* cut there: 9\.", forest.frame().sentence)
    assert re.search(r" 6 of 30 .* cut there: 17\.", forest.frame(law="Deterministic").sentence)


@pytest.mark.parametrize("law", ["Deterministic", "Exponential"])
def test_an_overloaded_tree_seldom_grows_large_and_then_dies(law):
    large = died = 0
    for sample in range(1, 11):
        tree, generation, _, _ = drawing._grow(law, sample)
        big = np.flatnonzero(np.bincount(tree) > 20)
        large += len(big)
        died += len(np.setdiff1d(big, tree[generation == 10]))
    assert died < 0.1 * large


@pytest.mark.parametrize("law", ["Deterministic", "Hyperexponential"])
@pytest.mark.parametrize("rho", [0.7, 1.2])
def test_the_thinned_forest_has_the_queues_law_of_children(law, rho):
    children = []
    for sample in range(1, 11):
        _, generation, parent, least_load = drawing._grow(law, sample)
        born = least_load <= rho
        counts = np.bincount(parent[born & (generation > 0)], minlength=len(born))
        children.extend(counts[born & (generation < generation.max())])
    p = queue_at(rho, law).arrivals_pmf([0, 1, 2])
    expected = len(children) * np.append(p, 1 - p.sum())
    assert stats.chisquare(np.bincount(np.minimum(children, 3)), expected).pvalue > 0.001


def test_exact_services_lower_the_generating_function():
    curve = explore.offspring()
    assert "p₀ = 0.526" in curve.frame().sentence
    assert "p₀ = 0.407" in curve.frame(law="Deterministic").sentence
    x = np.linspace(0, 0.98, 50)
    assert (queue_at(0.9, "Deterministic").phi(x) < queue_at(0.9, "Exponential").phi(x)).all()


def test_pay_first_by_quadrature():
    p_0 = stats.expon(loc=1, scale=2).expect(lambda t: math.exp(-0.3 * t))
    assert round(p_0, 3) == 0.463 and check("3.3", p_0)


def test_oat_milk_from_the_law_of_the_children():
    k = np.arange(60)
    p = MG1(arrival_rate=0.3, service=Empirical([1, 1, 1, 9])).arrivals_pmf(k)
    assert round(p @ 0.8**k, 3) == 0.852 and check("3.4", p @ 0.8**k)


def test_no_grandchildren_from_the_geometric_law():
    p = stats.geom(1 / 1.9, loc=-1).pmf(k := np.arange(100))
    assert round(p @ p[0] ** k, 3) == 0.701


def holds(exercise, value, **at):
    assert CHECKERS[exercise].value(at) == pytest.approx(value), exercise


def test_packing_and_grandchildren_in_symbols():
    queue, k = queue_at(0.9, "Exponential"), np.arange(200)
    p = queue.arrivals_pmf(k)
    holds("3.7a", queue.phi(0.3), alpha=0.9 / 1.9, x=0.3)
    holds("3.7b", np.convolve(np.convolve(p, p), p)[2], p_0=p[0], p_1=p[1], p_2=p[2])
    holds("3.8a", queue.phi(queue.phi(0.3)), rho=0.9, x=0.3)
    holds("3.8b", p[1:] @ stats.nbinom.pmf(1, k[1:], p[0]), rho=0.9)


def test_the_noisy_line():
    tries = np.arange(1, 40)
    service = Empirical(1.5 * tries, weights=stats.geom(0.7).pmf(tries))
    queue = MG1(arrival_rate=0.4, service=service)
    p = queue.arrivals_pmf(range(3))
    holds("3.9b", service.transform(0.6), q=0.3, d=1.5, s=0.6)
    holds("3.9c", p[1], q=0.3, d=1.5, **{"lambda": 0.4})
    holds("3.9d", queue.served_pmf(3), p_0=p[0], p_1=p[1], p_2=p[2])
    singles, pairs = stats.poisson(0.6 * 0.8), stats.poisson(0.6 * 0.2)
    both = singles.expect(lambda k: 0.3**k) * pairs.expect(lambda k: 0.3 ** (2 * k))
    holds("3.9e", both, d=1.5, r=0.2, x=0.3, **{"lambda": 0.4})
