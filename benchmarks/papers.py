"""How the time to set a paper grows with its versions."""

import itertools
import tempfile
from functools import partial
from pathlib import Path

from mg1teach.basics.prose import markdown
from mg1teach.course.papers.setting import set_paper
from mg1teach.course.papers.text import html_of

from .timing import medians

SIZES = [80, 1000, 4000]
# The course's families are spent after a few hundred versions, and this one never is.
ENDLESS = '''
from mg1teach.exercises import Number, family

@family("endless", lesson=40, marks=2, rate=range(1, 1000), spare=range(1, 1000))
def _(rate, spare):
    r"""In M/M/1, $\\lambda = @rate$ and $\\mu - \\lambda = @spare$. Find $L$.
    --- hint
    Use the load.
    --- solution
    $L = @rate/@spare = @answer$."""
    return Number(rate / spare), {"answer": rate / spare}
'''


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        edition, names = Path(scratch), itertools.count()
        (edition / "40_ours.ipynb").touch()
        (edition / "own_exercises.py").write_text(ENDLESS, encoding="utf-8")

        def job(versions: int, **options: object) -> None:
            markdown.cache_clear()
            html_of.cache_clear()
            set_paper(edition / str(next(names)), versions=versions, seed=1, **options)

        cases = {
            "six problems on lessons 2-7": {"lessons": list(range(2, 8))},
            "one family that is never spent": {"source": edition, "problems": 1},
        }
        print("Versions:", *SIZES)
        for (case, options), format in itertools.product(
            cases.items(), ["html", "moodle", "canvas"]
        ):
            times = medians(*(partial(job, n, format=format, **options) for n in SIZES), rounds=3)
            seconds = ", ".join(f"{time:.2f}" for time in times)
            ratio = f"{SIZES[-1] // SIZES[-2]}× the versions take {times[-1] / times[-2]:.1f}×"
            print(f"{case}, {format}: {seconds} s; {ratio}", flush=True)


if __name__ == "__main__":
    main()
