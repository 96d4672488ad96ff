"""Reads the parts of a spec that name rows of its tables: `needs` and `frozen`."""

from __future__ import annotations

from collections.abc import Mapping

from reconf.errors import Place, suggestion
from reconf.formula.values import Table
from reconf.spec.columns import Context, no_such_id
from reconf.spec.formulas import FormulaReader
from reconf.spec.raw import Map, Raw, listed
from reconf.spec.spec import Frozen, Need, Phase

_PHASES: tuple[Phase, ...] = ("setup", "task", "wrapup")


def read_needs(section: Map, tables: Mapping[str, Table], reader: FormulaReader, context: Context) -> tuple[Need, ...]:
    needs = []
    for name, need in section.items():
        if need is None:
            continue
        key, place = f"semantics.needs.{name}", section.place(name, "semantics.needs")
        phases = [phase for phase, _ in listed(need, "during")] if need.get("during") is not None else ["task"]
        if not phases:
            context.findings.fault("during is empty", need.place("during", key), "Write setup, task or wrapup.")
        source = need.get("from")
        if source is not None and source not in tables:
            hint = suggestion(source, tables)
            context.findings.fault(f"data has no table {source}", need.place("from", key), hint)
        elif tables.get(source) not in context.broken:
            during = tuple(phase for phase in _PHASES if phase in phases)
            needs.append(Need(name, place, during, tables.get(source), reader.sources(need, key, ("during", "from"))))
    return tuple(needs)


def read_frozen(document: Map, tasks: Table, resources: Table | None, context: Context) -> tuple[Frozen, ...]:
    frozen = []
    for entry, spot in listed(document, "frozen"):
        before = len(context.findings.faults)
        work = _frozen(entry, spot.place("frozen"), tasks, resources, context)
        if len(context.findings.faults) == before and not context.broken & {tasks, resources}:
            frozen.append(work)
    return tuple(frozen)


def _frozen(entry: Map, place: Place, tasks: Table, resources: Table | None, context: Context) -> Frozen:
    findings = context.findings
    given = {key: value for key, value in entry.items() if value is not None}
    if ("task" in given) == ("order" in given):
        hint = "Write {task: A, resource: M1, start: 5}, or {order: [B, C], resource: M2}."
        findings.fault("frozen work has either task or order", place, hint)
    elif "order" in given and "start" in given:
        findings.fault("an order has no start", place, "Fix the start of its first task in an entry of its own.")
    elif "task" in given and len(given) == 1:
        findings.fault("this fixes nothing", place, "Add a resource, a start or both.")
    named = [*listed(entry, "task"), *listed(entry, "order")]
    ids = tuple(_known(tasks, text, spot.place("frozen"), context) for text, spot in named)
    if len(set(ids)) < len(ids) or given.get("order") == []:
        findings.fault("an order must name each of its tasks once", place)
    resource = start = None
    if "resource" in given and resources is None:
        findings.fault("this names a resource, but data has no resources", entry.place("resource", "frozen"))
    elif "resource" in given and resources is not None:
        resource = _known(resources, given["resource"], entry.place("resource", "frozen"), context)
    if "start" in given:
        with findings.catching(entry.place("start", "frozen")):
            start = context.timeline.parse(given["start"])
            if abs(start) == float("inf"):
                findings.fault("a frozen start must be finite", entry.place("start", "frozen"))
    return Frozen(place, ids, resource, start)


def _known(table: Table, text: Raw, place: Place, context: Context) -> str:
    if text not in table.by_id and table not in context.broken:
        context.findings.faults.append(no_such_id(table, text, place))
    return str(text)
