"""Checks a spec's formulas against its data, and works out how its tasks relate. Nothing here compiles."""

from reconf.schedule.checking.catalogue import HOOKS
from reconf.schedule.checking.checker import check_problem
from reconf.schedule.checking.scope import schedule_scope, variable_types

__all__ = ["HOOKS", "check_problem", "schedule_scope", "variable_types"]
