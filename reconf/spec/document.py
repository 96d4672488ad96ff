"""Puts together the one document that a spec stands for: its file, what that extends, and the caller's changes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reconf.errors import Fault, Place, SpecError, suggestion
from reconf.shipped import shipped_folder
from reconf.spec import limits, schema
from reconf.spec.encoding import decode
from reconf.spec.files import Files
from reconf.spec.findings import Findings, quote
from reconf.spec.raw import Home, Map, Plain, Raw, Seq, Spot, adopt
from reconf.spec.sources import file_and_sheet
from reconf.spec.vocabulary import installed_packs
from reconf.spec.yaml_reader import read_yaml

OBJECTIVES = ("minimize", "maximize", "pareto")
FORMAT = 1
SETTING = "--set"


def parse_setting(text: str) -> tuple[str, Any]:
    """The key and the value of `KEY=VALUE`, for `load_spec`'s `settings`. The value is read as YAML."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise SpecError(Fault(f"{quote(text)} is not KEY=VALUE", Place(SETTING), "Write it like solver.time=10."))
    try:
        parsed = read_yaml(value, Home(f"{SETTING} {key}"))
    except SpecError:
        if value.startswith("{") or (value.startswith("[") and key.startswith("data")):
            raise
        return key, Plain(value)  # a formula that YAML would want quoted
    return key, parsed


def templates() -> dict[str, Path]:
    """The core's, and then those of packs."""
    found = _templates_in(shipped_folder("specs"))
    for pack in installed_packs().values():
        found |= {name: path for name, path in _templates_in(pack.templates).items() if name not in found}
    return found


def _templates_in(folder: Path | None) -> dict[str, Path]:
    return {path.parent.name: path for path in sorted(folder.glob("*/template.yaml"))} if folder else {}


def read_document(
    source: str | os.PathLike[str] | Mapping[str, Any],
    data: Mapping[str, Any],
    settings: Mapping[str, Any],
    files: Files,
    findings: Findings,
) -> Map:
    if isinstance(source, Mapping):
        folder, chain = files.confine or Path(), []
        document: Map = adopt(source, Spot(Home(None, (folder,))))
    else:
        path = Path(source)
        folder, chain = path.parent, [os.path.realpath(path)]
        document = _read_file(path, Place(), False, files, findings)
    if "extends" in settings:
        setting = _setting_spot(folder)
        document.put("extends", adopt(settings["extends"], setting), setting)
    document = _extended(document, chain, files, findings)
    given = Spot(Home(None, (Path(), folder)))
    for name, value in data.items():
        document = _set(document, ["data", name], 0, adopt(value, given, 2), given)
    return with_settings(document, settings, folder)


def _setting_spot(folder: Path) -> Spot:
    return Spot(Home(SETTING, (folder, Path())))


def with_settings(document: Map, settings: Mapping[str, Any], folder: Path) -> Map:
    """`folder` is the spec's. The document itself stays as it is."""
    setting = _setting_spot(folder)
    for key, value in settings.items():
        document = _set(document, key.split("."), 0, adopt(value, setting, key.count(".") + 1), setting)
    _check_format(document)
    return document


def _read_file(path: Path, asked: Place, inherited: bool, files: Files, findings: Findings, label: str = "") -> Map:
    place = Place(label or str(path))
    content = files.read(path, asked, limits.SPEC_BYTES)
    text, _, guess = decode(content, place)
    findings.warnings += [guess] if guess else []
    document = read_yaml(text, Home(place.file, (path.parent,), inherited))
    if not isinstance(document, Map):
        message = "the spec is empty" if document is None else "this is not a spec"
        raise SpecError(Fault(message, place, "A spec is a YAML file with keys such as data: and semantics:."))
    _check_format(document)
    return document


def _check_format(document: Map) -> None:
    version = document.get("reconf")
    if isinstance(version, str) and version.replace(".", "", 1).isdecimal() and float(version) > FORMAT:
        message = f"this spec is in format {version}, and this version of reconf reads format {FORMAT}"
        raise SpecError(Fault(message, document.place("reconf"), "Upgrade reconf."))


def _extended(document: Map, chain: list[str], files: Files, findings: Findings) -> Map:
    name = document.get("extends")
    if name is None:
        return document
    place, known = document.place("extends"), _templates_in(shipped_folder("specs"))
    if not isinstance(name, str) or not (name in known or _is_path(name)):
        known = templates()  # loading the packs takes a moment
    if not isinstance(name, str):
        raise SpecError(Fault("extends takes the name of one template or spec file", place, suggestion("", known)))
    if name in known:
        path, reader, label = known[name], Files(), f"template {name}"
    else:
        path, reader, label = files.find(name, document.spots["extends"].home.folders), files, ""
        if not _is_path(name):
            raise SpecError(Fault(f"there is no template {quote(name)}", place, suggestion(name, known, most=30)))
    base = _read_file(path, place, True, reader, findings, label)
    if (real := os.path.realpath(path)) in chain:
        circle = " → ".join(Path(link).name for link in [*chain[chain.index(real) :], real])
        raise SpecError(Fault(f"these specs extend each other in a circle: {circle}", place))
    limits.refuse_above(limits.EXTENDS, len(chain), "specs that extend one another", place)
    return merged(_extended(base, [*chain, real], files, findings), document, ())


def _is_path(name: str) -> bool:
    return any(mark in name for mark in "./\\")


def merged(base: Map, child: Map, path: tuple[str, ...]) -> Map:
    whole = base.copy()
    if path == ("semantics",):
        _displace(whole, [key for key in child if child[key] is not None])
    for key, value in child.items():
        old = whole.get(key)
        if value is None and key in whole:
            del whole[key]
        elif isinstance(value, Map) and isinstance(old, Map) and not (path == ("data",) and _new_source(old, value)):
            whole.put(key, merged(old, value, (*path, key)), child.spots[key])
        else:
            whole.put(key, value, child.spots[key])
    return whole


def _new_source(old: Map, new: Map) -> bool:
    """Whether a data entry changes between a file, a derived table and values, which have no keys to share."""
    return any(key in new and key not in old for key in ("file", "for"))


def _displace(semantics: Map, keys: list[str]) -> None:
    if any(key in OBJECTIVES for key in keys):
        for other in set(OBJECTIVES).difference(keys):
            semantics.pop(other, None)


def _set(parent: Raw, keys: list[str], depth: int, value: Raw, spot: Spot) -> Raw:
    """A copy of `parent` with the value in place. An alias may share the original, so that is left alone."""
    if depth == len(keys):
        return value
    limits.refuse_above(limits.NESTING, depth, "levels of nesting", spot.place())
    key, above, place = keys[depth], ".".join(keys[:depth]), spot.place(".".join(keys))
    removing = value is None and depth == len(keys) - 1
    if isinstance(parent, Seq):
        items, index = parent.copy(), _position(parent, key, above, place)
        items[index] = _set(items[index], keys, depth + 1, value, spot)
        if removing:
            del items[index], items.spots[index]
        return items
    if parent is not None and not isinstance(parent, Map):
        raise SpecError(Fault(f"{above} has no parts to set", place, f"Set {above} as a whole."))
    mapping = Map() if parent is None else parent.copy()
    if depth == 2 and keys[0] == "data":
        _refuse_rows_of_file(mapping, key, above, place)
    if above == "semantics" and value is not None:
        _displace(mapping, [key])
    old = mapping.get(key)
    if above == "data" and isinstance(old, str) and depth + 1 < len(keys):
        old = Map()  # the short form of a file, which is about to get an option
        old.put("file", mapping[key], mapping.spots[key])
    if removing:
        mapping.pop(key, None)
    else:
        kept = mapping.spots[key] if key in mapping and depth + 1 < len(keys) else spot
        mapping.put(key, _set(old, keys, depth + 1, value, spot), kept)
    return mapping


def _refuse_rows_of_file(entry: Map, key: str, name: str, place: Place) -> None:
    file, options = entry.get("file"), schema.keys_of(schema.DataFile)
    if isinstance(file, str) and file_and_sheet(file) and key not in (*options, *entry):
        hint = f"To change its rows, set {name} to a changed copy of the file. Its options are {', '.join(options)}."
        raise SpecError(Fault(f"{name} is read from {file}, so {key} cannot be set in it", place, hint))


def _position(items: Seq, key: str, above: str, place: Place) -> int:
    """A row by its id; in a list without ids, an item by its number."""
    ids = {str(item["id"]): index for index, item in enumerate(items) if isinstance(item, Map) and "id" in item}
    known = ids or {str(index + 1): index for index in range(len(items))}
    if key not in known:
        raise SpecError(Fault(f"{above} has no {'row' if ids else 'item'} {key}", place, suggestion(key, known)))
    return known[key]
