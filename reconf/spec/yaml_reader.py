"""Reads YAML into raw values that know their lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

import yaml

from reconf.errors import Fault, SpecError
from reconf.spec import limits
from reconf.spec.brackets import formula_end, without_comments
from reconf.spec.findings import quote
from reconf.spec.raw import Home, Map, Plain, Quoted, Raw, Seq, Spot

_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_SMALL = 200_000  # characters that the parser written in Python reads in a few seconds
_FORMULA_SECTIONS = re.compile(r"^[\"']?(?:semantics|define|display)[\"']? *:.*\n(?:[ #].*\n?|\n)*", re.MULTILINE)
_BRACKETED = re.compile(r"^ +(?:- +)*(?:[^\s#:{\[][^\n#:]*: +(?:\n +)?|- +)(?=\[)", re.MULTILINE)
_KEY_AND_VALUE = re.compile(r" *(?:- +)*([^\s:{\[\"'][^:]*): +(\S.*)")
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")


def read_yaml(text: str, home: Home) -> Raw:
    """One YAML document. Every fault is a `SpecError`."""
    if control := _FORBIDDEN.search(text):
        place = Spot(home, text.count("\n", 0, control.start()) + 1).place()
        raise SpecError(
            Fault(f"there is an invisible control character (U+{ord(control[0]):04X})", place, "Delete it.")
        )
    least = max(text.count(","), text.count("- "), 2 * text.count(": "))
    limits.refuse_above(limits.YAML_VALUES, least, "values", Spot(home).place(), "Keep large tables in CSV files.")
    # Only a parser's events are used, never its idea of types. libyaml is many times as quick as ruamel, but refuses
    # a few forms that YAML 1.2 allows, so ruamel has the last word wherever the text is short enough for it.
    masked = mask_formulas(text)
    for attempt in dict.fromkeys((text, masked)):
        try:
            return _Builder(text, home).document(yaml.parse(attempt, getattr(yaml, "CBaseLoader", yaml.BaseLoader)))
        except (yaml.YAMLError, ValueError) as error:
            if len(text) > _SMALL and attempt == masked:
                raise SpecError(_explain(error, text, home)) from None
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    try:
        return _Builder(text, home).document(YAML(typ="safe", pure=True).parse(masked))
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:  # as for `%YAML 1.9` and `"\U99999999"`
        raise SpecError(_explain(error, text, home)) from None


def mask_formulas(text: str) -> str:
    """Blanks the formulas in square brackets that YAML would trip over, such as `[a[1], b]`, keeping all positions."""
    pieces, done = [], 0
    for section in _FORMULA_SECTIONS.finditer(text):
        for key in _BRACKETED.finditer(text, section.start(), section.end()):
            if key.end() < done:
                continue
            end = formula_end(text[: section.end()], key.end())
            if end is None:
                break
            formula = without_comments(text[key.end() : end])
            named_terms = re.search(r"[{:]", re.sub(r"\"[^\"]*\"|'[^']*'", "", formula))
            if not named_terms and re.search(r"[\[\]]", formula[1:-1]):
                pieces += [text[done : key.end()], "[", re.sub(r"[^\n]", " ", text[key.end() + 1 : end - 1]), "]"]
                done = end
    return "".join([*pieces, text[done:]])


@dataclass
class _Anchor:
    value: Raw
    size: int
    height: int


class _Builder:
    """Builds values from the parser's events, so that no tag is ever acted on."""

    def __init__(self, text: str, home: Home) -> None:
        self.text, self.home = text, home
        self.anchors: dict[str, _Anchor] = {}
        self.size = self.deepest = 0
        self.latest = Spot(home, 1)
        self.faults: list[Fault] = []

    def document(self, stream: Iterator[Any]) -> Raw:
        self.next = stream.__next__
        values = []
        for event in stream:
            if type(event).__name__ == "DocumentStartEvent":
                if (value := self.value(self.next(), 0)) is not None:
                    values.append(value)
                if len(values) > 1:
                    self.stop(event, "a second document starts here", "Remove the line of three dashes.")
        if self.faults:
            raise SpecError(*self.faults[: limits.FAULTS_A_COLUMN])
        return values[0] if values else None

    def spot(self, event: Any) -> Spot:
        line = event.start_mark.line + 1
        if line != self.latest.line:
            self.latest = Spot(self.home, line)
        return self.latest

    def stop(self, event: Any, message: str, hint: str = "") -> NoReturn:
        raise SpecError(*self.faults, Fault(message, self.spot(event).place(), hint))

    def value(self, event: Any, depth: int) -> Raw:
        kind = type(event).__name__
        if kind == "AliasEvent":
            return self.alias(event, depth)
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            hint = "Put text that starts with ! in quotes. In a formula, write `not`."
            self.stop(event, f"the tag {quote(str(event.tag))} has no meaning in a spec", hint)
        size, deepest = self.size, self.deepest
        self.deepest = depth
        self.size += 1
        if kind == "ScalarEvent":
            text = event.value
            value: Raw = Quoted(text) if event.style or event.tag else None if text in _NULLS else Plain(text)
        else:
            self.bound(event, depth)
            value = self.mapping(event, depth) if kind == "MappingStartEvent" else self.sequence(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = _Anchor(value, self.size - size, self.deepest - depth)
        self.deepest = max(self.deepest, deepest)
        return value

    def bound(self, event: Any, depth: int) -> None:
        if depth > limits.NESTING or self.size > limits.YAML_VALUES:
            place = self.spot(event).place()
            limits.refuse_above(limits.NESTING, depth, "levels of nesting", place)
            hint = "Keep large tables in CSV files."
            limits.refuse_above(limits.YAML_VALUES, self.size, "values once aliases are written out", place, hint)

    def alias(self, event: Any, depth: int) -> Raw:
        if (anchor := self.anchors.get(event.anchor)) is None:
            hint = "An alias repeats an earlier value marked with &. Put text that starts with * in quotes."
            self.stop(event, f"nothing before this is named &{event.anchor}", hint)
        self.size += anchor.size
        self.deepest = max(self.deepest, depth + anchor.height)
        self.bound(event, depth + anchor.height)
        return anchor.value

    def sequence(self, start: Any, depth: int) -> Seq:
        items = Seq()
        while type(event := self.next()).__name__ != "SequenceEndEvent":
            self.bound(event, depth)
            spot = self.spot(event)
            items.put(self.value(event, depth + 1), spot)
        if start.flow_style:
            text = self.text[start.start_mark.index : event.end_mark.index]
            items.text = text[text.find("[") :]  # after any anchor
        return items

    def mapping(self, start: Any, depth: int) -> Map:
        mapping, merged = Map(), []
        while type(event := self.next()).__name__ != "MappingEndEvent":
            self.bound(event, depth)
            spot = self.spot(event)
            key = self.key(event, depth)
            following = self.next()
            value = self.value(following, depth + 1)
            if value is None and start.flow_style and not self.has_colon(event):
                hint = "Inside {…} a comma ends the value, and a colon needs a space after it. "
                hint += 'Put a value that has commas in quotes, as in {amount: "max(1, task.size)"}.'
                self.faults.append(Fault(f"{quote(key)} stands alone, without a key or a value", spot.place(), hint))
            elif key == "<<" and not event.style:
                merged += [(event, part) for part in (value if isinstance(value, Seq) else [value])]
            elif key in mapping:
                message = f"the key {key} is repeated: it is also on line {mapping.spots[key].line}"
                self.faults.append(Fault(message, spot.place(), "Keep one of them, or put the two together."))
            else:
                mapping.put(key, value, spot)
        for event, part in merged:
            self.merge(event, mapping, part)
        return mapping

    def key(self, event: Any, depth: int) -> str:
        key = self.value(event, depth + 1)
        if isinstance(key, Map | Seq):
            self.stop(event, "a key must be a name, not a list or a mapping", "Put it in quotes.")
        return str(getattr(event, "value", "") if key is None else key)

    def has_colon(self, key: Any) -> bool:
        return self.text[key.end_mark.index : key.end_mark.index + 80].lstrip().startswith(":")

    def merge(self, event: Any, mapping: Map, other: Raw) -> None:
        if not isinstance(other, Map):
            self.stop(event, "<< takes a mapping, or a list of them")
        for key, value in other.items():
            if key not in mapping:
                mapping.put(key, value, other.spots[key])


def _explain(error: Exception, text: str, home: Home) -> Fault:
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    lines = text.split("\n")
    mark, context = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    if mark is None:
        return Fault(f"this is not valid YAML: {problem}", Spot(home).place())
    during = getattr(error, "context", None) or ""
    if context is not None and context.line < mark.line and re.search("flow|quoted|simple key", during):
        mark = context  # a bracket or a quote was left open there
    number = min(mark.line, len(lines) - 1)
    line = lines[number]
    hint = _advice(line, problem, during)
    place = Spot(home, number + 1).place()
    return Fault(f"this is not valid YAML: {problem}", place, hint, line, (mark.column, mark.column + 1))


def _advice(line: str, problem: str, during: str) -> str:
    if "\t" in line:
        return "Use spaces: YAML does not take tabs here."
    if "simple key" in during:
        return "Write a colon and a space after the key."
    if "quoted" in during:
        return "Close the quote. For text with backslashes, use single quotes."
    pair = _KEY_AND_VALUE.fullmatch(line.rstrip())
    value = without_comments(pair[2]).rstrip() if pair else ""
    if "flow" in during and not (value.startswith("[") and formula_end(value, 0)):
        return "Close every { and [. Inside them, put a value that has commas, brackets or `: ` in quotes."
    if pair and (value[:1] in "\"'[*&!%@`|>,-?" or ": " in value or value.endswith(":")):
        quoted = value.replace("'", "''")
        return f"YAML reads part of this value as its own syntax. Put all of it in quotes: {pair[1]}: '{quoted}'"
    return "Check the indentation: keys of one level start in the same column, and each has a colon and a space."
