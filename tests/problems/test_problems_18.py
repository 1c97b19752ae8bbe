"""Lesson 18's families, against a renewal cycle, the package's chains and a numerical search."""

from scipy.optimize import minimize_scalar
from solving import agreement

from mg1teach import BirthDeath


def one_cycle(machine, aside, speed, wanted):
    def value(at):
        work = 1 / (speed + (aside == "jam"))
        aside_chance = {"always": 1, "coin": 0.5, "jam": work}[aside]
        cycle = 1 / at["lambda"] + work + aside_chance / at["nu"]
        return 1 - 1 / (at["lambda"] * cycle) if "share" in wanted else speed * work / cycle

    return value


def fates(story, servers, rate, service, patience, wanted):
    """Follow one arrival: in place k of the line, she moves up before her own patience ends."""

    def down(n):
        return min(n, servers) / service + max(n - servers, 0) / patience

    chain = BirthDeath(birth=lambda n: rate / 60, death=down, capacity=servers + 2)
    served, survives = 0, 1
    for n in range(servers + 2):
        survives *= down(n) / down(n + 1) if n >= servers else 1
        served += chain.pi(n) * survives
    return served if wanted == "are served" else 1 - served - chain.pi(servers + 2)


def search(story, pick, price, delay, wanted):
    rate = story["rates"][pick]
    found = minimize_scalar(
        lambda load: price * rate / load + delay * load / (1 - load),
        bounds=(0.01, 0.99),
        options={"xatol": 1e-10},
    )
    return rate / found.x if wanted == "rate" else found.fun


test_lesson = agreement(
    18, {"three-state-machine": one_cycle, "impatient-customers": fates, "cheapest-speed": search}
)
