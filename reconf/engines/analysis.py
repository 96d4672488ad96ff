"""What engines ask about a goal, to tell whether they can solve it and how to score it quickly."""

from __future__ import annotations

from reconf.engines.linear import Excess, LinearForm, by_resource, by_task, linear_form
from reconf.engines.trends import Reach, Trend, reach_of, trend_of, with_durations
from reconf.errors import Place
from reconf.formula.nodes import Formula
from reconf.schedule.goal import Goal, Level, Part, Shape
from reconf.schedule.problem import Problem
from reconf.schedule.splitting.spans import Facts

__all__ = [
    "Excess",
    "LinearForm",
    "Reach",
    "Trend",
    "by_resource",
    "by_task",
    "earlier_is_never_worse",
    "levels",
    "linear_form",
    "place_of",
    "reach",
    "rewards_delay",
    "span",
    "trend",
]

Subject = Level | Part | Formula


def levels(goal: Goal) -> tuple[Level, ...]:
    return (*goal.rules, *goal.ranks)


def place_of(subject: Subject) -> Place:
    return (subject if isinstance(subject, Formula) else subject.formula).source.place


def span(problem: Problem, formula: Formula) -> tuple[float, float]:
    """Bounds on the values of a formula, with 0 for none. They need not be tight."""
    return Facts(problem).span(formula.body).counted()[:2]


def reach(problem: Problem, subject: Subject) -> Reach:
    if isinstance(subject, Level):
        return max((reach(problem, part) for part in subject.parts), default=Reach.NOTHING)
    formula = subject if isinstance(subject, Formula) else subject.formula
    return reach_of(problem, with_durations(problem, formula.body))


def trend(problem: Problem, subject: Subject) -> Trend:
    return _trend(Facts(problem), subject)


def earlier_is_never_worse(problem: Problem, subject: Subject) -> bool:
    return Trend.FALLING not in trend(problem, subject)


def rewards_delay(problem: Problem, goal: Goal) -> Part | None:
    """The first part of a goal that a later time might improve."""
    facts = Facts(problem)
    for level in levels(goal):
        if Trend.FALLING in _trend(facts, level):
            return next(part for part in level.parts if Trend.FALLING in _trend(facts, part))
    return None


def _trend(facts: Facts, subject: Subject) -> Trend:
    match subject:
        case Level():
            combined = Trend.FLAT
            for part in subject.parts:
                combined |= _trend(facts, part)
            return _trend(facts, subject.formula) if combined is Trend.MIXED else combined
        case Part():
            counted = subject.shape not in (Shape.TASK_MAX, Shape.RESOURCE_MAX)
            own = trend_of(facts, with_durations(facts.problem, subject.formula.body), counted=counted)
            return own if subject.weight > 0 else own.flipped
    return trend_of(facts, with_durations(facts.problem, subject.body), counted=True)
