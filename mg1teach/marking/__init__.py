"""How an answer is read and judged. It knows no queues. `browser/` does the same on a page."""

from mg1teach.marking.choices import Claim, Pick
from mg1teach.marking.families import Made, family
from mg1teach.marking.formula import Formula
from mg1teach.marking.function import Function
from mg1teach.marking.number import Number
from mg1teach.marking.steps import Steps
from mg1teach.marking.verdicts import RIGHT, Checker, Verdict

__all__ = [
    "RIGHT",
    "Checker",
    "Claim",
    "Formula",
    "Function",
    "Made",
    "Number",
    "Pick",
    "Steps",
    "Verdict",
    "family",
]
