"""Marks kernels, and finds everything that one depends on."""

from __future__ import annotations

import dis
import hashlib
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import TYPE_CHECKING, Any, TypeVar, overload

if TYPE_CHECKING:
    from reconf.native.bundle import Bundle

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(*, inline: bool) -> Callable[[F], F]: ...
def kernel(function: F | None = None, /, *, inline: bool = False) -> F | Callable[[F], F]:
    """Lets a function be compiled. `inline` forces inlining, which is otherwise left to LLVM."""

    def mark(marked: F) -> F:
        vars(marked)["inline"] = inline
        return marked

    return mark(function) if function else mark


def is_kernel(value: object) -> bool:
    return isinstance(value, FunctionType) and "inline" in vars(value)


def kernels_below(entry: Callable[..., Any]) -> list[Callable[..., Any]]:
    """The entry and every kernel that it can reach, in a stable order."""
    found = [entry]
    for function in found:
        found += dict.fromkeys(v for _, v in _outside_values(function) if is_kernel(v) and v not in found)
    return found


def fingerprint(entry: Callable[..., Any], bundle: type[Bundle]) -> str:
    """Changes with any code, constant or layout that would be compiled into the entry."""
    kernels = kernels_below(entry)
    digest = hashlib.sha256(repr(_layout(bundle)).encode())
    for function in kernels:
        outside = [
            (name, kernels.index(value) if is_kernel(value) else getattr(value, "__name__", value))
            for name, value in _outside_values(function)
        ]
        code = [(c.co_code, c.co_names, _constants(c)) for c in _code_objects(function.__code__)]
        digest.update(repr((code, outside, function.__defaults__, vars(function).get("inline"))).encode())
    return digest.hexdigest()


def _layout(bundle: type[Bundle]) -> list[object]:
    return [(name, slot.kind.name, slot.bundle and _layout(slot.bundle)) for name, slot in bundle.layout.items()]


def _constants(code: CodeType) -> list[object]:
    return [constant for constant in code.co_consts if not isinstance(constant, CodeType)]


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _outside_values(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        yield name, cell.cell_contents
    for code in _code_objects(function.__code__):
        value = None
        for step in dis.get_instructions(code):
            if step.opname == "LOAD_GLOBAL":
                value = function.__globals__.get(step.argval)
            elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType | type):
                value = getattr(value, step.argval, None)
            elif step.opname != "EXTENDED_ARG":
                value = None
            if value is not None:
                yield step.argval if isinstance(step.argval, str) else "", value
