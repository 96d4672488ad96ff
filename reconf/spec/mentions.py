"""The names that a spec's formulas mention. They show what the user means where the data alone does not."""

from __future__ import annotations

import re
from collections.abc import Iterator

from reconf.spec.brackets import punctuation
from reconf.spec.grid import field_name
from reconf.spec.raw import Map, Raw, Seq
from reconf.spec.vocabulary import Vocabulary

_WORD = re.compile(r"""\"[^"]*"|'[^']*'|(\.\s*)?([^\W\d]\w*)""")
_INDEXED = re.compile(r"\.(\w+)\s*\[|\b(?:entry|sum|length)\s*\(\s*\w+\.(\w+)\s*[,)]")
_MEMBERSHIP = re.compile(r"\bin\s+(?:\w+\.)+(\w+)\b(?!\s*[.\[])")
_OPENED = re.compile(r"\bin\s+(\w+)\b(?!\s*[.\[(])|(?<![.\w])(\w+)\.[^\W\d]")
_LINKS = ("after", "starts_after", "starts_with", "prerequisites", "same_resource", "different_resource")


def names_in(text: str) -> set[str]:
    """The names in a formula, other than those of fields."""
    return {word for dot, word in _WORD.findall(text) if word and not dot}


def _texts(value: Raw) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Seq) and value.text:
        yield value.text
    elif isinstance(value, Map | Seq):
        for item in value.values() if isinstance(value, Map) else value:
            yield from _texts(item)


def _matrices(text: str) -> Iterator[str]:
    """The names that are indexed with two keys."""
    yield from re.findall(r"\bmatentry\s*\(\s*(\w+)", text, re.IGNORECASE)
    owners: list[str | None] = []
    for token, depth in punctuation(text):
        if token[0] in "[({":
            name = re.search(r"\b\w+(?=\s*$)", text[max(0, token.start() - 100) : token.start()])
            owners.append(name[0] if name and token[0] == "[" else None)
        del owners[max(depth, 0) :]
        if token[0] == "," and owners and owners[-1]:
            yield owners[-1]


class Mentions:
    """How formulas use `x`.

    Of entries: `matrices` as in `x[a, b]`, `opened` as in `x.a` or `a in x`, `guarded` as in `hasvalue(x)`.
    Of fields: `indexed` as in `task.x[1]`, `memberships` as in `a in task.x`.
    """

    def __init__(self, document: Map, pack: Vocabulary) -> None:
        derived = [entry for entry in document.section("data").values() if isinstance(entry, Map) and "for" in entry]
        sections = [*(document.get(key) for key in ("semantics", "define", "display")), *derived]
        texts = {text for section in sections for text in _texts(section)}
        words = [word for text in texts for word in _WORD.findall(text)]
        self.fields = {word for dot, word in words if dot}
        self.names = {word for dot, word in words if word and not dot}
        self.fields |= {*pack.hooks, *(name for table in pack.tables.values() for name in table.fields)}
        self.names |= {*pack.tables, *pack.entries, *pack.hooks}
        self.matrices = {name for text in texts for name in _matrices(text)}
        self.indexed = {"".join(groups) for text in texts for groups in _INDEXED.findall(text)}
        links = [document.section("semantics").get(hook) for hook in _LINKS]
        lists = texts | {f"in {link}" for link in links if isinstance(link, str)}
        self.memberships = {name for text in lists for name in _MEMBERSHIP.findall(text)}
        self.opened = {"".join(groups) for text in texts for groups in _OPENED.findall(text)}
        guard = re.compile(r"\b(?:hasvalue|default)\s*\(\s*(\w+)", re.IGNORECASE)
        self.guarded = {name for text in texts for name in guard.findall(text)}
        self._spellings = {field_name(word): word for word in sorted(self.fields)}

    def field(self, heading: str) -> str:
        """The field for a heading: `due_date` for `Due Date`, but `dueDate` if that is how the formulas spell it."""
        name = field_name(heading)
        if name == "id" or name in self.fields:
            return name
        return str(heading) if heading in self.fields else self._spellings.get(name, name)


def loop_variables(text: str) -> list[str]:
    """The variables of a repetition's own loops, without those of any inside it."""
    outside, start = [], 0
    for token, depth in punctuation(text):
        if depth == (token[0] in "[({") and token[0] not in "])}":
            outside.append(text[start : token.start()])
        start = token.end()
    return re.findall(r"\bfor\s+(\w+)\s+in\b", " ".join([*outside, text[start:]]), re.IGNORECASE)
