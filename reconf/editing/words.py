"""The names that a formula can use, for completion."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping

from reconf.editing.form import Field
from reconf.editing.opening import Json, Opened
from reconf.errors import SpecError
from reconf.formula.functions import FUNCTIONS
from reconf.formula.scope import Scope
from reconf.formula.types import ListOf, Record, RowOf, Type
from reconf.pack.hooks import Hooks
from reconf.schedule.checking import schedule_scope, variable_types
from reconf.spec import Spec

# How each is written, what it gives, and the table whose rows that is.
_USAGES: list[tuple[str, ...]] = [
    ("if(condition, then, otherwise)", "one of two values"),
    ("default(x, fallback)", "x, or the fallback if x is empty"),
    ("hasvalue(x)", "whether x is filled in"),
    ("sum(x for t in tasks)", "the total"),
    ("max(a, b)", "the greatest, also of a list"),
    ("min(a, b)", "the least, also of a list"),
    ("count(list)", "how many items, or how many are true"),
    ("mean(list)", "the average"),
    ("stdev(list)", "the standard deviation"),
    ("product(list)", "the items multiplied"),
    ("all(conditions)", "whether every one holds"),
    ("any(conditions)", "whether at least one holds"),
    ("length(list)", "how many places it has"),
    ("first(list)", "its first item"),
    ("distinct(list)", "without repeats"),
    ("range(from, to)", "the whole numbers, with both ends"),
    ("round(x, decimals)", "to the nearest"),
    ("floor(x)", "rounded down"),
    ("ceil(x)", "rounded up"),
    ("abs(x)", "without its sign"),
    ("mod(a, b)", "the remainder"),
    ("sqrt(x)", "the square root"),
    ("exp(x)", "e to that power"),
    ("log(x)", "the natural logarithm"),
    ("string(x)", "as text"),
    ("dist(a, b)", "the straight distance between two places"),
    ("xy(x, y)", "a place on a plane"),
    ("latlong(lat, long)", "a place on the globe"),
    ("interval(start, end, label)", "a stretch of time"),
    ("overlap(a, b)", "how long two intervals coincide"),
    ("weekday(time)", "Monday is 1"),
    ("hour(time)", "from 0 to 23"),
    ('at(time, "06:00")', "that time of day on the same day"),
    ("start(task)", "when it starts"),
    ("end(task)", "when it ends"),
    ("setup_start(task)", "when its setup starts"),
    ("wrapup_end(task)", "when its wrapup ends"),
    ("assigned(task)", "whether it is in the plan"),
    ("resourcefor(task)", "its resource", "resources"),
    ("task_before(task)", "what its resource does just before", "tasks"),
    ("task_after(task)", "what its resource does just after", "tasks"),
    ("groupfor(task)", "the tasks of its batch", "tasks"),
    ("tasksfor(resource)", "its tasks, in order", "tasks"),
    ("complete(resource)", "when its work is over"),
    ("preptime(resource)", "its setups and wrapups together"),
    ("busytime(resource)", "its time on tasks"),
    ("reloads(resource)", "how often it reloads"),
    ("previousdelta(resource)", "the deltas of its tasks so far"),
    ("makespan", "from the start until all work is over"),
    ("was(task)", "its place in the earlier plan"),
]


def surroundings(opened: Opened, spec: Spec, field: Field) -> tuple[Scope, dict[str, Type]]:
    """What a field's formula can see, and the types of those of its variables that have one."""
    section, name = field.key[0], str(field.key[min(1, len(field.key) - 1)])
    own = name in (opened.pack.display if section == "display" else opened.pack.hooks) and section != "define"
    key = f"display.{name}" if section == "display" else name
    if (
        (own or not opened.pack.ordinary)
        and (given := getattr(opened.pack, "surroundings", None))
        and section != "define"
    ):
        with contextlib.suppress(SpecError, KeyError):
            scope, types = given(spec, key)
            return scope, dict(types)
    scope = schedule_scope(spec) if opened.pack.ordinary else spec.scope
    if own:
        return scope, Hooks(spec).types(key)
    known = variable_types(spec) | {need.name: RowOf(need.table) for need in spec.needs if need.table}
    absent = ("resource", "previous", "next") if spec.resources is None else ()
    return scope, {name: known[name] for name in field.variables if name in known and name not in absent}


class Words:
    """Each word has a `name` and a `detail`. One that has fields names the list of them in `shapes`."""

    def __init__(self, spec: Spec | None) -> None:
        self._spec = spec
        self._spellings = {reading.name: reading.fields for reading in spec.readings} if spec else {}
        self._host: dict[str, None] = {}
        self._shapes: dict[str, list[Json]] = {}

    def variables(self, opened: Opened, field: Field) -> list[Json]:
        if self._spec is None or not field.formula:
            return [{"name": name} for name in field.variables]
        scope, types = surroundings(opened, self._spec, field)
        self._host |= dict.fromkeys(scope.functions)
        names = dict.fromkeys([*field.variables, *types])
        return [self._word(name, types.get(name)) for name in names if name in types or not opened.pack.ordinary]

    def vocabulary(self) -> Json:
        """After `variables`, which meets the functions of the hooks' scopes."""
        scope = self._spec.scope if self._spec else Scope()
        names = [self._word(name, entry.type) for name, entry in scope.data.items()]
        for name, definition in scope.definitions.items():
            usage = f"{name}({', '.join(definition.parameters)})" if definition.parameters else name
            names.append({"name": name, "usage": usage, "detail": definition.source.text})
        known = {
            usage.partition("(")[0]: dict(zip(("usage", "detail", "shape"), (usage, *rest), strict=False))
            for usage, *rest in _USAGES
        }
        functions = [{"name": name, **word} for name, word in known.items() if name in FUNCTIONS or name in self._host]
        functions += [{"name": name, "detail": "of this pack"} for name in self._host if name not in known]
        return {"names": names, "functions": functions, "shapes": self._shapes}

    def _word(self, name: str, kind: Type | None, spelling: str = "") -> Json:
        item = kind.item if isinstance(kind, ListOf) else kind
        word = {
            "name": name,
            "detail": spelling or ("table" if item is not kind and isinstance(item, RowOf) else str(kind or "")),
        }
        if isinstance(item, RowOf):
            return word | {"shape": self._shape(item.table.name, item.table.fields)}
        return word | {"shape": self._shape(repr(item), dict(item.fields))} if isinstance(item, Record) else word

    def _shape(self, shape: str, fields: Mapping[str, Type]) -> str:
        if shape not in self._shapes:
            self._shapes[shape] = []  # first, since a table may refer to itself
            spellings = self._spellings.get(shape, {})
            self._shapes[shape] = [self._word(name, kind, spellings.get(name, "")) for name, kind in fields.items()]
        return shape
