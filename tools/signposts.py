"""Number the lessons' sections, and link each citation to its place: `python tools/signposts.py`.

An author writes a plain heading, and cites a result as (7.2). Doing this twice changes nothing.
"""

import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat

LESSONS = Path(__file__).resolve().parent.parent / "notebooks"
Notebooks = Mapping[str, nbformat.NotebookNode]
Place = tuple[str, str]  # A section's number, and its cell's address.

_UNNUMBERED = re.compile(
    r"Sitting \d|Exercise \w+\.|(Summary|Exercises|Practice|Going further|Further reading)$"
    r"|(A mixed set|An examination question|If the sliders do not work)$"
)
_HEADING = r"^(?P<level>###?) (?:§\S+ )?(?P<title>.*?)(?P<anchors>(?:<a id=\"[^\"]*\"></a>)*)$"
_RESULT = r"\((?P<{}>\w+\.\d+)\)"
_CITATION = "|".join(
    [
        r"\$\$[^$]*\$\$|(?<!\\)\$[^$]*\$|`[^`]*`|^#.*|<summary>.*</summary>",  # No link goes here.
        rf"\[{_RESULT.format('linked')}\]\([^()\s]*\)",
        r"\[(?P<text>[^][]*)\]\((?P<file>[^()\s#]*)#?(?P<anchor>[^()\s]*)\)",
        rf"(?<!\w){_RESULT.format('plain')}",
    ]
)


def _prose(notebook: nbformat.NotebookNode) -> Iterator[nbformat.NotebookNode]:
    return (cell for cell in notebook.cells if cell.cell_type == "markdown")


def _outside_code(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?s:```.*?```)|{pattern}", re.MULTILINE)


def number_sections(name: str, notebook: nbformat.NotebookNode) -> dict[str, Place]:
    """Number the headings as §7.3. Return their places, by anchor and by cell.

    A heading keeps an anchor with its name alone, so a link to it outlasts any renumbering.
    """
    label = re.match(r"0?(\d+)_|refresher_(\w)", name)
    counts = itertools.count(1)
    places: dict[str, Place] = {}

    def numbered(heading: re.Match[str]) -> str:
        title = heading["title"]
        if not label or not title or _UNNUMBERED.match(title):
            return heading[0]
        number = f"§{(label[1] or label[2]).upper()}.{next(counts)}"
        anchors = re.findall(r'id="(.*?)"', heading["anchors"])
        if "$" not in title:  # A formula has no fixed text.
            anchors.append(title.replace(" ", "-").replace('"', "&quot;"))
        for anchor in *anchors, f"cell-id={cell.id}":
            places.setdefault(anchor, (number, f"cell-id={cell.id}"))
        tags = "".join(f'<a id="{anchor}"></a>' for anchor in dict.fromkeys(anchors))
        return f"{heading['level']} {number} {title}{tags}"

    for cell in _prose(notebook):
        cell.source = _outside_code(_HEADING).sub(numbered, cell.source)
    return places


def signpost(notebooks: Notebooks) -> None:
    """Number every section, link each (7.2) to its cell, and give each [§](…) its number.

    Links lead to cells, which JupyterLab finds even in a notebook that it is still drawing.
    """
    sections = {name: number_sections(name, notebook) for name, notebook in notebooks.items()}
    results = {
        number: (name, cell.id)
        for name, notebook in notebooks.items()
        for cell in _prose(notebook)
        for number in re.findall(r"\\tag\{(.*?)\}", cell.source)
    }

    def linked(citation: re.Match[str]) -> str:
        text, file = citation["text"] or "", citation["file"]
        if place := sections.get(file or name, {}).get(citation["anchor"]):
            return f"[{place[0] if text.startswith('§') else text}]({file}#{place[1]})"
        if text.startswith("§"):
            raise ValueError(f"{name}: {citation[0]} leads to no numbered section")
        if (number := citation["linked"] or citation["plain"]) in results:
            file, cell = results[number]
            return f"[({number})]({'' if file == name else file}#cell-id={cell})"
        if citation["linked"]:
            raise ValueError(f"{name}: {citation[0]} cites a result that no lesson has")
        return citation[0]

    for name in notebooks:
        for cell in _prose(notebooks[name]):
            cell.source = _outside_code(_CITATION).sub(linked, cell.source)


def main() -> None:
    """Rewrite the notebooks that change."""
    notebooks = {path.name: nbformat.read(path, as_version=4) for path in LESSONS.glob("*.ipynb")}
    before = {name: nbformat.writes(notebook) for name, notebook in notebooks.items()}
    signpost(notebooks)
    for name, notebook in notebooks.items():
        if (text := nbformat.writes(notebook)) != before[name]:
            (LESSONS / name).write_text(text + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
