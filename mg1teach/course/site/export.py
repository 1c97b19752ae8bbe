"""The course as a static site, which needs no Python and nothing from the internet."""

import base64
import json
import re
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import nbformat

from mg1teach.basics.originals import ORIGINALS
from mg1teach.course.lessons import lessons_in
from mg1teach.course.site import pages, printing, prose
from mg1teach.course.site.font import write_font
from mg1teach.course.site.reuse import MANIFEST, Memory, digest
from mg1teach.course.site.running import run_all
from mg1teach.viewer.live import BROWSER

FIRST_FURTHER = 14  # The lessons before this one are the course.
_JOINED = {
    "site.css": [BROWSER / "viewer.css", pages.ASSETS / "site.css"],
    "site.js": [
        *(BROWSER / name for name in ("picture.js", "viewer.js")),
        *(pages.ASSETS / name for name in ("explorers.js", "answers.js", "site.js")),
    ],
    "print.css": [pages.ASSETS / "print.css"],
}


class Lesson(NamedTuple):
    path: Path
    page: str
    title: str
    opening: str
    notebook: nbformat.NotebookNode

    @property
    def part(self) -> str:
        """The heading that it goes under in a list of contents."""
        if not (number := self.path.name[:2]).isdecimal():
            return "Help at hand"
        return "The course" if int(number) < FIRST_FURTHER else "Further lessons, to pick from"


def export(folder: Path, source: Path, *, draft: bool = False, afresh: bool = False) -> str:
    """Run the lessons in `source`, write them as a site in `folder`, and say what was done.

    In a `draft`, controls have only their ends and their start. With `afresh`, every lesson runs,
    even one whose last run still holds.
    """
    lessons = [_read(path) for path in lessons_in(source)]
    if not lessons:
        raise ValueError(f"{source} has no lessons: their names are like 04_extinction.ipynb")
    helps = [source / path.name for path in ORIGINALS.glob("[a-z]*.ipynb")]
    helps.sort(key=lambda path: (not path.name.startswith("refresher"), path.name))
    lessons += [_read(path) for path in helps if path.exists()]
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder")
    ours = _written_before(folder)
    names = ["index.html", "print.html", *(lesson.page for lesson in lessons)]
    _refuse_to_replace(folder, names, ours)

    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch)
        notebooks = {lesson.path: lesson.notebook for lesson in lessons}
        ran = run_all(notebooks, site, Memory(folder, () if afresh else ours), draft)
        notes = _write_pages(lessons, source, site)
        size = _publish(site, folder, ours)
    done = f"Wrote the site ({size / 1e6:.1f} MB), after running {ran} of {len(lessons)} notebooks."
    return "\n".join([*notes, f"{done} Open {folder / 'index.html'}"])


def _read(path: Path) -> Lesson:
    """Read a lesson, and find any bad formula now rather than after minutes of work."""
    try:
        notebook = nbformat.read(path, as_version=4)
        texts = [_with_images(cell) for cell in notebook.cells if cell.cell_type == "markdown"]
        for text in texts:
            prose.markdown(text)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path.name}: {error}") from None
    if not (top := re.match(r"\s*# (.+)\s*((?:[^#\n].*\n?)*)", texts[0] if texts else "")):
        raise ValueError(f"{path.name} must begin with a title, such as '# 04 · Extinction'")
    return Lesson(path, f"{path.stem}.html", top[1], top[2], notebook)


def _with_images(cell: nbformat.NotebookNode) -> str:
    """Write into a cell's text the images that were pasted into it, and return the text."""
    for name, forms in cell.get("attachments", {}).items():
        for kind, content in forms.items():
            pattern = f"attachment:({re.escape(name)}|{re.escape(quote(name))})(?=[\\s)>\"'])"
            encoded = base64.b64encode(content.encode()).decode() if "<" in content else content
            address = f"data:{kind};base64,{''.join(encoded.split())}"
            cell.source = re.sub(pattern, address, cell.source)
    return cell.source


def _write_pages(lessons: list[Lesson], source: Path, site: Path) -> list[str]:
    """Write the pages and what they need. Return a note for each link that had to go."""
    names = [path.relative_to(source) for path in source.glob("**/*") if path.is_file()]
    files = {name.as_posix() for name in names if name.suffix != ".ipynb"}
    targets = {name: quote(f"files/{name}") for name in files}
    targets |= {lesson.path.name: quote(lesson.page) for lesson in lessons}
    htmls = {"index.html": pages.render("index.html", lessons=lessons)}
    htmls |= {lesson.page: pages.render("lesson.html", lesson=lesson) for lesson in lessons}
    notes = []
    for name, html in htmls.items():
        htmls[name], wanted = pages.polish(html, targets)
        for path in wanted & files:
            _copy(source / path, site / "files" / path)
        for path in sorted(wanted - targets.keys()):
            notes.append(f"{name}: left out the link to {path}, which is not in {source}.")
    chapters = {lesson.page: htmls[lesson.page] for lesson in lessons}
    htmls["print.html"] = printing.bind(pages.render("print.html", lessons=lessons), chapters)
    for name, html in htmls.items():
        (site / name).write_text(html, encoding="utf-8")
    (site / "assets").mkdir()
    for name, parts in _JOINED.items():
        (site / "assets" / name).write_bytes(b"\n".join(part.read_bytes() for part in parts))
    write_font(site / "assets" / "maths.woff", "".join(htmls.values()))
    return notes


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
