"""What `check` shows: how the data was read, the rules in force, and how the problem will be searched."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

from rich.text import Text

from reconf.engines.choice import GENERAL, choose
from reconf.errors import series
from reconf.formula.nodes import Source
from reconf.report.document import FORMAT, Document
from reconf.report.figures import counted, json_time, readable
from reconf.report.layout import Lines, columns, line, section
from reconf.schedule.problem import CheckedNeed, Problem
from reconf.schedule.splitting import goal_of
from reconf.spec.spec import Spec

_MULTITASKING = {
    "none": "one task at a time",
    "ungrouped": "tasks may overlap",
    "grouped": "tasks run in batches",
}


def describe_problem(problem: Problem) -> Document:
    return _described(problem.spec, problem.timed, _semantics(problem), _structure(problem)) | _engine(problem)


def describe_front(problem: Problem, algorithms: Sequence[str]) -> Document:
    search = {"engine": GENERAL, "obstacle": None, "algorithms": list(algorithms)}
    return _described(problem.spec, problem.timed, _semantics(problem), _structure(problem)) | search


def describe_pack(spec: Spec, facts: Sequence[str], algorithms: Sequence[str]) -> Document:
    objective = spec.objective
    terms = (
        [(f"{objective.sense}.{name}", rank[name]) for rank in objective.ranks for name in rank] if objective else []
    )
    rules = {f"require.{name}": source for name, source in spec.require.items()}
    semantics = {**spec.hooks, **spec.pack_hooks, **rules, **dict(terms)}
    search = {"engine": spec.pack, "obstacle": None, "pack": spec.pack, "algorithms": list(algorithms)}
    return _described(spec, "time" in spec.places, semantics, facts) | search


def _described(spec: Spec, timed: bool, semantics: Mapping[str, Source], structure: Sequence[str]) -> Document:
    timeline = spec.timeline
    window = {"start": json_time(timeline, timeline.start), "end": json_time(timeline, timeline.end)}
    definitions = spec.scope.definitions.items()
    return {
        "reconf": FORMAT,
        "name": spec.name,
        "time": {"unit": timeline.unit, **window, "zone": timeline.zone and timeline.zone.key} if timed else None,
        "data": [dataclasses.asdict(reading) for reading in spec.readings],
        "define": {_signature(name, entry.parameters): _text(entry.source) for name, entry in definitions},
        "semantics": {key: _text(source) for key, source in semantics.items()},
        "structure": list(structure),
    }


def _signature(name: str, parameters: tuple[str, ...]) -> str:
    return f"{name}({', '.join(parameters)})" if parameters else name


def _text(source: Source) -> str:
    return source.text.strip()


def _semantics(problem: Problem) -> dict[str, Source]:
    """Each formula in force, by its key, whether it is the spec's own or inherited."""
    spec, sense = problem.spec, problem.spec.objective.sense if problem.spec.objective else "minimize"
    return {
        **spec.hooks,
        **{f"needs.{need.name}.{key}": source for need in spec.needs for key, source in need.hooks.items()},
        **{f"require.{name}": source for name, source in spec.require.items()},
        **{f"{sense}.{term.name}": term.formula.source for rank in problem.ranks for term in rank},
    }


def _structure(problem: Problem) -> list[str]:
    tasks, resources = counted(len(problem.tasks), "task"), counted(len(problem.resources), "resource")
    manner = _MULTITASKING[problem.multitasking] if problem.timed else "an assignment problem, without times"
    front = problem.spec.objective and problem.spec.objective.sense == "pareto"
    relation = "to be traded off" if front else "ranked in the order above"
    counts = [
        (len(problem.links), "link", "from a task to one that it follows"),
        (len(problem.ties.same), "group", "of tasks on the same resource"),
        (len(problem.ties.different), "pair", "of tasks on different resources"),
        (len(problem.simultaneous), "group", "of tasks starting together"),
        (len(set(problem.order_keys) - {None}), "key", "in the same order on every resource"),
        (sum(problem.optional), "task", "that may be left out"),
        (sum(problem.pausable), "task", "that may pause"),
        (len(problem.locks), "task", "frozen"),
        (sum(name is not None for name in problem.calendars[: len(problem.resources)]), "resource", "with a calendar"),
    ]
    return [
        f"{tasks} on {resources}: {manner}" if problem.spec.resources else f"{tasks}, with no table of resources",
        *(f"{counted(count, noun)} {rest}" for count, noun, rest in counts if count),
        *map(_need, problem.needs),
        *([f"{len(problem.ranks)} objectives, {relation}"] if len(problem.ranks) > 1 else []),
    ]


def _need(need: CheckedNeed) -> str:
    limits = ", ".join(readable(limit) if math.isfinite(limit) else "no limit" for limit in need.limits)
    supply = f"chosen from the {len(need.table.rows):,} of {need.table.name}" if need.table else f"a pool of {limits}"
    return f"{need.name}: {supply}, held during {' and '.join(need.during)}"


def _engine(problem: Problem) -> Document:
    choice = choose(problem, goal_of(problem))
    if choice.obstacle is None:
        return {"engine": choice.name, "obstacle": None}
    place = choice.obstacle.place
    obstacle = {
        "engine": choice.missed,
        "reason": choice.obstacle.reason,
        "place": str(place) if place else None,
        "formula": next((_text(source) for source in _semantics(problem).values() if source.place == place), None),
    }
    return {"engine": choice.name, "obstacle": obstacle}


def description_lines(description: Document) -> Lines:
    rules = [*description["define"].items(), *description["semantics"].items()]
    warnings = f", with {counted(len(description['warnings']), 'warning')}" if description["warnings"] else ""
    return [
        line(description["name"], "bold"),
        *section("Data", [shown for reading in description["data"] for shown in _reading_lines(reading)]),
        *section("Rules", columns([line(key, "cyan"), formula] for key, formula in rules)),
        *section("Structure", columns([fact] for fact in [*description["structure"], *_window(description["time"])])),
        *section("Search", _engine_lines(description)),
        line(),
        Text.assemble(("The spec is valid", "bold green"), f"{warnings}."),
    ]


def _reading_lines(reading: dict[str, Any]) -> Lines:
    title = Text.assemble("  ", line(reading["name"], "cyan"), line(f": {reading['shape']} ({reading['origin']})"))
    fields = columns([f"  {name}", kind] for name, kind in reading["fields"].items())
    notes = [line("    " + "; ".join(reading["notes"]), "dim")] if reading["notes"] else []
    return [title, *notes, *fields]


def _window(time: dict[str, Any] | None) -> list[str]:
    if time is None:
        return []
    start, end = (str(time[key]).replace("T", " ") for key in ("start", "end"))
    until = ", with no end" if time["end"] is None else f" to {end}"
    return [f"time is in {time['unit']}, from {start}{until}" + (f", in {time['zone']}" if time["zone"] else "")]


def _engine_lines(description: Document) -> Lines:
    if "algorithms" in description:
        return [line(f"  The algorithms that fit are {series(description['algorithms'])}.")]
    lines = [line(f"  The {description['engine']} engine will search.")]
    if obstacle := description["obstacle"]:
        lines.append(line(f"  The {obstacle['engine']} engine is faster, but does not apply: {obstacle['reason']}"))
        if obstacle["place"]:
            lines.append(line(f"    {obstacle['place']}", "dim"))
        if obstacle["formula"]:
            lines.append(line(f"    {obstacle['formula']}"))
    return lines
