"""What a record says of each thing tried, and what to practise. `standing.js` is its twin."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mg1teach.exercises.record import Event

SOLVED, MISSED, UNTRIED = "solved", "missed", "untried"
DAY = 24 * 60 * 60
LONGEST_REST = 32  # Days.


class Standing(NamedTuple):
    state: str
    lesson: str
    streak: int = 0  # Problems in a row that were right at the first try.
    time: float = 0

    @property
    def due(self) -> float:
        return self.time + DAY * (min(2 ** (self.streak - 1), LONGEST_REST) if self.streak else 0)


def standings(events: list[Event]) -> dict[str, Standing]:
    """An exercise is solved once it has been right. A family stands as its last problem did."""
    found: dict[str, Standing] = {}
    tried, closed = set(), set()
    for event in events:
        name, result, problem = event["name"], event["result"], (event["name"], event["seed"])
        if event["kind"] == "start" or problem in closed:
            continue
        streak = found[name].streak if name in found else 0
        streak = streak + 1 if result == "right" and problem not in tried else 0
        state = SOLVED if result == "right" else MISSED
        found[name] = Standing(state, event["lesson"], streak, event["time"])
        tried.add(problem)
        if result != "wrong":  # It is solved, or its solution has been seen.
            closed.add(problem)
    return found


def most_needed(pool: Mapping[str, str], events: list[Event], now: float, mix: bool) -> list[str]:
    """The families, given with their lessons in order, from which the next problem should come.

    Missed ones come first, then solved ones that have had their rest, then untried ones. Unless
    they are to be mixed, those keep to the lessons that the student has reached.
    """
    known = standings(events)
    troubled = {standing.lesson for standing in known.values() if standing.state == MISSED}
    reached = {event["lesson"] for event in events}
    start = starting_point(events)

    def need(name: str) -> tuple[int, float]:
        lesson = pool[name]
        if standing := known.get(name):
            if standing.state == MISSED:
                return 0, 0
            return (1, 0) if standing.due <= now else (6, standing.due)
        if mix or lesson in troubled:
            return 2, 0
        if lesson in reached:
            return 3, 0
        return (4, int(lesson)) if lesson.isdecimal() and int(lesson) >= start else (5, 0)

    needs = {name: need(name) for name in pool}
    most = min(needs.values())
    return [name for name in pool if needs[name] == most]


def starting_point(events: list[Event]) -> int:
    """The lesson that the last placement test named, or 0."""
    named = [event["lesson"] for event in events if event["kind"] == "start"]
    return int(named[-1]) if named and named[-1].isdecimal() else 0


def survey(course: list[dict[str, Any]], events: list[Event], now: float) -> dict[str, Any]:
    """Mark each lesson's exercises and families as solved, missed or untried, and give advice."""
    known, lessons = standings(events), []
    for lesson in course:
        names = [*lesson["exercises"], *lesson["families"]]
        # A lecturer's own are known here only once they have been tried.
        names += [n for n, s in known.items() if s.lesson == lesson["key"] and n not in names]
        states = [(name, known[name].state if name in known else UNTRIED) for name in names]
        lessons.append(lesson | {"states": states})
    families = {name for lesson in course for name in lesson["families"]}
    due = [n for n, s in known.items() if n in families and s.state == SOLVED and s.due <= now]
    return {"lessons": lessons, "advice": _advice(lessons, len(due), events)}


def _advice(lessons: list[dict[str, Any]], due: int, events: list[Event]) -> list[Any]:
    """A key of `ADVICE`, the lesson that it is about, and a detail."""
    if not events:
        return ["place", None, ""]
    for lesson in lessons:
        if missed := [name for name, state in lesson["states"] if state == MISSED]:
            exercises = [name for name in missed if "." in name]
            return ["retry" if exercises else "mend", lesson["key"], ", ".join(exercises)]
    if due:
        return ["review", None, ""]
    start = starting_point(events)
    ahead = [x for x in lessons if x["key"].isdecimal() and int(x["key"]) >= start and x["states"]]
    begun = [place for place, x in enumerate(ahead) if SOLVED in dict(x["states"]).values()]
    for lesson in ahead[max(begun, default=0) :] + ahead:
        states = [state for _, state in lesson["states"]]
        if 2 * states.count(SOLVED) < len(states):
            return ["continue" if SOLVED in states else "begin", lesson["key"], ""]
    return ["mix", None, ""]


ADVICE = {
    "place": "Nothing has been tried yet. Begin at the beginning, or take the placement test.",
    "retry": "Go back to {lesson}, and try again: {detail}.",
    "mend": "Practise {lesson}. What you missed will come back with new numbers.",
    "review": "Practise. Some kinds of problem that you solved are due again.",
    "begin": "Work through {lesson}.",
    "continue": "Go on with the exercises and practice of {lesson}.",
    "mix": "You have solved at least half of every lesson's problems. Practise them mixed.",
}
