"""Building on other specs, overriding from outside, and staying inside a folder."""

import os

import pytest

from reconf.spec import load_spec, parse_setting, templates
from tests.support.reading import column, faults, sound, spec_file

BASE = """
metadata:
  tasks: {hours: number, release: number}
  extras: matrix
  distances: matrix
data: {tasks: tasks.csv, rates: {day: 1, night: 2}, resources: [{id: M1, speed: 1}, {id: M2, speed: 2}]}
define: {late(t): end(t)}
semantics:
  duration: task.hours
  release: task.release
  setup: if(hasvalue(extras), 1, distances[1, 2])
  minimize: {a: makespan, b: 1}
"""


@pytest.fixture
def child(tmp_path):
    spec_file(tmp_path, BASE, "base/base.yaml")
    spec_file(tmp_path, "id,hours\nA,2\n", "base/tasks.csv")
    return lambda text="": spec_file(tmp_path, "extends: base/base.yaml\n" + text)


def test_mappings_merge_and_null_deletes(child):
    spec = sound(child("data: {rates: {night: 3}}\nsemantics: {setup: null, minimize: {b: null, c: 2}}"))
    assert list(spec.hooks) == ["duration", "release"]
    assert list(spec.objective.ranks[0]) == ["a", "c"]
    assert spec.scope.data["rates"].value == {"day": 1, "night": 3}
    assert spec.hooks["duration"].place.file.endswith("base.yaml")
    assert [path.name for path in spec.files] == ["spec.yaml", "base.yaml", "tasks.csv"]


def test_one_objective_displaces_another_and_a_definition_its_namesake(child):
    spec = sound(child("semantics: {maximize: 1}\ndefine: {late(x): start(x)}"))
    assert (spec.objective.sense, spec.scope.definitions["late"].parameters) == ("maximize", ("x",))


def test_inherited_metadata_is_optional_but_ones_own_is_not(child):
    spec = sound(child())
    assert column(spec, "release") == [None]
    assert spec.scope.data["extras"].value is None
    assert "distances" not in spec.scope.data  # nothing guards it, so its formula will be refused
    assert "Did you mean hours?" in faults(child("metadata: {tasks: {huors: number}}"))
    assert "Did you mean rates?" in faults(child("metadata: {rate: {day: number}}"))


def test_a_misspelt_optional_column_is_warned_of(child):
    spec = sound(child("data: {tasks: [{id: A, hours: 1, relase: 5}]}"))
    assert "rename relase to release" in str(spec.warnings[0])


def test_faults_of_extends(tmp_path):
    spec_file(tmp_path, "extends: spec.yaml", "other.yaml")
    assert "spec.yaml → other.yaml → spec.yaml" in faults(spec_file(tmp_path, "extends: other.yaml"))
    assert "Did you mean jobshop?" in faults({"extends": "job-shop"})


@pytest.mark.parametrize("name", templates())
def test_every_template_reads_even_when_confined(name):
    folder = templates()[name].parent
    assert any(table.rows for table in sound(folder / "spec.yaml", confine=folder).tables.values())


def test_settings(child):
    texts = ["solver.population=50", "data.resources.M2.speed=9", "semantics.maximize=[max(a, b), c]"]
    texts += ["semantics.setup=null", 'semantics.capability="a" in task.x', "data.tasks.decimal=,"]
    spec = sound(child(), settings=dict(map(parse_setting, texts)))
    assert (spec.solver.population, spec.solver.seed, column(spec, "speed", "resources")) == (50, None, [1, 9])
    assert [term.text for rank in spec.objective.ranks for term in rank.values()] == ["max(a, b)", "c"]
    assert ("setup" in spec.hooks, spec.hooks["capability"].text) == (False, '"a" in task.x')


def test_faults_of_settings(child):
    assert "--set, solver.sede: unknown key" in faults(child(), settings={"solver.sede": 1})
    assert "no row M3" in faults(child(), settings={"data.resources.M3.speed": 1})
    assert "Did you mean rates?" in str(load_spec(child(), settings={"data.ratse.day": 5}).warnings[0])


@pytest.mark.parametrize("text", ["data: {tasks: ../t.csv}", "data: {tasks: link.csv}", "extends: ../other.yaml"])
def test_a_confined_spec_reads_nothing_outside(tmp_path, text):
    spec_file(tmp_path, "id\nhidden\n", "t.csv")
    spec_file(tmp_path, "data: {tasks: t.csv}", "other.yaml")
    path = spec_file(tmp_path, text, "inside/spec.yaml")
    (path.parent / "link.csv").symlink_to(tmp_path / "t.csv")
    assert column(sound(path), "id") == ["hidden"]
    assert "outside the folder" in faults(path, confine=path.parent)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="this system has no named pipes")
def test_only_regular_files_are_read(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    assert "not a file" in faults(spec_file(tmp_path, "data: {tasks: pipe.csv}"))
    assert "a folder" in faults(tmp_path)


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    spec_file(tmp_path, "id\nA\n", "orders.csv")
    assert "Did you mean orders.csv?" in faults(spec_file(tmp_path, "data: {tasks: order.csv}"))
