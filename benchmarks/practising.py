"""Making, showing and checking a practice problem, beside drawing a frame of the overview."""

import itertools
import statistics

from mg1teach import exercises, explore, practice
from mg1teach.viewer.reel import packed

from .timing import compare, medians


def main() -> None:
    overview, seeds = explore.overview(), itertools.count()
    loads = itertools.cycle(overview.controls["rho"].values[::5])

    def frame() -> None:
        places = overview.reel.places(overview.values | {"rho": next(loads)})
        packed(overview.reel.batch([places]) | {"stages": {}})

    def ratio(family: str) -> tuple[float, float, float, str]:
        def problem() -> None:
            made = practice(family, next(seeds))
            made.opening()  # Its text as HTML, and its checker as data.
            made.check(made.answer)

        ours, theirs = medians(problem, frame, rounds=9)
        return ours / theirs, ours, theirs, family

    rows = sorted(map(ratio, exercises.families()))
    for _, ours, theirs, family in rows[-3:]:
        compare(family, ours, "a frame", theirs)
    median = statistics.median(row[0] for row in rows)
    print(f"{len(rows)} families: median {median:.2f} of a frame, most {rows[-1][0]:.2f}")


if __name__ == "__main__":
    main()
