"""A function that kernels and Python can both call, whichever way it was made."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from reconf.native.bundle import Bundle

_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)


@dataclass(frozen=True)
class Routine:
    """Takes up to three whole numbers and gives a float. Compiled kernels can call only compiled routines."""

    function: Callable[[int, int, int], float]
    code: int = 0
    context: int = 0
    owner: object = None  # keeps the context's memory alive

    def __call__(self, a: int = 0, b: int = 0, c: int = 0, /) -> float:
        return self.function(a, b, c)

    @classmethod
    def of(cls, function: Callable[..., Any], bundle: Bundle, *, native: bool) -> Routine:
        """Binds a kernel that takes the bundle and up to three whole numbers. One that returns nothing gives 0."""
        if native:
            from reconf.native.loader import machine_code

            code = machine_code(function, type(bundle))
            return cls(partial(_PROTOTYPE(code), bundle.address), code, bundle.address, bundle)
        count = function.__code__.co_argcount - 1

        def call(*arguments: int) -> float:
            result = function(bundle, *arguments[:count])
            return 0.0 if result is None else float(result)

        return cls(call)


# Fills a field that is never called.
ABSENT = Routine(lambda a, b, c: math.nan)
