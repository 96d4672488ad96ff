"""A verified result of any kind, in all its forms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from reconf.report.document import Document, json_bytes, result_document
from reconf.report.layout import Lines
from reconf.report.report import Report, warning_texts
from reconf.report.sheet import write_csv
from reconf.report.terminal import result_lines, verification_lines
from reconf.spec.spec import Spec

FORMATS = (".json", ".csv", ".xlsx", ".html")  # that every result can be saved as


class Answer(Protocol):
    @property
    def spec(self) -> Spec: ...

    def warnings(self) -> list[str]: ...

    def document(self) -> Document:
        """A fresh copy of the JSON result."""

    def lines(self, width: int) -> Lines: ...

    def writers(self) -> Mapping[str, Callable[[], bytes]]:
        """By the ending of the file's name."""


@dataclass(frozen=True)
class ScheduleAnswer:
    report: Report

    @property
    def spec(self) -> Spec:
        return self.report.problem.spec

    def warnings(self) -> list[str]:
        return warning_texts(self.report.problem, self.report.notes)

    def document(self) -> Document:
        return result_document(self.report)

    def lines(self, width: int) -> Lines:
        return result_lines(self.report, width) if self.report.outcome else verification_lines(self.report)

    def writers(self) -> Mapping[str, Callable[[], bytes]]:
        return {
            ".json": lambda: json_bytes(self.document()),
            ".csv": lambda: write_csv(self.report),
            ".xlsx": self._workbook,
            ".html": self._page,
        }

    def _workbook(self) -> bytes:
        from reconf.report.workbook import write_workbook

        return write_workbook(self.report)

    def _page(self) -> bytes:
        from reconf.report.page import write_page

        return write_page(self.report)
