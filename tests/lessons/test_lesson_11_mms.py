"""The numbers in lesson 11's prose that no cell prints."""

import math
import re

import numpy as np
import pytest
from scipy import stats

from mg1teach import BirthDeath, MMs, explore
from mg1teach.exercises.catalogue import checker_of
from mg1teach.explore.lesson_11_mms import _CALLS, _SPAN, _same_customers, _three_layouts


def erlang_c(a, s):
    tail = stats.poisson.pmf(s, a) / (1 - a / s)
    return tail / (stats.poisson.cdf(s - 1, a) + tail)


def answered(calls, s):
    return 1 - erlang_c(calls / 20, s) * math.exp(-(s - calls / 20) * 20 / 180)


@pytest.mark.parametrize(
    ("rho", "share", "wait"), [(0.9, "41.2%", "0.103"), (0.99, "92.6%", "2.3")]
)
def test_forty_servers(rho, share, wait):
    chance = erlang_c(40 * rho, 40)
    assert f"{chance:.1%}" == share
    assert f"{chance / (40 - 40 * rho):.3f}".startswith(wait)
    sentence = explore.erlang_c().frame(servers=40, rho=rho).sentence
    assert share in sentence and wait in sentence


def test_where_the_factorial_overflows():
    assert math.isfinite(math.factorial(170))
    with pytest.raises(OverflowError):
        float(math.factorial(171))


def test_balking():
    balking = explore.balking()
    assert f"{1 - (1 - math.exp(-4)) / 4:.1%}" == "75.5%"
    assert "75.5% of arrivals" in balking.frame(rho=4).sentence
    half = (1.95 / 0.025**2) / (1 + 1.95 / 0.025)
    assert f"L = {half:.2f}" in balking.frame(rho=1.95, rule="half").sentence
    assert "null recurrent" in balking.frame(rho=2, rule="half").sentence
    assert "16.7% of arrivals" in balking.frame(rho=1, rule="threshold").sentence


@pytest.mark.parametrize(
    ("machines", "repairers", "quoted"),
    [(10, 1, "7.85"), (20, 1, "9.98"), (40, 1, "10.00"), (20, 2, "16.55")],
)
def test_machines_working(machines, repairers, quoted):
    n = np.arange(1, machines + 1)
    v = np.append(1, np.cumprod(0.1 * (machines - n + 1) / np.minimum(n, repairers)))
    assert f"{machines - v[1:] @ n / v.sum():.2f}" == quoted
    sentence = explore.repair_shop().frame(machines=machines, repairers=repairers).sentence
    assert f"{quoted} work" in sentence


def test_the_order_of_the_layouts_never_changes():
    controls = explore.pooling().controls
    for servers in controls["servers"].values:
        for rho in controls["rho"].values:
            (separate, shared, fast), sojourns = _three_layouts(rho, servers)
            assert shared < fast == pytest.approx(separate / servers)
            assert sojourns[0] > sojourns[1] > sojourns[2]
    assert f"{1 + erlang_c(3.8, 4) / 0.2:.2f}" == "5.46"
    assert explore.pooling().frame(rho=0.95).sentence.endswith("5.46, 5.00.")


def test_what_sharing_does_to_the_wait():
    factors = [0.8 * s / erlang_c(0.8 * s, s) for s in (4, 10)]
    assert [round(a / erlang_c(a, 3), 1) for a in (2.4, 1.8)] == [3.7, 5.1]
    assert [round(factor) for factor in factors] == [5, 20]
    assert "E[W] = 4.00, 0.20," in explore.pooling().frame(servers=10).sentence


@pytest.mark.parametrize("rho", [0.1, 0.7, 0.99])
@pytest.mark.parametrize("s", [1, 3, 20])
def test_doubling_more_than_halves_the_wait(rho, s):
    small, large = (MMs(arrival_rate=rho * k, service_rate=1, servers=k) for k in (s, 2 * s))
    assert large.mean_wait < small.mean_wait / 2
    series = 1 + np.cumprod((1 - np.arange(s) / s) / rho).sum()
    lossy = MMs(arrival_rate=rho * s, service_rate=1, servers=s, capacity=s)
    assert series * lossy.blocking_probability == pytest.approx(1)


def test_staffing():
    staffing = explore.staffing()
    for calls in _CALLS:
        fewest = next(s for s in range(calls // 20 + 1, 600) if answered(calls, s) >= 0.8)
        assert f"need {fewest} agents" in staffing.frame(calls=calls).sentence
    assert answered(10_000, 509) < 0.8 < answered(10_000, 510)
    assert f"{answered(400, 23):.1%}" == "70.2%"
    assert (
        f"{erlang_c(5, 8):.3f} {answered(100, 8):.2f} {answered(100, 7):.2f}" == "0.167 0.88 0.74"
    )
    assert answered(110, 7) < 0.8 < answered(110, 8)


def test_the_bank_with_four_places():
    bank = MMs(arrival_rate=0.3, service_rate=0.2, servers=2, capacity=4)
    assert bank.pi(range(5)) * 653 == pytest.approx([128, 192, 144, 108, 81])
    assert bank.mean_wait == pytest.approx(2.5 * 360 / 572)


def test_three_agents_by_hand():
    desk = MMs(arrival_rate=40, service_rate=20, servers=3)
    assert 9 * desk.pi(range(6)) == pytest.approx([1, 2, 2, 4 / 3, 8 / 9, 16 / 27])
    assert (desk.wait_probability, 3600 * desk.mean_wait) == pytest.approx((4 / 9, 80))
    assert 60 * MMs(arrival_rate=40 / 3, service_rate=20, servers=1).mean_wait == pytest.approx(6)
    for s, lost in enumerate([2 / 3, 2 / 5, 4 / 19], start=1):
        lines = MMs(arrival_rate=40, service_rate=20, servers=s, capacity=s)
        assert lines.blocking_probability == pytest.approx(lost)


@pytest.mark.parametrize("rho", [0.6, 0.8])
def test_only_separate_lines_keep_customers_from_an_idle_server(rho):
    def wasteful(visits):
        times = np.linspace(0, _SPAN, 500)[:, None]
        waiting = ((visits.arrivals <= times) & (times < visits.starts)).sum(axis=1)
        served = ((visits.starts <= times) & (times < visits.departures)).sum(axis=1)
        assert served.max() == 3
        return ((waiting > 0) & (served < 3)).mean()

    apart, together = (scene.visits for scene in _same_customers(rho))
    assert apart.arrivals[-1] > _SPAN
    assert apart.departures - apart.starts == pytest.approx(together.departures - together.starts)
    assert wasteful(apart) > 0.25
    assert wasteful(together) == 0


@pytest.mark.parametrize(("rho", "quoted"), [(0.6, "5.0"), (0.8, "3.6")])
def test_the_run_in_the_two_rooms_is_typical_of_the_long_run(rho, quoted):
    sentence = explore.separate_or_shared().frame(time=_SPAN, rho=rho).sentence
    apart, together = map(float, re.findall(r"total wait (\d+\.\d)", sentence))
    assert f"{apart / together:.1f}" == quoted
    assert apart / together == pytest.approx(3 * rho / erlang_c(3 * rho, 3), rel=0.1)


def loss_system(a, s):
    return MMs(arrival_rate=a, service_rate=1, servers=s, capacity=s)


def test_one_more_server():
    fewer, more = loss_system(2.5, 3), loss_system(2.5, 4)
    at = {"a": 2.5, "s": 4, "B": fewer.blocking_probability}
    assert checker_of("11.7a").value(at) == pytest.approx(more.mean_number - fewer.mean_number)
    assert checker_of("11.7b").value(at) == pytest.approx(erlang_c(2.5, 4))
    assert checker_of("11.9a").value(at | {"s": 3}) == pytest.approx(more.blocking_probability)


def holding(p):
    return BirthDeath(birth=lambda n: 8 if n < 3 else 8 * p, death=lambda n: 2 * min(n, 3))


@pytest.mark.parametrize("p", [0.7, 0.75, 0.8])
def test_when_holding_is_stable(p):
    stable = checker_of("11.9b").value({"lambda": 8, "mu": 2, "s": 3, "p": p})
    assert stable == (holding(p).regime == "positive recurrent")


def test_the_callers_who_hold():
    ahead = np.arange(100)
    tail = holding(0.4).pi(3 + ahead)
    at = {"lambda": 8, "mu": 2, "s": 3, "p": 0.4, "rho": 4 / 3, "t": 0.5, "D": tail.sum()}
    at["B"] = loss_system(4, 3).blocking_probability
    late = tail @ stats.gamma.sf(0.5, ahead + 1, scale=1 / 6) / tail.sum()
    wait = tail @ ahead / (8 * (1 - 0.6 * tail.sum()))
    found = [checker_of(f"11.9{part}").value(at) for part in "cde"]
    assert found == pytest.approx([tail.sum(), late, wait])
