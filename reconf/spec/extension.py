"""Widens the schema of a spec by what packs add to it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any, Literal

from pydantic import Field, create_model

from reconf.errors import Fault, SpecError
from reconf.spec import schema
from reconf.spec.raw import Map
from reconf.spec.structure import describe
from reconf.spec.vocabulary import Hook, Vocabulary, installed_pack, installed_packs


def pack_of(document: Map) -> tuple[str | None, Vocabulary]:
    name = document.get("pack")
    if name is None:
        return None, Vocabulary()
    if not isinstance(name, str):
        raise SpecError(Fault(f"pack takes the name of one pack, not {describe(name)}", document.place("pack")))
    return str(name), installed_pack(name, document.place("pack"))


def document_model(document: Map, name: str | None, pack: Vocabulary) -> type[schema.Section]:
    """Packs are loaded only for a spec that names one, or has a setting that the core does not know."""
    if pack.hooks or pack.tables:
        assert name is not None
        return _pack_document(name)
    if set(document.section("solver")) <= set(schema.keys_of(schema.Solver)):
        return schema.Document
    # The algorithms of a pack that has no hooks serve ordinary specs.
    settings = [other.settings for other in installed_packs().values() if other.ordinary and not other.hooks]
    return _document(solver=_solver(*settings))


@cache
def _pack_document(name: str) -> type[schema.Section]:
    pack = installed_pack(name)
    goals = {
        key: (field.annotation, field) for key, field in schema.Semantics.model_fields.items() if key in pack.goals
    }
    semantics = _section("Semantics", schema.Semantics if pack.ordinary else schema.Section, pack.hooks, goals)
    display = _section("Display", schema.Display if pack.ordinary else schema.Section, pack.display, {})
    return _document(semantics=semantics, display=display, solver=_solver(pack.settings))


def _document(**sections: type[schema.Section]) -> type[schema.Section]:
    fields: dict[str, Any] = {key: (model | None, None) for key, model in sections.items()}
    return create_model("Document", __base__=schema.Document, **fields)


def _solver(*settings: type[schema.Section]) -> type[schema.Section]:
    own = [model for model in dict.fromkeys(settings) if model is not schema.Section]
    return create_model("Solver", __base__=(schema.Solver, *own))


def _section(
    name: str, base: type[schema.Section], hooks: Mapping[str, Hook], others: dict[str, Any]
) -> type[schema.Section]:
    fields: dict[str, Any] = {
        key: (_annotation(hook), Field(None, description=hook.meaning)) for key, hook in hooks.items()
    }
    return create_model(name, __base__=base, **(others | fields))


def _annotation(hook: Hook) -> Any:
    if hook.choices:
        return Literal[hook.choices] | None
    return schema.Formulas if hook.named else schema.Formula


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a spec. It has the keys of every pack, since a spec may get its pack through `extends`."""
    whole, packs = schema.core_json_schema(), installed_packs()
    for name, pack in packs.items():
        sections = {
            "Semantics": _section("Semantics", schema.Section, pack.hooks, {}),
            "Display": _section("Display", schema.Section, pack.display, {}),
            "Solver": pack.settings,
        }
        for title, model in sections.items():
            known = whole["$defs"][title]["properties"]
            for key, entry in model.model_json_schema()["properties"].items():
                entry["description"] = f"Pack {name}: {entry.get('description', '')}"
                meanings = f"{known[key].get('description', '')}\n{entry['description']}" if key in known else ""
                known[key] = {"anyOf": [known[key], entry], "description": meanings} if meanings else entry
    whole["properties"]["pack"]["examples"] = list(packs)
    return whole
