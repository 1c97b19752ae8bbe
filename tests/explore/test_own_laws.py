"""Every menu of laws takes a law of the reader's own."""

import re

import numpy as np
import pytest
from scipy import stats

from mg1teach import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Mixture,
    Pareto,
    Uniform,
    explore,
)
from mg1teach.explore import Slider
from mg1teach.laws.given import as_law
from mg1teach.laws.scaling import scaled

pytestmark = pytest.mark.filterwarnings("error")

MENUS = [
    (name, key)
    for name in filter(str.islower, explore.__all__)
    if not name.startswith("log_")  # They have no such menu, and are slow to make.
    for key, control in getattr(explore, name)().controls.items()
    if "c² = " in control.text(control.value)
]
LUMPY = Empirical([0, 0, 0, 40, 40, 55, 61.5, 900])
AWKWARD = {
    "no variance": Pareto(mean=300, shape=1.5),
    "a pole": stats.weibull_min(0.6, scale=0.002),
    "one value": Empirical([7]),
    "a mixture": Mixture([Deterministic(mean=2), stats.uniform(5, 20)], [3, 1]),
}


def check(explorer, **values):
    sentence = explorer.reel.layers(explorer.set(**values).values)[2]
    assert sentence.endswith("scaled to this picture's mean.")
    own = sentence.partition("“")[0]
    assert not re.search(r"\b(nan|inf|None)\b|-0\.0+\b", own), (values, sentence)


def test_the_menus_are_found():
    assert {("overview", "law"), ("kingman", "gaps"), ("twin_cobwebs", "law")} <= set(MENUS)


@pytest.mark.parametrize(("name", "key"), MENUS)
def test_every_menu_takes_times_with_zeros_ties_and_a_giant(name, key):
    check(getattr(explore, name)(), **{key: LUMPY})


@pytest.mark.unabridged
@pytest.mark.parametrize(("name", "key"), MENUS)
def test_every_menu_takes_awkward_laws_at_the_ends_of_its_sliders(name, key):
    for law in LUMPY, *AWKWARD.values():
        explorer = getattr(explore, name)(**{key: law})
        sliders = {k: c for k, c in explorer.controls.items() if isinstance(c, Slider)}
        check(explorer)
        for end in 0, -1:
            check(explorer, **{k: slider.values[end] for k, slider in sliders.items()})


def test_the_numbers_are_those_of_the_law_with_mean_1():
    # Times of 10 and 30 have c² = 1/4, so L = 0.8 + 0.8² × 1.25 / (2 × 0.2) = 2.8.
    sentence = explore.overview(rho=0.8, law=Empirical([10, 30])).frame().sentence
    assert "holds 2.80 customers" in sentence and "busy period of 5.00" in sentence
    assert "Empirical(2 samples, mean=20, scv=0.25), scaled to" in sentence


def test_a_load_of_1_stays_1_and_an_infinite_mean_is_said_plainly():
    explorer, rng = explore.overview(), np.random.default_rng(3)
    assert "holds ∞ customers" in explorer.frame(law=AWKWARD["no variance"]).sentence
    for times in rng.lognormal(3, 1, (3, 50)):
        assert "null recurrent" in explorer.frame(rho=1, law=Empirical(times)).sentence


def test_a_law_joins_one_explorers_menu_once_and_no_cache_mistakes_it_for_another():
    one, other = (explore.residual_life(law=Gamma(mean=3, scv=scv)) for scv in (1, 3))
    usual = explore.residual_life(law="Exponential")
    said = [each.frame().sentence.split(":")[1].split(" “")[0] for each in (one, other, usual)]
    assert said[0] == said[2] != said[1]
    one.set(law=Gamma(mean=3, scv=1)).set(law=stats.uniform(0, 5)).set(law="Erlang")
    menu = one.controls["law"]
    assert [*map(menu.text, menu.values[6:])] == ["Custom (c² = 1)", "Custom 2 (c² = 0.33)"]
    assert "scaled" not in one.frame().sentence
    assert "uniform(0, 5)" in one.set(law="Custom 2").frame().sentence
    assert len(usual.controls["law"].values) == 6
    assert "uniform(0, 5)" in usual.set(**one.values).frame().sentence


def test_a_frame_or_a_file_leaves_the_menu_alone(tmp_path):
    explorer = explore.overview()
    assert explorer.frame(law=LUMPY).sentence == explorer.save(tmp_path / "a.svg", law=LUMPY)
    assert len(explorer.controls["law"].values) == 6


def test_a_law_joins_an_explorer_that_is_showing():
    explorer = explore.overview()
    box = explorer.widget
    explorer.set(law=LUMPY)
    row, viewer, plain = box.children
    assert viewer.outline["controls"][1]["texts"][-1].startswith("Custom (c² = ")
    assert viewer.places[1] == 6 and "scaled to" in plain.value
    row.children[1].index = 0
    assert explorer.values["law"] == "Deterministic" and "scaled to" not in plain.value
    viewer.places = [0, 6]
    assert row.children[1].index == 6 and "scaled to" in plain.value


@pytest.mark.parametrize(
    ("law", "said"),
    [
        ([1, 2, 3], r"service time must be a law, such as .* Empirical\(samples\)"),
        (np.ones(3), "service time must be a law"),
        (Exponential, "is a family of laws"),
        (stats.norm(5, 1), "negative values"),
        (stats.pareto(0.9), "finite mean"),
        ("Weibull", "must be one of 'Deterministic'"),
    ],
)
def test_what_is_no_law_is_refused(law, said):
    with pytest.raises((TypeError, ValueError), match=said):
        explore.overview(law=law)


@pytest.mark.parametrize(
    "given",
    [
        LUMPY,
        *AWKWARD.values(),
        Empirical([1, 5], [3, 1]),
        Erlang(mean=2, stages=3),
        Exponential(mean=9),
        Hyperexponential(mean=2, scv=3),
        Lognormal(mean=4, scv=2),
        Uniform(low=1, high=8),
        stats.gamma(2, 1, 3),
        stats.triang(c=0.3, loc=1),
        stats.rv_histogram(([3, 1], [1.0, 2, 6]), density=False),
        stats.binom(6, 0.5),
    ],
    ids=lambda given: repr(as_law("law", given))[:20],
)
def test_scaling_changes_the_unit_and_nothing_else(given):
    law = as_law("law", given)
    times, new = np.array([0.13, 0.61, 0.97, 1.7, 4.3]), scaled(law, 2.5)
    assert (new.mean, new.scv) == pytest.approx((2.5, law.scv))
    assert new.cdf(2.5 * times) == pytest.approx(law.cdf(law.mean * times))
