"""Looks inside an XLSX file for what calamine does not tell: its size, cells with errors, and padded ids."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

from reconf.errors import Place
from reconf.spec import limits

Patches = dict[tuple[int, int], str]  # text by row and column, both from 0

UNCALCULATED = "#UNCALCULATED"

_CELL = rb"<(?:\w+:)?c\s"
_FILLED = re.compile(_CELL + rb"""[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*(?<!/)>""")
_LETTERS = re.compile(rb"""r=["']([A-Za-z]+)[0-9]""")
_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]+)([0-9]+)["']""")
_ERROR = re.compile(_CELL + rb"""([^>]*\bt=["']e["'][^>]*)(?<!/)>(?:<f[^>]*/>|<f[^<]*</f>)?<(?:\w+:)?v>([^<]*)""")
_NO_RESULT = re.compile(_CELL + rb"""((?![^>]*\bt=["']str)[^>]*)(?<!/)><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")


class Package:
    def __init__(self, content: bytes, source: Place) -> None:
        self.source = source
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        # A part may hold more than it declares, and calamine would unpack all of it.
        declared = sum(part.file_size for part in self.archive.infolist())
        limits.refuse_above(limits.UNPACKED_BYTES, declared, "bytes when unpacked", source)
        for part in self.archive.infolist():
            with self.archive.open(part) as stream:
                while stream.read(1 << 20):  # stops at the declared size, and then fails on the checksum
                    pass

    def inspect(self, sheet: str) -> Patches:
        """Refuses a sheet too large to load, and gives the cells that calamine would misread."""
        xml = self.archive.read(self._path(sheet))
        self._bound(xml)
        patches = dict(self._padded(xml))
        if b'"e"' in xml or b"'e'" in xml:
            patches |= {at: cell[2].decode() for cell in _ERROR.finditer(xml) if (at := _position(cell[1]))}
        if b"</f>" in xml:
            patches |= {at: UNCALCULATED for cell in _NO_RESULT.finditer(xml) if (at := _position(cell[1]))}
        return patches

    def _elements(self, part: str, name: str) -> list[ElementTree.Element]:
        if part not in self.archive.namelist():
            return []
        return ElementTree.fromstring(self.archive.read(part)).findall(f".//{{*}}{name}")

    def _path(self, sheet: str) -> str:
        listed = next(item for item in self._elements("xl/workbook.xml", "sheet") if item.get("name") == sheet)
        link = next(value for key, value in listed.items() if key.endswith("}id"))
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
        return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")

    def _bound(self, xml: bytes) -> None:
        """calamine makes room for the whole rectangle around the cells, so one far-off cell can exhaust the memory."""
        cells = xml.count(b"</c>")
        width = max(map(_column, set(_LETTERS.findall(xml))), default=0) + 1
        digits = len(str(limits.CELLS // width))
        if re.search(rb"""r=["'][A-Za-z]+[0-9]{%d}""" % digits, xml):  # only then is the slow, exact count needed
            filled = _FILLED.findall(xml)
            width = max((_column(letters) for letters, _ in filled), default=0) + 1
            cells = max(cells, width * max((int(row) for _, row in filled), default=0))
        hint = "Clear any stray cell far below or to the right of the table."
        limits.refuse_above(limits.CELLS, cells, "cells, counting the empty ones between", self.source, hint)

    def _padded(self, xml: bytes) -> Iterator[tuple[tuple[int, int], str]]:
        """Whole numbers that a format such as 0000 shows with leading zeros."""
        formats = {
            item.get("numFmtId"): item.get("formatCode", "") for item in self._elements("xl/styles.xml", "numFmt")
        }
        styles = [formats.get(item.get("numFmtId"), "") for item in self._elements("xl/styles.xml", "cellXfs/{*}xf")]
        widths = {str(index): len(code) for index, code in enumerate(styles) if re.fullmatch("0{2,30}", code)}
        if widths:
            numbers = (
                rb"""((?![^>]*\bt=["'][^n])[^>]*\bs=["'](%b)["'][^>]*)><v>([0-9]+)</v>""" % "|".join(widths).encode()
            )
            for cell in re.finditer(_CELL + numbers, xml):
                if at := _position(cell[1]):
                    yield at, cell[3].decode().zfill(widths[cell[2].decode()])


@cache
def _column(letters: bytes) -> int:
    return sum(26**power * (letter - 64) for power, letter in enumerate(reversed(letters.upper()[:8]))) - 1


def _position(attributes: bytes) -> tuple[int, int] | None:
    found = _REFERENCE.search(attributes)
    return (int(found[2]) - 1, _column(found[1])) if found else None
