"""Routines that run as machine code: one generated module for all the formulas, and their data in arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from reconf.formula.indexing import indexed
from reconf.formula.native.binding import Bound, Reads, new_output
from reconf.formula.native.emitter import Emitter
from reconf.formula.native.heap import Heap
from reconf.formula.native.hoisting import packed
from reconf.formula.native.runtime import ARENA_FLOATS, STACK_FLOATS, Context
from reconf.formula.native.source import Module
from reconf.formula.nodes import Formula
from reconf.formula.scope import Epoch
from reconf.native import Bundle, Routine, kernel

# numba's time grows faster than a function's length, but each function also has a fixed cost.
_LINES_A_FUNCTION = 120


class _NoState(Bundle):
    pass


class Program:
    """`source` depends on the formulas' shapes and not on their data, so one compilation serves every instance."""

    def __init__(self, formulas: Sequence[Formula], epoch: Epoch, state_type: type | None, reads: Reads) -> None:
        self._formulas = [replace(formula, body=indexed(formula.body)) for formula in formulas]
        module, bodies = _emitted(self._formulas, epoch, reads, spellings=False)
        if module.needs_spellings:
            module, bodies = _emitted(self._formulas, epoch, reads, spellings=True)
        self.source = _source(bodies)
        self._entry = _executed(self.source, module)
        self._context_type = _context_type(state_type)
        heap = Heap(spellings=module.spellings)
        self._places = np.array([packed(part, heap, epoch) for part in module.parts], np.int64)
        self._texts = heap.sorted_texts() if module.builds_texts else -1
        self._memory, self._cells = heap.memory(), heap.cells()
        self._builds_values = module.builds_values
        self.bind(None)  # compiles now, so that no thread waits for it later

    def bind(self, state: Bundle | None) -> Bound:
        memory, output = self._memory, new_output(self._formulas)
        if self._builds_values:
            memory = np.empty(len(self._memory) + STACK_FLOATS + ARENA_FLOATS)
            memory[: len(self._memory)] = self._memory
        contexts = (
            self._context_type(
                which=which,
                memory=memory,
                places=self._places,
                cells=self._cells,
                output=output,
                texts=self._texts,
                stack_start=len(self._memory),
                state=state or _NoState(),
            )
            for which in range(len(self._formulas))
        )
        return Bound(tuple(Routine.of(self._entry, context, native=True) for context in contexts), output)


@cache
def _context_type(state_type: type | None) -> type[Bundle]:
    return type("FormulaContext", (Context,), {"__annotations__": {"state": state_type or _NoState}})


def _emitted(
    formulas: Sequence[Formula], epoch: Epoch, reads: Reads, *, spellings: bool
) -> tuple[Module, list[list[str]]]:
    module = Module(spellings)
    return module, [Emitter(module, epoch, reads).formula(formula) for formula in formulas]


def _source(bodies: list[list[str]]) -> str:
    groups: list[list[tuple[int, list[str]]]] = [[]]
    for which, body in enumerate(bodies):
        if groups[-1] and sum(len(lines) for _, lines in groups[-1]) + len(body) > _LINES_A_FUNCTION:
            groups.append([])
        groups[-1].append((which, body))
    *earlier, last = groups
    calls = [f"if which <= {group[-1][0]}: return group{at}(context, a, b, c)" for at, group in enumerate(earlier)]
    functions = [_function(f"group{at}", [], group) for at, group in enumerate(earlier)]
    return "\n".join([*functions, _function("entry", calls, last)])


def _function(name: str, calls: list[str], group: list[tuple[int, list[str]]]) -> str:
    lines = ["which = context.which; state = context.state; m = context.memory; p = context.places", *calls]
    for which, body in group:
        lines += [f"if which == {which}:", *(f"    {line}" for line in body)]
    lines.append("return NAN")
    return f"@kernel\ndef {name}(context, a, b, c):\n" + "".join(f"    {line}\n" for line in lines)


def _executed(source: str, module: Module) -> Callable[..., float]:
    names: dict[str, Any] = {"__name__": __name__, "kernel": kernel, "NAN": math.nan}
    names.update((name, function) for function, name in module.kernels.items())
    exec(compile(source, "<formulas>", "exec"), names)
    entry: Callable[..., float] = names["entry"]
    return entry
