"""Turns the bytes of a file into text."""

from __future__ import annotations

import codecs
import re
import unicodedata
from typing import NamedTuple

from reconf.errors import Fault, Place, SpecError
from reconf.spec.findings import quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1253 cp1254 cp1255 cp1256 cp1257 cp850 mac_roman cp932 gb18030 cp949 big5"
# Read as Western text, other code pages show runs of accents, symbols inside words, or capitals after small letters.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[A-Za-z][‚ƒ„†‡ˆ‰‹”˜›¡-¬¯±¶¸¹¼-¿³][a-z]|[a-z][À-ÖØ-ÞŠŽŸ]|[^\x00-\x7f\xa0]{5}")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_FENCED = re.compile(r"(\s*```\w*\n)(.*\n)```\s*", re.DOTALL)  # as it is copied from a chat or a wiki


class Decoded(NamedTuple):
    text: str
    encoding: str
    guess: Fault | None = None  # a warning, when the file does not show its encoding


def decode(content: bytes, place: Place, stated: str | None = None, advice: str = "") -> Decoded:
    """The text of a file, with plain line ends. `advice` tells how to state an encoding, where one can."""
    advice = f"Save the file as UTF-8{advice}."
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or stated or _wide(content)
    guess = None
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _mostly_utf8(content) or not (encoding := _code_page(content)):
            where = Place(place.file, content.count(b"\n", 0, error.start) + 1)
            raise SpecError(Fault(f"this is not valid {error.encoding.upper()} text", where, advice)) from None
        text = content.decode(encoding, "replace")
        guess = _guess(text, encoding, place, advice)
    except (LookupError, ValueError):
        hint = "Write a name such as utf-8, utf-16, cp1252 or shift-jis."
        raise SpecError(Fault(f"{quote(str(stated))} is not an encoding", place, hint)) from None
    if "\0" in text.rstrip("\0") or (not text.isascii() and re.search("[\ud800-\udfff]", text)):
        raise SpecError(Fault("this is not a text file", place, advice))
    if not text.isascii():
        text = tidy(text)
    text = text.rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := text.lstrip().startswith("```") and _FENCED.fullmatch(text):
        text = "\n" * fenced[1].count("\n") + fenced[2]
    return Decoded(text, encoding or "utf-8", guess)


def tidy(text: str) -> str:
    """Text without the differences that nobody can see, so that what looks the same is the same."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\u00a0", " ").replace("\u202f", " ")


def _wide(content: bytes) -> str | None:
    """UTF-16 without a mark, known by the zero halves of its digits, separators and line ends."""
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) * 8 < min(len(content), 4096) or even == odd:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _mostly_utf8(content: bytes) -> bool:
    """Whether this is UTF-8 with a few stray bytes, all of whose accents a code page would garble."""
    text = content.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _code_page(content: bytes) -> str | None:
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:100_000]
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES.split()).best()
    return best.encoding if best else None if "\ufffd" in western else "cp1252"


def _guess(text: str, encoding: str, place: Place, advice: str) -> Fault:
    found = re.search(r"[^\x00-\x7f]", text)
    position = found.start() if found else 0
    before, after = text[max(0, position - 20) : position], text[position : position + 20]
    word = re.split(r"[,;\t\n\"]", before)[-1] + re.split(r"[,;\t\n\"]", after)[0]
    where = Place(place.file, text.count("\n", 0, position) + 1)
    message = f"the file is not UTF-8, and was read as {encoding}, which gives {quote(word)}"
    return Fault(message, where, f"If that is wrong: {advice[0].lower()}{advice[1:]}")
