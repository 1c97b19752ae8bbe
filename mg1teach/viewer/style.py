"""The look of every figure. The colours are Okabe and Ito's, safe for colour-blind readers."""

from typing import Any

from cycler import cycler

WIDTH = 960  # CSS pixels
DPI = 96

INK = "#1f2328"
GREY = "#6b7280"
PALE = "#e5e7eb"
BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
BROWN = "#7a4b1d"  # Not one of theirs, and darker than all: for a law that the reader gives.

RC: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 11,
    "text.hinting": "no_hinting",  # So that text is as wide in the layout as at any other size.
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.edgecolor": GREY,
    "axes.titlesize": 12,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PURPLE, ORANGE, SKY]),
    "lines.linewidth": 2.2,
    "legend.frameon": False,
    "legend.fontsize": 10,
}
