"""Collects the formulas of a spec, as text that knows its place."""

from __future__ import annotations

import re
from dataclasses import dataclass

from reconf.errors import Place
from reconf.formula.nodes import Source
from reconf.formula.scope import Definition
from reconf.spec.brackets import items_of, without_comments
from reconf.spec.dates import is_date, parse_clock, parse_date
from reconf.spec.document import OBJECTIVES
from reconf.spec.findings import Findings, quote
from reconf.spec.numerals import spell
from reconf.spec.raw import Home, Map, Plain, Quoted, Raw, Seq, Spot
from reconf.spec.spec import Objective
from reconf.spec.timeline import Timeline

_SIGNATURE = re.compile(r"\s*([^\W\d]\w*)\s*(?:\(([^()]*)\))?\s*")
_YAML_WORDS = {"True": "true", "TRUE": "true", "False": "false", "FALSE": "false", ".inf": "inf", "-.inf": "-inf"}
_POINTS_IN_TIME = ("release", "latest_start", "deadline", "best_time")


def formula_text(value: Raw) -> str:
    """A hook as the formula that it looks like. A list is one in square brackets, however it was written."""
    if isinstance(value, Seq):
        items = (formula_text(item) for item in value if item is not None)
        return without_comments(value.text) if value.text else f"[{', '.join(items)}]"
    return _YAML_WORDS.get(value, str(value).strip())


@dataclass
class FormulaReader:
    timeline: Timeline
    findings: Findings

    def source(self, value: Raw, place: Place) -> Source:
        """A formula that is nothing but a date or a clock time stands for that time: 2027-03-26 is not 1998."""
        text = formula_text(value)
        point = str(place.key).rpartition(".")[2] in _POINTS_IN_TIME
        seconds = parse_clock(text)
        with self.findings.catching(place):
            if is_date(text) and (point or re.match("[0-9]{4}-[0-9]{2}-[0-9]{2}", text)):
                date, text = text, "0"  # stands in, should the date be at fault
                text = spell(self.timeline.parse(date))
                if place.key == "semantics.deadline" and not parse_date(date).has_time:
                    hint = f"Write {date} 24:00 to allow that whole day, or {date} 00:00 to confirm."
                    self.findings.warn(f"{date} has no time, so work must end before that day begins", place, hint)
            elif seconds is not None and (point or not self.timeline.dated):
                text = spell(self.timeline.time_of_day(seconds))
            elif seconds is not None and str(place.key).startswith("semantics"):
                text = spell(seconds / self.timeline.unit_seconds)
        return Source(text, place)

    def sources(self, section: Map, within: str, skip: tuple[str, ...] = ()) -> dict[str, Source]:
        keys = (key for key, value in section.items() if value is not None and key not in skip)
        return {key: self.source(section[key], section.place(key, within)) for key in keys}

    def definitions(self, section: Map) -> dict[str, Definition]:
        definitions: dict[str, Definition] = {}
        homes: dict[str, Home] = {}
        for key, value in section.items():
            place, signature = section.place(key, "define"), _SIGNATURE.fullmatch(key)
            parameters = [name.strip() for name in signature[2].split(",")] if signature and signature[2] else []
            if not signature or not all(name.isidentifier() for name in parameters):
                hint = "Write a name without spaces, and any parameters in brackets, like late(t)."
                self.findings.fault(f"{quote(key)} cannot be defined", place, hint)
                continue
            name, home = signature[1], section.spots[key].home
            if len(set(parameters)) < len(parameters):
                self.findings.fault(f"{name} has two parameters of the same name", place, "Rename one of them.")
            if homes.setdefault(name, home) == home and name in definitions:
                self.findings.fault(f"{name} is defined twice", place, "Keep one of them.")
            definitions.pop(name, None)
            if value is not None:
                definitions[name] = Definition(tuple(parameters), self.source(value, place))
        return definitions

    def objective(self, semantics: Map) -> Objective | None:
        senses = [key for key in OBJECTIVES if semantics.get(key) is not None]
        if not senses:
            return None
        sense = senses[0]
        value, place = semantics[sense], semantics.place(sense, "semantics")
        for other in senses[1:]:
            hint = "Keep one. To do both, subtract a term under minimize, or list the objectives as ranks."
            self.findings.fault(f"there is both {sense} and {other}", semantics.place(other, "semantics"), hint)
        listed = _ranks(value, semantics.spots[sense])
        ranks = []
        for number, (rank, spot) in enumerate(listed, 1):
            name = f"rank {number}" if len(listed) > 1 else "objective"
            if isinstance(rank, Map):
                ranks.append(self.sources(rank, f"semantics.{sense}"))
            else:
                ranks.append({} if rank is None else {name: self.source(rank, spot.place(place.key))})
        self._check_terms(ranks, place)
        return Objective(sense, tuple(ranks)) if ranks and all(ranks) else None  # type: ignore[arg-type]

    def _check_terms(self, ranks: list[dict[str, Source]], place: Place) -> None:
        if not ranks or not all(ranks):
            self.findings.fault("this objective has nothing in it", place, "Give it a formula, or remove it.")
        seen = set()
        for name, source in (term for rank in ranks for term in rank.items()):
            if name in seen:
                self.findings.fault(f"two terms are named {name}", source.place, "Give each term its own name.")
            seen.add(name)


def _ranks(value: Raw, spot: Spot) -> list[tuple[Raw, Spot]]:
    """The items of a list of objectives. In square brackets, YAML may have cut them at the commas of a formula."""
    if not isinstance(value, Seq):
        return [(value, spot)]
    if value.text is None or any(isinstance(item, Map) for item in value):
        return list(zip(value, value.spots, strict=True))
    items = items_of(without_comments(value.text))
    if items is None:
        return [(value, spot)]
    unquoted = (re.fullmatch(r"\"([^\"]*)\"|'([^']*)'", item) for item in items)
    return [
        (Quoted(found[0][1:-1]) if found else Plain(item), spot) for found, item in zip(unquoted, items, strict=True)
    ]
