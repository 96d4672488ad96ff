"""Numbers and truth values as people write them."""

from __future__ import annotations

import re
from collections.abc import Iterable

from reconf.formula.values import Typed
from reconf.spec.findings import Ambiguous, Unreadable, quote

_CURRENCIES = "$€£¥₹"
_TIDY = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TIDY |= {code + 0xFEE0: chr(code) for code in map(ord, "0123456789.,+-%")}  # the full-width forms
_SIMPLE = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_PARTS = re.compile(
    rf"([-+]?)(?:[{_CURRENCIES}] ?)?([-+]?)([0-9.,' ]*[0-9][.,]?)([eE][-+]?[0-9]+)?(?: ?(%)| ?[{_CURRENCIES}])?"
)
_INFINITY = re.compile(r"([-+]?)(?:\.?inf|infinity|∞)", re.IGNORECASE)


def _digits(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?:[{group}' ][0-9]{{3}})+"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    return re.compile(rf"(?:[0-9]*|{thousands}{lakhs})(?:[{mark}][0-9]*)?")


_DIGITS = {".": _digits(".", ","), ",": _digits(",", ".")}

# A family's words occur together. A lone letter is only taken for an answer among its own family.
_TRUE_WORDS = {"true", "yes", "ja", "wahr", "oui", "vrai", "sí", "si", "verdadero", "x", "✓", "✔"}
_FALSE_WORDS = {"false", "no", "nein", "falsch", "non", "faux", "falso"}
_TRUTH = (
    dict.fromkeys(_TRUE_WORDS | {"y", "t", "j", "on", "1"}, True)
    | dict.fromkeys(_FALSE_WORDS | {"n", "f", "off", "0", "-"}, False)
)  # fmt: skip
TICKS = {"x", "✓", "✔"}


def spell(number: float) -> str:
    """The usual spelling of a number."""
    return str(int(number)) if number.is_integer() and abs(number) < 1e16 else repr(number)


def as_typed(number: float, text: str) -> float:
    """The number, with its spelling unless that is the usual one. Formulas spell 15 digits, and no exponent."""
    return number if len(text) < 15 and spell(number) == text and "e" not in text else Typed.of(number, str(text))


def is_simple(text: str) -> bool:
    """Whether this is a number as a program would write it."""
    return _SIMPLE.fullmatch(text) is not None


def readings(text: str) -> dict[str, float]:
    """What the text is worth under each decimal mark that it fits."""
    if len(text) > 400:
        return {}
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_DIGITS, float(text))
    tidy = text.translate(_TIDY)
    if infinite := _INFINITY.fullmatch(tidy):
        return dict.fromkeys(_DIGITS, float(infinite[1] + "inf"))
    parts = _PARTS.fullmatch(tidy)
    if not parts or (parts[1] and parts[2]):
        return {}
    found = {}
    for mark, pattern in _DIGITS.items():
        if pattern.fullmatch(parts[3]):
            whole, _, fraction = parts[3].partition(mark)
            exponent = int(parts[4][1:] if parts[4] else 0) - (2 if parts[5] else 0)
            found[mark] = float(f"{parts[1]}{parts[2]}{re.sub('[^0-9]', '', whole)}.{fraction}0e{exponent}")
    return found


def is_number(text: str) -> bool:
    return is_simple(text) or bool(readings(text))


def marks_shown(cells: Iterable[str]) -> dict[str, str]:
    """The decimal marks that these cells leave no doubt about, each with the first cell that shows it."""
    shown: dict[str, str] = {}
    for text in cells:
        if "," not in text and ("." not in text or ("." in shown and text.count(".") == 1)):
            continue
        if "," in shown and "." not in text and text.count(",") == 1:
            continue
        if len(found := readings(text)) == 1:
            shown.setdefault(next(iter(found)), text)
    return shown


def parse_number(text: str, decimal: str | None = None) -> float:
    """A number with the given decimal mark, or with whichever mark the text itself shows."""
    if decimal == "." and is_simple(text):
        return float(text)
    if decimal == "," and "." not in text and is_simple(pointed := text.replace(",", ".")):
        return float(pointed)
    found = readings(text)
    if not found:
        raise Unreadable(f"{quote(text)} is not a number", "Write a number, or leave it empty.")
    if decimal is not None:
        if decimal not in found:
            mark = "point" if decimal == "." else "comma"
            raise Unreadable(f"{quote(text)} does not fit the decimal {mark} used here", "Write all numbers one way.")
        return found[decimal]
    least, most = min(found.values(), key=abs), max(found.values(), key=abs)
    if least != most:
        raise Ambiguous(f"{quote(text)} is ambiguous: it could be {spell(most)} or {spell(least)}")
    return least


def parse_truth(text: str) -> bool:
    try:
        return _TRUTH[text.casefold()]
    except KeyError:
        raise Unreadable(f"{quote(text)} is neither yes nor no", "Write yes or no, true or false, or x.") from None


def are_answers(words: set[str]) -> bool:
    """Whether these lower-case words, the whole of a column, can only be meant as yes and no."""
    return words <= _TRUE_WORDS | _FALSE_WORDS or words in ({"y", "n"}, {"j", "n"})
