"""Finds its way through the brackets and quotes of a formula without parsing it."""

from __future__ import annotations

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"""\"[^"\n]*"|'[^'\n]*'|(?<!\S)#.*|[\[\](){},\n]""")


def punctuation(text: str, start: int = 0) -> Iterator[tuple[re.Match[str], int]]:
    """Each bracket, comma, line end, comment and quoted text, with the number of brackets open after it."""
    depth = 0
    for token in _TOKEN.finditer(text, start):
        depth += (token[0] in "[({") - (token[0] in "])}")
        yield token, depth


def without_comments(text: str) -> str:
    return _TOKEN.sub(lambda token: "" if token[0].startswith("#") else token[0], text)


def items_of(text: str) -> list[str] | None:
    """The items of `[a, f(b, c)]`; None if the text goes on after the closing bracket."""
    items, start = [], 1
    for token, depth in punctuation(text):
        if depth == 0 or (depth == 1 and token[0] == ","):
            items.append(text[start : token.start()].strip())
            start = token.end()
        if depth == 0:
            return None if text[start:].strip() else [item for item in items if item]
    return None


def formula_end(text: str, start: int) -> int | None:
    """Where a formula that starts with a bracket ends: with the first line on which all brackets are closed."""
    depth = 0
    for token, depth in punctuation(text, start):
        if depth == 0 and token[0][0] in "#\n":
            return start + len(text[start : token.start()].rstrip())
    return len(text.rstrip()) if depth == 0 else None
