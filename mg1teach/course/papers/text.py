"""A question's Markdown as HTML. Unlike a lesson's, any HTML in it stays text."""

import re
from functools import lru_cache
from html import escape

import mistune

from mg1teach.basics.prose import CODE_OR_FORMULA, markdown
from mg1teach.course.papers.items import Item

_PARSER = mistune.create_markdown(escape=True, plugins=["strikethrough", "table"])
_MARK = "\ue000"  # A private-use character, to hold a formula's place.


@lru_cache(maxsize=4096)
def html_of(source: str, *, latex: bool = False) -> str:
    """Formulas become MathML, or stay `latex` for the MathJax of Moodle and Canvas."""
    formulas = []

    def lift(match: re.Match[str]) -> str:
        displayed = match["display"] or match["bracketed"] or match["bare"]
        if not (formula := displayed or match["inline"] or match["enclosed"]):
            return "$" if match[0] == r"\$" else match[0]
        mathml = markdown(match[0])  # Which also refuses a formula that cannot be set.
        if not latex:
            formulas.append(mathml.strip().removeprefix("<p>").removesuffix("</p>"))
        elif displayed:
            formulas.append(f"$${as_html(formula)}$$")
        else:
            formulas.append(rf"{match['before']}\({as_html(formula)}\){match['after']}")
        return f"{_MARK}{len(formulas) - 1}{_MARK}"

    html = str(_PARSER(CODE_OR_FORMULA.sub(lift, source.replace(_MARK, ""))))
    return re.sub(rf"{_MARK}(\d+){_MARK}", lambda match: formulas[int(match[1])], html).strip()


def as_html(text: str) -> str:
    return escape(" ".join(text.split()), quote=False)


def on_screen(item: Item) -> str:
    """A question as a server shows it, up to its boxes."""
    label = item.parts[0].label
    named = len(item.parts) == 1 and label != "answer" and not item.options
    instruction = f"In the box: {label}. " * named + item.instruction
    return f"{html_of(item.text, latex=True)}<p><em>{as_html(instruction)}</em></p>"
