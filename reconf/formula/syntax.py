"""Turns the text of a formula into a tree. Names and types mean nothing yet."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, SpecError
from reconf.formula.limits import MAX_LENGTH
from reconf.formula.nodes import Origin, Source
from reconf.shipped import shipped_folder

if TYPE_CHECKING:
    from lark import Lark, Token


@dataclass(frozen=True, eq=False, repr=False)
class Syntax:
    """
    | kind | word | parts |
    |---|---|---|
    | `number duration date clock text name` | as written, without quotes | |
    | `operator`, `call` | its name | the arguments |
    | `field` | its name | what it is a field of |
    | `repeat` | | the item, then the loops |
    | `loop` | the variable | the list, then the conditions |
    """

    kind: str
    word: str
    start: int
    end: int
    parts: tuple[Syntax, ...] = ()


def parse(source: Source) -> Syntax:
    from lark import UnexpectedInput

    if len(source.text) > MAX_LENGTH:
        message = f"this formula has {len(source.text):,} characters, and the limit is {MAX_LENGTH:,}"
        raise SpecError(Fault(message, source.place, "Move long lists of values to data."))
    try:
        return _parsed(source.text)
    except UnexpectedInput as error:
        raise SpecError(_explain(source, error)) from None


@lru_cache(maxsize=256)
def _parsed(text: str) -> Syntax:
    tree: Any = _parser().parse(text)
    assert isinstance(tree, Syntax)
    return tree


@cache
def _parser() -> Lark:
    from lark import Lark

    grammar = (shipped_folder("grammar") / "formula.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", transformer=_Builder())


_SPELLINGS = {"==": "=", "<>": "!="}


def _span(token: Token) -> tuple[int, int]:
    return token.start_pos or 0, token.end_pos or 0


def _operator(word: str, left: Syntax, right: Syntax) -> Syntax:
    return Syntax("operator", _SPELLINGS.get(word, word.lower()), left.start, right.end, (left, right))


def _only_syntax(parts: list[Any]) -> tuple[Syntax, ...]:
    return tuple(part for part in parts if isinstance(part, Syntax))


class _Builder:
    """One method a rule of the grammar. The parser calls them as it goes, so depth costs no recursion."""

    def literal(self, parts: list[Any]) -> Syntax:
        token = parts[0]
        return Syntax(token.type.lower(), token[1:-1] if token.type == "TEXT" else str(token), *_span(token))

    def name(self, parts: list[Any]) -> Syntax:
        return Syntax("name", str(parts[0]), *_span(parts[0]))

    def group(self, parts: list[Any]) -> Syntax:
        inner: Syntax = parts[1]
        if inner.kind not in ("operator", "repeat"):
            return inner
        return replace(inner, start=parts[0].start_pos, end=parts[2].end_pos)

    def binary(self, parts: list[Any]) -> Syntax:
        return _operator(str(parts[1]), parts[0], parts[2])

    def unary(self, parts: list[Any]) -> Syntax:
        word = {"-": "negate", "+": "plus"}.get(str(parts[0]), "not")
        return Syntax("operator", word, parts[0].start_pos, parts[1].end, (parts[1],))

    def not_in(self, parts: list[Any]) -> Syntax:
        inside = _operator("in", parts[0], parts[3])
        return Syntax("operator", "not", inside.start, inside.end, (inside,))

    def compare(self, parts: list[Any]) -> Syntax:
        chain = self.binary(parts[:3])
        for at in range(2, len(parts) - 2, 2):
            chain = _operator("and", chain, self.binary(parts[at : at + 3]))
        return chain

    def field(self, parts: list[Any]) -> Syntax:
        return Syntax("field", str(parts[1]), parts[0].start, parts[1].end_pos, (parts[0],))

    def index(self, parts: list[Any]) -> Syntax:
        return Syntax("operator", "index", parts[0].start, parts[-1].end_pos, _only_syntax(parts))

    def call(self, parts: list[Any]) -> Syntax:
        return Syntax("call", str(parts[0]), parts[0].start_pos, parts[-1].end_pos, _only_syntax(parts))

    def repeat(self, parts: list[Any]) -> Syntax:
        return Syntax("repeat", "", parts[0].start, parts[-1].end, tuple(parts))

    def loop(self, parts: list[Any]) -> Syntax:
        return Syntax("loop", str(parts[1]), parts[0].start_pos, parts[-1].end, _only_syntax(parts))

    def list(self, parts: list[Any]) -> Syntax:
        items = _only_syntax(parts)
        start, end = parts[0].start_pos, parts[-1].end_pos
        if len(items) == 1 and items[0].kind == "repeat":
            return replace(items[0], start=start, end=end)
        return Syntax("operator", "list", start, end, items)


_HINTS = {
    "&": "Write and for conditions, or + to join text.",
    "|": "Write or.",
    "!": "Write not, or != for unequal.",
    "%": "Write mod(a, b) for a remainder, or 0.05 for 5%.",
    ";": "Separate the parts with commas.",
    ",": "Numbers have a decimal point, as in 1.5, and a list is written [a, b].",
    "?": "Write if(condition, a, b).",
    "if": "Write if(condition, a, b).",
    "then": "Write if(condition, a, b).",
    "else": "Write if(condition, a, b).",
    "where": "Write if, as in sum(t.hours for t in tasks if t.rush).",
    "is": "Write = to compare, or hasvalue(x) to test for an empty cell.",
    "{": "A list is written [a, b]. Mappings belong in data.",
    "*": "Write ^ for a power.",
    "×": "Write *.",
    "≤": "Write <=.",
    "≥": "Write >=.",
    "≠": "Write !=.",
}
_AFTER_A_NUMBER = "Durations are written 45s, 30min, 2h or 1d, and a product needs *, as in 2 * x."


def _explain(source: Source, error: Any) -> Fault:
    text = source.text
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        return _unfinished(source)
    start = error.pos_in_stream or 0
    word = str(token) if token is not None else text[start]
    origin = Origin(source, start, start + len(word))
    before = text[:start].rstrip()
    if word in tuple("\"'“„‘"):
        return origin.fault("this quotation mark is never closed", "End the text with the same mark.")
    if word == "=" and not before:
        return origin.fault("a formula does not begin with =", "Leave it out.")
    if word in (")", "]") and before[-1:] not in tuple("([,+-*/^=<>."):
        return origin.fault(f"this {word} does not fit here", "Check that the brackets pair up.")
    hint = _HINTS.get(word.lower(), "")
    if not hint and "then" in text.lower().split():
        hint = _HINTS["then"]
    if not hint and word[0].isalnum():
        missing = "An operator or a comma may be missing. A column such as Due Date is written due_date."
        hint = _AFTER_A_NUMBER if before[-1:].isdigit() or word[0].isdigit() else missing
    return origin.fault(f"{word if word.isprintable() else ascii(word)} is not expected here", hint)


def _unfinished(source: Source) -> Fault:
    text = source.text.rstrip()
    if not text:
        return Fault("the formula is empty", source.place, "Write a formula, or remove the key.")
    opened: list[int] = []
    for token in _parser().lex(text):
        if token in ("(", "["):
            opened.append(_span(token)[0])
        elif token in (")", "]") and opened:
            opened.pop()
    if not opened:
        return Origin(source, len(text) - 1, len(text)).fault("the formula stops too soon", "Something must follow.")
    bracket = text[opened[-1]]
    hint = f"Add the missing {')' if bracket == '(' else ']'}."
    return Origin(source, opened[-1], opened[-1] + 1).fault(f"this {bracket} is never closed", hint)
