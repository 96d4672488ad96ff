"""Holds a document against the schema, and says in plain words what does not fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, get_args

from pydantic import ValidationError

from reconf.errors import Fault, Place, nearest, suggestion
from reconf.spec import schema
from reconf.spec.findings import Findings, quote
from reconf.spec.raw import Map, Raw, Seq
from reconf.spec.vocabulary import installed_packs

_EXPECTED = {
    "dict_type": "a mapping of keys to values",
    "model_type": "a mapping of keys to values",
    "list_type": "a list",
    "string_type": "a single value",
    "int_parsing": "a whole number",
    "int_parsing_size": "a smaller number",
    "int_type": "a whole number",
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "greater_than": "more than {gt:g}",
    "greater_than_equal": "at least {ge:,}",
    "less_than": "less than {lt:,}",
    "less_than_equal": "at most {le:,}",
}
_SECTIONS: dict[str, type[schema.Section]] = {
    "the top level": schema.Document,
    "semantics": schema.Semantics,
    "time": schema.Time,
    "solver": schema.Solver,
    "display": schema.Display,
}
_SYNONYMS = {"constraints": "require", "objective": "minimize", "timezone": "zone", "time_limit": "time"}


def validated(model: type[schema.Section], value: Map, place: Place, findings: Findings) -> Map:
    """The value without the parts that do not fit the model, each of which is reported."""
    try:
        model.model_validate(value)
    except ValidationError as error:
        paths = []
        for detail in error.errors(include_url=False):
            path, where = _locate(value, detail["loc"], place)
            findings.faults.append(_explain(model, detail, where))
            paths.append(path)
        for path in paths:
            value = _without(value, path)
    return value


def _locate(value: Raw, steps: Sequence[Any], place: Place) -> tuple[list[Any], Place]:
    """As much of the path to an error as exists in the document, and where that ends."""
    path = []
    for step in steps:
        if isinstance(value, Map) and step in value:
            place = value.place(step, place.key or "")
        elif isinstance(value, Seq) and isinstance(step, int):
            place = value.spots[step].place(place.key)
        else:
            break
        path.append(step)
        value = value[step]
    return path, place


def _without(value: Raw, path: list[Any]) -> Raw:
    """A copy without the last key on the path."""
    if not any(isinstance(step, str) for step in path):
        return value
    step, rest = path[0], path[1:]
    if not isinstance(value, Map | Seq) or (isinstance(value, Map) and step not in value):
        return value
    copy = value.copy()
    if any(isinstance(later, str) for later in rest):
        copy[step] = _without(value[step], rest)
    else:
        del copy[step]
    return copy


def _model_at(model: type[schema.Section], steps: Sequence[Any]) -> type[schema.Section]:
    """The model of the section at the end of a path."""
    if not steps:
        return model
    annotation: Any = model.model_fields[steps[0]].annotation
    steps = steps[1:]
    while not (isinstance(annotation, type) and issubclass(annotation, schema.Section)):
        parts = [part for part in get_args(annotation) if part is not type(None)]
        steps = steps[1:] if getattr(annotation, "__origin__", None) in (list, dict) else steps
        annotation = parts[-1]
    return _model_at(annotation, steps)


def _unknown(key: str, model: type[schema.Section]) -> str:
    known = schema.keys_of(model)
    if _SYNONYMS.get(key) in known:
        return f"Did you mean {_SYNONYMS[key]}?"
    homes = [name for name, other in _SECTIONS.items() if key in schema.keys_of(other)]
    if homes and _SECTIONS[homes[0]].__name__ == model.__name__:
        return f"This pack does not take it. {suggestion('', known, most=40)}".strip()
    if homes and not nearest(key, known):
        return f"It belongs under {homes[0]}: check the indentation."
    if model is schema.Semantics and not nearest(key, known):
        for name in (name for name, pack in installed_packs().items() if key in pack.hooks):
            return f"It is a hook of the pack {name}. To use that, add pack: {name}."
    if issubclass(model, schema.Document) and key in ("tasks", "resources"):
        return "It belongs under data: check the indentation."
    return suggestion(key, known, most=40)


def _explain(model: type[schema.Section], detail: Any, place: Place) -> Fault:
    kind, key, given, context = detail["type"], detail["loc"][-1], detail["input"], detail.get("ctx", {})
    if kind == "extra_forbidden":
        return Fault(f"unknown key {key}", place, _unknown(key, _model_at(model, detail["loc"][:-1])))
    if kind == "missing":
        return Fault(f"the key {key} is missing", place)
    hint = ""
    if kind == "literal_error":
        choices = context["expected"].split("'")[1::2]
        expected = " or ".join(quote(choice) if len(choice) == 1 else choice for choice in choices)
        match = nearest(given, choices) if isinstance(given, str) else None
        hint = f"Did you mean {match}?" if match else ""
    elif kind == "value_error":
        expected, _, hint = str(context["error"]).partition("|")
    else:
        expected = _EXPECTED.get(kind, "something else").format(**context)
    return Fault(f"this must be {expected}, not {describe(given)}", place, hint)


def describe(value: Raw) -> str:
    if isinstance(value, str):
        return quote(value)
    return "empty" if value is None else "a mapping" if isinstance(value, dict) else "a list"
