"""The links in a notebook's Markdown, and how those to absent notebooks become plain text."""

import posixpath
import re
from collections.abc import Container
from urllib.parse import unquote

from mg1teach.course.versions import Cell, source

_MARKDOWN = re.compile(
    r"""\[(?P<text>(?:[^][]|\[[^][]*\])*)\]
    \((?P<to><[^<>]*>|(?:[^()\s]|\([^()\s]*\))+)(?:\s+"[^"]*")?\)""",
    re.VERBOSE,
)
_ANCHOR = re.compile(r"""<a\s[^>]*href=["'](?P<to>[^"']*)["'][^>]*>(?P<text>.*?)</a>""", re.DOTALL)
_IMAGE = re.compile(r"""<img\s[^>]*src=["'](?P<to>[^"']*)["']""")


def targets(cell: Cell) -> set[str]:
    """The files that a cell links to or shows, relative to its notebook."""
    if cell["cell_type"] != "markdown":
        return set()
    links = (link for kind in (_MARKDOWN, _ANCHOR, _IMAGE) for link in kind.finditer(source(cell)))
    return {name for link in links if (name := _file(link))}


def cut(cell: Cell, present: Container[str]) -> Cell:
    """Leave only the words of each link to a notebook that is not `present`."""

    def plain(link: re.Match[str]) -> str:
        name = _file(link)
        return link["text"] if name.endswith(".ipynb") and name not in present else link[0]

    if cell["cell_type"] != "markdown":
        return cell
    text = _ANCHOR.sub(plain, _MARKDOWN.sub(plain, source(cell)))
    return cell if text == source(cell) else cell | {"source": text.splitlines(keepends=True)}


def _file(link: re.Match[str]) -> str:
    address = re.split(r"[#?]", link["to"].strip("<>"))[0]
    elsewhere = not address or re.match(r"[\w+.-]+:|//", address)
    return "" if elsewhere else posixpath.normpath(unquote(address))
