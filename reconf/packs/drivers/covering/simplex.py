"""The LP relaxation itself, by HiGHS, on a core that grows until no other shift could lower it.

HiGHS cannot be stopped from outside, so a core that may take it long goes to another process: run as a program, this
reads one from its input, and writes the solution to its output.
"""

from __future__ import annotations

import contextlib
import io
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reconf.native import floats
from reconf.packs.drivers.covering.cover import Cover, Indexes, Numbers, margin
from reconf.packs.drivers.covering.prices import Relaxation

QUICK = 5_000_000  # pieces times the size of a core: up to here, HiGHS takes a few tenths of a second at most
WIDTH = 10
ROUNDS = 12

Solution = tuple[Numbers, Numbers]  # the fractions and the prices


def is_quick(cover: Cover) -> bool:
    return cover.pieces * cover.size * min(1.0, WIDTH * cover.pieces / cover.shifts) <= QUICK


def solved(start: Relaxation, spare: Indexes, give_up: Callable[[], bool]) -> Relaxation | None:
    """With HiGHS's fractions, and the best prices known. The `spare` shifts make any core solvable."""
    cover, best = start.cover, None
    core = cover.core(start.prices, WIDTH, np.append(spare, np.flatnonzero(start.fractions > 1e-3)))
    prices, bound, cost = start.prices, start.bound, math.inf
    for _ in range(ROUNDS):
        part = cover.part(core)
        solution = None if give_up() else _here(part) if is_quick(cover) else _elsewhere(part, give_up)
        if solution is None:
            break
        fractions, found = floats(cover.shifts), solution[1]
        fractions[core], before, cost = solution[0], cost, float(part.cost @ solution[0])
        reduced, leaders = cover.ranked(found, 3)
        if (reached := float(found.sum() + np.minimum(reduced, 0).sum())) > bound:
            prices, bound = found, reached
        best = Relaxation(cover, prices, fractions, bound=bound)
        entering = np.setdiff1d(leaders[(leaders >= 0) & (reduced[leaders] < -margin(cost))], core)
        if not len(entering) or (not is_quick(cover) and cost >= before - margin(cost)):
            break
        core = np.union1d(core, entering)
    return best


def _here(cover: Cover) -> Solution | None:
    from scipy.optimize import linprog
    from scipy.sparse import csc_array

    rows = csc_array((np.ones(cover.size), cover.items, cover.starts), shape=(cover.pieces, cover.shifts)).tocsr()
    exact, scale = cover.exact, float(cover.cost.max()) or 1.0
    result = linprog(
        cover.cost / scale,
        A_ub=-rows[~exact],
        b_ub=-np.ones(np.count_nonzero(~exact)),
        A_eq=rows[exact],
        b_eq=np.ones(np.count_nonzero(exact)),
        method="highs-ds" if is_quick(cover) else "highs-ipm",
    )
    if not result.success:
        return None
    prices = floats(cover.pieces)
    prices[exact], prices[~exact] = result.eqlin.marginals, np.maximum(0.0, -result.ineqlin.marginals)
    return result.x, scale * prices


def _elsewhere(cover: Cover, give_up: Callable[[], bool]) -> Solution | None:
    if not sys.executable or getattr(sys, "frozen", False):  # a frozen program's executable is no Python
        return None
    request = _packed(cover.starts, cover.items, cover.cost, cover.exact)
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with tempfile.TemporaryFile() as file:
        file.write(request)
        file.seek(0)
        command = [sys.executable, "-P", "-m", __name__]
        with subprocess.Popen(
            command, stdin=file, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        ) as process:
            try:
                while not give_up():
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        output = process.communicate(timeout=0.05)[0]
                        if process.returncode or not output:
                            return None
                        fractions, prices = _unpacked(output)
                        return fractions, prices
            finally:
                process.kill()
    return None


def _packed(*arrays: NDArray[Any]) -> bytes:
    file = io.BytesIO()
    np.savez(file, *arrays)
    return file.getvalue()


def _unpacked(content: bytes) -> list[NDArray[Any]]:
    return list(np.load(io.BytesIO(content)).values())


if __name__ == "__main__":
    starts, items, costs, once = _unpacked(sys.stdin.buffer.read())
    if answer := _here(Cover(starts, items, costs, once, np.arange(len(costs)), np.arange(len(once)), False)):
        sys.stdout.buffer.write(_packed(*answer))
