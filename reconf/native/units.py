"""Translates each kernel to LLVM's language once, and leaves optimizing and machine code to the whole program.

Left to itself numba does both for every function, together with all that it calls, which takes most of its time.
This is the one module that sets numba's options.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from weakref import WeakSet

import llvmlite.binding as llvm
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global

from reconf.native.dialect import TARGET, TYPING, Pipeline

_taught: WeakSet[Callable[..., Any]] = WeakSet()


class Unit(JITCodeLibrary):
    """One function as it was lowered, and the libraries that it calls."""

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True


def translate(
    function: Callable[..., Any], arguments: tuple[Any, ...], result: Any = None, *, entry: bool = False
) -> Any:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = not entry
    flags.no_rewrites = True
    flags.forceinline = bool(vars(function).get("inline"))
    # No fast-math: both back ends must break ties alike. Division by zero gives inf, so that no kernel can raise.
    flags.error_model = "numpy"
    unit = Unit(TARGET.codegen(), function.__name__)
    return compiler.compile_extra(TYPING, TARGET, function, arguments, result, flags, {}, unit, Pipeline)


def teach(function: Callable[..., Any]) -> None:
    """Lets kernels call this one."""
    if function in _taught:
        return
    _taught.add(function)
    translations: dict[tuple[Any, ...], Any] = {}

    class _Call(AbstractTemplate):
        key = function

        def generic(self, args: Any, kws: Any) -> Any:
            arguments = tuple(map(types.unliteral, args))
            if arguments not in translations:
                translations[arguments] = translate(function, arguments)
            return translations[arguments].signature

    infer_global(function, types.Function(_Call))

    @lower_builtin(function, types.VarArg(types.Any))
    def _call(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        translation = translations[tuple(sig.args)]
        context.add_linking_libs([translation.library])
        return context.call_internal(builder, translation.fndesc, sig, args)


def linked(unit: Unit) -> Any:
    """A new module with a unit and all that it calls."""
    libraries = [unit]
    for library in libraries:
        if isinstance(library, Unit):
            libraries += dict.fromkeys(other for other in library._linking_libraries if other not in libraries)
    module = llvm.parse_assembly(str(unit._final_module).replace(" noinline", " inlinehint"))
    for library in libraries[1:]:
        module.link_in(
            library._get_module_for_linking() if not isinstance(library, Unit) else library._final_module, preserve=True
        )
    return module
