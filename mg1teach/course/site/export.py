"""The course as a static site, which needs no Python and nothing from the internet."""

import json
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import quote
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from mg1teach.course.lessons import originals
from mg1teach.course.site import fields, pages, printing, reuse, search, studying
from mg1teach.course.site.chapters import Lesson, read_all, showpiece
from mg1teach.course.site.font import write_font
from mg1teach.course.site.reuse import MANIFEST, Memory, digest
from mg1teach.course.site.running import run_all
from mg1teach.exercises import own
from mg1teach.exercises.catalogue import own_in
from mg1teach.study import views
from mg1teach.viewer.live import BROWSER

BUNDLE = "mg1teach-notebooks"
_JOINED = {
    "site.css": [BROWSER / "viewer.css", pages.ASSETS / "site.css", views.BROWSER / "study.css"],
    "site.js": [
        *(BROWSER / name for name in ("picture.js", "viewer.js")),
        *(pages.ASSETS / name for name in ("explorers.js", "search.js", "site.js")),
    ],
    "print.css": [pages.ASSETS / "print.css"],
    "paginate.js": [pages.ASSETS / "paginate.js"],
}


def export(folder: Path, source: Path, *, draft: bool = False, afresh: bool = False) -> str:
    """Run the lessons in `source`, write them as a site in `folder`, and say what was done.

    In a `draft`, controls have only their ends and their start. With `afresh`, every lesson runs,
    even one whose last run still holds.
    """
    lessons = read_all(source)
    own_in(source)  # Name any fault in the lecturer's file now, and not after minutes of work.
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder")
    ours = _written_before(folder)
    names = ["index.html", "print.html", *(lesson.page for lesson in lessons)]
    _refuse_to_replace(folder, names, ours)

    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        notebooks = {lesson.path: lesson.notebook for lesson in lessons}
        memory, ground = Memory(folder, () if afresh else ours), reuse.ground(source)
        ran = run_all(notebooks, site, memory, ground, draft)
        text, notes = _write_pages(lessons, source, site)
        _write_assets(site / "assets", text + studying.write(source, site, memory, ground))
        _offer_notebooks(lessons, source, site)
        size = _publish(site, folder, ours)
    done = f"Wrote the site ({size / 1e6:.1f} MB), after running {ran} of {len(lessons)} notebooks."
    return "\n".join([*_unchecked(lessons), *notes, f"{done} Open {folder / 'index.html'}"])


def _write_pages(lessons: list[Lesson], source: Path, site: Path) -> tuple[str, list[str]]:
    """Write the pages and their index. Return their text, and a note for each link that went."""
    names = [path.relative_to(source) for path in source.glob("**/*") if path.is_file()]
    files = {name.as_posix() for name in names if name.suffix != ".ipynb"}
    targets = {name: quote(f"files/{name}") for name in files}
    targets |= {lesson.path.name: quote(lesson.page) for lesson in lessons}
    equations = {lesson.path.name: lesson.equations for lesson in lessons}
    render = partial(pages.render, lessons=lessons, pages=[lesson.page for lesson in lessons])
    htmls, notes = {}, []

    def finish(name: str, html: str, own: Collection[str] = ()) -> None:
        htmls[name], wanted = pages.polish(html, targets, {**equations, "": own})
        for path in wanted & files:
            _copy(source / path, site / "files" / path)
        for path in sorted(wanted - targets.keys()):
            notes.append(f"{name}: left out the link to {path}, which is not in {source}.")

    for lesson in lessons:
        finish(lesson.page, render("lesson.html", lesson=lesson), lesson.equations)
    index = search.index(htmls)
    printed = [lesson for lesson in lessons if lesson.path.stem != "practice"]
    chapters = {lesson.page: htmls[lesson.page] for lesson in printed}
    htmls["print.html"] = printing.bind(render("print.html", lessons=printed), chapters)
    finish("index.html", render("index.html", showpiece=showpiece(lessons), bundle=BUNDLE))
    (site / "assets").mkdir()
    for name, text in (htmls | {"assets/index.js": index}).items():
        (site / name).write_text(text, encoding="utf-8")
    return "".join(htmls.values()), notes


def _write_assets(assets: Path, text: str) -> None:
    """Write the scripts, the styles, and as much of the font as `text` needs."""
    for name, parts in _JOINED.items():
        (assets / name).write_bytes(b"\n".join(part.read_bytes() for part in parts))
    (assets / "study.js").write_text(studying.script(pages.ASSETS), encoding="utf-8")
    write_font(assets / "maths.woff", text)


def _unchecked(lessons: list[Lesson]) -> Iterator[str]:
    for lesson in lessons:
        for cell in filter(fields.is_exercise, lesson.cells):
            found = fields.checkers(cell.source, lesson.path.parent)
            for name in [name for name, checker in found.items() if checker is None]:
                yield (
                    f"{lesson.page}: exercise {name} has no checker, and so no field. "
                    f"Add one to {own.FILE}."
                )


def _offer_notebooks(lessons: list[Lesson], source: Path, site: Path) -> None:
    """Offer each notebook as it stands, and all of them together with the course's own data."""
    for lesson in lessons:
        _copy(lesson.path, site / lesson.download)
    data = [name for name in originals() if name.startswith("data/") and (source / name).exists()]
    with ZipFile(site / "notebooks" / f"{BUNDLE}.zip", "w") as bundle:
        for name in [lesson.path.name for lesson in lessons] + data:
            undated = ZipInfo(f"{BUNDLE}/{name}")
            bundle.writestr(undated, (source / name).read_bytes(), ZIP_DEFLATED)


def _publish(site: Path, folder: Path, ours: set[str]) -> int:
    """Put the new site in the place of the old one, and return its size in bytes."""
    paths = {path.relative_to(site).as_posix(): path for path in site.glob("**/*")}
    digests = {name: found for name, path in sorted(paths.items()) if (found := digest(path))}
    changed = [name for name in digests if digest(folder / name) != digests[name]]
    _refuse_to_replace(folder, changed, ours)
    for name in changed:
        _copy(site / name, folder / name)
    for name in ours - digests.keys():
        (folder / name).unlink(missing_ok=True)
    (folder / MANIFEST).write_text(json.dumps(digests, indent=0), encoding="utf-8")
    return sum(paths[name].stat().st_size for name in digests)


def _written_before(folder: Path) -> set[str]:
    """Name the files in `folder` that an export wrote and that nobody has edited since."""
    try:
        digests = dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError, TypeError):
        return set()
    present = {path.relative_to(folder).as_posix() for path in folder.glob("**/*")}
    return {name for name in digests.keys() & present if digest(folder / name) == digests[name]}


def _refuse_to_replace(folder: Path, names: Iterable[str], ours: set[str]) -> None:
    for name in names:
        if name not in ours and (folder / name).exists():
            raise ValueError(
                f"{folder / name} is in the way: export did not write it, or it has been edited "
                "since. Move it, or export to another folder. Nothing was changed."
            )


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)
