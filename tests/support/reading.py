"""Shortcuts for tests of how specs and their files are read."""

import textwrap

from reconf.errors import SpecError
from reconf.spec import load_spec

DATED = {"start": "2027-03-22 00:00", "unit": "hours"}


def spec_file(folder, text, name="spec.yaml"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def sound(source, **options):
    spec = load_spec(source, **options)
    assert not spec.faults, "\n".join(map(str, spec.faults))
    return spec


def faults(source, **options):
    """Every fault of a spec as one text, whether reading went on or not."""
    try:
        found = load_spec(source, **options).faults
    except SpecError as error:
        found = error.faults
    assert found, "the spec was accepted"
    return "\n".join(map(str, found))


def with_file(folder, content, name="t.csv", entry="tasks", options=None, uses="", **sections):
    """A spec whose `entry` is a file with this content. `uses` is a formula that mentions its fields."""
    path = folder / name
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    data = {"tasks": [{"id": "A"}], entry: {"file": str(path), **(options or {})}}
    return {"data": data, "define": {"uses": uses or "0"}, **sections}


def column(spec, field, table="tasks"):
    return [row.fields[field] for row in spec.scope.data[table].value]


def rows(spec):
    return [row.fields for row in spec.tasks.rows]
