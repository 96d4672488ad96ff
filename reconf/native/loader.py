"""Gets a kernel's machine code into this process: from memory, from the disk cache, or by compiling it."""

from __future__ import annotations

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import cache as remembered
from importlib.metadata import version
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import llvmlite.binding as llvm

from reconf.native import cache
from reconf.native.bundle import Bundle
from reconf.native.kernels import fingerprint
from reconf.native.target import ENTRY, processor, target_machine

_lock = threading.RLock()
_keys: WeakKeyDictionary[Callable[..., Any], dict[type[Bundle], str]] = WeakKeyDictionary()
_engines: dict[str, Any] = {}  # an engine owns its code, which any bundle may still point at


def machine_code(entry: Callable[..., Any], bundle: type[Bundle]) -> int:
    """The address of a kernel compiled as a routine."""
    key = cache_key(entry, bundle)
    with _lock:
        if key not in _engines:
            load(key, cache.fetch(key) or compile_and_store(entry, bundle))
        return int(_engines[key].get_function_address(ENTRY))


def is_compiled(entry: Callable[..., Any], bundle: type[Bundle]) -> bool:
    key = cache_key(entry, bundle)
    return key in _engines or cache.fetch(key) is not None


def compile_and_store(entry: Callable[..., Any], bundle: type[Bundle]) -> bytes:
    from reconf.native.compiler import object_code

    code = object_code(entry, bundle)
    cache.store(cache_key(entry, bundle), code)
    return code


def load(key: str, code: bytes) -> None:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    with _lock:
        _engines.setdefault(key, engine)


def cache_key(entry: Callable[..., Any], bundle: type[Bundle]) -> str:
    known = _keys.setdefault(entry, {})
    if bundle not in known:
        known[bundle] = hashlib.sha256((_toolchain() + fingerprint(entry, bundle)).encode()).hexdigest()[:40]
    return known[bundle]


@remembered
def _toolchain() -> str:
    sources = [
        Path(__file__).with_name(f"{name}.py").read_bytes()
        for name in ("compiler", "dialect", "lowering", "target", "units")
    ]
    versions = (sys.version, version("numba"), version("llvmlite"), processor())
    return hashlib.sha256(repr((sources, versions)).encode()).hexdigest()
