"""An executed lesson as a web page."""

import base64
import copy
import re
from functools import cache, partial
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import jinja2
from bs4 import BeautifulSoup

from mg1teach.course.site.fields import fields, is_only_blanks
from mg1teach.course.site.frames import MIME
from mg1teach.course.site.prose import highlight, markdown

ASSETS = Path(__file__).resolve().parent / "assets"
_ONE_EXPLORER = re.compile(r"(from mg1teach import explore\s+)?explore\.\w+\([^()]*\)\s*")
strip_ansi = partial(re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]").sub, "")


def render(template: str, **context: Any) -> str:
    """Fill in one of the site's templates."""
    return _templates().get_template(template).render(FRAMES=MIME, **context)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, trim_blocks=True
    )
    templates.filters |= {"markdown": markdown, "highlight": highlight, "strip_ansi": strip_ansi}
    templates.filters |= {"fields": fields, "is_only_blanks": is_only_blanks}
    templates.tests |= {"one_explorer": _ONE_EXPLORER.fullmatch}
    return templates


def parse(html: str) -> BeautifulSoup:
    """Read a page for editing. Most of its tags are in formulas, which are packed away."""

    def pack(match: re.Match[str]) -> str:
        if "<menclose" in match[0]:
            return match[0]
        text = escape(unescape(re.sub("<[^>]*>", "", match[0])))
        return f'<math packed="{base64.b64encode(match[0].encode()).decode()}">{text}</math>'

    return BeautifulSoup(re.sub(r"(?s)<math[ >].*?</math>", pack, html), "html.parser")


def unparse(page: BeautifulSoup) -> str:
    """Undo `parse`."""
    packed = r'(?s)<math packed="([^"]*)">.*?</math>'
    return re.sub(packed, lambda match: base64.b64decode(match[1]).decode(), str(page))


def polish(html: str, targets: dict[str, str]) -> tuple[str, set[str]]:
    """List the headings, give tables room to scroll, and point links at the site's files.

    `targets` maps a path in the course to its path in the site. Return the page, and the local
    paths that it refers to. A link to a file that is not in `targets` becomes plain text.
    """
    page = parse(html)
    for heading in page.select("main :is(h1, h2, h3, h4)"):
        heading["id"] = heading.get_text().replace(" ", "-")  # JupyterLab's rule.
    if contents := page.select_one(".contents ol"):
        for heading in page.select("main :is(h2, h3)"):
            link = page.new_tag("a", href=f"#{quote(str(heading['id']))}")
            link.extend(list(copy.copy(heading).contents))
            contents.append(row := page.new_tag("li", attrs={"class": heading.name}))
            row.append(link)
    for box in page.select("menclose[notation=box]"):  # Only some browsers draw this one.
        box.name, box.attrs = "mrow", {"class": "boxed"}
    for table in page.select("main table"):
        table.wrap(page.new_tag("div", attrs={"class": "table"}))
    wanted = set()
    for tag in page.select(".prose a[href], .prose img[src]"):
        attribute = "href" if tag.name == "a" else "src"
        url = urlsplit(str(tag[attribute]))
        if url.path and url.scheme in ("", "attachment") and not url.netloc:
            wanted.add(path := unquote(url.path).removeprefix("./"))
            if path in targets:
                tag[attribute] = url._replace(path=targets[path]).geturl()
            else:
                tag.unwrap()
    return unparse(page), wanted
