"""Changes one value of a spec's YAML, and leaves every other character as it is: comments, spacing and order."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import yaml

from reconf.errors import Fault, Place, SpecError
from reconf.spec.raw import Home, Quoted
from reconf.spec.yaml_reader import mask_formulas, read_yaml

Key = Sequence[str | int]  # names in mappings, and positions in lists from 0
Value = Any  # text, None, or lists and dicts of these

_GONE = object()
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_SIMPLE = re.compile(r"\w[\w .+-]*(?<! )")


class _Inserted(NamedTuple):
    item: Value


def with_value(text: str, key: Key, value: Value, file: str, inserting: bool = False) -> str:
    """Whatever is missing on the way is made. An item is added past the end of a list, or anywhere by `inserting`."""
    return _changed(text, key, _Inserted(value) if inserting else value, file)


def without(text: str, key: Key, file: str) -> str:
    """A mapping or a list that loses its last entry goes too."""
    while len(key) > 1 and _is_only_entry(value_at(read_values(text, file), key[:-1]), key[-1]):
        key = key[:-1]
    return _changed(text, key, _GONE, file)


def read_values(text: str, file: str) -> Value:
    values = read_yaml(text, Home(file))
    return {} if values is None else values


def value_at(values: Value, key: Key) -> Value:
    for step in key:
        values = values[step] if _has(values, step) else None
    return values


def _has(values: Value, step: str | int) -> bool:
    if isinstance(values, list):
        return isinstance(step, int) and 0 <= step < len(values)
    return isinstance(values, dict) and step in values


def _is_only_entry(values: Value, step: str | int) -> bool:
    return _has(values, step) and len(values) == 1


def _changed(text: str, key: Key, value: Value, file: str) -> str:
    """The new text is read back, so that an alias or an odd layout can refuse an edit but never distort it."""
    before = read_values(text, file)
    if value is _GONE and not _has(value_at(before, key[:-1]), key[-1]):
        return text
    text = text if text.endswith("\n") or not text else f"{text}\n"
    try:
        edited = _Editor(text).change(yaml.compose(mask_formulas(text), _LOADER), key, value)
        if read_values(edited, file) == _expected(before, key, value):
            return edited
    except (yaml.YAMLError, SpecError):
        pass
    place = Place(file, key=".".join(map(str, key)))
    raise SpecError(Fault("this is written in a way that cannot be changed from here", place, "Change it in the YAML."))


def _expected(values: Value, key: Key, value: Value) -> Value:
    if not key:
        return value
    step, inner = key[0], _expected(value_at(values, key[:1]), key[1:], value)
    if isinstance(step, int):
        items = values if isinstance(values, list) else []
        if isinstance(inner, _Inserted):
            return [*items[:step], inner.item, *items[step:]]
        return [*items[:step], *([] if inner is _GONE else [inner]), *items[step + 1 :]]
    if not isinstance(values, dict | None):
        return values if inner is _GONE else {step: inner}
    return {name: item for name, item in {**(values or {}), step: inner}.items() if item is not _GONE}


def inline(value: Value, in_brackets: bool = False) -> str:
    """A value on one line, in quotes only where YAML would otherwise read something else."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(name, True)}: {inline(item, True)}" for name, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(inline(item, True) for item in value)}]"
    if value is None:
        return "null"
    if isinstance(value, Quoted) or not _is_plain(value, in_brackets):
        return "'" + value.replace("'", "''") + "'" if value.isprintable() else json.dumps(value, ensure_ascii=False)
    return str(value)


def _is_plain(value: str, in_brackets: bool) -> bool:
    if _SIMPLE.fullmatch(value) and value.lower() != "null":
        return True
    try:
        return bool(read_yaml(f"{{key: {value}}}" if in_brackets else f"key: {value}", Home(None)) == {"key": value})
    except SpecError:
        return False


def _after_colon(value: Value, indent: int) -> str:
    """What follows a key that stands `indent` deep, without the last line's end."""
    margin = "\n" + " " * (indent + 2)
    if isinstance(value, dict) and value:
        return "".join(f"{margin}{inline(name)}:{_after_colon(item, indent + 2)}" for name, item in value.items())
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        return "".join(f"{margin}- {inline(item)}" for item in value)
    return "" if value is None else f" {inline(value)}"


class _Editor:
    def __init__(self, text: str) -> None:
        self.text = text

    def change(self, node: Any, key: Key, value: Value) -> str:
        if node is None or not isinstance(node, yaml.CollectionNode):
            return self.text + _after_colon(_expected(None, key, value), -2).lstrip("\n") + "\n"
        entries = node.value if isinstance(node, yaml.MappingNode) else [(None, item) for item in node.value]
        names = [index if name is None else name.value for index, (name, _) in enumerate(entries)]
        if key[0] not in names:
            new = value.item if isinstance(value, _Inserted) and not key[1:] else _expected(None, key[1:], value)
            return self.add(node, entries, key[0], new)
        at = names.index(key[0])
        name, inner = entries[at]
        if isinstance(value, _Inserted) and not key[1:]:
            return self.insert(node, inner, value.item)
        kind = yaml.SequenceNode if key[1:] and isinstance(key[1], int) else yaml.MappingNode
        if key[1:] and isinstance(inner, kind) and inner.value:
            return self.change(inner, key[1:], value)
        if value is _GONE:
            return self.remove(node, entries, at)
        replaced = self.replace(node, name, inner, _expected(None, key[1:], value))
        above = self.line_start((name or inner).start_mark.index)
        margin = " " * (len(self.text[above:]) - len(self.text[above:].lstrip(" ")))
        return replaced[:above] + "".join(f"{margin}{line}\n" for line in self.comments(inner)) + replaced[above:]

    def comments(self, node: Any) -> list[str]:
        """Those between the parts of a value. When it is replaced, they move above it."""
        if not isinstance(node, yaml.CollectionNode):
            return []
        parts = [part for entry in node.value for part in (entry if isinstance(entry, tuple) else [entry])]
        found, position = [], node.start_mark.index
        for part in parts:
            found += re.findall(r"#.*", self.text[position : part.start_mark.index]) + self.comments(part)
            position = self.end(part)
        return found + re.findall(r"#.*", self.text[position : self.end(node)])

    def replace(self, parent: Any, name: Any, old: Any, value: Value) -> str:
        if name is None:
            return self.splice(old.start_mark.index, self.end(old), inline(value, bool(parent.flow_style)))
        start = self.text.index(":", name.end_mark.index) + 1
        end = max(start, self.end(old))
        if parent.flow_style or (getattr(old, "flow_style", False) and old.value and value):
            return self.splice(start, end, f" {inline(value, bool(parent.flow_style))}")
        written = _after_colon(value, name.start_mark.column)
        line_end = self.text.index("\n", start)
        if end <= line_end and "\n" in written:  # a comment stays beside its key
            return self.splice(start, line_end, self.text[end:line_end] + written)
        comment = re.fullmatch(r"\s*[|>]?[+-]?(\s+#.*)", self.text[start:line_end]) if end > line_end else None
        first, newline, rest = written.partition("\n")
        return self.splice(start, end, first + (comment[1] if comment else "") + newline + rest)

    def add(self, parent: Any, entries: list[Any], step: str | int, value: Value) -> str:
        end = self.end(entries[-1][1]) if entries else parent.start_mark.index + 1
        if parent.flow_style:
            entry = inline(value, True) if isinstance(step, int) else f"{inline(step, True)}: {inline(value, True)}"
            return self.splice(end, end, f", {entry}" if entries else entry)
        end = self.text.index("\n", end)
        if isinstance(step, int):
            return self.splice(end, end, f"\n{' ' * parent.start_mark.column}- {inline(value)}")
        indent = entries[0][0].start_mark.column
        gap = "\n" if indent == 0 and isinstance(value, dict | list) else ""
        return self.splice(end, end, f"{gap}\n{' ' * indent}{inline(step)}:{_after_colon(value, indent)}")

    def insert(self, parent: Any, following: Any, value: Value) -> str:
        start = following.start_mark.index
        if parent.flow_style:
            return self.splice(start, start, f"{inline(value, True)}, ")
        start = self.line_start(start)
        return self.splice(start, start, f"{' ' * parent.start_mark.column}- {inline(value)}\n")

    def remove(self, parent: Any, entries: list[Any], at: int) -> str:
        starts = [(name or inner).start_mark.index for name, inner in entries]
        start, end = starts[at], self.end(entries[at][1])
        opens_item = isinstance(parent, yaml.MappingNode) and self.text[self.line_start(start) : start].strip()
        if (parent.flow_style or opens_item) and at + 1 < len(entries):
            return self.splice(start, starts[at + 1], "")
        if parent.flow_style:
            return self.splice(self.end(entries[at - 1][1]) if at else start, end, "")
        start, end = self.line_start(start), self.text.index("\n", end) + 1
        leaves_a_gap = self.text[:start].endswith("\n\n") and self.text[end : end + 1] in ("", "\n")
        return self.splice(start - leaves_a_gap, end, "")

    def end(self, node: Any) -> int:
        """Just after a value's last character. The parser's own mark may lie past blank lines and comments."""
        if isinstance(node, yaml.CollectionNode) and not node.flow_style:
            return self.end(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])
        return len(self.text[: node.end_mark.index].rstrip())

    def line_start(self, index: int) -> int:
        return self.text.rfind("\n", 0, index) + 1

    def splice(self, start: int, end: int, new: str) -> str:
        return self.text[:start] + new + self.text[end:]
