"""The M/G/1 queue and its relatives: the mathematics behind the course's notebooks.

The names in `__all__`, here and in `explore` and `exercises`, are the public interface.
Other modules are not.
"""

from importlib import import_module
from types import ModuleType

from mg1teach import exercises
from mg1teach.exercises import check
from mg1teach.laws.families import (
    Deterministic,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    Lognormal,
    Pareto,
    Uniform,
)
from mg1teach.laws.given import Mixture
from mg1teach.logs import read_log
from mg1teach.queues.batches import Batches
from mg1teach.queues.birth_death import BirthDeath
from mg1teach.queues.gm1 import GM1
from mg1teach.queues.interruptions import Setup, Vacations
from mg1teach.queues.mg1 import MG1
from mg1teach.queues.mg1k import MG1K
from mg1teach.queues.mms import MachineRepair, MMs
from mg1teach.queues.polling import Polling
from mg1teach.queues.priority import Priority
from mg1teach.simulation.disciplines import replay
from mg1teach.study.practising import practice
from mg1teach.study.progress_map import progress

__all__ = [
    "GM1",
    "MG1",
    "MG1K",
    "Batches",
    "BirthDeath",
    "Deterministic",
    "Empirical",
    "Erlang",
    "Exponential",
    "Gamma",
    "Hyperexponential",
    "Lognormal",
    "MMs",
    "MachineRepair",
    "Mixture",
    "Pareto",
    "Polling",
    "Priority",
    "Setup",
    "Uniform",
    "Vacations",
    "check",
    "exercises",
    "explore",
    "practice",
    "progress",
    "read_log",
    "replay",
]


def __getattr__(name: str) -> ModuleType:
    """Load Matplotlib and the widgets only when `explore` is asked for."""
    if name == "explore":
        return import_module("mg1teach.explore")
    raise AttributeError(f"module 'mg1teach' has no attribute {name!r}")
