"""The explanation of one task, in plain values and for a terminal."""

from __future__ import annotations

from dataclasses import dataclass

from reconf.formula.values import Row
from reconf.report.layout import Lines, and_more, columns, line, section
from reconf.report.report import Report
from reconf.report.result import Record

_MOST_ALTERNATIVES = 40


@dataclass(frozen=True)
class Explanation:
    """As text, it is what `reconf explain` prints."""

    task: str
    headline: str
    reasons: list[str]
    alternatives: list[Record]  # each has `resource`, `possible` and `detail`

    def __str__(self) -> str:
        return "\n".join(shown.plain for shown in explanation_lines(self))


def explain_task(report: Report, task: Row) -> Explanation:
    from reconf.schedule.explain import explain

    found = explain(report.problem, report.verdict, task)
    alternatives = [
        Record(resource=other.resource and other.resource.id, possible=other.possible, detail=other.detail)
        for other in found.alternatives
    ]
    return Explanation(repr(task), found.headline, list(found.lines), alternatives)


def explanation_lines(explanation: Explanation) -> Lines:
    shown = sorted(explanation.alternatives, key=lambda other: not other.possible)[:_MOST_ALTERNATIVES]
    rows = ([line(other.resource or "", "green" if other.possible else "red"), other.detail] for other in shown)
    return [
        line(explanation.headline, "bold"),
        *(line(f"  {reason}") for reason in explanation.reasons),
        *section("Where else it could go", columns(rows) + and_more(len(explanation.alternatives), len(shown))),
    ]
