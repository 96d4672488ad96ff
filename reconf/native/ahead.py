"""Compiles kernels before a search, in other processes: side by side, and so that stopping is immediate.

Run as a program with the modules and names of a kernel and its bundle, this writes their object code to its output.
"""

from __future__ import annotations

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module
from typing import Any

from reconf.native import cache
from reconf.native.bundle import Bundle
from reconf.native.kernels import kernels_below
from reconf.native.loader import cache_key, compile_and_store, is_compiled, load, machine_code

Job = tuple[Callable[..., Any], type[Bundle]]
MOST_PROCESSES = 4


def compile_ahead(jobs: Sequence[Job], announce: Callable[[], None], stop: Callable[[], bool]) -> bool:
    """Makes the kernels ready, announcing it if any must be compiled. False if it was stopped."""
    missing = [job for job in dict.fromkeys(jobs) if not is_compiled(*job)]
    if missing:
        announce()
        missing.sort(key=lambda job: -sum(len(kernel.__code__.co_code) for kernel in kernels_below(job[0])))
        with ThreadPoolExecutor(min(MOST_PROCESSES, os.cpu_count() or 1)) as threads:
            workshop = _Workshop()
            pending = {threads.submit(workshop.compile, job) for job in missing}
            try:
                while pending and not stop():
                    pending = wait(pending, 0.05).not_done
            finally:
                workshop.close()
        if pending:
            return False
    for job in jobs:
        machine_code(*job)  # compiles here whatever another process could not
    return True


class _Workshop:
    def __init__(self) -> None:
        self._closed = False

    def compile(self, job: Job) -> None:
        with cache.turn(cache_key(*job), lambda: self._closed):
            self._compile(job)

    def _compile(self, job: Job) -> None:
        # A frozen program's executable is no Python.
        if self._closed or is_compiled(*job) or not sys.executable or getattr(sys, "frozen", False):
            return
        names = [name for part in job for name in (part.__module__, part.__qualname__)]
        command = [sys.executable, "-P", "-m", __name__, *names]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
            )
        except OSError:
            return
        with process:
            while not self._closed:
                try:
                    output = process.communicate(timeout=0.05)[0]
                except subprocess.TimeoutExpired:
                    continue
                key = cache_key(*job)
                if process.returncode == 0 and output.startswith(key.encode()):
                    load(key, output[len(key) :])
                return
            process.kill()

    def close(self) -> None:
        self._closed = True


if __name__ == "__main__":
    gc.disable()  # collecting would add a tenth to the time, and the process is short-lived
    entry, bundle = (getattr(import_module(sys.argv[k]), sys.argv[k + 1]) for k in (1, 3))
    sys.stdout.buffer.write(cache_key(entry, bundle).encode() + compile_and_store(entry, bundle))
