"""The formula language: text, to a checked tree, to closures. `reconf.formula.native` makes machine code of it.

Nothing here knows about scheduling. A host offers its own functions through `Scope.functions`, which build `Read`
nodes, and says what they mean through `reads`.
"""

from reconf.formula.analysis import fields_read, free_variables, reads_state, substitute
from reconf.formula.checker import check, check_definitions
from reconf.formula.closures import EvaluationError, compile_closure
from reconf.formula.conversions import number
from reconf.formula.cost import estimate_steps
from reconf.formula.functions import call
from reconf.formula.text import hashable, show, text_of

__all__ = [
    "EvaluationError",
    "call",
    "check",
    "check_definitions",
    "compile_closure",
    "estimate_steps",
    "fields_read",
    "free_variables",
    "hashable",
    "number",
    "reads_state",
    "show",
    "substitute",
    "text_of",
]
