"""Find all of a log's bad rows, so that one refusal names them and one option leaves them out."""

from collections.abc import Callable, Sequence
from typing import Any

from mg1teach.basics.arguments import whole


class BadRows(ValueError):
    """Every line that one check found at fault. The message is about the first."""

    def __init__(self, message: str, lines: list[int], cure: str, *, every: bool) -> None:
        super().__init__(message)
        self.lines, self.cure, self.every = lines, cure, every


class Skip:
    """The lines to leave out: those that the caller named, and those found to be bad."""

    def __init__(self, asked: Sequence[Any]) -> None:
        self.words = [word for word in ("incomplete", "bad") if word in asked]
        self.lines = {whole("a line in skip", n, least=1) for n in asked if n not in self.words}
        self.bad: set[int] = set()

    def option(self, *more: int | str) -> str:
        """Write the option that leaves out `more`, as well as all that was asked."""
        items = sorted({*self.lines, *self.words, *more}, key=lambda n: (isinstance(n, str), n))
        return f"skip={items[0] if items in (['bad'], ['incomplete']) else items!r}"

    def sift(self, read: Callable[[], Any]) -> Any:
        """Read again without the bad rows until no more are found. Then refuse, unless allowed."""
        faults: list[BadRows] = []
        while True:
            try:
                result = read()
                break
            except BadRows as fault:
                faults.append(fault)
                self.bad.update(fault.lines)
                if fault.every:
                    worst = max(faults, key=lambda fault: len(fault.lines))
                    raise ValueError(f"{worst}. No row is sound. {worst.cure}".strip()) from None
        if not faults or "bad" in self.words:
            return result
        lines, first = sorted(self.bad), sorted(faults, key=lambda fault: fault.lines[0])[:3]
        option = self.option(*lines) if len(lines) <= 12 else self.option("bad")
        if all("time missing" in str(fault) for fault in faults):
            option = self.option("incomplete")
        many = f"{len(lines):,} rows are bad, on lines {some(lines)}. Correct or leave them"
        advice = many if len(lines) > 1 else "Correct it, or leave the row"
        said = "; ".join(map(str, first))
        raise ValueError(f"{said}. {advice} out with {option}. {faults[0].cure}".strip())


def some(items: list[int]) -> str:
    """Write the first few, and count the rest."""
    return ", ".join(map(str, items[:5])) + f" and {len(items) - 5:,} more" * (len(items) > 5)
