"""Compiles a kernel, with all that it calls, into one self-contained object file."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.compiler_lock import global_compiler_lock

from reconf.native.bundle import Bundle
from reconf.native.dialect import as_float
from reconf.native.kernels import kernels_below
from reconf.native.lowering import BundleType
from reconf.native.target import ENTRY, target_machine
from reconf.native.units import linked, teach, translate

# Reporting an exception starts by taking the GIL. Declaring that this never happens removes the code that follows.
_NEVER_RAISES = "define void @numba_gil_ensure(ptr %state) { unreachable }"


def object_code(entry: Callable[..., Any], bundle: type[Bundle]) -> bytes:
    """An object file whose symbol `ENTRY` has a routine's signature."""
    with global_compiler_lock:
        return bytes(target_machine().emit_object(optimized_module(entry, bundle)))


def optimized_module(entry: Callable[..., Any], bundle: type[Bundle]) -> Any:
    for function in kernels_below(entry):
        teach(function)
    word = numba.int64
    translation = translate(_as_routine(entry), (BundleType(bundle), word, word, word), numba.float64, entry=True)
    module = linked(translation.library)
    module.link_in(llvm.parse_assembly(_NEVER_RAISES))
    module.get_function(translation.fndesc.llvm_cfunc_wrapper_name).name = ENTRY
    # With the whole program in view, LLVM drops numba's error paths and with them every tie to its run time.
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != ENTRY and not symbol.name.startswith("llvm."):
            symbol.linkage = "internal"
    passes = llvm.create_pass_builder(target_machine(), llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    if needed := [f.name for f in module.functions if f.name.startswith(("numba_", "NRT_", "Py"))]:
        raise TypeError(f"the kernel {entry.__name__} needs numba's run time: {needed}")
    return module


def _as_routine(entry: Callable[..., Any]) -> Callable[..., Any]:
    return [
        lambda bundle, a, b, c: as_float(entry(bundle)),
        lambda bundle, a, b, c: as_float(entry(bundle, a)),
        lambda bundle, a, b, c: as_float(entry(bundle, a, b)),
        lambda bundle, a, b, c: as_float(entry(bundle, a, b, c)),
    ][entry.__code__.co_argcount - 1]
