"""One table of typed answers. Python and the browser are both held to it."""

import math
import random

from mg1teach.exercises import Formula, Number, Steps

R, W, U = "right", "wrong", "not understood"
ODDS = Formula("rho/(1 - rho)", {"rho": (0, 1)}, [("rho^2/(1 - rho)", "Those only wait.")])
WAIT = Formula(
    "lambda E[S^2]/(2 (1 - lambda E[S]))",
    {"lambda": (0.1, 0.5), "E[S]": (1, 1.5), "E[S^2]": (3, 6)},
)
ROOT = Formula(
    "(lambda + mu + s - sqrt((lambda + mu + s)^2 - 4 lambda mu))/(2 lambda)",
    {"lambda": (0.1, 1), "mu": (1, 3), "s": (0, 3)},
)
PHI = Formula("exp(-rho (1 - x))", {"rho": (0, 1), "x": (0, 1)})
STABLE = Formula("lambda < (1 - p) mu", {"lambda": (0.1, 5), "mu": (0.1, 5), "p": (0, 1)})
BAND = Formula("1 < rho <= n", {"rho": (0, 6), "n": range(2, 5)})
POISSON = Formula(
    "e^-rho rho^n/n!", {"lambda": (0.5, 2), "mu": (1, 2), "rho": "lambda/mu", "n": range(6)}
)
EXTINCT = Formula("min(1, 1/rho)", {"rho": (0.2, 3)})
NAMES = ["pi(0)", "S*(s)", "p_0", "Var(S)", "c^2", "L_q", "phi(z)"]
OPAQUE = Formula("pi(0) S*(s) + p_0 Var(S) c^2 - L_q phi(z)", dict.fromkeys(NAMES, (1, 2)))
PROOF = Steps("CF", {"A": ("C", "It needs the bound."), "B": ("AF", "Too soon.")}, {"D": "Not so."})
SHARE, THOUSANDS = Number(5 / 6), Number(1250)

# A checker, what is typed, the status, and a piece of the message.
CASES = [
    *((ODDS, text, R, "") for text in [
        "ρ/(1−ρ)", "1/(1-rho) - 1", "rho (1-rho)^-1", "rho*(1-rho)**(-1)", r"\frac{\rho}{1-\rho}",
        "L = rho/(1-rho)", r"$\rho/(1-\rho)$", r"\dfrac\rho{1-\rho}", "ρ(1−ρ)⁻¹", "Rho/[1-rho]",
        r"\rho\left(1-\rho\right)^{-1}", "𝜌/(1-𝜌)", "P(W > 0) = ρ÷(1–ρ)", "exp(ln ρ - log(1-ρ))",
        r"\frac12\cdot\frac{2\rho}{1-\rho}", "½ × 2ρ/(1-ρ)", r"\sqrt[3]{\rho^3}/(1-\rho)",
        "2^log2(rho)/abs(rho-1)", "np.sqrt(rho**2)/(1-rho)", "-ρ/(ρ-1)",
    ]),
    (ODDS, "rho^2/(1-rho)", W, "Those only wait."),
    (ODDS, "1/(1-rho)", W, "constant term. At ρ = 0 yours is 1, and it should be 0."),
    (ODDS, "2rho/(1-rho)", W, "constant factor"),
    (ODDS, "rho/(rho-1)", W, "opposite sign"),
    (ODDS, "(1-rho)/rho", W, "upside down"),
    (ODDS, "1.001 rho/(1-rho)", W, "close"),
    (ODDS, "rho/1-rho", W, "yours is 0,"),
    (ODDS, "rho+rho^2+rho^3+rho^4+rho^5+rho^6", W, "At ρ = "),
    (ODDS, "sqrt(-1-rho)", W, "has no value"),
    (ODDS, "x/(1-x)", U, "“x” is not one of this question's symbols (ρ), at the ▸: ▸x/(1-x)"),
    (ODDS, "rho/(1-lambda)", U, "rho/(1-▸lambda)"),
    (ODDS, "rho/(1-rho", U, "never closed, at the ▸: rho/▸(1-rho"),
    (ODDS, "rho/(1-rho))", U, "rho/(1-rho)▸)"),
    (ODDS, "rho/", U, "missing"),
    (ODDS, "rho2", U, "Put a sign"),
    (ODDS, "rho < 1", U, "no < or >"),
    (ODDS, "9^9^9^9", U, "too large"),
    (ODDS, "rho^(10^100)", U, "too large"),
    (ODDS, "1000!", U, "too large"),
    (ODDS, "1e999", U, "too large"),
    (ODDS, "len('ab')*rho/(2-2*rho)", U, "“len”"),
    (ODDS, "__import__('os')", U, "cannot be read"),
    (ODDS, "<img src=x> $&", U, "<img src=▸x> $&"),
    (ODDS, "rho+" * 100 + "1", U, "300 characters"),
    (ODDS, "(" * 40 + "rho" + ")" * 40, U, "30 levels"),
    (ODDS, "-" * 200 + "rho", U, "30 levels"),
    (ODDS, "frac" * 70, U, "30 levels"),
    (ODDS, "rho" + "+0" * 148, W, "At ρ"),
    (WAIT, "λE[S²]/(2(1-λE[S]))", R, ""),
    (WAIT, "0.5*lam*E[S**2]/(1-lam*E[S])", R, ""),
    (WAIT, "0,5 λ·E(S^2)/(1 − λ·E(S))", R, ""),
    (WAIT, r"\frac{\lambda\,\mathbb{E}[S^{2}]}{2(1-\lambda \mathrm{E}S)}", R, ""),
    (WAIT, "λE[S]²/(2(1-λE[S]))", W, "E[S²] = "),
    (WAIT, "λE[S²]/2(1-λE[S])*(1-λE[S])", W, ""),
    (WAIT, "λE[S²]/(1-λE[S])", W, "constant factor"),
    (WAIT, "λE[S²]/2(1-λE[S])", U, "brackets"),
    (WAIT, "λE[S^3]", U, "“E[S^3]”"),
    (ROOT, "2μ/(λ+μ+s+√((λ+μ+s)²−4λμ))", R, ""),
    (ROOT, r"\frac{\lambda+\mu+s-\sqrt{(\lambda+\mu+s)^2-4\lambda\mu}}{2\lambda}", R, ""),
    (ROOT, "(λ+μ+s+√((λ+μ+s)²−4λμ))/(2λ)", W, "At λ = 0.1, μ = 1, s = 0 yours is 10"),
    (ROOT, "mu/(mu+s)", W, ""),
    *((PHI, text, R, "") for text in ["e^(rho(x-1))", "e^{-ρ(1-x)}", "exp(rho x)/exp(rho)"]),
    (PHI, "e^-ρ(1-x)", U, "brackets"),
    (PHI, "exp(-rho x)", W, ""),
    (PHI, "1-rho(1-x)", W, ""),
    *((STABLE, text, R, "") for text in [
        "λ/(1-p) < μ", "mu(1-p) > lambda", "lambda/mu + p < 1", r"0 \lt \lambda \lt \mu - p\mu",
    ]),
    (STABLE, "lambda < mu", W, "holds, and it should not"),
    (STABLE, "lambda > (1-p) mu", W, "wrong way round"),
    (STABLE, "lambda <= (1-p) mu", W, "boundary"),
    (STABLE, "lambda < 1.01 (1-p) mu", W, "holds"),
    (STABLE, "lambda < 0.99 (1-p) mu", W, "fails"),
    (STABLE, "(1-p) mu", U, "should be a condition"),
    (BAND, "n ≥ ρ > 1", R, ""),
    (BAND, "1 < ρ < n", W, "boundary"),
    (BAND, "1 ≤ ρ ≤ n", W, "boundary"),
    (BAND, "ρ ≤ n", W, "holds"),
    (POISSON, "(λ/μ)^n exp(-ρ)/factorial(n)", R, ""),
    (POISSON, "ρⁿ e^(-ρ) binom(n+1, 1)/(n+1)!", R, ""),
    (POISSON, "ρ^n/n!", W, ""),
    (EXTINCT, "min(1,1/ρ)", R, ""),
    (EXTINCT, "1/max(ρ; 1)", R, ""),
    (EXTINCT, "1/ρ", W, "At ρ = 0.2 yours is 5"),
    (EXTINCT, "min(ρ)", U, "2 arguments"),
    (OPAQUE, r"\pi_0 S^{\ast}(s)+p₀ Var S c² - Lq φ(z)", R, ""),
    (OPAQUE, r"pi(0)S^*(s)+p_{0}\operatorname{Var}[S]c^{2}-L_q\varphi(z)", R, ""),
    (OPAQUE, "φ z", U, "“φ”"),
    *((PROOF, text, R, "") for text in ["C A F B", "f,c,a,b", "CFAB", "C → A → F → B"]),
    (PROOF, "A C F B", W, "Line A does not follow from what stands before it. It needs the bound."),
    (PROOF, "C A B", W, "Line B"),
    (PROOF, "C D A F B", W, "Line D does not follow. Not so."),
    (PROOF, "C A F", W, "not finished"),
    (PROOF, "C C", U, "twice"),
    (PROOF, "C X", U, "no line “X”"),
    *((SHARE, text, R, "") for text in [
        "83.3%", "40*75/3600", "5÷6", "ρ=0.833", "0,833", " 5 / 6 ", ".83", "8.33e-1", "5/6,0",
        "40 x 75/3600", "⅚", "1 − 1/6", "rho ≈ 0.83",
    ]),
    (SHARE, "83.3", W, "percentage"),
    (SHARE, "0.833%", W, "Go over"),
    (SHARE, "1/0", W, "Go over"),
    (SHARE, "0/0", U, "division by zero"),
    (SHARE, "five sixths", U, "“five”"),
    (SHARE, "1,2,3", U, "1,2▸,3"),
    (SHARE, "1 1/2", U, "Put a sign"),
    (SHARE, "0.8 < 0.9", U, "no < or >"),
    (Number(math.exp(-3.5)), "exp(-3.5)", R, ""),
    (Number(7.36), "7.36 min", R, "read as 7.36"),
    (Number(7.36), "£7.36 an hour", R, "read as 7.36"),
    (Number(-2.5), "−2,5", R, ""),
    (Number(1.25), "1,250", R, ""),
    (Number(1.5), "1½", R, ""),
    *((THOUSANDS, text, R, "") for text in ["1,250", "1 250", "1250."]),
    *((Number(math.inf), text, R, "") for text in ["inf", "Infinity", "∞", "np.inf", "infinite"]),
]  # fmt: skip

_BITS = [
    *"()[]{}+-*/^!%,.;<>=_ 0123456789exρ²√∞≤'\\$",
    "rho",
    "E[S]",
    "lambda",
    "frac",
    "min",
    "ln",
]
_BITS += ["exp", "binom", "1e3", "\\left(", "😀", "\n", "log2(", "½", " min", "9^9", "sqrt[3]"]


def noise(count, seed):
    """Text that is mostly nonsense: pieces of formulas at random, and the cases with a slip."""
    rng, texts = random.Random(seed), [text for _, text, _, _ in CASES]
    for _ in range(count // 2):
        yield "".join(rng.choices(_BITS, k=rng.randint(1, 9)))
        text, cut = rng.choice(texts), rng.randrange(12)
        yield text[:cut] + rng.choice(["", *_BITS]) + text[cut + rng.randrange(2) :]
