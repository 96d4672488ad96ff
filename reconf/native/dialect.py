"""The part of numba that kernels need: numbers, tuples, ranges and `math`.

By default numba loads all that it supports, numpy and scipy included, and tries it all on every operator. That takes
longer than compiling a spec's formulas.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils, compiler, cpu, typed_passes, typing, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.imputils import lower_builtin
from numba.core.typing import builtins, mathdecl, signature, templates  # noqa: F401  # importing registers them
from numba.cpython import iterators, mathimpl, numbers, rangeobj, tupleobj  # noqa: F401
from numba.cpython.builtins import do_minmax


def as_float(result: float | None) -> float:
    return 0.0 if result is None else float(result)


def _built_in(typer: Callable[..., Any], lowering: Callable[..., Any]) -> Any:
    """The type of a function that is lowered in place. `typer` gives its result, from the context and arguments."""

    class Template(templates.AbstractTemplate):
        key = lowering

        def generic(self, args: Any, kws: Any) -> Any:
            arguments = [types.unliteral(argument) for argument in args]
            return signature(typer(self.context, *arguments), *arguments)

    lower_builtin(lowering, types.VarArg(types.Any))(lowering)
    return types.Function(Template)


def _convert(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    if sig.args[0] == types.none:
        return context.get_constant(sig.return_type, 0)
    return context.cast(builder, args[0], sig.args[0], sig.return_type)


def _extreme(beats: Any) -> Any:
    return _built_in(
        lambda context, *arguments: context.unify_types(*arguments),
        lambda context, builder, sig, args: do_minmax(context, builder, sig.args, args, beats),
    )


# numba has these as overloads, which are compiled by its default context.
_BUILT_IN = {
    int: _built_in(lambda context, _: types.int64, lambda *arguments: _convert(*arguments)),
    as_float: _built_in(lambda context, _: types.float64, lambda *arguments: _convert(*arguments)),
    min: _extreme(operator.lt),
    max: _extreme(operator.gt),
}


@lower_builtin(operator.contains, types.UniTuple, types.Number)
def _contains(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    items, kind = sig.args
    common = context.typing_context.unify_types(items.dtype, kind)
    equal = context.get_function(operator.eq, signature(types.boolean, common, common))
    sought, found = context.cast(builder, args[1], kind, common), cgutils.false_bit
    for item in cgutils.unpack_tuple(builder, args[0]):
        found = builder.or_(found, equal(builder, (context.cast(builder, item, items.dtype, common), sought)))
    return found


class _Typing(typing.Context):
    def __init__(self) -> None:
        self._loaders = [templates.RegistryLoader(r) for r in (mathdecl.registry, templates.builtin_registry)]
        super().__init__()

    def refresh(self) -> None:
        for loader in self._loaders:
            for template in loader.new_registrations("functions"):
                if _is_plain(template):
                    self.insert_function(template(self))
            for template in loader.new_registrations("attributes"):
                if _is_plain(template):
                    self.insert_attributes(template(self))
            for value, kind in loader.new_registrations("globals"):
                if all(map(_is_plain, getattr(kind, "templates", ()))):
                    self._add_global(value, kind)

    def _add_global(self, value: Any, kind: Any) -> None:
        if (known := self._lookup_global(value)) is not None:
            kind = known.augment(kind)
            self._remove_global(value)
        self._insert_global(value, kind)

    def resolve_value_type(self, value: Any) -> Any:
        return _BUILT_IN[value] if callable(value) and value in _BUILT_IN else super().resolve_value_type(value)


def _is_plain(template: Any) -> bool:
    return not issubclass(template, templates._OverloadFunctionTemplate | templates._OverloadAttributeTemplate)


class _Target(cpu.CPUContext):
    def load_additional_registries(self) -> None:
        self.install_registry(mathimpl.registry)

    def post_lowering(self, module: Any, library: Any) -> None:
        """Links no run time."""


class Pipeline(compiler.CompilerBase):
    """numba's passes, less those for closures, `with`, exceptions, inlining and arrays."""

    def define_pipelines(self) -> list[Any]:
        manager = PassManager("kernel")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            manager.add_pass(step)
        manager.finalize()
        return [manager]


TYPING = _Typing()
TARGET = _Target(TYPING, "cpu")
