"""The rules of a spec as groups of fields, each with its meaning and its variables."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reconf.editing.opening import Json, Opened
from reconf.editing.spec_text import Key, read_values, value_at
from reconf.errors import SpecError
from reconf.pack.hooks import Hooks
from reconf.schedule.checking import HOOKS
from reconf.spec import schema
from reconf.spec.brackets import items_of
from reconf.spec.document import OBJECTIVES
from reconf.spec.formulas import formula_text
from reconf.spec.raw import Map, Seq, Spot
from reconf.spec.vocabulary import Hook

_SENSES = {"minimize": "What to make small.", "maximize": "What to make large.", "pareto": "Goals to trade off."}
_TIME_DEFAULTS = {"start": "0", "end": "never", "zone": "no clock changes"}
_UNITS = ("seconds", "minutes", "hours", "days")


@dataclass(frozen=True)
class Field:
    key: Key
    label: str
    meaning: str = ""
    variables: tuple[str, ...] = ()
    default: str | None = None
    choices: tuple[str, ...] | None = None
    formula: bool = True
    listed: bool = False  # its text is a list, with semicolons between the items
    removable: bool = True

    @property
    def id(self) -> str:
        return json.dumps(self.key, separators=(",", ":"), ensure_ascii=False)

    def offer(self) -> Json:
        return {"key": self.key, "label": self.label, "meaning": self.meaning}


@dataclass
class Group:
    title: str
    note: str
    adding: str = ""  # the words on its button
    fields: list[Field] = field(default_factory=list)
    offers: list[Json] = field(default_factory=list)  # what can be added. `web/static/rules-tab.js` has their keys


def _meaning(section: type[schema.Section], key: str) -> str:
    return section.model_fields[key].description or ""


def _named(key: Key, label: str, meaning: str, **more: Any) -> Json:
    return {"key": key, "label": label, "meaning": meaning, "named": True, **more}


class Form:
    def __init__(self, opened: Opened) -> None:
        self._opened, self._pack, self._document = opened, opened.pack, opened.document
        self._own = read_values(opened.text, opened.name) if self._document else {}

    def groups(self) -> list[Group]:
        if self._document is None:
            return []
        ordinary, goals = self._pack.ordinary, self._pack.goals
        groups = [
            self._rules(),
            self._objective() if ordinary or set(goals) & set(OBJECTIVES) else None,
            self._requirements() if ordinary or "require" in goals else None,
            self._time() if ordinary or self._names("time") else None,
            self._calendars() if ordinary else None,
            self._needs() if ordinary else None,
            self._definitions(),
            self._display(),
        ]
        return [group for group in groups if group and (group.fields or group.offers)]

    def text(self, field: Field) -> str:
        value = value_at(self._document, field.key)
        if field.listed and isinstance(value, list):
            return "; ".join(map(str, value))
        return "" if value is None else " ".join(part.strip() for part in formula_text(value).splitlines())

    def spot(self, key: Key) -> Spot | None:
        parent = value_at(self._document, key[:-1])
        return parent.spots[key[-1]] if value_at(parent, key[-1:]) is not None else None

    def _names(self, *key: str | int) -> list[str]:
        """With those that the spec leaves empty, so that a field stays while its formula is typed anew."""
        sections = (value_at(values, key) for values in (self._document, self._own))
        return list(dict.fromkeys(name for section in sections if isinstance(section, dict) for name in section))

    def _is_text(self, field: Field) -> bool:
        """A field would flatten a mapping, so that is left to the YAML."""
        value = value_at(self._document, field.key)
        return not any(isinstance(item, dict) for item in (value if isinstance(value, list) else [value]))

    def _sorted_into(self, group: Group, possible: list[Field]) -> Group:
        """Those that the spec has become fields, and the rest offers."""
        for each in filter(self._is_text, possible):
            if each.key[-1] in self._names(*each.key[:-1]):
                group.fields.append(each)
            else:
                group.offers.append(each.offer())
        return group

    def _rules(self) -> Group:
        note = "What can be done where, and how long it takes."
        group = Group("Rules", note if self._pack.ordinary else "Where one is empty, its default holds.", "Add a rule")
        for key, hook in self._pack.hooks.items():
            if hook.named:
                names = self._names("semantics", key)
                named = [self._pack_field(["semantics", key, name], f"{key}: {name}", hook) for name in names]
                group.fields += [*named[:1], *(replace(each, meaning="") for each in named[1:])]
                lone = value_at(self._document, ["semantics", key])
                before = [{"key": ["semantics", key], "value": {key: lone}}] if isinstance(lone, str) else []
                group.offers.append(_named(["semantics", key], f"entry of {key}", hook.meaning, before=before))
            if not hook.named or isinstance(value_at(self._document, ["semantics", key]), str):
                group.fields += filter(self._is_text, [self._pack_field(["semantics", key], key, hook)])
        if not self._pack.ordinary:
            return group
        core = [
            Field(["semantics", key], key, hook.meaning, hook.variables, hook.default) for key, hook in HOOKS.items()
        ]
        meaning, manners = _meaning(schema.Semantics, "multitasking"), ("none", "ungrouped", "grouped")
        core.append(Field(["semantics", "multitasking"], "multitasking", meaning, (), "none", manners, formula=False))
        return self._sorted_into(group, core)

    def _pack_field(self, key: Key, label: str, hook: Hook) -> Field:
        default, name = hook.default, ".".join(map(str, key)).removeprefix("semantics.")
        if (spec := self._opened.spec) and not hook.named and value_at(self._document, key) is None:
            with contextlib.suppress(SpecError):
                default = source.text if (source := Hooks(spec).source(name)) else None
        choices, removable = hook.choices or None, hook.named or key[0] == "display"
        return Field(key, label, hook.meaning, (*hook.variables,), default, choices, not choices, removable=removable)

    def _objective(self) -> Group:
        senses = [sense for sense in OBJECTIVES if self._pack.ordinary or sense in self._pack.goals]
        written = [sense for sense in senses if sense in self._names("semantics")]
        written = [sense for sense in written if value_at(self._document, ["semantics", sense]) is not None] or written
        if not written:
            note = "Without one, the work ends as early as it can." if self._pack.ordinary else "The pack has its own."
            offers = [_named(["semantics", sense], f"term to {sense}", _SENSES[sense]) for sense in senses]
            return Group("Objective", note, "Add a term", offers=offers)
        key: list[str | int] = ["semantics", written[0]]
        value, advice = value_at(self._document, key), "Such as lateness or changeovers. Plans show each term's share."
        offer = (
            _named([*key, len(value)], "new rank", advice) if isinstance(value, Seq) else _named(key, "term", advice)
        )
        if isinstance(value, str):
            offer["before"] = [{"key": key, "value": {"objective": value}}]
        manner = " Earlier ranks come first." if isinstance(value, Seq) else " The terms are added up."
        note = _SENSES[written[0]] + ("" if written[0] == "pareto" else manner)
        return Group("Objective", note, "Add a term", list(self._terms(key, value)), [offer])

    def _terms(self, key: Key, value: Any, rank: str = "") -> Iterator[Field]:
        if isinstance(value, Seq) and not rank:
            # In square brackets, YAML may have cut a formula at its commas.
            if (
                not value.text
                or any(isinstance(item, Map) for item in value)
                or len(items_of(value.text) or ()) == len(value)
            ):
                for index, item in enumerate(value):
                    yield from self._terms([*key, index], item, f"rank {index + 1}")
        elif isinstance(value, Map):
            terms = (Field([*key, name], f"{rank}: {name}" if rank else name) for name in self._names(*key))
            yield from filter(self._is_text, terms)
        else:
            yield Field(key, rank or str(key[-1]))

    def _by_name(self, key: Key) -> list[Field]:
        return list(filter(self._is_text, (Field([*key, name], name) for name in self._names(*key))))

    def _requirements(self) -> Group:
        key = ["semantics", "require"]
        offer = _named(key, "requirement", "Such as daily cap. A plan that breaks it shows this name.")
        note = "What must be true of the whole plan."
        return Group("Requirements", note, "Add a requirement", self._by_name(key), [offer])

    def _definitions(self) -> Group:
        offer = _named(["define"], "definition", "One word, with any parameters in brackets, such as late(t).")
        note = "Formulas with a name, for use in others."
        return Group("Definitions", note, "Add a definition", self._by_name(["define"]), [offer])

    def _time(self) -> Group:
        plain: Mapping[str, Any] = {"formula": False, "removable": False}
        fields = [Field(["time", "unit"], "unit", _meaning(schema.Time, "unit"), (), "minutes", _UNITS, **plain)]
        fields += [
            Field(["time", key], key, _meaning(schema.Time, key), (), d, **plain) for key, d in _TIME_DEFAULTS.items()
        ]
        return Group("Time", "What times mean, and when the plan starts.", fields=fields)

    def _calendars(self) -> Group:
        advice = "One word, such as days. The rule calendar then gives it to resources."
        offer = _named(["calendars"], "calendar", advice, within=["weekly"], value=["Mon-Fri 08:00-17:00"])
        group = Group("Calendars", "Working hours. Put semicolons between entries.", "Add a calendar")
        for name in self._names("calendars"):
            for key in schema.keys_of(schema.Hours):
                meaning = _meaning(schema.Hours, key)
                self._sorted_into(
                    group, [Field(["calendars", name, key], f"{name}: {key}", meaning, formula=False, listed=True)]
                )
        group.offers.append(offer)
        return group

    def _needs(self) -> Group:
        group = Group("Needs", "Further resources, such as a crane or a setter.", "Add a need")
        for name in self._names("semantics", "needs"):
            key = ["semantics", "needs", name]
            variables: dict[str, tuple[str, ...]] = {"limit": (), "amount": ("task", "resource")}
            if value_at(self._document, [*key, "from"]):
                variables = {
                    "amount": variables["amount"],
                    "capability": ("task", name, "resource"),
                    "calendar": (name,),
                }
                variables |= dict.fromkeys(("same_resource", "different_resource"), ("task",))
            fields = [Field([*key, h], f"{name}: {h}", _meaning(schema.Need, h), own) for h, own in variables.items()]
            self._sorted_into(group, fields)
        advice = "One word, such as crane. It starts as a pool of one, which every task needs."
        group.offers.append(_named(["semantics", "needs"], "need", advice, within=["limit"], value="1"))
        return group

    def _display(self) -> Group:
        fields = [self._pack_field(["display", key], key, hook) for key, hook in self._pack.display.items()]
        keys = schema.keys_of(schema.Display) if self._pack.ordinary else []
        fields += [Field(["display", key], key, _meaning(schema.Display, key), ("task",)) for key in keys]
        return self._sorted_into(Group("Display", "How plans look.", "Add"), fields)
