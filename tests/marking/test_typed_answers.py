"""Formulas, proofs and typed numbers, as Python judges them."""

import random
from decimal import Decimal
from itertools import permutations
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy
from cases import CASES, ODDS, PHI, PROOF, SHARE, STABLE, WAIT, noise

from mg1teach.exercises import Claim, Formula, Number, Steps
from mg1teach.marking.feedback import feedback_on


@pytest.mark.parametrize(
    ("checker", "text", "status", "said"), CASES, ids=[c[1][:40] for c in CASES]
)
def test_the_table(checker, text, status, said):
    verdict = checker.judge(text)
    assert verdict[0] == status and said in verdict[1], verdict


def test_nonsense_gets_a_verdict_and_stays_text():
    statuses = set()
    for text in noise(3000, seed=1):
        for checker in ODDS, SHARE:
            feedback, _ = feedback_on("1.1", checker, text)
            statuses.add(feedback.status)
            page = ElementTree.fromstring(feedback._repr_html_().replace("&ensp;", ""))
            assert {tag.tag for tag in page.iter() if tag.tag[0] != "m"} <= {"div", "span"}
    assert statuses == {"right", "wrong", "not understood", "not yet attempted"}


def expression(rng, depth):
    if depth == 0:
        return rng.choice(
            [*sympy.symbols("rho x", positive=True), sympy.Rational(rng.randint(1, 9), 2)]
        )
    a, b = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    return rng.choice([a + b, a * b, a / b, a**2, sympy.sqrt(a), b * sympy.exp(-a / (1 + a))])


@pytest.mark.parametrize("seed", range(25))
def test_any_form_that_sympy_finds_is_right_and_a_nudged_one_is_not(seed):
    formula = expression(random.Random(seed), 3)
    checker = Formula(str(formula), {"rho": (0.1, 1), "x": (0.5, 2)})
    at = dict.fromkeys(formula.free_symbols, 0.7)
    assert checker.value({"rho": 0.7, "x": 0.7}) == pytest.approx(float(formula.subs(at)))
    for form in formula, sympy.expand(formula), sympy.together(formula), sympy.latex(formula):
        assert checker.judge(form) == ("right", ""), form
    assert checker.judge(formula * (1 + sympy.Symbol("rho") ** 6 / 1000))[0] == "wrong"


def test_sympy_conditions_equations_and_constants():
    lam, mu, p, rho, x = sympy.symbols("lambda mu p rho x")
    assert STABLE.judge(lam / (1 - p) < mu)[0] == "right"
    assert ODDS.judge(sympy.Eq(sympy.Symbol("L"), rho / (1 - rho)))[0] == "right"
    assert PHI.judge(sympy.E ** (rho * x) / sympy.E**rho)[0] == "right"
    assert Formula("rho/e", {"rho": (0, 1)}).judge(rho / sympy.E)[0] == "right"
    assert "in quotes" in ODDS.judge(lambda rho: rho)[1]


def test_the_feedback_shows_the_formula_as_it_was_read():
    html = feedback_on("1.1", WAIT, "lambda/2E[S]")[0]._repr_html_()
    assert "<mfrac><mrow><mi>λ</mi></mrow><mn>2</mn></mfrac></mrow><mo>⋅</mo>" in html
    assert "<mo>−</mo><mrow><mo>(</mo>" in ODDS.as_read("1 - (rho - 1)")


def test_every_order_of_a_proof_is_judged_by_what_its_lines_rest_on():
    right = {"".join(order) for order in permutations("ABCF") if PROOF.judge(order)[0] == "right"}
    assert right == {"CAFB", "CFAB", "FCAB"}


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: Formula("x", {"rho": (0, 1)}), "“x”"),
        (lambda: Formula("rho", {"rho": (1, 0)}), "needs a range"),
        (lambda: Formula("rho", {"rho": (0, 1), "<b>": (0, 1)}), "cannot be a symbol"),
        (lambda: Formula("sqrt(rho)", {"rho": (-1, 1)}), "no value"),
        (lambda: Formula("rho < 2", {"rho": (0, 1)}), "fail in part"),
        (lambda: Steps("A", {"B": ("C", ""), "C": ("B", "")}, {}), "rest on each other"),
        (lambda: Steps("A", {"B": ("D", "")}, {"D": ""}), "not a true line"),
        (lambda: Steps("A", {}, {"A": ""}), "letter of its own"),
        (lambda: Number("0.5"), "should be a number"),
        (lambda: Number((1, 2), [(1, "")]), "as many"),
    ],
)
def test_a_checker_that_is_wrongly_written_says_so(make, said):
    with pytest.raises(ValueError, match=said):
        make()


@pytest.mark.parametrize("scale", ["0.001", "0.1", "1", "1000"])
def test_a_half_may_be_rounded_either_way_however_binary_falls(scale):
    for figures in range(105, 985, 10):
        exact = Decimal(figures) / 100 * Decimal(scale)
        for step, status in (-5, "right"), (5, "right"), (15, "wrong"), (-15, "wrong"):
            given = float(exact + Decimal(step) / 100 * Decimal(scale))
            assert Number(float(exact)).judge(given)[0] == status, (exact, given)


def test_a_bound_is_rounded_to_the_safe_side():
    least, most = Number(11.498, safe="up"), Number(0.667, safe="down")
    assert [least.judge(x)[0] for x in (11, 11.5, 12, 13)] == ["wrong", "right", "right", "wrong"]
    assert "Round up" in least.judge(11)[1] and "Round up" in least.judge(11.49)[1]
    assert [most.judge(x)[0] for x in (0.66, 0.667, 0.68)] == ["right", "right", "wrong"]


@pytest.mark.parametrize("kind", [Decimal, sympy.Rational, sympy.Float, np.float32, np.array])
def test_any_kind_of_real_number_is_a_number(kind):
    assert Number(0.25).judge(kind(0.25))[0] == "right"
    assert Number((0.25, 0.5)).judge((kind(0.25), kind(0.5)))[0] == "right"


def test_sympy_surds_infinity_and_truth_but_not_its_symbols():
    assert Number(2**0.5).judge(sympy.sqrt(2))[0] == Number(np.inf).judge(sympy.oo)[0] == "right"
    assert Claim(False, "").judge(sympy.false)[0] == "right"
    for junk in sympy.Symbol("x"), sympy.I, np.complex128(1 + 1j), np.True_:
        assert "should be one number" in Number(1.0).judge(junk)[1]
