"""A cell's text as HTML. Formulas become MathML here, so they need no script."""

import re
from functools import lru_cache
from html import escape

import mistune
import pygments
from math_core import LatexError, LatexToMathML
from pygments.formatters import HtmlFormatter
from pygments.lexers import TextLexer, get_lexer_by_name
from pygments.util import ClassNotFound

# As in JupyterLab, formulas are lifted out before Markdown can take their _ and * for emphasis.
# An inline one takes its punctuation along, or a browser would break the line between them.
CODE_OR_FORMULA = re.compile(
    r"(?P<ticks>`+).+?(?P=ticks)"
    r"|\$\$(?P<display>.+?)\$\$"
    r"|\\\\\[(?P<bracketed>.+?)\\\\\]"
    r"|(?P<bare>\\begin\{(?P<kind>[a-zA-Z]+\*?)\}.+?\\end\{(?P=kind)\})"
    r"|(?P<before>\(?)"
    r"(?:\$(?P<inline>(?:\\.|(?!\n\n)[^$\\])+)\$|\\\\\((?P<enclosed>(?:(?!\n\n).)+?)\\\\\))"
    r"(?P<after>[.,;:?)]*)"
    r"|\\[\\$]",
    re.S,
)
TAG = re.compile(r"\\tag\{(.*?)\}")
_SELF_NUMBERING = re.compile(r"(\\(?:begin|end)\{(?:align|equation|gather|multline))\}")
_MARK = "\ue000"  # A private-use character, to hold a formula's place.
_CONVERTER = LatexToMathML(fancy_error=False)


def highlight(code: str, language: str = "python") -> str:
    """Render code, in colours if its language is known."""
    try:
        lexer = get_lexer_by_name(language)
    except ClassNotFound:
        lexer = TextLexer()
    return pygments.highlight(code, lexer, HtmlFormatter())


class _Renderer(mistune.HTMLRenderer):
    def block_code(self, code: str, info: str | None = None) -> str:
        return highlight(code, info.split()[0]) if info else super().block_code(code)


_PARSER = mistune.create_markdown(
    renderer=_Renderer(escape=False, allow_harmful_protocols=True),
    plugins=["strikethrough", "table", "task_lists", "url"],
)


@lru_cache(maxsize=8192)
def markdown(source: str) -> str:
    """Render one Markdown cell. A formula that cannot be rendered is a ValueError."""
    formulas = []

    def lift(match: re.Match[str]) -> str:
        if latex := match["display"] or match["bracketed"] or match["bare"]:
            formulas.append(_displayed(latex))
        elif latex := match["inline"] or match["enclosed"]:
            inline = match["before"] + _mathml(latex, False) + match["after"]
            formulas.append(f'<span class="inline">{inline}</span>')
        else:
            return "&#36;" if match[0] == r"\$" else match[0]
        return f"{_MARK}{len(formulas) - 1}{_MARK}"

    html = str(_PARSER(CODE_OR_FORMULA.sub(lift, source)))
    return re.sub(rf"{_MARK}(\d+){_MARK}", lambda match: formulas[int(match[1])], html)


def _displayed(latex: str) -> str:
    """A lone number stands outside its formula, and so stays in view where the formula scrolls."""
    numbers = [escape(number) for number in TAG.findall(latex)]
    lone = len(numbers) == 1
    mathml = _mathml(TAG.sub("", latex) if lone else latex, True)
    anchors = "".join(f'<span id="eq-{number}"></span>' for number in numbers)
    label = f'<span class="number">({numbers[0]})</span>' if lone else ""
    return f'<span class="equation">{anchors}<span class="formula">{mathml}</span>{label}</span>'


def _mathml(latex: str, display: bool) -> str:
    # The converter prints the 4pt of \\[4pt], and numbers lines that JupyterLab leaves bare.
    plain = re.sub(r"(?<=\\\\)\[[-\d.]+\s*[a-z]{2}\]", "", latex)
    plain = TAG.sub(r"\\qquad\\text{(\1)}", _SELF_NUMBERING.sub(r"\1*}", plain))
    try:
        mathml = _CONVERTER.convert_with_local_state(plain, displaystyle=display)
    except LatexError as error:
        raise ValueError(f"cannot render the formula ${latex.strip()}$: {error}") from None
    # Unless told, a browser pads a \big bracket like a plus sign, and may drop it below the line.
    mathml = mathml.replace("<mo minsize", '<mo symmetric="true" lspace="0" rspace="0" minsize')
    mathml = mathml.replace('<mo stretchy="false">¯', '<mo class="bar" stretchy="false">¯')
    return re.sub(r"<mo(?=[^>]*>[′″‴]<)", '<mo class="prime"', mathml)
