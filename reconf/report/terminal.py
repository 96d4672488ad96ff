"""A result as a planner reads it on a terminal. The verdict comes last, where it stays in view."""

from __future__ import annotations

from rich.text import Text

from reconf.formula.values import Row
from reconf.report.figures import counted, readable
from reconf.report.layout import Lines, and_more, columns, line, section
from reconf.report.listing import Clock, listing
from reconf.report.report import Report
from reconf.report.strips import strips
from reconf.schedule.problem import Placement
from reconf.schedule.verdict import Booking
from reconf.solver.outcome import Run

_MOST_LISTED = 25
_STOPS = {
    "time": "the time was up",
    "max_evals": "the limit on evaluations was reached",
    "stalled": "progress had stalled",
    "cooled": "acceptance had fallen to its end",
    "generations": "the last generation was bred",
    "optimal": "nothing can be better",
    "interrupted": "it was interrupted",
    "cluster_lost": "the cluster was lost",
}


def result_lines(report: Report, width: int = 100) -> Lines:
    return [
        line(report.problem.spec.name, "bold"),
        *listing(report),
        *section("At a glance", strips(report, width)),
        *_moved(report),
        *_left_out(report),
        *_broken(report),
        *_objective(report),
        line(),
        verdict_line(report),
        *run_lines(report),
    ]


def verification_lines(report: Report) -> Lines:
    """For a plan that the user brought, and so need not be shown. No broken rule goes unlisted."""
    title = line(report.problem.spec.name, "bold")
    return [title, *_left_out(report), *_broken(report, None), *_objective(report), line(), verdict_line(report)]


def _moved(report: Report) -> Lines:
    if not report.replanned:
        return []
    if not report.moves:
        return [line(), line("Nothing moved.")]
    clock = Clock(report)

    def position(work: Placement | Booking | None) -> str:
        if work is None:
            return "left out"
        where = [repr(work.resource)] if work.resource else []
        return ", ".join([*where, clock.show(work.start)] if report.problem.timed else where)

    rows = ([repr(move.task), position(move.was), position(move.now)] for move in report.moves[:_MOST_LISTED])
    table = columns(rows, ("task", "was", "now")) + and_more(len(report.moves), _MOST_LISTED)
    return section(f"Moved: {counted(len(report.moves), 'task')}", table)


def _left_out(report: Report) -> Lines:
    def named(task: Row) -> str:
        return f"{task!r} ({report.labels[task]})" if task in report.labels else repr(task)

    left_out = sorted(report.verdict.left_out, key=lambda out: out.reason == "optional")
    rows = ([named(out.task), out.reason.replace("_", " "), out.detail] for out in left_out[:_MOST_LISTED])
    table = columns(rows) + and_more(len(left_out), _MOST_LISTED)
    return section(f"Left out: {counted(len(left_out), 'task')}", table, "bold yellow")


def _broken(report: Report, most: int | None = _MOST_LISTED) -> Lines:
    violations = report.verdict.violations
    shown = violations[:most]
    table = columns([violation.rule, violation.detail] for violation in shown) + and_more(len(violations), len(shown))
    return section("Broken rules", table, "bold red")


def _objective(report: Report) -> Lines:
    problem, verdict = report.problem, report.verdict
    rows: list[list[str | Text]] = []
    for number, (terms, total) in enumerate(zip(problem.ranks, verdict.ranks, strict=True), 1):
        names = [term.name for term in terms]
        figures = [(name, verdict.terms[name]) for name in names] + [("total", total)] * (len(names) > 1)
        for index, (name, value) in enumerate(figures):
            rank = f"{number}." if report.ranked and not index else ""
            rows.append([rank, name, line(readable(value), "bold" if index == len(figures) - 1 else "")])
    return section(f"Objective ({'maximized' if problem.maximize else 'minimized'})", columns(rows, right={2}))


def verdict_line(report: Report) -> Text:
    verdict, problem = report.verdict, report.problem
    placed = f"{len(verdict.bookings):,} of {counted(len(problem.tasks), 'task')} placed"
    if not verdict.complete:
        broken = counted(len(verdict.violations), "violation") if verdict.violations else "no rule broken"
        return Text.assemble(("Incomplete:", "bold red"), f" {placed}, {broken}.")
    return Text.assemble((f"{report.status.title()}:", "bold green"), f" {placed}, and every rule holds.{_gap(report)}")


def _gap(report: Report) -> str:
    bound = report.close_bound
    if bound is None or report.status == "optimal":
        return ""
    return f" No schedule can get {'above' if report.problem.maximize else 'below'} {readable(bound)}."


def run_lines(report: Report) -> Lines:
    return [line(run_sentence(report.outcome.run), "dim")] if report.outcome else []


def run_sentence(run: Run) -> str:
    why = _STOPS.get(run.stopped_by, f"{run.stopped_by} was reached")
    effort = f"{counted(run.evaluations, 'evaluation')} in {run.search_seconds:.1f} s"
    method = f"{run.algorithm}, {run.engine} engine, {run.backend}, seed {run.seed}, {counted(run.workers, 'worker')}"
    method += f" on {counted(run.islands, 'island')}" if run.islands else ""
    return f"{effort} ({method}); stopped because {why}."
