"""Serve a site to this computer, and print its pages."""

import io
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

from pypdf import PdfReader

WCAG_AA = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


@contextmanager
def served(site):
    """Yield the site's address. It is in a subfolder, as on most hosts."""
    handler = partial(SimpleHTTPRequestHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        server.shutdown()


def printed(page, paper):
    page.evaluate("document.fonts.ready")
    return PdfReader(io.BytesIO(page.pdf(format=paper)))


def page_numbers(page, paper):
    """Each number that the print edition states, and the page of the PDF that its link leads to."""
    pdf = printed(page, paper)
    sheets = {sheet.indirect_reference.idnum: n for n, sheet in enumerate(pdf.pages, 1)}
    places = {
        unquote(name[1:]): sheets[to.page.idnum] for name, to in pdf.named_destinations.items()
    }
    read = (
        "spans => spans.map(span => [span.parentElement.hash.slice(1), Number(span.textContent)])"
    )
    stated = [(unquote(name), n) for name, n in page.locator(".page").evaluate_all(read)]
    return stated, [(name, places[name]) for name, _ in stated]
