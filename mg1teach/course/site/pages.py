"""An executed lesson as a web page."""

import base64
import copy
import re
from collections.abc import Collection, Mapping
from functools import cache, partial
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import jinja2
from bs4 import BeautifulSoup, PageElement, Tag

from mg1teach.basics.prose import highlight, markdown
from mg1teach.course.site import frames, studying
from mg1teach.course.site.fields import fields, is_exercise, is_only_blanks

ASSETS = Path(__file__).resolve().parent / "assets"
_ONE_CALL = re.compile(
    r"(from mg1teach import \w+\s+)?(explore\.\w+\([^()]*\)|practice\(.*\)|progress\(\))\s*"
)
_CITED = re.compile(r"\((.+)\)")
_SECTION_NUMBER = re.compile(r"§[\w.]+-(·-)?")
strip_ansi = partial(re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]").sub, "")


def render(template: str, **context: Any) -> str:
    """Fill in one of the site's templates."""
    return _templates().get_template(template).render(**context)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, trim_blocks=True
    )
    templates.filters |= {"markdown": markdown, "highlight": highlight, "strip_ansi": strip_ansi}
    templates.filters |= {"fields": fields, "is_only_blanks": is_only_blanks}
    templates.tests |= {"one_call": _ONE_CALL.fullmatch, "exercise": is_exercise}
    templates.globals |= {"FRAMES": frames.MIME, "STUDY": studying.MIME}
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


def polish(
    html: str, targets: dict[str, str], equations: Mapping[str, Collection[str]] | None = None
) -> tuple[str, set[str]]:
    """Name and list the headings, give tables room to scroll, and point links at the site's files.

    `targets` maps a path in the course to its path in the site. `equations` gives the numbers in
    each notebook, with this page's under "". Return the page, and the local paths that it refers
    to. A link to a file that is not in `targets` becomes plain text.
    """
    page = parse(html)
    _name_places(page)
    if contents := page.select_one(".contents ol"):
        for heading in page.select("main :is(h2, h3)"):
            link = page.new_tag("a", href=f"#{quote(str(heading['id']))}")
            link.extend(wording(heading))
            contents.append(row := page.new_tag("li", attrs={"class": heading.name}))
            row.append(link)
    for box in page.find_all("menclose", notation="box"):  # Only some browsers draw this one.
        box.name, box.attrs = "mrow", {"class": "boxed"}
    for table in page.find_all("table"):
        table.wrap(page.new_tag("div", attrs={"class": "table"}))
    wanted = set()
    for tag in page.select(".prose a[href], .prose img[src]"):
        attribute = "href" if tag.name == "a" else "src"
        url = urlsplit(str(tag[attribute]))
        if url.scheme not in ("", "attachment") or url.netloc:
            continue
        path, cited = unquote(url.path).removeprefix("./"), _CITED.fullmatch(tag.get_text())
        if cited and cited[1] in (equations or {}).get(path, ()):
            url = url._replace(fragment=quote(f"eq-{cited[1]}"))
        if path:
            wanted.add(path)
        if not path or path in targets:
            tag[attribute] = url._replace(path=targets.get(path, "")).geturl()
        else:
            tag.unwrap()
    return unparse(page), wanted


def wording(heading: Tag) -> list[PageElement]:
    """A copy of what a heading says, without its anchors, to go inside a link."""
    twin = copy.copy(heading)
    for anchor in twin.find_all("a"):
        anchor.unwrap()
    return list(twin.contents)


def _name_places(page: BeautifulSoup) -> None:
    """Give an id to each heading and each term of the glossary. Of two alike, the first stays."""
    for heading in page.select("main :is(h1, h2, h3, h4)"):
        heading["id"] = name = heading.get_text().strip().replace(" ", "-")  # JupyterLab's rule.
        if number := _SECTION_NUMBER.match(name):  # A link may know it without its number.
            heading.insert(0, page.new_tag("a", id=name[number.end() :]))
    for term in page.select(".glossary td:first-child > strong"):
        if row := term.find_parent("tr"):
            row["id"] = "term-" + term.get_text().replace(" ", "-")
    taken = set()
    for tag in page.find_all(id=True):
        if tag["id"] in taken and tag.name not in ("h1", "h2", "h3", "h4"):
            del tag["id"]
            continue
        while tag["id"] in taken:
            tag["id"] = f"{tag['id']}-again"
        taken.add(tag["id"])
