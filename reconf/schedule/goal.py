"""What the search lowers, split into parts that can be scored one task or one resource at a time."""

from dataclasses import dataclass
from enum import Enum, auto

from reconf.formula.nodes import Formula


class Shape(Enum):
    # An item of a task reads the schedule only about that task: its times and its resource. One of a resource reads
    # it only about that resource and the tasks on it. An item with no value is skipped.
    TASK_SUM = auto()
    RESOURCE_SUM = auto()
    TASK_MAX = auto()
    RESOURCE_MAX = auto()
    MAKESPAN = auto()  # however it was spelt; its formula has no variable
    WHOLE = auto()  # anything else; no variable


@dataclass(frozen=True)
class Part:
    shape: Shape
    weight: float  # positive for a maximum
    formula: Formula


@dataclass(frozen=True)
class Level:
    """A number to lower. `formula` defines it; the weighted parts and the constant add up to it.

    They may not where required tasks are left out, and with them every item of some maximum or minimum.
    """

    formula: Formula
    parts: tuple[Part, ...]
    constant: float = 0.0


@dataclass(frozen=True)
class Goal:
    rules: tuple[Level, ...]  # for each `require` rule, how far off it is: 0 exactly when it holds
    ranks: tuple[Level, ...]  # negated under `maximize`; a term with no value counts 0
