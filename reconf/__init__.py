"""A declarative scheduler: load a spec, solve it, and get a verified schedule."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from reconf.errors import SpecError

if TYPE_CHECKING:
    from reconf.api import Problem, Progress, Result, Study, compare, explain, load, solve, sweep, verify

__all__ = [
    "Problem",
    "Progress",
    "Result",
    "SpecError",
    "Study",
    "compare",
    "explain",
    "load",
    "solve",
    "sweep",
    "verify",
]

if not TYPE_CHECKING:
    # The rest is imported on first use, so that `import reconf` is instant.

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'reconf' has no attribute {name!r}")
        return getattr(import_module("reconf.api"), name)

    def __dir__() -> list[str]:
        return __all__
