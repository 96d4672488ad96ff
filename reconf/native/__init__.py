"""Code that is written once and runs either as Python or as machine code.

A *kernel* is a plain function, marked `@kernel`, in the part of Python that numba compiles. It works on numbers and
on *bundles*: records of numbers, flat arrays, other bundles and routines. Compiled, a bundle is a single pointer, so
calls are cheap and no references are counted. A kernel never allocates, raises or uses numpy; its arrays have one
dimension, no slices and no negative indexes. `dialect` has the built-in functions that it may use.

A *routine* is a kernel bound to its bundle, callable from Python (without the GIL, if compiled) and from other
kernels. Calls through a routine cross a pointer, so its code is compiled and cached apart from its callers'.

Only compiling imports numba. Code from the disk cache is loaded without it.
"""

from reconf.native.bundle import Bundle, Floats, Ints, Shared, floats, ints, view
from reconf.native.kernels import kernel
from reconf.native.random import Random, below, chance, shuffle, uniform, wrapped
from reconf.native.routine import ABSENT, Routine

__all__ = [
    "ABSENT",
    "Bundle",
    "Floats",
    "Ints",
    "Random",
    "Routine",
    "Shared",
    "below",
    "chance",
    "floats",
    "ints",
    "kernel",
    "shuffle",
    "uniform",
    "view",
    "wrapped",
]
