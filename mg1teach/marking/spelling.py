"""The many ways of typing a thing, brought to one. `language.json` lists them for both sides."""

import json
import re
import unicodedata
from collections.abc import Callable
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

LANGUAGE = json.loads(Path(__file__).with_name("language.json").read_bytes())
_OPEN, _CLOSE = r"[(\[{]", r"[)\]}]"
_PIECE = re.compile(r"(Var|\S)(?:([_^])(?:[({](\w+)[)}]|(\d+|\w)))?")


def say(key: str, *words: Any) -> str:
    return str(LANGUAGE["messages"][key].format(*words))


def respell(text: str) -> tuple[str, list[int]]:
    """Return the text in one spelling, and the place from which each of its characters came."""
    places = list(range(len(text) + 1))
    for pattern, template in LANGUAGE["raised"]:
        text, places = _replace(text, places, pattern, partial(_expand, template))
    text, places = _replace(text, places, "[^ -~]", lambda m: unicodedata.normalize("NFKC", m[0]))
    for pattern, template in LANGUAGE["spellings"]:
        text, places = _replace(text, places, pattern, partial(_expand, template))
    return text, places


def _expand(template: str, match: re.Match[str]) -> str:
    return re.sub(r"\$(\d)", lambda group: match[int(group[1])] or "", template)


def _replace(
    text: str, places: list[int], pattern: str, new: Callable[[re.Match[str]], str]
) -> tuple[str, list[int]]:
    for match in reversed(list(re.finditer(pattern, text))):
        (start, end), piece = match.span(), new(match)
        text = text[:start] + piece + text[end:]
        places = places[:start] + [places[start]] * len(piece) + places[end:]
    return text, places


class Symbol(NamedTuple):
    """One of a question's symbols: how it is shown, and a pattern for every way to type it."""

    shown: str
    mathml: str
    pattern: str


@cache
def symbol(name: str) -> Symbol:
    """Describe a name such as "rho", "p_0", "E[S^2]", "Var(S)" or "S*(s)"."""
    shown = respell(name)[0].strip()
    if not re.fullmatch(r"[^\W\d_][\w^*'()\[\]{}+\- ]*", shown):
        raise ValueError(f"{name!r} cannot be a symbol; they are like 'rho', 'p_0' or 'E[S^2]'")
    mathml, patterns = "", []
    for base, script, long, short in _PIECE.findall(shown):
        tag = "mi" if base.isalpha() else "mn" if base.isdigit() else 'mo stretchy="false"'
        piece = f"<{tag}>{escape(base, quote=False)}</{tag[:2]}>"
        pattern = _OPEN if base in "([" else _CLOSE if base in ")]" else re.sub(r"[+]", "[+]", base)
        if base == "*":
            pattern, piece = r"\^? *(?:\{ *\* *\}|\*)", "<msup><mrow></mrow><mo>∗</mo></msup>"
        if index := long or short:
            kind, sign = ("msub", "_?") if script == "_" else ("msup", r" *\^ *")
            tag = "mn" if index.isdigit() else "mi"
            piece = f"<{kind}>{piece}<{tag}>{index}</{tag}></{kind}>"
            bracketed = r"\{" + index + r"\}" if script == "_" else f"[({{]{index}[)}}]"
            pattern += f"{sign}(?:{bracketed}|{index}(?![0-9]))"
        mathml += piece
        patterns.append(pattern)
    ways = [" *".join(patterns)]
    if bare := re.fullmatch(r"(E|Var)[(\[](\w)[)\]]", shown):  # Var S
        ways.append(f"{bare[1]} *{bare[2]}(?! *\\^)")
    if indexed := re.fullmatch(r"(\w)\((\d)\)", shown):  # π₀ for π(0)
        ways.append(symbol(f"{indexed[1]}_{indexed[2]}").pattern)
    shown = re.sub(r"\^\(?([23])\)?", lambda power: "²³"[int(power[1]) - 2], shown)
    shown = re.sub(r"_(\d)(?!\d)", lambda index: chr(ord("₀") + int(index[1])), shown)
    return Symbol(shown, f"<mrow>{mathml}</mrow>", "|".join(ways))
