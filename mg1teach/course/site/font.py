"""The font for formulas. MathML needs one, and many devices have none."""

import logging
from pathlib import Path

import ziamath
from fontTools import subset

# A browser swaps a variable's letter for its italic twin, which is a character of its own.
_ITALICS = [*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), *range(0x1D6A4, 0x1D6A6), 0x210E]


def write_font(path: Path, text: str) -> None:
    """Write only as much of the font as `text` needs. The whole would outweigh a lesson."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    options = subset.Options(flavor="woff", layout_features=["ssty", "flac", "dtls"], name_IDs="*")
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=[*_ITALICS, *range(32, 127), ord("√")], text="".join(set(text)))
    whole = ziamath.Latex("x").font.info.filename  # STIX Two Math, which it sets formulas in.
    with subset.load_font(str(whole), options) as font:
        cutter.subset(font)
        subset.save_font(font, str(path), options)
