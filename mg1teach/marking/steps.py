"""A proof to put in order. Its lettered lines stand in the question; this holds their logic."""

import re
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from mg1teach.marking.spelling import LANGUAGE, say
from mg1teach.marking.verdicts import RIGHT, UNREAD, WRONG, Verdict


class Steps:
    """Any order of the true lines is right in which each stands after those that it rests on.

    `first` has the letters of the lines that rest on no other. `then` maps each other true line to
    the letters that it rests on, and to why it cannot come sooner. `false` says why each remaining
    line does not follow.
    """

    def __init__(
        self, first: str, then: Mapping[str, tuple[str, str]], false: Mapping[str, str]
    ) -> None:
        self.first, self.then, self.false = first, dict(then), dict(false)
        self._rests = dict.fromkeys(first, ("", "")) | self.then
        letters = [*first, *then, *false]
        if len(set(letters)) < len(letters) or not all(re.fullmatch("[A-Z]", x) for x in letters):
            raise ValueError(f"each line needs a capital letter of its own, not {letters}")
        needs = {line: rests for line, (rests, _) in self._rests.items()}
        if strays := set("".join(needs.values())) - needs.keys():
            raise ValueError(f"a line rests on {min(strays)!r}, which is not a true line")
        try:
            self.right = " ".join(TopologicalSorter(needs).static_order())
        except CycleError as error:
            raise ValueError(f"lines {', '.join(error.args[1][1:])} rest on each other") from None
        self.letters = sorted(letters)

    def judge(self, answer: Any) -> Verdict:
        if isinstance(answer, list | tuple) and all(isinstance(line, str) for line in answer):
            answer = " ".join(answer)
        if not isinstance(answer, str):
            return UNREAD, 'Give the lines by their letters, in quotes, as in "B A C".'
        if len(answer) > LANGUAGE["longest"]:
            return UNREAD, say("long", LANGUAGE["longest"])
        lines = re.sub(r"[ \t\n,;.>→-]", "", answer.upper())
        for place, line in enumerate(lines):
            if line not in self.letters:
                return UNREAD, say("lines", " ".join(self.letters[:3]), line)
            if line in lines[:place]:
                return UNREAD, say("twice", line)
        for place, line in enumerate(lines):
            if line in self.false:
                return WRONG, say("false", line, self.false[line])
            rests, why = self._rests[line]
            if not set(rests) <= set(lines[:place]):
                return WRONG, say("early", line, why)
        return (RIGHT, "") if len(lines) == len(self._rests) else (WRONG, say("unfinished"))

    def spec(self) -> dict[str, Any]:
        return {"kind": "steps", "letters": self.letters, "rests": self._rests, "false": self.false}
