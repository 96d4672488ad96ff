"""The command `reconf`."""

from __future__ import annotations

import atexit
import gc
import os
import sys

from reconf.cli.app import app
from reconf.cli.streams import Stream, complain
from reconf.errors import SpecError

BAD_INPUT = 2


def main(arguments: list[str] | None = None) -> None:
    """Runs one command and exits with its status."""
    # These shorten a run: nothing here multiplies large matrices, and loading makes much that is never garbage.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        Stream(stream).tolerate_any_text()
    try:
        app(arguments, prog_name="reconf")
    except SpecError as error:
        complain(error)
        sys.exit(BAD_INPUT)
    except Exception as error:
        if os.environ.get("RECONF_DEBUG", "0") not in ("", "0"):
            raise
        Stream(sys.stderr).write(_apology(error))
        sys.exit(BAD_INPUT)


def _apology(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "Sorry, reconf ran out of memory. Try a smaller problem, or fewer --workers.\n"
    return (
        f"Sorry, something went wrong inside reconf ({type(error).__name__}). That is a fault of ours, not of yours.\n"
        "To see the details for a bug report, run the command again with RECONF_DEBUG=1 in the environment.\n"
    )
