"""Comparisons of text that can never match as their author meant, such as "Gold" with a column that says gold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reconf.errors import Fault, nearest
from reconf.formula import show, text_of
from reconf.formula.nodes import Call, Field, Formula, Literal, Node, walk
from reconf.formula.text import split
from reconf.formula.types import NUMBER, STRING, RowOf
from reconf.formula.values import Value

_MOST_TO_SEARCH = 2000  # for a near match, which is slow


class _Side(NamedTuple):
    """The texts that one side of a comparison can give, and the column that they come from, if they do."""

    texts: tuple[str, ...]
    column: str = ""
    are_ids: bool = False


def mismatched_texts(formulas: Iterable[Formula]) -> Iterator[Fault]:
    comparisons = (
        node
        for formula in formulas
        for node in walk(formula.body)
        if isinstance(node, Call) and node.function in ("=", "!=", "in") and node.arguments[0].type == STRING
    )
    for comparison in {node.origin: node for node in comparisons}.values():
        if words := next(_mismatches(comparison), None):
            yield comparison.origin.fault(*words)


def _mismatches(comparison: Call) -> Iterator[tuple[str, str]]:
    """Gives messages, each with its hint."""
    left, right = comparison.arguments
    first, second = _side(left), _side(right)
    for mine, theirs, other in ((first, second, right), (second, first, left)):
        if mine and not mine.column and _is_number(other):
            yield from _words(mine)
        elif mine and theirs and theirs.column:
            if comparison.function != "in":
                yield from _unsplit(mine, theirs)
            yield from _misspelt(mine, theirs)


def _side(node: Node) -> _Side | None:
    match node:
        case Literal(value=str(text)):
            return _Side((text,))
        case Call(function="list", arguments=items):
            return _Side(_distinct([item.value] for item in items if isinstance(item, Literal)))
        case Call(function="string", arguments=(Node(type=RowOf()) as row,)):
            return _side(Field(STRING, row, "id"))
        case Call(function="split", arguments=(cell,)) if whole := _side(cell):
            return whole._replace(texts=_distinct(map(split, whole.texts)))
        case Field(of=Node(type=RowOf(table=table)), name=name):
            cells = (row.id if name == "id" else row.fields[name] for row in table.rows)
            lists = (cell if isinstance(cell, list) else [cell] for cell in cells)
            return _Side(_distinct(lists), f"{table.name}.{name}", are_ids=name == "id")
    return None


def _distinct(lists: Iterable[Iterable[Value]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text_of(item) for items in lists for item in items if item is not None))


def _is_number(node: Node) -> bool:
    return isinstance(node, Call) and node.function == "string" and node.arguments[0].type == NUMBER


def _words(written: _Side) -> Iterator[tuple[str, str]]:
    for text in written.texts:
        if text.isalpha() and text != "inf":
            yield f"this compares a number with {show(text)}, which it never equals", "Write a number, without quotes."


def _unsplit(mine: _Side, theirs: _Side) -> Iterator[tuple[str, str]]:
    wanted = set(mine.texts)
    for cell in theirs.texts if mine.column != theirs.column else ():
        if cell not in wanted and len(items := split(cell)) > 1 and not wanted.isdisjoint(items):
            message = f"{theirs.column} has lists such as {show(cell)}, which this compares as a whole"
            yield message, "To look for an item in a list, write: item in list."


def _misspelt(mine: _Side, theirs: _Side) -> Iterator[tuple[str, str]]:
    known = set(theirs.texts)
    by_folded = {text.casefold(): text for text in theirs.texts}
    for text in mine.texts:
        twin = by_folded.get(text.casefold(), text)
        if mine.column:
            # Within one column every text finds itself, and yet two spellings of it do not match each other.
            if twin != text and (text not in known or (mine.column == theirs.column and not mine.are_ids)):
                message = f"{show(text)} in {mine.column} does not match {show(twin)} in {theirs.column}"
                yield message, "Capitals matter. Spell them alike."
        elif text and text not in known:
            near = twin if twin != text else nearest(text, theirs.texts[:_MOST_TO_SEARCH])
            if near or (theirs.are_ids and known):
                yield f"{theirs.column} is never {show(text)}", f"Did you mean {show(near)}?" if near else ""
