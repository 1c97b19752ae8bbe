"""What a page needs of a problem, and the script that shows it."""

import json
from pathlib import Path
from typing import Any

from mg1teach.basics.prose import markdown
from mg1teach.marking import spelling
from mg1teach.marking.families import Question

BROWSER = Path(__file__).with_name("browser")
_MARKING = Path(spelling.__file__).with_name("browser")


def view_of(drawn: Question, lesson: int | str) -> dict[str, Any]:
    texts = {part: markdown(getattr(drawn, part)) for part in ("question", "hint", "solution")}
    known = {"family": drawn.family, "lesson": str(lesson), "seed": drawn.seed}
    return known | texts | {"fields": drawn.fields, "spec": drawn.checker.spec()}


def script(*more: Path) -> str:
    """The reader, the judge, the form and the front end, and then any `more`, as one script."""
    marking = [_MARKING / f"{name}.js" for name in ("reader", "trees", "judge", "form")]
    parts = [path.read_text(encoding="utf-8") for path in [*marking, BROWSER / "study.js", *more]]
    return "\n".join([f"const LANGUAGE = {json.dumps(spelling.LANGUAGE)};", *parts])
