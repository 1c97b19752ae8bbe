r"""Evaluate the LaTeX of a formula, given a value for each of its symbols.

A course's notation is too much for a general parser, which takes E[S^2] for a product. So the
caller lists the symbols, such as `E[S^2]` and `\pi`, and the longest that fits is read. One whose
value is a function takes a subscript or a bracket as its argument, unless its name holds its own
subscript, as `E[W_k]` does. A pair ("ij", function) takes the present values of those letters.
The rest is arithmetic, \frac, \binom, \sqrt, \ln, \min, \max, \sum, \prod and \int. Anything
else is an error.
"""

import math
import operator
import re

from scipy.integrate import quad

UNSEEN = re.compile(r"\s|\\[,;!]|\\(?:left|right|big[lr])\b")
RELATIONS = {
    "=": lambda a, b: math.isclose(a, b, rel_tol=1e-6),
    r"\approx": math.isclose,  # To be tried where it is exact.
    r"\to": lambda a, b: math.isclose(a, b, rel_tol=1e-3),  # To be tried close to the limit.
    r"\lt": operator.lt,
    r"\gt": operator.gt,
    r"\le": operator.le,
    r"\ge": operator.ge,
    r"\ne": operator.ne,
}
STANDARD = {"e": math.e, r"\infty": math.inf, r"\ln": math.log, r"\sqrt": math.sqrt}
STANDARD |= {r"\min": min, r"\max": max}
GRAMMAR = [r"\frac", r"\binom", r"\sum", r"\prod", r"\int", r"\times", *"+-/^_!(){},", *RELATIONS]
AFTER_A_TERM = ["+", "-", ")", "}", ",", "dt", None, *RELATIONS]
ENOUGH_TERMS = 150


def holds(latex, symbols):
    """Whether each relation in a chain, such as a = b = c, is true."""
    formula = Formula(latex, symbols)
    left, verdicts = formula.sum(), []
    while relation := formula.take(*RELATIONS):
        right = formula.sum()
        verdicts.append(RELATIONS[relation](left, right))
        left = right
    formula.expect(None)
    return all(verdicts)


class Formula:
    """Reads from left to right, and works out the value as it goes."""

    def __init__(self, latex, symbols):
        self.symbols = STANDARD | {UNSEEN.sub("", name): value for name, value in symbols.items()}
        known = sorted([*self.symbols, *GRAMMAR, "dt"], key=len, reverse=True)
        token = "|".join([*map(re.escape, known), r"\d+", r"\\[a-zA-Z]+", "."])
        self.tokens, self.place = [*re.findall(token, UNSEEN.sub("", latex)), None], 0

    def take(self, *wanted):
        if (token := self.tokens[self.place]) in wanted:
            self.place += 1
            return token

    def expect(self, *tokens):
        for token in tokens:
            if self.tokens[self.place] != token:
                raise SyntaxError(f"expected {token}, not {self.tokens[self.place]}")
            self.place += 1

    def sum(self):
        value = -self.term() if self.take("-") else self.term()
        while sign := self.take("+", "-"):
            value += self.term() if sign == "+" else -self.term()
        return value

    def term(self):
        value = self.power()
        while self.tokens[self.place] not in AFTER_A_TERM:
            if self.take("/", r"\times") == "/":
                value /= self.power()
                if self.tokens[self.place] not in AFTER_A_TERM:
                    raise SyntaxError("a/bc can be read in two ways")
            else:
                value *= self.power()
        return value

    def power(self):
        value = self.atom()
        if self.take("!"):
            value = math.factorial(value)
        return value ** self.atom() if self.take("^") else value

    def atom(self):
        token = self.tokens[self.place]
        self.place += 1
        if token in ("(", "{"):
            value = self.sum()
            self.expect(")" if token == "(" else "}")
            return value
        if token == r"\frac":
            return self.atom() / self.atom()
        if token == r"\binom":
            return math.comb(self.atom(), self.atom())
        if token in (r"\sum", r"\prod"):
            return (sum if token == r"\sum" else math.prod)(self.series())
        if token == r"\int":
            return self.integral()
        if token not in self.symbols:
            if token and token.isdecimal():
                return int(token)
            raise SyntaxError(f"{token} has no value")
        if isinstance(value := self.symbols[token], tuple):
            letters, function = value
            return function(*(self.symbols[letter] for letter in letters))
        if not callable(value):
            return value
        index = re.search(r"_\{?([ik])", token)
        return value(self.symbols[index[1]]) if index else self.call(value)

    def call(self, function):
        if not self.take("("):
            self.take("_")
            return function(self.atom())
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        return function(*arguments)

    def series(self):
        self.expect("_", "{")
        index = self.tokens[self.place]
        self.expect(index, "=")
        first = self.sum()
        self.expect("}", "^")
        last = min(self.atom(), ENOUGH_TERMS)
        term = self.term_in(index)
        term(first)  # To read past it, even if the range is empty.
        return list(map(term, range(first, last + 1)))

    def integral(self):
        self.expect("_")
        low = self.atom()
        self.expect("^")
        high = self.atom()
        value = quad(self.term_in("t"), low, high)[0]
        self.expect("dt")
        return value

    def term_in(self, variable):
        """The next term, as a function of one of its symbols."""
        start, outside = self.place, self.symbols

        def term(value):
            self.place, self.symbols = start, outside | {variable: value}
            result, self.symbols = self.term(), outside
            return result

        return term
