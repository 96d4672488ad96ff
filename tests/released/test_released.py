"""What was released keeps working. The files beside this one are records: add to them, and never change them."""

import inspect
import json
from pathlib import Path

import pytest
import typer

import reconf
from reconf import pack
from reconf.cli.app import app
from reconf.spec import json_schema, templates
from reconf.spec.vocabulary import installed_packs

HERE = Path(__file__).parent
RESULTS = sorted(HERE.glob("format-*/*/result.*"))


def surface():
    """Every public name, a line each."""
    names = {f"template {name}" for name in templates()}
    for module in (reconf, pack):
        for name in module.__all__:
            thing = getattr(module, name)
            names.add(f"{module.__name__}.{name}")
            if inspect.isfunction(thing):
                names |= {f"{module.__name__}.{name}({key})" for key in inspect.signature(thing).parameters}
    for name, command in typer.main.get_command(app).commands.items():
        names |= {f"reconf {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-"}
        names.add(f"reconf {name}")
    for title, section in json_schema()["$defs"].items():
        names |= {f"key {title}.{key}" for key in section["properties"]}
    for name, offered in installed_packs().items():
        parts = (*offered.tables, *offered.entries, *offered.hooks, *offered.algorithms(), *offered.importers())
        names |= {f"pack {name} {part}" for part in parts}
    return names


def test_no_public_name_is_gone():
    assert not set((HERE / "surface.txt").read_text().splitlines()) - surface()


@pytest.mark.parametrize("path", RESULTS, ids=lambda path: path.relative_to(HERE).as_posix())
def test_a_stored_result_opens_whole_with_its_spec(path):
    stored = json.loads(path.with_suffix(".json").read_text())
    found = reconf.verify(reconf.load(path.with_name("spec.yaml")), path).to_dict()
    assert found["status"] != "incomplete"
    assert found["objective"] == pytest.approx(stored["objective"])
    assert set(stored) <= set(found)
    for key in ("assignments", "tour", "routes", "shifts", "sequence", "front", "repairs"):
        assert len(found.get(key, ())) == len(stored.get(key, ()))
