"""The M/G/1 queue: Poisson arrivals, independent service times of any law, and one server."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import comb

from mg1teach.basics.arguments import Floats, amounts, counts, each, numbers, unwrap, whole
from mg1teach.basics.immutable import growing
from mg1teach.basics.regimes import regime_at, require_steady_state
from mg1teach.laws.base import MAX_ORDER, complex_numbers, over_time, transform_argument
from mg1teach.laws.counts import Counts, count_events, hitting_chances, smallest_root
from mg1teach.laws.families import Exponential, Law
from mg1teach.queues.busy import BusyLength
from mg1teach.queues.scheduling import BySize
from mg1teach.queues.single_server import MEANS, SingleServer
from mg1teach.queues.waiting import Delay
from mg1teach.simulation import busy_period
from mg1teach.simulation.busy_period import DEFAULT_CAP, BusyPeriod, BusyPeriods
from mg1teach.simulation.disciplines import require_discipline
from mg1teach.simulation.runs import Run, require_arrivals, simulate_fcfs

MAX_STATE = 100_000
MAX_SERVED = 20_000
MAX_MATRIX = 5_000


@dataclass(frozen=True, kw_only=True, repr=False)
class MG1(SingleServer):
    """An M/G/1 queue, served in order of arrival.

    `service` is a law of this package or of SciPy. At a load of 1 or more the means are `inf`,
    and a question about a stationary law raises a ValueError.
    """

    arrival_rate: float
    service: Law

    _rows = ("load", "regime", "extinction_probability", "mean_busy_period", *MEANS)

    @property
    def regime(self) -> str:
        """One of "positive recurrent" (ρ < 1), "null recurrent" (ρ = 1) and "transient"."""
        return regime_at(self.load)

    # The chain at departures

    def arrivals_pmf(self, k: ArrayLike) -> Any:
        """pₖ = P(A = k), where A is the number of arrivals during one service."""
        return _read("k", k, lambda size: self._arrivals(size).pmf, before=0)

    def arrivals_tail(self, k: ArrayLike) -> Any:
        """G(k) = P(A > k)."""
        return _read("k", k, lambda size: self._arrivals(size).tail, before=1)

    def phi(self, x: ArrayLike) -> Any:
        """φ(x) = E[x^A] = S*(λ(1 − x)), for real or complex x with Re x ≤ 1."""
        return self.service.transform(self._as_s("x", x))

    def transition_matrix(self, size: int) -> Floats:
        """The top-left corner of the infinite matrix, for states 0 to size − 1.

        Every entry is exact, so each row falls short of 1 by its chance of leaving the corner.
        """
        states = np.arange(whole("size", size, least=1, limit=MAX_MATRIX))
        return self.arrivals_pmf(states - np.maximum(states - 1, 0)[:, None])

    # The busy period as a family tree

    @cached_property
    def extinction_probability(self) -> float:
        """P, the smallest root of x = φ(x): the probability that a busy period ends."""
        return smallest_root(self.arrival_rate, self.service)[0]

    def served_pmf(self, n: ArrayLike) -> Any:
        """P(N = n) = P(A₁ + … + Aₙ = n − 1)/n for the number N served in a busy period.

        These add up to the extinction probability.
        """
        n = counts("n", n, limit=MAX_SERVED)
        wanted = np.unique(n[n > 0])
        table = np.zeros(n.max(initial=1) + 1)
        p = self.arrivals_pmf(np.arange(len(table) - 1))
        table[wanted] = hitting_chances(p, wanted.tolist()) / wanted
        return unwrap(table[np.maximum(n, 0)])

    @property
    def mean_served(self) -> float:
        """E[N] = 1/(1 − ρ)."""
        return 1 / (1 - self.load) if self.load < 1 else math.inf

    @property
    def mean_busy_period(self) -> float:
        """E[B] = E[S]/(1 − ρ)."""
        return self.service.mean * self.mean_served

    @property
    def busy_period_variance(self) -> float:
        """Var B = (Var S + ρE[S]²)/(1 − ρ)³."""
        if self.load >= 1:
            return math.inf
        mean = self.service.mean
        return (self.service.scv + self.load) * mean * mean / (1 - self.load) ** 3

    # The length B of a busy period

    def busy_period_transform(self, s: ArrayLike) -> Any:
        """B*(s) = E[exp(−sB); B < ∞], for real or complex s with Re s ≥ 0, at any load.

        It is the root of x = S*(s + λ − λx) that iteration reaches from 0.
        """
        points = transform_argument(s)
        return unwrap(self._busy.transform(points.ravel()).reshape(points.shape))

    def busy_period_cdf(self, t: ArrayLike) -> Any:
        """P(B ≤ t), to within 1e-5, at any load. It rises to the extinction probability."""
        return over_time(self._busy.cdf, t, 0, self.extinction_probability)

    def busy_period_moment(self, k: ArrayLike) -> Any:
        """E[Bᵏ], which is finite just if ρ < 1 and E[Sᵏ] is finite.

        Differentiate B*(s) = S*(u(s)) k times at 0, where u(s) = s + λ − λB*(s):

        E[Bᵏ] = Σⱼ E[Sʲ] cₖⱼ, where cₖⱼ is the kth derivative of uʲ/j!, without its sign.
        """

        def up_to(order: int) -> Floats:
            S = self.service.moment(np.arange(order + 1))
            B, c = np.ones(order + 1), np.zeros((order + 1, order + 1))
            B[1], c[1, 1] = self.mean_busy_period, self.mean_served
            for n in range(2, order + 1):
                i = np.arange(1, n)
                c[n, 2:] = (comb(n - 1, i - 1) * c[i, 1]) @ c[n - i, 1:-1]  # Leibniz's rule
                # The term j = 1 is ρE[Bⁿ], and moves to the left side.
                B[n] = S[2 : n + 1] @ c[n, 2 : n + 1] / (1 - self.load)
                c[n, 1] = self.arrival_rate * B[n]
            return B

        return self._moments(k, up_to, limit=MAX_ORDER) if self.load else self.service.moment(k)

    # The stationary number in the system

    def pi(self, n: ArrayLike) -> Any:
        """π(n), the long-run chance of n in the system: at departures, arrivals or any time."""
        return _read("n", n, self._stationary, before=0)

    @growing
    def _stationary(self, size: int) -> Floats:
        """Return π(0), …, π(size − 1). Each level is crossed as often down as up:

        π(n + 1) p₀ = π(0) G(n) + π(1) G(n) + π(2) G(n − 1) + … + π(n) G(1).
        """
        require_steady_state(self.load)
        p, G, _ = self._arrivals(size)
        falling = G[size - 1 : 0 : -1].copy()  # …, G(2), G(1)
        pi = np.zeros(size)
        pi[0] = 1 - self.load
        for n in range(size - 1):
            up = pi[0] * G[n] + pi[1 : n + 1].dot(falling[size - 1 - n :])
            if up < 1e-300:
                break
            pi[n + 1] = up / p[0]
        return pi

    def pi_tail(self, n: ArrayLike) -> Any:
        """P(X > n) = π(n + 1) + π(n + 2) + …, accurate even where it is tiny."""
        n = counts("n", n, limit=MAX_STATE)
        size = int(n.max(initial=0)) + 1
        pi, H = self._stationary(size), self._arrivals(size).excess
        # The level-crossing equations from n on, added up, with H(n) = G(n) + G(n + 1) + ….
        table = np.zeros(size)
        for m in np.unique(n[n >= 0]).tolist():
            table[m] = H[m] + pi[1 : m + 1].dot(H[m:0:-1]) / pi[0]
        return unwrap(np.where(n < 0, 1.0, np.minimum(table[n], self.load)))

    def pi_transform(self, z: ArrayLike) -> Any:
        """Q(z) = Σ π(n) zⁿ = T*(λ(1 − z)), for real or complex z with Re z ≤ 1."""
        return self.sojourn_transform(self._as_s("z", z))

    # The residual service time R, as seen by an arrival who finds the server busy

    @property
    def mean_residual(self) -> float:
        """E[R] = E[S²]/(2E[S])."""
        return self.service.mean * (1 + self.service.scv) / 2

    def residual_moment(self, k: ArrayLike) -> Any:
        """E[Rᵏ] = E[Sᵏ⁺¹]/((k + 1)E[S])."""
        k = each(lambda k: whole("k", k, limit=MAX_ORDER - 1), numbers("k", k))
        return self.service.moment(k + 1) / ((k + 1) * self.service.mean)

    def residual_pdf(self, t: ArrayLike) -> Any:
        """The density of R, P(S > t)/E[S]."""
        return over_time(self.service.sf, t, 0, 0) / self.service.mean

    def residual_cdf(self, t: ArrayLike) -> Any:
        """P(R ≤ t)."""
        return self.service.residual_cdf(t)

    # The stationary wait W and sojourn T = W + S

    @property
    def mean_wait(self) -> float:
        """E[W] = ρE[R]/(1 − ρ), the Pollaczek–Khinchine mean."""
        return self.load * self.mean_residual * self.mean_served if self.load else 0.0

    def wait_moment(self, k: ArrayLike) -> Any:
        """E[Wᵏ], which is finite just if ρ < 1 and E[Sᵏ⁺¹] is finite. By Takács's recursion,

        E[Wᵏ] = ρ/(1 − ρ) Σⱼ C(k, j) E[Rʲ] E[Wᵏ⁻ʲ], for j from 1 to k.
        """

        def up_to(order: int) -> Floats:
            R, W = self.residual_moment(np.arange(order + 1)), np.eye(1, order + 1)[0]
            for n in range(1, order + 1) if self.load else ():
                j = np.arange(1, n + 1)
                W[n] = self.load / (1 - self.load) * np.sum(comb(n, j) * R[j] * W[n - j])
            return W

        return self._moments(k, up_to, limit=MAX_ORDER - 1)

    def mean_sojourn_under(self, discipline: str, size: ArrayLike | None = None) -> Any:
        """E[T] under one of `replay`'s disciplines: over all jobs, or for a job of this `size`."""
        require_discipline(discipline)
        x = amounts("size", self.service.mean if size is None else size)
        if discipline in ("FCFS", "LCFS"):
            return unwrap(x + self.mean_wait)
        if discipline in ("PS", "pre-emptive LCFS"):
            return unwrap(x / (1 - self.load) if self.load < 1 else np.where(x, math.inf, 0))
        if size is None:
            return self._by_size.mean_sjf if discipline == "SJF" else self._by_size.mean_srpt
        sojourn = self._by_size.sjf if discipline == "SJF" else self._by_size.srpt
        return unwrap(sojourn(x.ravel()).reshape(x.shape))

    def wait_transform(self, s: ArrayLike) -> Any:
        """W*(s) = (1 − ρ)/(1 − ρR*(s)), for real or complex s with Re s ≥ 0."""
        require_steady_state(self.load)
        return (1 - self.load) / (1 - self.load * self.service.residual_transform(s))

    def sojourn_transform(self, s: ArrayLike) -> Any:
        """T*(s) = W*(s) S*(s)."""
        return self.wait_transform(s) * self.service.transform(s)

    def wait_cdf(self, t: ArrayLike) -> Any:
        """P(W ≤ t), to within 1e-6. The atom at 0 is 1 − ρ."""
        return over_time(self._wait.cdf, t, 0, 1)

    def sojourn_cdf(self, t: ArrayLike) -> Any:
        """P(T ≤ t), to within 1e-6."""
        return over_time(self._sojourn.cdf, t, 0, 1)

    def wait_quantile(self, q: ArrayLike) -> Any:
        """The least t with P(W ≤ t) ≥ q, to four digits. A q too close to 1 for that is refused."""
        return each(self._wait.quantile, numbers("q", q))

    # Simulation

    def simulate(self, customers: int, seed: Any = None) -> Run:
        """Simulate this many customers, starting from an empty system."""
        require_arrivals("arrival_rate", self.arrival_rate)
        return simulate_fcfs(Exponential(rate=self.arrival_rate), self.service, customers, seed)

    def simulate_busy_period(self, seed: Any = None, cap: int = DEFAULT_CAP) -> BusyPeriod:
        """Simulate one busy period as a path and a tree, cutting it after `cap` customers."""
        return busy_period.grow_busy_period(self.arrival_rate, self.service, seed, cap)

    def simulate_busy_periods(
        self, count: int, seed: Any = None, cap: int = DEFAULT_CAP
    ) -> BusyPeriods:
        """Simulate N and B for `count` busy periods, cutting each after `cap` customers."""
        return busy_period.grow_busy_periods(self.arrival_rate, self.service, count, seed, cap)

    # What is kept between calls

    @growing
    def _arrivals(self, size: int) -> Counts:
        return count_events(self.arrival_rate, self.service, size)

    @cached_property
    def _wait(self) -> Delay:
        return Delay(self.load, self.service, sojourn=False)

    @cached_property
    def _sojourn(self) -> Delay:
        return Delay(self.load, self.service, sojourn=True)

    @cached_property
    def _by_size(self) -> BySize:
        return BySize(self.arrival_rate, self.service)

    @cached_property
    def _busy(self) -> BusyLength:
        return BusyLength(self.arrival_rate, self.service, self.extinction_probability)

    def _moments(self, k: ArrayLike, up_to: Callable[[int], Floats], *, limit: int) -> Any:
        """Read the moments of order k from a table of them. With no steady state they are inf."""
        orders = np.asarray(each(lambda k: whole("k", k, limit=limit), numbers("k", k)), dtype=int)
        if self.load >= 1:
            return unwrap(np.where(orders, math.inf, 1.0))
        with np.errstate(over="ignore", invalid="ignore"):
            table = up_to(int(orders.max(initial=1)))
        return unwrap(np.where(np.isnan(table), math.inf, table)[orders])  # past one that is inf

    def _as_s(self, name: str, x: ArrayLike) -> NDArray[Any]:
        """Return λ(1 − x), which turns a generating function into a transform."""
        gap = 1 - complex_numbers(name, x)
        if (gap.real < -1e-12).any():
            raise ValueError(f"{name} cannot be above 1, but is {1 - gap.real.min():.12g}")
        return self.arrival_rate * (gap - np.minimum(gap.real, 0))


def _read(name: str, n: ArrayLike, table: Callable[[int], Floats], *, before: float) -> Any:
    """Return entry n of a table that is made long enough, or `before` where n is negative."""
    n = counts(name, n, limit=MAX_STATE)
    return unwrap(np.where(n < 0, before, table(int(n.max(initial=0)) + 1)[n]))
