"""Turns a problem's rules and objective into numbers to lower, and splits those by what they mean."""

from reconf.formula.nodes import Formula
from reconf.schedule.goal import Goal, Level
from reconf.schedule.problem import Problem, Term
from reconf.schedule.splitting.algebra import ZERO, apply, negated, total
from reconf.schedule.splitting.parts import level_of
from reconf.schedule.splitting.shortfall import shortfall
from reconf.schedule.splitting.spans import Facts

__all__ = ["goal_of"]


def goal_of(problem: Problem) -> Goal:
    facts = Facts(problem)
    rules = [Formula(shortfall(rule.body), (), rule.source) for rule in problem.require.values()]
    return Goal(
        tuple(level_of(facts, rule, [(1.0, rule)]) for rule in rules),
        tuple(_rank(facts, terms) for terms in problem.ranks),
    )


def _rank(facts: Facts, terms: tuple[Term, ...]) -> Level:
    maximize = facts.problem.maximize
    value = total(apply("default", term.formula.body, ZERO) for term in terms)
    whole = Formula(negated(value) if maximize else value, (), terms[0].formula.source) if terms else Formula(value)
    return level_of(facts, whole, [(-1.0 if maximize else 1.0, term.formula) for term in terms])
