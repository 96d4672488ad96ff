"""The keys of a spec. These models check its structure, and describe it to editors."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

_SCALAR = {"type": ["string", "number", "boolean"]}
_FORMULA = {"anyOf": [_SCALAR, {"type": "array"}]}
_TERMS = {"type": "object", "additionalProperties": {"anyOf": [_FORMULA, {"type": "null"}]}}
_OBJECTIVE = {"anyOf": [_SCALAR, _TERMS, {"type": "array", "items": {"anyOf": [_SCALAR, _TERMS]}}]}


def _formula(value: Any) -> Any:
    if isinstance(value, dict):
        raise ValueError("a formula|If the formula has `: ` in it or starts with {, put all of it in quotes.")
    for item in value if isinstance(value, list) and not getattr(value, "text", None) else ():
        _formula(item)
    return value


def _objective(value: Any) -> Any:
    for rank in value if isinstance(value, list) else [value]:
        for term in rank.values() if isinstance(rank, dict) else [rank]:
            _formula(term)
    return value


def _formulas(value: Any) -> Any:
    for formula in value.values() if isinstance(value, dict) else [value]:
        _formula(formula)
    return value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_span(value: Any) -> Any:
    ends = [value.get("start"), value.get("end")] if isinstance(value, dict) else [value]
    if not all(isinstance(end, str) for end in ends) or (
        isinstance(value, dict) and {*value} - {"start", "end", "label"}
    ):
        raise ValueError("a day or an interval|Write 2027-03-26, or {start: …, end: …}.")
    return value


def _one_or_more(item: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [item, {"type": "array", "items": item}]})


_PHASE = {"enum": ["setup", "task", "wrapup"]}
Text = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Formula = Annotated[Any, BeforeValidator(_formula), WithJsonSchema(_FORMULA)]
Formulas = Annotated[Any, BeforeValidator(_formulas), WithJsonSchema({"anyOf": [_FORMULA, _TERMS]})]
Objective = Annotated[Any, BeforeValidator(_objective), WithJsonSchema(_OBJECTIVE)]
Shifts = Annotated[list[str], BeforeValidator(_as_list), _one_or_more({"type": "string"})]
Span = Annotated[Any, BeforeValidator(_as_span)]
Spans = Annotated[list[Span], BeforeValidator(_as_list), _one_or_more({"type": ["string", "object"]})]
Phases = Annotated[list[Literal["setup", "task", "wrapup"]], BeforeValidator(_as_list), _one_or_more(_PHASE)]


def _key(description: str, **rules: Any) -> Any:
    return Field(None, description=description, **rules)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Time(Section):
    """What times mean, and the window that the schedule must fit."""

    unit: Literal["seconds", "minutes", "hours", "days"] | None = _key("What a bare number means. Default: minutes.")
    start: Text | None = _key("When the schedule starts: a number or a date. Default: 0.")
    end: Text | None = _key("When it must be over: a date if start is one, or else a number. Default: never.")
    zone: str | None = _key("The time zone, such as Europe/Berlin. Without one, the clocks never change.")


class DataFile(Section):
    """A table or matrix in a file, with what cannot be told from the file itself."""

    file: str = Field(description="A CSV, TSV, JSON or XLSX file, relative to this spec.")
    sheet: Text | None = _key("The sheet of a workbook.")
    encoding: str | None = _key("The encoding of a text file, such as cp1252.")
    separator: str | None = _key("The character between cells, or the word tab.")
    decimal: Literal[".", ",", "point", "comma"] | None = _key("The decimal mark.")
    dates: str | None = _key("The order of dates such as 03/04/2027: dmy (day first), mdy (month first) or ymd.")


class DerivedTable(Section):
    """A table that formulas make from other data."""

    loops: Formula = Field(alias="for", description="What to make a row for, such as: o in orders for s in steps.")
    fields: dict[str, Formula] = Field(description="The formula of each field, in the names that `for` gives.")


class Hours(Section):
    """The hours in which a resource works."""

    weekly: Shifts | None = _key("Shifts such as Mon-Fri 08:00-17:00. One that ends before it starts runs overnight.")
    closed: Spans | None = _key("Days (2027-03-26) or intervals (a..b) without work.")
    open: Spans | None = _key("Extra hours, such as 2027-03-27 08:00-12:00. They hold even on a closed day.")


class Need(Section):
    """A further resource: a pool with a limit, or named rows of a table."""

    limit: Formula = _key("How much of the pool there is: a number or a list.")
    amount: Formula = _key("How much of the pool, or how many rows, a task takes. Default: 1.")
    during: Phases | None = _key("When it is held: setup, task (the default), wrapup, or a list of these.")
    table: str | None = _key("The table whose rows are chosen.", alias="from")
    capability: Formula = _key("Whether a row can serve the task. The row goes by the name of the need.")
    calendar: Formula = _key("The calendar of a row, or its name.")
    same_resource: Formula = _key("Tasks that must get the same rows as this task.")
    different_resource: Formula = _key("Tasks that must get other rows than this task.")


class Semantics(Section):
    """The rules and the objective, as formulas."""

    minimize: Objective = _key("What to make small: a formula, named terms that are summed, or a list of ranks.")
    maximize: Objective = _key("What to make large: a formula, named terms that are summed, or a list of ranks.")
    pareto: dict[str, Formula] | None = _key("Several goals to make small at once, by name, to see how they trade off.")
    delta: Formula = _key("How good it is to put task on resource. By default it follows from the objective.")
    capability: Formula = _key("Whether resource can do task. Default: true.")
    duration: Formula = _key("How long task takes on resource. Default: 0.")
    setup: Formula = _key("The time that resource needs just before task, after previous. inf forbids that order.")
    wrapup: Formula = _key("The time that resource needs just after task, before next.")
    best_time: Formula = _key("The start that task would prefer on resource. Default: the earliest.")
    prerequisites: Formula = _key("Tasks that are placed before task, and come earlier if they share its resource.")
    task_unavailable: Formula = _key("Intervals in which task cannot run on resource. May read prerequisites.")
    resource_unavailable: Formula = _key("Intervals in which resource does nothing, setup and wrapup included.")
    load: Formula = _key("How much of the capacity of resource is taken by task: a number or a list.")
    capacity: Formula = _key("How much load resource can take: a number or a list. Default: no limit.")
    multitasking: Literal["none", "ungrouped", "grouped"] | None = _key(
        "none: one task at a time. ungrouped: tasks overlap while their loads fit. grouped: tasks run in batches."
    )
    groupable: Formula = _key("Whether task1 and task2 may share a batch. Default: true.")
    after: Formula = _key("Tasks that must end before task starts.")
    starts_after: Formula = _key("Tasks that must have begun by the time task begins.")
    starts_with: Formula = _key("Tasks that must start at the same moment as task.")
    lag: Formula = _key("The least time between before, a task that it follows, and task on resource.")
    max_lag: Formula = _key("The most time between before, a task that it follows, and task on resource.")
    release: Formula = _key("The earliest start of task on resource.")
    latest_start: Formula = _key("The latest start of task on resource.")
    deadline: Formula = _key("The latest end of task on resource.")
    optional: Formula = _key("Whether task may be left out if the objective is better for it.")
    calendar: Formula = _key("The calendar in whose hours resource works, or its name.")
    pausable: Formula = _key("Whether task may stop while its resource is closed, and resume afterwards.")
    same_resource: Formula = _key("Tasks that must be on the same resource as task.")
    different_resource: Formula = _key("Tasks that must be on another resource than task.")
    same_order: Formula = _key("What task belongs to, say its job. All resources take these in one order.")
    reload: Formula = _key("The time for resource to return to empty between previous and task, in place of setup.")
    needs: dict[str, Need | None] | None = _key("Further resources that tasks need, by name.")
    require: dict[str, Formula] | None = _key("What must be true of the whole schedule, each rule under its own name.")


class FrozenWork(Section):
    """Work that the solver may not move."""

    task: Text | None = _key("The id of a task to hold in place.")
    order: list[Text] | None = _key("The ids of tasks that keep this order. Others may go in between.")
    resource: Text | None = _key("The id of the resource.")
    start: Text | None = _key("When the task starts. Without it, only the resource is fixed.")


class Display(Section):
    """How reports show a task."""

    label: Formula = _key("The text on the bar of task.")
    colour: Formula = _key("Tasks for which this is equal share a colour.")
    location: Formula = _key("Where task is, as xy or latlong. Adds a map.")


class Solver(Section):
    """How to search. The options of `reconf solve` override these."""

    time: float | None = _key("The most seconds to search for.", gt=0, allow_inf_nan=False)
    max_evals: int | None = _key("The most schedules to try.", ge=1, lt=2**63)
    seed: int | None = _key("Where the random choices start from.", ge=0, lt=2**63)
    workers: int | None = _key("How many cores to use. Default: all.", ge=1, le=1024)
    algorithm: str = Field("auto", description="The search method, such as auto or ga.")
    backend: Literal["auto", "closures", "native"] = Field("auto", description="Plain Python, or compiled code.")
    engine: Literal["auto", "none"] = Field("auto", description="none turns off the methods for special structures.")
    population: int | None = _key("How many schedules the genetic algorithm keeps.", ge=2, le=1_000_000)
    parent_scalar: float | None = _key("The chance of being a parent, relative to the next better one.", gt=0, le=1)
    max_top_dog_age: int | None = _key("Stop after this many schedules without a new best.", ge=1, lt=2**63)
    max_duplicates: int | None = _key("Stop after this many duplicate schedules.", ge=1, lt=2**63)
    offspring: int | None = _key("How many children rt makes in a generation.", ge=1, le=1_000_000)
    half_life: float | None = _key("In how many chains saad, 2mt and rt halve their acceptance.", gt=0, le=1e9)
    chain_length: int | None = _key("How many schedules they try at one temperature.", ge=1, le=10**12)
    stop_chains: int = Field(10, description="They stop when so many chains would take no loss.", ge=1, le=10**6)


class Document(Section):
    """A scheduling problem for reconf."""

    model_config = ConfigDict(title="reconf spec")

    reconf: int | None = _key("The version of this format. Default: 1.", ge=1, le=1)
    name: Text | None = _key("The title of reports.")
    extends: str | None = _key("A template or another spec file to build on.")
    pack: str | None = _key("The pack that defines this kind of problem.")
    time: Time | None = _key("The unit of time, and when the schedule starts and ends.")
    metadata: dict[str, Any] | None = _key("The types of data entries and their fields, where inferring will not do.")
    data: dict[str, Any] | None = _key("The table tasks, usually resources, and whatever else the formulas read.")
    calendars: dict[str, Hours | None] | None = _key("Working hours, by name.")
    define: dict[str, Formula] | None = _key("Named formulas, with or without parameters, such as late(t).")
    semantics: Semantics | None = _key("The rules and the objective.")
    frozen: list[FrozenWork] | None = _key("Work that is fixed already.")
    display: Display | None = _key("Labels, colours and locations for reports.")
    solver: Solver | None = _key("Options of the search.")


def keys_of(model: type[Section]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def core_json_schema() -> dict[str, Any]:
    schema = Document.model_json_schema()
    schema["$defs"] |= {model.__name__: model.model_json_schema() for model in (DataFile, DerivedTable)}
    entries = [{"$ref": "#/$defs/DataFile"}, {"$ref": "#/$defs/DerivedTable"}, {"description": "Values, or a file."}]
    schema["properties"]["data"]["anyOf"][0]["additionalProperties"] = {"anyOf": entries}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
