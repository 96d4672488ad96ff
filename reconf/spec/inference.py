"""Tells the type of a column from the text of its cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Set
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter

from reconf.formula.types import BOOLEAN, NUMBER, STRING, ListOf, MapOf, Type
from reconf.spec.dates import is_date, parse_clock, parse_length
from reconf.spec.findings import Unreadable
from reconf.spec.metadata import DATETIME, DURATION, INTERVAL_SHAPE, TIME_OF_DAY
from reconf.spec.numerals import are_answers, is_number

# What people and spreadsheets put where a value is missing.
_PLACEHOLDER = re.compile(
    r"n[/.]?\s?a\.?|nan|none|null|nil|tb[adc]|unknown|k\.a\.|[-–—]+|\?+|#[A-Z/0!?]+", re.IGNORECASE
)
_PAIR = re.compile(r"([^:=]+?) *[:=] *(.+)")
_HOURS = re.compile(r"([0-9]{1,2}:[0-9]{2}) ?[-–] ?([0-9]{1,2}:[0-9]{2})")
_CODE = re.compile(r"[0-9.,]+ ?[mw]|[0-9]+[A-Z][0-9]*|[Pp][0-9]+[A-Za-z]")  # 5m may be metres, and 3D a class
_DIGIT = re.compile(r"\d")
_ANY_DIGIT = bytes.maketrans(b"123456789", b"000000000")

NUMBERS = ListOf(NUMBER)
INTERVALS = ListOf(INTERVAL_SHAPE)
# A column whose cells have several forms takes the first type that covers them all.
_COVERS: tuple[tuple[Type, set[Type]], ...] = (
    (NUMBER, {NUMBER}),
    (DATETIME, {DATETIME}),
    (TIME_OF_DAY, {TIME_OF_DAY, NUMBER}),
    (DURATION, {DURATION, TIME_OF_DAY, NUMBER}),
    (NUMBERS, {NUMBERS, NUMBER}),
    (INTERVAL_SHAPE, {INTERVAL_SHAPE}),
    (INTERVALS, {INTERVALS, INTERVAL_SHAPE}),
    (MapOf(NUMBER), {MapOf(NUMBER)}),
    (MapOf(DURATION), {MapOf(DURATION), MapOf(NUMBER)}),
)


def is_placeholder(text: str) -> bool:
    return _PLACEHOLDER.fullmatch(text) is not None


def split_cell(text: str, at_commas: bool = True) -> list[str]:
    """The items of a list in one cell."""
    inner = text[1:-1] if text[:1] + text[-1:] in ("[]", "()", "{}") else text
    return [item for part in re.split(r"[;|\n,]" if at_commas else r"[;|\n]", inner) if (item := part.strip())]


def split_figures(text: str) -> list[str]:
    """As `split_cell`, for items that may have commas of their own: a comma only separates where nothing else does."""
    return split_cell(text, at_commas=not re.search(r"[;|\n]", text))


def split_pairs(text: str) -> list[tuple[str, str]] | None:
    """The keys and values of `M1: 3; M2: 5`; None if the text is not like that."""
    pairs = [_PAIR.fullmatch(item) for item in split_cell(re.sub(r",(?=[^,;|:=]+[:=])", ";", text), at_commas=False)]
    return [(pair[1].strip("\"'"), pair[2]) for pair in pairs if pair] if all(pairs) else None


def split_interval(text: str) -> list[str] | None:
    """The two ends of `a..b` or `08:00-12:00`; None if the text is not like that."""
    if hours := _HOURS.fullmatch(text):
        return list(hours.groups())
    ends = [end.strip() for end in text.split("..")]
    return ends if len(ends) == 2 and all(ends) else None


def scalar_form(text: str) -> Type | None:
    if is_number(text):
        return NUMBER
    if not _DIGIT.search(text):
        return None
    if is_date(text):
        return DATETIME
    if parse_clock(text) is not None:
        return TIME_OF_DAY
    try:
        return DURATION if not _CODE.fullmatch(text) and parse_length(text) is not None else None
    except Unreadable:
        return DURATION


def _is_interval(text: str) -> bool:
    ends = split_interval(text)
    return ends is not None and all(map(scalar_form, ends))


def _form(text: str) -> Type | None:
    """The type that one cell looks like; None for text."""
    if (form := scalar_form(text)) or not _DIGIT.search(text):
        return form
    if _is_interval(text):
        return INTERVAL_SHAPE
    items = split_figures(text)
    if items and all(map(is_number, items)):
        return NUMBERS
    if items and all(map(_is_interval, items)):
        return INTERVALS
    pairs = split_pairs(text) if len(text) < 10_000 else None
    forms = {scalar_form(value) if not key.isdigit() or ": " in text else None for key, value in pairs or ()}
    return MapOf(NUMBER) if forms == {NUMBER} else MapOf(DURATION) if forms and forms <= {NUMBER, DURATION} else None


def _forms(cells: Collection[str]) -> Iterator[Type | None]:
    """In a long column, one cell answers for all that differ from it only in their digits. Parsing checks each."""
    known: dict[bytes, Type | None] = {}
    for text in cells:
        pattern = text.encode(errors="replace").translate(_ANY_DIGIT)
        if pattern not in known or len(cells) < 1000:
            known[pattern] = _form(text)
        yield known[pattern]


@dataclass(frozen=True)
class Guess:
    type: Type
    doubtful: bool = False  # a few cells are plain text, so the whole column may be


def infer(cells: Counter[str], ids: Set[str], all_quoted: bool) -> Guess:
    """The type of a column, from how often it has each text. `ids` are those of all tables."""
    words = {
        text: count for text, count in cells.items() if text[-1].isdigit() or not is_placeholder(text) or text in ids
    }
    if not words:
        return Guess(STRING)
    if len(words) < 30 and are_answers({word.casefold() for word in words}):
        return Guess(STRING if all_quoted or words.keys() <= ids else BOOLEAN)
    total, forms, texts, text_count = sum(words.values()), Counter[Type](), [], 0
    for form, group in groupby(zip(_forms(words), words, strict=True), itemgetter(0)):
        alike = [text for _, text in (group if form else islice(group, total // 2 + 1))]
        count = sum(map(words.__getitem__, alike))
        if form:
            forms[form] += count
            continue
        texts += alike
        text_count += count
        if text_count * 2 > total:
            return Guess(STRING)
    kind, covered = max(((kind, sum(forms[form] for form in fits)) for kind, fits in _COVERS), key=lambda pair: pair[1])
    if all_quoted and kind in (NUMBER, NUMBERS):
        return Guess(STRING)
    if texts and all(item in ids for text in texts for item in split_cell(text)):
        return Guess(STRING)
    if kind != NUMBER and words.keys() <= ids and kind not in (DATETIME, TIME_OF_DAY):
        return Guess(STRING)
    if covered * 2 < total or (covered * 2 == total and kind != DATETIME):
        return Guess(STRING)
    return Guess(kind, doubtful=covered < total)
