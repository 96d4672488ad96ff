"""Kernels small enough to compile many times, in a module that another process can import."""

import math

from reconf.native import Bundle, Floats, Ints, Random, Routine, Shared, kernel, shuffle, uniform


class Squares(Bundle):
    sides: Floats


@kernel
def area(squares, first, second):
    return squares.sides[first] * squares.sides[second]


class Tally(Bundle):
    order: Ints
    random: Random
    measure: Routine
    total: float = 0.0
    flipped: bool = False
    step: Shared = 2


@kernel
def tally(bundle, count):
    shuffle(bundle.random, bundle.order, len(bundle.order))
    for k in range(0, count, bundle.step):
        bundle.total += bundle.measure(bundle.order[k % len(bundle.order)], 0) + math.log(uniform(bundle.random))
    bundle.flipped = not bundle.flipped
