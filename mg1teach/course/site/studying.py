"""Practice on the site: each family's questions are made at export, and loaded on demand."""

import base64
import hashlib
import json
from pathlib import Path
from typing import Any

from mg1teach.course.site.reuse import Memory
from mg1teach.exercises import catalogue, record
from mg1teach.study import placement, standing, views
from mg1teach.study.progress_map import Progress, course_map
from mg1teach.study.shown import Shown
from mg1teach.viewer.reel import packed

MIME = "application/vnd.mg1teach.study+json"
COURSE = "problems/course.js"
QUESTIONS = 30  # Of each family.
_KEPT = ".mg1teach-runs/problems.json"


def watch(shell: Any) -> None:
    """In a lesson's kernel: record no attempt, and display what a page's practice needs."""
    record.paused = True

    def show(shown: Any) -> dict[str, Any]:
        return {MIME: {"kind": "progress"} if isinstance(shown, Progress) else shown.opening()}

    shell.display_formatter.mimebundle_formatter.for_type(Shown, show)


def script(assets: Path) -> str:
    """All that judges answers and sets problems on a page, with its names kept to itself."""
    ours = [assets / f"{name}.js" for name in ("memory", "answers", "studying")]
    return f"(() => {{\n{views.script(views.BROWSER / 'standing.js', *ours)}\n}})();\n"


def write(source: Path, site: Path, memory: Memory, ground: str) -> str:
    """Write the course's outline and its questions. Return their characters, for the font.

    The last export's questions are kept if `ground`, which sums up what they rest on, is the same.
    """
    families = catalogue.families_of(source)
    key = [ground, list(families)]
    kept = json.loads((memory.folder / _KEPT).read_bytes()) if _KEPT in memory.ours else {}
    (site / COURSE).parent.mkdir(exist_ok=True)
    if kept.get("key") == key and all(name in memory.ours for name in kept["files"].values()):
        for name in kept["files"].values():
            (site / name).write_bytes((memory.folder / name).read_bytes())
    else:
        kept = {"key": key, "files": {}}
        characters: set[str] = set()
        for name, family in families.items():
            problems = [views.view_of(one, family.lesson) for one in family.different(QUESTIONS)]
            characters.update(json.dumps(problems, ensure_ascii=False))
            script = _script({"problems": problems})
            kept["files"][name] = f"problems/{hashlib.sha256(script).hexdigest()[:16]}.js"
            (site / kept["files"][name]).write_bytes(script)
        kept["characters"] = "".join(sorted(characters))
    (site / _KEPT).parent.mkdir(exist_ok=True)
    (site / _KEPT).write_text(json.dumps(kept), encoding="utf-8")

    lessons, own = course_map(source), catalogue.own_in(source).checkers
    for lesson in lessons:
        checkers = catalogue.checkers_in(lesson["key"]) | own
        ids = lesson["exercises"] + [i for i in own if catalogue.lesson_of(i) == lesson["key"]]
        lesson["exercises"] = [name for name in ids if hasattr(checkers[name], "spec")]
        lesson["families"] = [n for n, f in families.items() if str(f.lesson) == lesson["key"]]
    course = {
        "lessons": lessons,
        "families": [(name, str(f.lesson), kept["files"][name]) for name, f in families.items()],
        "placement": placement.tree(catalogue.lessons_of(source)),
        "sayings": standing.ADVICE,
    }
    (site / COURSE).write_bytes(_script(course))
    return str(kept["characters"]) + "⋅−∗∞√πλ≤≥₀₁₂"  # A typed formula may need these.


def _script(data: dict[str, Any]) -> bytes:
    """A page opened from a folder may not fetch data, but it may load a script."""
    text = base64.b64encode(packed(data, effort=9))
    return b'document.currentScript.dataset.batch = "%s";\n' % text
