"""Random times for problems' stories: each in words, with its mean square worked out."""

from typing import NamedTuple

from mg1teach.laws.families import Deterministic, Empirical, Erlang, Exponential, Law, Uniform
from mg1teach.marking.families import written

KINDS = ["fixed", "exponential", "uniform", "two stages", "two values"]


class Time(NamedTuple):
    words: str  # To follow "takes" or "lasts".
    square: float
    working: str  # LaTeX for the mean square, from the story's numbers to its value.
    law: Law


def time_of(kind: str, mean: float, unit: str = "minutes") -> Time:
    """A time of one of the `KINDS`, with this mean."""
    law: Law
    whole, half = written(mean), written(mean / 2)
    if kind == "fixed":
        law, words, sum_ = Deterministic(mean=mean), f"exactly {whole} {unit}", f"{whole}^2"
    elif kind == "exponential":
        law, sum_ = Exponential(mean=mean), rf"2 \times {whole}^2"
        words = f"an exponential time with mean {whole} {unit}"
    elif kind == "uniform":
        law, sum_ = Uniform(low=mean / 2, high=1.5 * mean), f"{whole}^2 + {whole}^2/12"
        words = f"a time that is uniform between {half} and {written(1.5 * mean)} {unit}"
    elif kind == "two stages":
        law, sum_ = Erlang(mean=mean, stages=2), rf"{whole}^2 + 2 \times {half}^2"
        words = f"two independent exponential stages, each with mean {half} {unit}"
    else:
        law, long = Empirical([mean / 2, 3 * mean], [4, 1]), written(3 * mean)
        words = f"{half} {unit} with probability 0.8, and otherwise {long} {unit}"
        sum_ = rf"0.8 \times {half}^2 + 0.2 \times {long}^2"
    square = float(law.moment(2))
    return Time(
        words.replace(f" 1 {unit}", f" 1 {unit[:-1]}"), square, f"{sum_} = {written(square)}", law
    )
