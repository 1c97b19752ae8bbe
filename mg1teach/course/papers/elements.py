"""Writing XML, in which all that is given as text stays text."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def tag(path: str, /, *content: Element | str | float, **attributes: str) -> Element:
    """`tag("a/b", "x", c="d")` is <a c="d"><b>x</b></a>."""
    name, _, rest = path.partition("/")
    element = Element(name, attributes)
    for piece in [tag(rest, *content)] if rest else content:
        if isinstance(piece, Element):
            element.append(piece)
        else:
            element.text = str(piece)
    return element


def document(root: Element) -> bytes:
    ElementTree.indent(root)
    text = _FORBIDDEN.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()
