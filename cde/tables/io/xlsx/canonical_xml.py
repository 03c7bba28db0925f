"""Rewriting XML in one canonical form, so that a pattern can edit it and keep what it does not know."""

import re
from xml.parsers import expat
from xml.sax.saxutils import escape

# A prefix, or none.
PREFIX = r"(?:[\w.-]+:|)"
_IN_ATTRIBUTES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}


def as_content(text: str) -> str:
    """`text` escaped for an element's content."""
    return escape(text, {"\r": "&#13;"})


def as_attribute(text: str) -> str:
    """`text` escaped for an attribute's value."""
    return escape(text, _IN_ATTRIBUTES)


def canonical(xml: bytes) -> str:
    """The same document in UTF-8, with double quotes, single spaces, and no comments or CDATA."""
    parts = ['<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n']
    opened_at = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal opened_at
        listed = "".join(f' {key}="{as_attribute(value)}"' for key, value in attributes.items())
        parts.append(f"<{name}{listed}>")
        opened_at = len(parts)

    def end(name: str) -> None:
        nonlocal opened_at
        if opened_at == len(parts):
            parts[-1], opened_at = parts[-1][:-1] + "/>", 0
        else:
            parts.append(f"</{name}>")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: parts.append(as_content(text))
    parser.Parse(xml, True)
    return "".join(parts)


def attribute(tag: str, name: str) -> str | None:
    """Of a canonical opening tag."""
    found = re.search(rf' {name}="([^"]*)"', tag)
    return found and found[1]


def tags(xml: str, name: str) -> list[str]:
    """The opening tags of that name, with any prefix."""
    return re.findall(rf"<{PREFIX}{name}(?: [^>]*)?/?>", xml)
