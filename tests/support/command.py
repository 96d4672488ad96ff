"""Runs the command line inside the test's process."""

import contextlib
import io
import json
import os
from typing import NamedTuple
from unittest import mock

import pytest

from reconf.cli import main

QUICK = ("--max-evals", "200", "--seed", "1", "--workers", "1", "--backend", "closures")


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def run(*arguments, debug=True):
    """With `debug`, a crash fails the test with its traceback."""
    out, err = io.StringIO(), io.StringIO()
    with (
        mock.patch.dict(os.environ, RECONF_DEBUG=str(int(debug))),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as ended,
    ):
        main([str(argument) for argument in arguments])
    return Ran(ended.value.code, out.getvalue(), err.getvalue())
