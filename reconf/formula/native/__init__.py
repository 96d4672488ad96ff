"""Formulas as routines that kernels can call: machine code (`Program`) or closures (`ClosureProgram`).

The two agree bit for bit, and on which inputs fail. Only a `Program` whose code is not in the cache imports numba.

A routine takes the formula's first three variables as whole numbers: a row as its index (-1 for none), a number as
itself. It gives a number as it is, a truth value as 0 or 1, a row as its index, and no value as NaN. A list goes to
`output.values`, without its absent items, and the routine gives how many floats that took. An evaluation error sets
`output.failed` and gives NaN.

A read is a `Chain`, or a kernel that takes the state, then rows as ints and numbers as floats, and gives a float in
the same way. It is not called if an argument has no value.
"""

from reconf.formula.native.binding import Bound, Chain, Reads
from reconf.formula.native.closure_program import ClosureProgram
from reconf.formula.native.program import Program
from reconf.formula.output import Output

__all__ = ["Bound", "Chain", "ClosureProgram", "Output", "Program", "Reads"]
