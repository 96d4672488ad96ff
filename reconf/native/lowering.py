"""Teaches numba about bundles, their arrays and routines.

numba's own arrays are seven words wide and reference counted, and a tuple of them is copied into every call. That
costs an order of magnitude in a scheduler's inner loops, and most of the compile time. These types are bare pointers.
"""

from __future__ import annotations

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing import signature
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import models, register_model

from reconf.native.bundle import SCALARS, Bundle, Kind, Slot
from reconf.native.random import MASK, wrapped

WORD = ir.IntType(64)
DOUBLE = ir.DoubleType()
PAIR = ir.LiteralStructType([WORD.as_pointer(), WORD])
ROUTINE_CODE = ir.FunctionType(DOUBLE, [WORD.as_pointer(), WORD, WORD, WORD])


class BundleType(types.Type):
    def __init__(self, bundle: type[Bundle]) -> None:
        self.bundle = bundle
        super().__init__(f"{bundle.__name__}#{id(bundle)}")


class ArrayType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"array of {item}")


class RoutineType(types.Callable):
    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        return signature(types.float64, *[types.int64] * len(args), recvr=self) if len(args) <= 3 else None

    def get_call_signatures(self) -> Any:
        return [], True

    def get_impl_key(self, sig: Any) -> Any:
        return RoutineType


_TYPES = {
    Kind.INT: types.int64,
    Kind.SHARED: types.int64,
    Kind.BOOL: types.boolean,
    Kind.FLOAT: types.float64,
    Kind.INTS: ArrayType(types.int64),
    Kind.FLOATS: ArrayType(types.float64),
    Kind.ROUTINE: RoutineType("routine"),
}


def _slot_type(slot: Slot) -> Any:
    return BundleType(slot.bundle) if slot.bundle else _TYPES[slot.kind]


@register_model(BundleType)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front: Any) -> None:
        super().__init__(manager, front, WORD.as_pointer())


@register_model(ArrayType)
@register_model(RoutineType)
class _PairModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front: Any) -> None:
        super().__init__(manager, front, PAIR)


def _tagged(builder: Any, instruction: Any, region: str) -> Any:
    """Tells LLVM that memory under different tags never overlaps, so that it can keep values in registers."""
    module = builder.module
    kind = module.add_metadata([region, module.add_metadata(["reconf"]), WORD(0)])
    instruction.set_metadata("tbaa", module.add_metadata([kind, kind, WORD(0)]))
    return instruction


def _cell(builder: Any, base: Any, index: Any, held: Any) -> Any:
    return builder.bitcast(builder.gep(base, [index], inbounds=True), held.as_pointer())


def _fixed(builder: Any, base: Any, index: int, held: Any) -> Any:
    load = builder.load(_cell(builder, base, WORD(index), held))
    load.set_metadata("invariant.load", builder.module.add_metadata([]))
    return load


@infer_getattr
class _Fields(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, owner: BundleType, name: str) -> Any:
        slot = owner.bundle.layout.get(name)
        return slot and _slot_type(slot)


@lower_getattr_generic(BundleType)
def _get_field(context: Any, builder: Any, owner: BundleType, base: Any, name: str) -> Any:
    kind, index, _ = owner.bundle.layout[name]
    if kind is Kind.SHARED:
        return builder.load_atomic(_cell(builder, base, WORD(index), WORD), "monotonic", 8)
    if kind in SCALARS:
        load = builder.load(_cell(builder, base, WORD(index), DOUBLE if kind is Kind.FLOAT else WORD))
        _tagged(builder, load, f"field {name}")
        return builder.icmp_signed("!=", load, WORD(0)) if kind is Kind.BOOL else load
    pointer = _fixed(builder, base, index, WORD.as_pointer())
    if kind is Kind.BUNDLE:
        return pointer
    pair = builder.insert_value(PAIR(ir.Undefined), pointer, 0)
    return builder.insert_value(pair, _fixed(builder, base, index + 1, WORD), 1)


@lower_setattr_generic(BundleType)
def _set_field(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
    slot = sig.args[0].bundle.layout[name]
    if slot.kind not in SCALARS:
        raise TypeError(f"a kernel cannot replace the field {name}")
    value = context.cast(builder, args[1], sig.args[1], _slot_type(slot))
    if slot.kind is Kind.BOOL:
        value = builder.zext(value, WORD)
    cell = _cell(builder, args[0], WORD(slot.offset), value.type)
    if slot.kind is Kind.SHARED:
        builder.store_atomic(value, cell, "monotonic", 8)
    else:
        _tagged(builder, builder.store(value, cell), f"field {name}")


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        if isinstance(args[0], ArrayType) and isinstance(args[1], types.Integer):
            return signature(args[0].item, args[0], types.int64)
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        array, index, value = args
        if not isinstance(array, ArrayType) or not isinstance(index, types.Integer):
            return None
        # Python refuses a fraction in an array of whole numbers, and so do we.
        fits = array.item == types.float64 or not isinstance(value, types.Float)
        return signature(types.none, array, types.int64, array.item) if fits else None


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return signature(types.int64, args[0]) if isinstance(args[0], ArrayType) else None


def _item(context: Any, builder: Any, array: ArrayType, args: Any) -> Any:
    return _cell(builder, builder.extract_value(args[0], 0), args[1], context.get_value_type(array.item))


@lower_builtin(operator.getitem, ArrayType, types.Integer)
def _get_item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return _tagged(builder, builder.load(_item(context, builder, sig.args[0], args)), sig.args[0].name)


@lower_builtin(operator.setitem, ArrayType, types.Integer, types.Number)
def _set_item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    _tagged(builder, builder.store(args[2], _item(context, builder, sig.args[0], args)), sig.args[0].name)
    return context.get_dummy_value()


@lower_builtin(len, ArrayType)
def _length(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


@lower_builtin(RoutineType, RoutineType, types.VarArg(types.Integer))
def _call_routine(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    routine, *given = args
    code = builder.bitcast(builder.extract_value(routine, 0), ROUTINE_CODE.as_pointer())
    bundle = builder.inttoptr(builder.extract_value(routine, 1), WORD.as_pointer())
    return builder.call(code, [bundle, *given, *[WORD(0)] * (3 - len(given))])


@infer_global(wrapped)
class _Wrapped(AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return signature(*[types.int64] * 4)


@lower_builtin(wrapped, types.Integer, types.Integer, types.Integer)
def _wrap(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    a, b, c = args
    return builder.and_(builder.add(builder.mul(a, b), c), WORD(MASK))
