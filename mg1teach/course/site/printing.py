"""The print edition: every lesson's page bound into one, with the solutions at the back."""

from itertools import takewhile
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from mg1teach.course.site.pages import parse, unparse, wording

_HEADINGS = ["h1", "h2", "h3", "h4"]


def bind(cover: str, pages: dict[str, str]) -> str:
    """Put the lessons' `pages`, by file name, between the covers."""
    book = parse(cover)
    (back,) = book.select("#solutions")
    for name, html in pages.items():
        (chapter,) = parse(html).select("main")
        _still(chapter)
        _link_inwards(chapter, name, pages)
        _move_solutions(chapter, back, book)
        chapter.name, chapter["id"] = "article", name
        back.insert_before(chapter)
    if not back.select("h3"):  # A class edition with no hints either.
        for part in book.select("#solutions, .entry:has([href='#solutions'])"):
            part.decompose()
    places = {f"#{tag['id']}" for tag in book.find_all(id=True)}
    for link in book.find_all("a", href=True):
        if (address := unquote(str(link["href"]))).startswith("#") and address not in places:
            link.unwrap()  # It led to something that only the site has.
    return unparse(book)


def _still(chapter: Tag) -> None:
    """Leave out what works only on a screen, and unfold the rest."""
    for cell in chapter.select(".code.practice"):
        for part in [] if cell.decomposed else _section(cell):
            part.decompose()
    for part in chapter.select("form, .on-screen, .site-only, .setup"):
        part.decompose()
    for line in chapter.select(".prose:last-child > p:last-child:has(a)"):
        if {"←", "→"} & set(line.get_text()):  # The links to its neighbours.
            line.decompose()
    for part in chapter.select("noscript"):
        part.unwrap()
    for figure in chapter.select(".explorer"):
        del figure["data-reel"]
    for folded in chapter.select("details"):
        folded["open"] = ""


def _section(cell: Tag) -> list[Tag]:
    """The cells from the heading above this one to the next heading of that rank."""
    heading = cell.find_previous(_HEADINGS[1:])
    if not heading or not (first := heading.find_parent(class_="prose")):
        return [cell]
    ranks = _HEADINGS[: _HEADINGS.index(heading.name) + 1]
    return [first, *takewhile(lambda other: not other.find(ranks), first.find_next_siblings())]


def _link_inwards(chapter: Tag, name: str, pages: dict[str, str]) -> None:
    for heading in chapter.find_all(id=True):
        heading["id"] = f"{name}-{heading['id']}"
    for link in chapter.find_all("a", href=True):
        url = urlsplit(str(link["href"]))
        if not url.scheme and (page := unquote(url.path) or name) in pages:
            link["href"] = f"#{page}-{url.fragment}" if url.fragment else f"#{page}"


def _move_solutions(chapter: Tag, back: Tag, book: BeautifulSoup) -> None:
    """Send each hint and solution to the back, under the heading of its exercise."""
    last = None
    if (answers := chapter.select(".hint, .solution")) and chapter.h1:
        back.append(title := book.new_tag("h2"))
        title.string = chapter.h1.get_text()
    for answer in answers:
        heading = answer.find_previous(_HEADINGS)
        if heading is not None and heading is not last:
            back.append(title := book.new_tag("h3", id=f"solution-{heading['id']}"))
            title.extend([_pointer(book, "page ", heading), *wording(heading)])
            answer.insert_before(line := book.new_tag("p"))
            line.append(_pointer(book, "Turn to the back for help: page ", title))
            last = heading
        back.append(answer)


def _pointer(book: BeautifulSoup, words: str, target: Tag) -> Tag:
    """A link that ends in a page number, which `paginate.js` fills in."""
    link = book.new_tag("a", href=f"#{quote(str(target['id']))}", attrs={"class": "aside"})
    link.extend([words, book.new_tag("span", attrs={"class": "page"})])
    return link
