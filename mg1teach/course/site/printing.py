"""The print edition: every lesson's page bound into one, with the solutions at the back."""

from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

from mg1teach.course.site.pages import parse, unparse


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
        for part in book.select("#solutions, [href='#solutions']"):
            part.decompose()
    return unparse(book)


def _still(chapter: Tag) -> None:
    """Leave out what works only on a screen, and unfold the rest."""
    for part in chapter.select("form, .on-screen, .setup"):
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


def _link_inwards(chapter: Tag, name: str, pages: dict[str, str]) -> None:
    for heading in chapter.select("[id]"):
        heading["id"] = f"{name}-{heading['id']}"
    for link in chapter.select("a[href]"):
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
        heading = answer.find_previous(["h1", "h2", "h3", "h4"])
        if heading is not None and heading is not last:
            back.append(title := book.new_tag("h3", id=f"solution-{heading['id']}"))
            title.append(link := book.new_tag("a", href=f"#{heading['id']}"))
            link.string = heading.get_text()
            pointer = book.new_tag("a", href=f"#{title['id']}", attrs={"class": "aside"})
            pointer.string = "Turn to the back for help."
            answer.insert_before(pointer)
            last = heading
        back.append(answer)
