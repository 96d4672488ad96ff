"""What to show of a result that is not one schedule. It is written as text, CSV, a workbook and a page."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from reconf.report.report import Status
from reconf.report.tables import Entry
from reconf.spec.timeline import Timeline


class Headline(NamedTuple):
    """A figure at the top of a report."""

    name: str
    value: str
    note: str = ""
    section: str = ""  # the id of the part of the page that it leads to
    alarming: bool = False


@dataclass(frozen=True)
class Listing:
    """A table. A cell is text, a number, a `Time`, a `Length` or None."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    note: str = ""
    printed: int = 25  # how many rows the terminal shows
    # Listings of one group, such as a card for each duty, are folded on the page and have a sheet each in a workbook.
    group: str = ""


@dataclass(frozen=True)
class Picture:
    """A panel of the page. `script` is an ES module that exports `draw(host, data, tools)`.

    It may import the modules of `web/` as if they lay beside it, and a style sheet of its own name goes with it.
    """

    title: str
    script: Path
    data: Any  # for JSON; what is not finite becomes null
    note: str = ""
    wide: bool = True  # or else it shares a row with its neighbours


@dataclass(frozen=True)
class View:
    summary: str  # one sentence, which follows the status
    headlines: Sequence[Headline] = ()
    listings: Sequence[Listing] = ()  # a CSV file holds the first
    pictures: Sequence[Picture] = ()
    files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)  # other formats, by the ending of the name


@dataclass(frozen=True)
class Dossier:
    """A view with all that goes around it."""

    title: str
    timeline: Timeline
    view: View
    status: Status | None = None
    broken: Sequence[tuple[str, str]] = ()  # each rule, and how it is broken
    footer: str = ""
