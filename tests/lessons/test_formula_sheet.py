"""The formula sheet's own LaTeX, evaluated with the package's values for its symbols.

A row needs an entry in `ROWS`: the settings in which its formulas, its conditions and its
heading's condition must all be true. A setting gives each symbol a value. A quantity that a row
defines takes its value from the package or from a second method, never from the row's formula.
"""

import math
import re
from functools import cache, partial
from pathlib import Path

import numpy as np
import pytest
from formulas import RELATIONS, holds
from scipy import stats
from scipy.linalg import expm
from working import cells

import mg1teach as mg

FOLDER = Path(__file__).parents[2] / "notebooks"
SHEET = "\n".join(cell.source for cell in cells(FOLDER / "formula_sheet.ipynb"))
FREE = {"j": 3, "k": 3, "m": 5, "n": 3, "s": 0.35, "t": 1.7, "x": 0.45, "z": 0.65}
SERVICE, DENSITY = mg.Gamma(mean=1.3, scv=0.4), stats.gamma(2.5, scale=0.52)
LAM, MU = 0.55, 0.85


def read_rows():
    """Each row by its name: its heading, formula, conditions and sources."""
    for section in SHEET.split("\n## ")[1:]:
        heading, *lines = section.splitlines()
        for line in [line for line in lines if line.startswith("|")][2:]:
            name, *columns = line.strip("| ").split(" | ")
            yield name, (heading, *columns)


def maths(text):
    return re.findall(r"\$(.+?)\$", text)


def moments(letter, law):
    powers = {f"E[{letter}^{k}]": law.moment(k) for k in (2, 3)}
    return powers | {f"E[{letter}]": law.mean}


def known(queue):
    """The symbols for whichever of the usual quantities this model has."""
    names = {
        r"\lambda": "arrival_rate",
        r"\mu": "service_rate",
        r"\rho": "load",
        "L": "mean_number",
        "L_q": "mean_queue",
        "E[W]": "mean_wait",
        "E[T]": "mean_sojourn",
    }
    values = {
        symbol: getattr(queue, name) for symbol, name in names.items() if hasattr(queue, name)
    }
    return FREE | values | ({r"\pi": cache(queue.pi)} if hasattr(queue, "pi") else {})


@cache
def mg1(lam=LAM):
    queue, t, x = mg.MG1(arrival_rate=lam, service=SERVICE), FREE["t"], FREE["x"]
    steps = queue.transition_matrix(80)
    steps[0] = np.arange(80) == 0  # Once empty, it stays so.
    return (known(queue) | moments("S", SERVICE)) | {
        r"\Pr(k \text{ in time } t)": stats.poisson.pmf(FREE["k"], lam * t),
        r"\Pr(\tau \gt t)": mg.Exponential(mean=1 / lam).sf(t),
        r"\Pr(S \gt x)": SERVICE.sf(x),
        r"\operatorname{Var} S": DENSITY.var(),
        "c^2": SERVICE.scv,
        "f": DENSITY.pdf,
        r"S^{\ast}": SERVICE.transform,
        "E[R]": queue.mean_residual,
        "E[R^k]": queue.residual_moment(FREE["k"]),
        "E[S^{k+1}]": DENSITY.moment(FREE["k"] + 1),
        "f_R": queue.residual_pdf,
        r"R^{\ast}": SERVICE.residual_transform,
        "p": cache(queue.arrivals_pmf),
        "G": queue.arrivals_tail,
        r"\varphi": queue.phi,
        "P": queue.extinction_probability,
        r"\Pr(\text{never empties from } j)": 1 - np.linalg.matrix_power(steps, 500)[FREE["j"], 0],
        "E[N]": queue.mean_served,
        "E[B]": queue.mean_busy_period,
        "E[B^2]": queue.busy_period_variance + queue.mean_busy_period**2,
        r"B^{\ast}": queue.busy_period_transform,
        "Q": queue.pi_transform,
        r"W^{\ast}": queue.wait_transform,
        r"T^{\ast}": queue.sojourn_transform,
    }


def begun_by_work(lam=LAM):
    """Opening work of two services begins two independent families."""
    opening = mg.Gamma(mean=2 * SERVICE.mean, scv=SERVICE.scv / 2)
    queue = mg.MG1(arrival_rate=lam, service=SERVICE)
    return mg1(lam) | {
        r"V^{\ast}": opening.transform,
        "E[V]": opening.mean,
        r"\operatorname{Var} V": 2 * DENSITY.var(),
        r"B_V^{\ast}": lambda s: queue.busy_period_transform(s) ** 2,
        "E[B_V]": 2 * queue.mean_busy_period,
        r"\operatorname{Var} B_V": 2 * queue.busy_period_variance,
    }


def takacs(lam=LAM, x=3.1):
    """With exponential services, the chain can be stopped at 0 and run for the time x."""
    rates = np.diag([0] + [lam] * 58, 1) + np.diag([MU] * 59, -1)
    ended = expm((rates - np.diag(rates.sum(axis=1))) * x)[1, 0]

    def density(n, t):
        return MU * math.exp(-MU * t) * (MU * t) ** (n - 1) / math.factorial(n - 1)

    return FREE | {r"\lambda": lam, "x": x, r"\Pr(B \le x)": ended, "f_n(t)": ("nt", density)}


def borel(lam=LAM):
    """The chance that the chain at departures, from 1, first reaches 0 at step n."""
    queue = mg.MG1(arrival_rate=lam, service=mg.Deterministic(mean=1.3))
    steps = queue.transition_matrix(30)
    steps[0] = 0
    return known(queue) | {r"\Pr(B = nd)": np.linalg.matrix_power(steps, FREE["n"])[1, 0]}


def heavy_traffic(slack=1e-4):
    queue = mg.MG1(arrival_rate=(1 - slack) / SERVICE.mean, service=SERVICE)
    tail = 1 - queue.wait_cdf(FREE["x"] / slack)
    return known(queue) | {"E[R]": queue.mean_residual, r"\Pr((1-\rho)W \gt x)": tail}


def mm1_busy(lam=LAM):
    queue = mg.MG1(arrival_rate=lam, service=mg.Exponential(mean=1 / MU))
    return known(queue) | {r"\mu": MU, r"B^{\ast}": queue.busy_period_transform}


def lcfs():
    """Under LCFS you wait for a residual R, stretched by a busy period for each arrival in it."""
    queue = mg.MG1(arrival_rate=LAM, service=SERVICE)
    busy = queue.mean_busy_period
    square = queue.residual_moment(2) * (1 + LAM * busy) ** 2
    square += LAM * queue.mean_residual * (queue.busy_period_variance + busy**2)
    n = np.arange(1, 200)  # Under FCFS, those left waiting came during one wait.
    return mg1() | {
        r"E[W^2]_{\text{LCFS}}": queue.load * square,
        "E[W^2]": (n - 1) * (n - 2) @ queue.pi(n) / LAM**2,
    }


def preemptive_lcfs():
    queue = mg.MG1(arrival_rate=LAM, service=SERVICE)
    twin = mg.MMs(arrival_rate=LAM, service_rate=1 / SERVICE.mean, servers=1)
    return mg1() | {"E[T]": queue.mean_sojourn_under("pre-emptive LCFS"), r"\pi": twin.pi}


def polling(discipline, sign):
    queue = mg.Polling(
        queues=3, arrival_rate=0.15, service=SERVICE, switchover=0.7, discipline=discipline
    )
    return known(queue) | moments("S", SERVICE) | {"K": 3, "r": 0.7, r"\pm": sign}


def mms(servers, capacity=None, lam=LAM):
    model = partial(mg.MMs, arrival_rate=lam, service_rate=MU)
    queue = model(servers=servers, capacity=capacity)
    return known(queue) | {
        "s": servers,
        "a": lam / MU,
        "C": queue.wait_probability,
        "B": lambda s: model(servers=s, capacity=s).blocking_probability if s else 1,
        r"\Pr(W \gt t)": 1 - queue.wait_cdf(FREE["t"]),
    }


def gm1():
    queue = mg.GM1(interarrival=SERVICE, service_rate=1.2)
    arrivals = {r"\lambda": 1 / SERVICE.mean, r"\beta": queue.beta, r"\pi_a": queue.pi_arrival}
    return known(queue) | arrivals | {r"\tau^{\ast}": SERVICE.transform}


def birth_death():
    chain = mg.BirthDeath(birth=lambda n: 2 + 1 / (n + 1), death=lambda n: 0.7 * n + 0.4)
    weights = chain.pi(np.arange(200)) / chain.pi(0)
    return known(chain) | {r"\lambda": chain.birth, r"\mu": chain.death, "v": weights.item}


def escaping():
    """The chance that the jump chain, from 1, reaches a far state before 0."""
    birth, death = (lambda n: 2 + 1 / (n + 1)), (lambda n: 0.9 + 0.3 / n)
    up = np.array([birth(n) / (birth(n) + death(n)) for n in range(1, 80)])
    steps = np.diag(up[:-1], 1) + np.diag(1 - up[1:], -1)
    escapes = np.linalg.solve(np.eye(79) - steps, up * (np.arange(79) == 78))[0]
    return FREE | {r"\lambda": birth, r"\mu": death, r"\Pr(\text{no return to 0})": escapes}


def chain(back=0.0):
    """Four states in a row, with a leap from the last to the first that spoils reversibility."""
    Q = np.diag([0.5, 1.1, 0.7], 1) + np.diag([1.3, 0.4, 0.9], -1)
    Q[3, 0] = back
    Q -= np.diag(Q.sum(axis=1))
    pi, instant = expm(500 * Q)[0], 1e-8
    then_and_now = np.diag(pi) @ expm(instant * Q)

    def rate(i, j):
        return Q[i, j] if i != j and max(i, j) < 4 else 0

    return {
        "i": 1,
        "j": 0,
        r"\pi": lambda i: pi[i] if i < 4 else 0,
        "q_{ij}": ("ij", rate),
        "q_{ji}": ("ji", rate),
        r"\tilde q_{ij}": then_and_now[0, 1] / then_and_now[:, 1].sum() / instant,
    }


def departures(servers=2, room=60):
    """Follow the number present together with the number who have left."""
    k, t, n = FREE["k"], FREE["t"], np.arange(room)
    up, down = np.diag([LAM] * (room - 1), 1), np.diag(MU * np.minimum(n[1:], servers), -1)
    same_count = up - np.diag((up + down).sum(axis=1))
    Q = np.kron(np.eye(k + 1), same_count) + np.kron(np.eye(k + 1, k=1), down)
    start = mg.MMs(arrival_rate=LAM, service_rate=MU, servers=servers).pi(n)
    chance = start @ expm(Q * t)[:room, -room:].sum(axis=1)
    return mms(servers) | {r"\Pr(k \text{ leave in time } t)": chance}


def machine_repair():
    shop = mg.MachineRepair(machines=FREE["m"], failure_rate=LAM, repair_rate=MU)
    return known(shop) | {r"\lambda": LAM, r"\mu": MU}


def priority(preemptive=False, rates=(0.2, 0.3, 0.1), k=2):
    laws = (SERVICE, mg.Exponential(mean=0.7), mg.Deterministic(mean=2))
    queue = mg.Priority(arrival_rates=rates, services=laws, preemptive=preemptive)
    classes = [mg.MG1(arrival_rate=lam, service=law) for lam, law in zip(rates, laws, strict=True)]
    loads = [0, *(one.load for one in classes)]
    teeth = np.cumsum([0, *(one.load * one.mean_residual for one in classes)])
    by_class = {
        r"\lambda_i": lambda i: rates[i - 1],
        "E[S_i^2]": lambda i: laws[i - 1].moment(2),
        "E[S_k]": lambda k: laws[k - 1].mean,
        "E[W_k]": lambda k: queue.mean_waits[k - 1],
        "E[T_k]": lambda k: queue.mean_sojourns[k - 1],
        r"\rho_i": loads.__getitem__,
        r"\rho_k": loads.__getitem__,
        "E[R_i]": lambda i: classes[i - 1].mean_residual,
    }
    totals = {r"\rho": queue.load, r"\bar r": teeth[-1], r"\sigma": np.cumsum(loads).item}
    return by_class | totals | {"K": 3, "k": k}


def interrupted(model, letter, argument):
    absence = mg.Uniform(low=1, high=4)
    queue = model(arrival_rate=LAM, service=SERVICE, **{argument: absence})
    return mg1() | known(queue) | moments(letter, absence) | {"W_0": mg1()["E[W]"]}


def batches():
    """Half the batches are of one and half of four, so five customers have 0, 0, 1, 2, 3 ahead."""
    queue = mg.Batches(batch_rate=LAM / 2.5, sizes={1: 0.5, 4: 0.5}, service=SERVICE)
    sizes = moments("K", mg.Empirical([1, 4])) | {"E[J]": 6 / 5}
    return mg1() | known(queue) | sizes | {"W_0": mg1()["E[W]"]}


def erlang_a():
    """Those who are not served have abandoned."""
    lam, theta, n = 1.9, 0.3, np.arange(200)
    chain = mg.BirthDeath(
        birth=lambda n: lam, death=lambda n: MU * min(n, 2) + theta * max(n - 2, 0)
    )
    return {
        r"\lambda": lam,
        r"\theta": theta,
        "L_q": np.maximum(n - 2, 0) @ chain.pi(n),
        r"\Pr(\text{abandon})": 1 - MU * np.minimum(n, 2) @ chain.pi(n) / lam,
    }


def by_size():
    queue, x = mg.MG1(arrival_rate=LAM, service=SERVICE), FREE["x"]
    return mg1() | {
        "E[W(x)]": queue.mean_sojourn_under("SJF", x) - x,
        "E[T(x)]": queue.mean_sojourn_under("PS", x),
        r"\rho(x)": queue.load * stats.gamma(3.5, scale=0.52).cdf(x),  # t f(t) is a gamma too.
    }


def srpt():
    queue, x = mg.MG1(arrival_rate=LAM, service=SERVICE), FREE["x"]

    def load_up_to(size):
        return queue.load * stats.gamma.cdf(size, 3.5, scale=0.52)

    return mg1() | {
        "E[T(x)]": queue.mean_sojourn_under("SRPT", x),
        r"E[\min(S, x)^2]": DENSITY.expect(np.square, ub=x) + x**2 * DENSITY.sf(x),
        r"\rho(x)": ("x", load_up_to),
        r"\rho(t)": ("t", load_up_to),
    }


def stationary(states, moves):
    """Solve a chain, given each state's moves as (rate, target). Moves out of `states` are cut."""
    index = {state: place for place, state in enumerate(states)}
    Q = np.zeros((len(index), len(index)))
    for state, place in index.items():
        for rate, target in moves(*state):
            Q[place, index.get(target, place)] += rate
    Q -= np.diag(Q.sum(axis=1))
    Q[:, 0] = 1
    return dict(zip(index, np.linalg.solve(Q.T, np.eye(len(Q))[0]), strict=True))


def start_at_the_nth(N=4):
    def moves(n, on):
        return [(LAM, (n + 1, on or n + 1 == N)), (MU * on, (n - 1, n > 1))]

    pi = stationary([(n, False) for n in range(N)] + [(n, True) for n in range(1, 90)], moves)
    wait = sum((n - on) * share for (n, on), share in pi.items()) / LAM
    return mms(1) | {"N": N, "E[W]": wait, "W_0": mms(1)["E[W]"]}


def breakdowns(alpha=0.3):
    """Gamma services have negative binomial counts, and sums of gamma repairs are gamma."""
    count = np.arange(80)
    chances = stats.nbinom.pmf(count, 2.5, 1 / (1 + 0.52 * alpha))
    shapes, scale = 2.5 + count, 1 / (1 / 0.52 + alpha)  # The service, given the count.
    mean, variance = shapes * scale + 2 * count * 0.4, shapes * scale**2 + 2 * count * 0.4**2
    effective = {r"\alpha": alpha, "E[C]": chances @ mean, "E[C^2]": chances @ (variance + mean**2)}
    return mg1() | moments("H", mg.Gamma(mean=0.8, scv=0.5)) | effective


def engset(m=7, s=3):
    chain = mg.BirthDeath(birth=lambda n: LAM * (m - n), death=lambda n: MU * n, capacity=s)
    requests = (m - np.arange(s + 1)) * chain.pi(np.arange(s + 1))
    symbols = {"m": m, "s": s, "r": LAM / MU, r"\lambda": LAM, "E[S]": 1 / MU}
    return FREE | symbols | {r"\Pr(\text{lost})": requests[-1] / requests.sum()}


def network():
    """The first server repeats a tenth and passes the rest on. The second sends a fifth back."""
    outside, mu, into_first = (0.3, 0.1), (1.5, 1.5), (0.1, 0.2)

    def moves(a, b):
        served = [
            (0.9 * mu[0], (a - 1, b + 1)),
            (0.2 * mu[1], (a + 1, b - 1)),
            (0.8 * mu[1], (a, b - 1)),
        ]
        return [(outside[0], (a + 1, b)), (outside[1], (a, b + 1)), *served]

    pi = stationary([(a, b) for a in range(20) for b in range(20)], moves)
    busy = [sum(share for state, share in pi.items() if state[k]) for k in (0, 1)]
    return {
        "K": 2,
        "k": 1,
        r"\pi(n_1, \dots, n_K)": pi[2, 1],
        "n_k": lambda k: {1: 2, 2: 1}[k],
        r"\mu": lambda k: mu[k - 1],
        r"\lambda": lambda k: {1: busy[0] * mu[0], 2: busy[1] * mu[1]}[k],
        r"\rho": lambda k: {1: busy[0], 2: busy[1]}[k],
        r"\gamma": lambda k: outside[k - 1],
        "r_{ik}": lambda i: into_first[i - 1],
    }


def finite_room(lam=LAM, K=5):
    """The chain at departures is the unlimited one, with every leap cut short at K − 1."""
    steps = mg.MG1(arrival_rate=lam, service=SERVICE).transition_matrix(K + 1)[:K, :K]
    steps[:, -1] += 1 - steps.sum(axis=1)
    seen = np.linalg.matrix_power(steps, 2000)[0]
    queue = mg.MG1K(arrival_rate=lam, service=SERVICE, capacity=K)
    return mg1(lam) | known(queue) | {"K": K, "d": seen.item}


def erlang_b():
    symbols = mms(3, lam=1.9)
    return symbols | {"E[S]": 1 / MU, r"\Pr(\text{lost})": mms(3, 3, lam=1.9)[r"\pi"](3)}


def kingman():
    """With Poisson arrivals the estimate is exact, and the bound is too high by a known amount."""
    symbols = mg1()
    slack = 1 - symbols[r"\rho"]
    idle_variance = (2 * slack - slack**2) / LAM**2  # An exponential time, with chance 1 − ρ.
    return symbols | {
        r"\hat W": symbols["E[W]"] + LAM * idle_variance / (2 * slack),
        r"\operatorname{Var}\tau": 1 / LAM**2,
        "c_a^2": 1,
        "c_s^2": SERVICE.scv,
    }


def at_any_load(setting):
    return [partial(setting, lam) for lam in (LAM, 1.4)]


overloaded, many_servers = partial(mg1, 1.4), partial(mms, 3, lam=1.9)
last_starves = partial(priority, rates=(0.2, 0.3, 0.5))
two_starve = partial(priority, rates=(0.2, 1.5, 0.1), k=1)
finite_rooms = [*at_any_load(finite_room), partial(finite_room, 1 / SERVICE.mean)]
ROWS = {
    "Little's law": [mg1, gm1, many_servers],
    "Poisson arrivals": [mg1],
    "Load, variability": [mg1],
    "Residual life": [mg1],
    "Arrivals in a service": [mg1, overloaded],
    "Sure to empty": [mg1],
    "Chance of emptying": [overloaded],
    "Busy period": [mg1, overloaded],
    "Begun by work": at_any_load(begun_by_work),
    "Takács": at_any_load(takacs),
    "Borel": at_any_load(borel),
    "Busy-period moments": [mg1],
    "With opening work": [begun_by_work],
    "Level crossing": [mg1],
    "Mean wait": [mg1],
    "Queue length": [mg1],
    "Wait, transform": [mg1],
    "Wait, mean square": [lcfs],
    "Heavy traffic": [heavy_traffic],
    "Pre-emptive LCFS": [preemptive_lcfs],
    "Polling": [partial(polling, "gated", 1), partial(polling, "exhaustive", -1)],
    "M/M/1": [partial(mms, 1)],
    "M/M/1, busy": at_any_load(mm1_busy),
    "Global balance": [chain, partial(chain, 0.6)],
    "Detailed balance": [chain],
    "Reversed chain": [chain, partial(chain, 0.6)],
    "Recurrence": [escaping],
    "G/M/1, arrivals": [gm1],
    "G/M/1, time": [gm1],
    "Birth–death": [birth_death],
    "M/M/1/m": [partial(mms, 1, FREE["m"]), partial(mms, 1, FREE["m"], lam=1.9)],
    "M/M/s, Erlang C": [many_servers],
    "M/M/s, wait": [many_servers],
    "Erlang B": [erlang_b],
    "Machine repair": [machine_repair],
    "Priority": [priority],
    "Overloaded": [last_starves, two_starve],
    "Conservation": [priority],
    "Pre-emptive resume": [partial(one, preemptive=True) for one in (priority, last_starves)],
    "Vacations": [partial(interrupted, mg.Vacations, "V", "vacation")],
    "Set-up": [partial(interrupted, mg.Setup, "U", "setup")],
    "Batches": [batches],
    "Erlang A": [erlang_a],
    "Shortest first": [by_size],
    "SRPT": [srpt],
    "Processor sharing": [by_size],
    "Start at the Nth": [start_at_the_nth],
    "Breakdowns": [breakdowns],
    "Engset": [engset],
    "Open network": [network],
    "Jackson network": [network],
    "Burke": [departures],
    "M/G/1/K, chain": finite_rooms,
    "M/G/1/K, time": finite_rooms,
    "M/G/∞": [lambda: mms(math.inf) | {"E[S]": 1 / MU}],
    "G/G/1, bound": [kingman],
    "G/G/1, estimate": [kingman],
}
ON_THE_SHEET = dict(read_rows())
every_row = pytest.mark.parametrize("name", ON_THE_SHEET)


@cache
def settings(name):
    return [setting() for setting in ROWS[name]]


def is_true(latex, name):
    return all(holds(latex.replace(r"\pm", r"+\pm"), symbols) for symbols in settings(name))


def test_every_row_has_a_check_and_every_check_a_row():
    assert sorted(name for name, _ in read_rows()) == sorted(ROWS)
    assert all(ROWS.values())


@every_row
def test_the_formulas_and_their_conditions_are_true(name):
    heading, formulas, conditions, _ = ON_THE_SHEET[name]
    assert maths(formulas) and conditions
    for latex in maths(formulas):
        assert any(relation in latex for relation in RELATIONS), f"{latex} claims nothing"
    for latex in maths(heading + formulas + conditions):
        assert not any(relation in latex for relation in RELATIONS) or is_true(latex, name), latex


@every_row
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")  # A slip may diverge.
def test_a_slip_in_any_digit_sign_or_greek_letter_would_be_caught(name):
    slips = {"+": "-", "-": "+", r"\rho": r"\lambda", r"\lambda": r"\rho", r"\mu": r"\lambda"}
    for latex in maths(ON_THE_SHEET[name][1]):
        for found in re.finditer(r"\d|[-+]|\\rho|\\lambda|\\mu", latex):
            slip = slips.get(found[0]) or str(int(found[0]) + 1)
            mistyped = latex[: found.start()] + slip + latex[found.end() :]
            try:
                assert not is_true(mistyped, name), mistyped
            except (SyntaxError, ArithmeticError, LookupError, ValueError):
                continue


def admits(name, symbols):
    heading, _, conditions, _ = ON_THE_SHEET[name]
    return all(holds(latex, symbols) for latex in maths(heading + conditions) if r"\lt" in latex)


@pytest.mark.parametrize("name", ["Priority", "Conservation"])
def test_a_starved_class_is_outside_the_rows_that_count_every_service(name):
    assert not holds(maths(ON_THE_SHEET[name][1])[0], last_starves())
    assert not admits(name, last_starves())


@pytest.mark.parametrize("name", ["Shortest first", "SRPT", "Processor sharing", "Vacations"])
def test_overload_is_outside_the_other_rows_that_count_every_service(name):
    assert not admits(name, overloaded())


def test_a_chain_that_circulates_is_not_in_detailed_balance():
    assert not holds(*maths(ON_THE_SHEET["Detailed balance"][1]), chain(0.6))


def test_the_overloaded_row_gives_the_waits_of_lesson_14s_summer():
    loads, residuals = (0, 0.4, 1), (0, 0.5, 5)
    summer = {r"\rho_i": loads.__getitem__, "E[R_i]": residuals.__getitem__, "E[W_k]": 3.2 / 0.6}
    summer |= {"K": 2, "k": 1, r"\sigma": np.cumsum(loads).item}
    assert holds(*maths(ON_THE_SHEET["Overloaded"][1]), summer)


def test_conservation_shuts_out_shortest_job_first_which_breaks_it():
    _, formula, conditions, _ = ON_THE_SHEET["Conservation"]
    queue = mg.MG1(arrival_rate=LAM, service=SERVICE)
    one_class = mg1() | {"K": 1, r"\rho_k": queue.load, r"\bar r": LAM * SERVICE.moment(2) / 2}
    for rule, obeys in ("FCFS", True), ("SJF", False):
        wait = queue.mean_sojourn_under(rule) - SERVICE.mean
        assert holds(*maths(formula), one_class | {"E[W_k]": wait}) == obeys
    assert "blind to service times" in conditions


@every_row
def test_each_cited_result_is_in_the_linked_lesson(name):
    sources = ON_THE_SHEET[name][3].split()
    assert sources
    for source in sources:
        number, lesson, anchor = re.fullmatch(r"\[\((.+)\)\]\(([\w.]+)#?(.*)\)", source).groups()
        holders = [cell for cell in cells(FOLDER / lesson) if rf"\tag{{{number}}}" in cell.source]
        assert [f"cell-id={cell.id}" for cell in holders] == [anchor]


def test_the_evaluator_on_sums_that_are_known():
    symbols = {"x": 0.5, "E[S]": 3, "E[S^2]": 10, "g": lambda k: k + 1}
    assert holds(r"\sum_{n=0}^{\infty} n x^n = 2 = \frac{x}{(1-x)^2}", symbols)
    assert holds(r"E[S^2] - E[S]^2 = 1 \lt \prod_{k=1}^{3} g_{k-1} = 3! = 2g(2)", symbols)
    assert holds(r"\int_0^x 8t\,dt = \min(1, 2) = \ln e = \sqrt{4} - 2^{-1} \times 2", symbols)
    assert holds(r"\prod_{k=1}^{0} g_k = 1", symbols | {"k": 5})
    assert not holds("1 = 1 = 2", symbols)
    for nonsense in "y = 1", "1/2x = 1", "(1 = 1", "1 = 1)":
        with pytest.raises(SyntaxError):
            holds(nonsense, symbols)
