"""Turns a spec into a problem, or says all that is wrong with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from reconf.errors import SpecError
from reconf.formula import reads_state
from reconf.formula.nodes import Formula
from reconf.schedule.checking import combinations, relations
from reconf.schedule.checking.cautions import cautions
from reconf.schedule.checking.contradictions import Contradictions
from reconf.schedule.checking.formulas import Formulas
from reconf.schedule.checking.grid import Grid
from reconf.schedule.checking.locks import impossible_locks, read_locks
from reconf.schedule.checking.needs import read_needs, row_name
from reconf.schedule.checking.precedence import Precedence, as_links, as_max_lags
from reconf.schedule.checking.reading import unsettled_reads
from reconf.schedule.checking.rows import RowValues
from reconf.schedule.checking.subjects import static_hook, subjects_of
from reconf.schedule.checking.survey import Survey
from reconf.schedule.problem import Placement, Problem
from reconf.spec.findings import Findings
from reconf.spec.spec import Spec


def check_problem(
    spec: Spec, *, earlier: Sequence[Placement] = (), displaced: Sequence[Placement] = (), now: float | None = None
) -> Problem:
    """`earlier` is the schedule to replan from. Raises one SpecError with every fault found."""
    findings = Findings(list(spec.faults), list(spec.warnings))
    findings.faults += combinations.meaningless(spec, now)
    was = (*earlier, *(replace(old, resource=None) for old in displaced))
    formulas, values = Formulas(spec, was, findings), RowValues(spec, findings)
    hooks = {key: formula for key, formula in formulas.hooks().items() if combinations.has_subject(spec, key)}
    needs = read_needs(formulas, values)
    ranks, require, display = formulas.ranks(), formulas.require(), formulas.display()
    formulas.definitions([row_name(need) for need in spec.needs])
    if spec.faults or (spec.resources and not spec.resources.rows):
        raise SpecError(*findings.faults)  # evaluating data that was misread would only report it again
    locks = read_locks(spec, earlier, now, findings)
    optional = [bool(may) and k not in locks for k, may in enumerate(values.of(hooks.get("optional"), spec.tasks))]
    survey = Survey(values, hooks, locks)
    sound = "capability" in hooks or "capability" not in spec.hooks
    if sound:
        survey.pass_gates()
    precedence = Precedence(hooks, relations.read_links(values, hooks))
    with findings.catching():
        precedence = as_max_lags(spec, as_links(spec, precedence, optional, _instant(survey, hooks)))
    findings.faults += relations.circular(spec, precedence.links)
    problem = Problem(
        spec=spec,
        hooks=precedence.hooks,
        multitasking=spec.multitasking if spec.resources else "ungrouped",
        timed=combinations.is_timed(spec),
        maximize=spec.objective is not None and spec.objective.sense == "maximize",
        ranks=ranks,
        require=require,
        links=tuple(precedence.links),
        ties=relations.read_ties(values, hooks),
        simultaneous=relations.read_groups(values, hooks.get("starts_with")),
        order_keys=relations.read_keys(values, hooks.get("same_order")),
        optional=tuple(optional),
        pausable=tuple(map(bool, values.of(hooks.get("pausable"), spec.tasks))),
        calendars=values.calendars(hooks.get("calendar"), spec.resources),
        needs=needs,
        locks=locks,
        display=display,
        earlier=tuple(earlier),
        displaced=tuple(displaced),
        now=now,
    )
    grids = _evaluate(problem, survey) if sound and ("duration" in hooks or "duration" not in spec.hooks) else {}
    findings.faults += impossible_locks(problem)
    if not findings.faults:
        findings.faults += unsettled_reads(problem, values.classifier)
        findings.faults += Contradictions(problem, survey).faults()
    if findings.faults:
        raise SpecError(*findings.faults)
    warnings = (*findings.warnings, *combinations.without_effect(spec), *cautions(problem, survey, grids))
    problem = replace(problem, warnings=warnings)
    survey.hand_on(problem)
    return problem


def _instant(survey: Survey, hooks: dict[str, Formula]) -> list[bool]:
    """By task: whether it is known that it may take no time."""
    if lengths := survey.extremes("duration", 0.0):
        return [shortest == 0 for shortest in lengths[0].tolist()]
    return ["duration" not in hooks] * len(survey.spec.tasks.rows)


def _evaluate(problem: Problem, survey: Survey) -> dict[str, Grid]:
    """Looks for the faults that only values show."""
    spec = problem.spec
    survey.values.of(problem.hooks.get("resource_unavailable"), spec.resources)
    for formula in problem.display.values():
        if not reads_state(formula.body):
            survey.values.of(formula, spec.tasks)
    subjects = subjects_of(problem, survey.capacities.shape[1])
    if delta := static_hook(problem.hooks, "delta", problem.multitasking):
        subjects["delta"] = delta
    grids = {}
    for key, subject in subjects.items():
        grids[key] = survey.grid(subject, problem.links)
        survey.look_at(subject, grids[key])
    return grids | survey.grids | {gate.key: grid for gate, grid in survey.gates}
