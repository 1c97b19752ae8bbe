"""Typed text to a tree, by recursive descent. Nothing is run. `browser/reader.js` is its twin.

condition = sum [("<" | ">" | "≤" | "≥") sum]…
sum = product [("+" | "-") product]…
product = factor [["*" | "/"] factor]…
factor = ("+" | "-") factor | atom ["!" | "%"] ["^" factor]
"""

import re
from collections.abc import Mapping

from mg1teach.marking.spelling import LANGUAGE, Symbol, respell, say
from mg1teach.marking.trees import Tree, Unreadable, value_of

_NUMBER = r"(?:[0-9]+(?:[{0}][0-9]+|\.)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_WORD = "exp|ln|lg10|lg2|abs|factorial|√|frac|binom|min|max|[eπ∞]"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_GROUPED = r"(?<![0-9.,])[1-9][0-9]{0,2}(?:[, ][0-9]{3})+(?![0-9,])"


def read(text: str, symbols: Mapping[str, Symbol], *, tight: bool = False) -> Tree:
    """Read a formula or a condition. With `tight`, 1/2x is 1/(2x), as a hurried hand means it."""
    if len(text) > LANGUAGE["longest"]:
        raise Unreadable(say("long", LANGUAGE["longest"]))
    return _Reader(text, symbols, tight).whole()


def numbers_in(text: str) -> tuple[list[float], bool]:
    """What some arithmetic may mean ("1,250" may mean two numbers), and whether it had units."""
    if len(text) > LANGUAGE["longest"]:
        raise Unreadable(say("long", LANGUAGE["longest"]))
    bare = re.sub(r"(?<=[0-9)])" + LANGUAGE["unit"], "", text)
    plain = re.sub(r"(?<=[0-9)]) *x(?= *[0-9(])", "*", re.sub("[£€]", "", bare))
    ungrouped = re.sub(_GROUPED, lambda digits: re.sub("[, ]", "", digits[0]), plain)
    numbers, faults = [], []
    for way in dict.fromkeys([ungrouped, plain]):
        try:
            if (tree := read(way, {}))[0] == "compare":
                raise Unreadable(say("number"))
            numbers.append(float(value_of(tree, {})))
        except Unreadable as fault:
            faults.append(fault)
    if not numbers:
        raise faults[-1]
    return numbers, bare != text


class _Reader:
    def __init__(self, typed: str, symbols: Mapping[str, Symbol], tight: bool) -> None:
        self.typed, self.symbols, self.tight = typed, symbols, tight
        self.text, self.places = respell(typed)
        self.at = self.text.rfind("=") + 1  # Whatever stands before "=" only names the answer.
        self.depth = 0
        self.points = ".,"  # A comma is a decimal point, except between arguments.

    def fault(self, key: str, *words: object) -> Unreadable:
        cut = self.places[self.at]
        return Unreadable(say("place", say(key, *words), self.typed[:cut], self.typed[cut:]))

    def sees(self, pattern: str) -> str:
        while self.text.startswith(" ", self.at):
            self.at += 1
        match = re.compile(pattern).match(self.text, self.at)
        return match[0] if match else ""

    def takes(self, pattern: str) -> str:
        found = self.sees(pattern)
        self.at += len(found)
        return found

    def whole(self) -> Tree:
        parts: list[Tree | str] = [self.sum()]
        while sign := self.takes("[<>≤≥]"):
            parts += [sign, self.sum()]
        if self.sees("."):
            raise self.fault("stray")
        return ("compare", *parts) if len(parts) > 1 else tuple(parts[0])

    def sum(self) -> Tree:
        tree = self.product()
        while sign := self.takes("[+-]"):
            tree = (sign, tree, self.product())
        return tree

    def product(self) -> Tree:
        tree = self.factor()
        while (sign := self.takes("[*/]")) or self.follows():
            right = self.run() if sign == "/" and self.tight else self.factor()
            tree = (sign or "*", tree, right)
        return tree

    def run(self) -> Tree:
        tree = self.factor()
        while self.follows():
            tree = ("*", tree, self.factor())
        return tree

    def follows(self) -> bool:
        """Whether a factor comes next, with no sign before it. In ρ2 and 2 3, one is wanted."""
        if self.sees(r"\.?[0-9]") and not re.search(
            r"[)\]}!] *$|[^0-9. ] +$", self.text[: self.at]
        ):
            raise self.fault("sign")
        return bool(self.sees(r"\.?[0-9]|[A-Za-zΑ-ω√∞(\[{]"))

    def factor(self) -> Tree:
        self.deeper()
        if sign := self.takes("[+-]"):
            tree = ("negative", self.factor()) if sign == "-" else self.factor()
        else:
            tree = self.atom()
            if mark := self.takes("[!%]"):
                tree = ("factorial" if mark == "!" else mark, tree)
            if self.takes(r"\^"):
                tree = ("^", tree, self.run() if self.tight and self.sees("-") else self.factor())
        self.depth -= 1
        return tree

    def deeper(self) -> None:
        self.depth += 1
        if self.depth > LANGUAGE["deepest"]:
            raise Unreadable(say("deep", LANGUAGE["deepest"]))

    def atom(self) -> Tree:
        if digits := self.takes(_NUMBER.format(self.points)):
            return ("number", digits.replace(",", "."))
        if self.sees(r"[(\[{]"):
            return self.bracketed(1)[0]
        word = self.sees(_WORD)
        lengths = {name: len(self.sees(known.pattern)) for name, known in self.symbols.items()}
        name = max(lengths, key=lengths.__getitem__, default="")
        if name and lengths[name] >= max(len(word), 1):
            self.at += lengths[name]
            return ("symbol", name)
        if word:
            self.at += len(word)
            return ("constant", word) if word in ("e", "π", "∞") else self.call(word)
        if letters := self.sees(r"[A-Za-zΑ-ω]+(?:_[A-Za-z0-9])?(?:\[[^\]]*\])?"):
            known = ", ".join(known.shown for known in self.symbols.values())
            raise self.fault("unknown" if known else "letters", letters, known)
        raise self.fault("stray" if self.sees(r"[^)\]}*/^<>≤≥]") else "missing")

    def call(self, word: str) -> Tree:
        self.deeper()
        if word == "√" and self.sees(r"\[[0-9]+\] *[^ ]"):
            root = ("/", ("number", "1"), self.atom())
            tree: Tree = ("^", self.atom(), root)
        elif word == "frac" or (word == "binom" and self.sees(r"\{")):
            tree = ("/" if word == "frac" else word, self.atom(), self.atom())
        elif word in ("binom", "min", "max"):
            tree = (word, *self.bracketed(2))
        else:
            tree = (word, self.atom() if self.sees(r"[(\[{]") else self.factor())
        self.depth -= 1
        return tree

    def bracketed(self, count: int) -> list[Tree]:
        if not (opener := self.takes(r"[(\[{]")):
            raise self.fault("count", count)
        start, points = self.at - 1, self.points
        self.points = "." if count > 1 else points
        parts = [self.sum()]
        while count > 1 and self.takes("[,;]"):
            parts.append(self.sum())
        self.points = points
        if not self.takes("\\" + _CLOSERS[opener]):
            if self.sees("."):
                raise self.fault("stray")
            self.at = start
            raise self.fault("unclosed")
        if len(parts) != count:
            self.at = start
            raise self.fault("count", count)
        return parts
