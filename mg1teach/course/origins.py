"""Which of the course's cells each cell of a student's notebook began as."""

from difflib import SequenceMatcher

from mg1teach.course.versions import Cell, Version, print_of, source


def trace(cells: list[Cell], base: Version, texts: dict[str, str]) -> dict[int, int]:
    """Map places in `cells` to places in `base`, one to one. What is left over was added.

    Ids settle it. Colab saves none, and then text and position do. `texts` has the text of any
    digests for which it is known.
    """
    prints = [print_of(cell) for cell in cells]
    found: dict[int, int] = {}

    def pair(place: int, choices: list[int]) -> None:
        free = [origin for origin in choices if origin not in found.values()]
        if free and place not in found:
            found[place] = free[0]

    for place, cell in enumerate(prints):
        pair(place, [at for at, origin in enumerate(base) if cell.id and origin.id == cell.id])
    has_ids = bool(found)

    theirs, ours = ([cell.digest for cell in version] for version in (prints, base))
    runs = SequenceMatcher(None, theirs, ours, autojunk=False).get_matching_blocks()
    for place, at, length in runs:
        for step in range(length):
            pair(place + step, [at + step])
    for place, cell in enumerate(prints):  # Those that were moved.
        pair(place, [at for at, origin in enumerate(base) if origin.digest == cell.digest])
    if has_ids:
        return found

    # An edited cell stands where one of the course's is missing, and still has that one's marks.
    for at, origin in enumerate(base):
        places = {origin: place for place, origin in found.items()}
        first = next((places[a] + 1 for a in reversed(range(at)) if a in places), 0)
        last = min((place for place in found if place >= first), default=len(cells))
        alike = [place for place in range(first, last) if prints[place].marks == origin.marks]
        if alike and at not in places:
            text = texts.get(origin.digest, "")
            likeness = {p: SequenceMatcher(None, text, source(cells[p])).ratio() for p in alike}
            found[max(alike, key=likeness.__getitem__)] = at
    return found
