import math
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from reconf.native import Random, Routine, below, cache, kernel, uniform, view
from reconf.native.kernels import fingerprint
from tests.support.tiny_kernels import Squares, Tally, area, tally

IN_ANOTHER_PROCESS = """
import sys
from reconf.native import Routine
from reconf.native.ahead import compile_ahead
from tests.support.tiny_kernels import Squares, area
compile_ahead([(area, Squares)], lambda: print("compiling"), lambda: False)
print(Routine.of(area, Squares(sides=[3.0, 5.0]), native=True)(0, 1), "numba" in sys.modules)
"""


def start(pytestconfig):
    command = [sys.executable, "-c", IN_ANOTHER_PROCESS]
    return subprocess.Popen(command, cwd=pytestconfig.rootpath, stdout=subprocess.PIPE, text=True)


def words(process):
    return process.communicate()[0].split()


def test_a_kernel_does_the_same_compiled():
    def run(native):
        measure = Routine.of(area, Squares(sides=[0.1, 0.2, 0.3]), native=native)
        bundle = Tally(order=[0, 1, 2], random=Random.seeded(7), measure=measure)
        Routine.of(tally, bundle, native=native)(1000)
        return bundle.total, bundle.flipped, list(bundle.order), bundle.random.state

    assert run(native=True) == run(native=False)


@kernel
def arithmetic(squares, whole, other):
    """Every built-in function and operator that kernels use."""
    x, y = squares.sides[0], squares.sides[1]
    total = min(x, y, whole) + max(whole, other) + max(x, math.nan) + abs(x) + abs(whole) + int(x) + float(whole)
    total += (
        whole // other + whole % other + x // y + x % y + y**x + x**2 + (whole << 2) + (whole >> 1) + (whole ^ ~other)
    )
    total += (whole in (1, -7)) + 2 * (y not in (1.0, 2.5)) + 4 * (y in (1, 2)) + int(x < y) + (not whole) + round(x)
    total += math.floor(x) + math.ceil(x) + math.sqrt(y) + math.exp(x) + math.log(y) + math.pow(y, x)
    return total + math.sin(x) + math.cos(x) + math.asin(1 / y) + math.isnan(x) + math.isinf(y) + math.copysign(y, x)


def test_built_ins_mean_what_they_do_in_python():
    squares = Squares(sides=[-1.75, 2.5])
    assert Routine.of(arithmetic, squares, native=True)(-7, 3) == arithmetic(squares, -7, 3)


def test_compiled_code_counts_no_references_and_needs_no_run_time():
    from reconf.native.compiler import optimized_module

    outside = {function.name for function in optimized_module(tally, Tally).functions if function.is_declaration}
    assert all(name.startswith("llvm.") for name in outside)


def test_a_bundle_shares_its_arrays_and_refuses_unknown_fields():
    sides = np.zeros(2)
    view(Squares(sides=sides).sides)[1] = 4
    assert sides.tolist() == [0, 4]
    with pytest.raises(TypeError, match="edges"):
        Squares(sides=sides, edges=1)


def test_the_cache_key_covers_what_a_kernel_calls():
    def key(source):
        namespace = {"kernel": kernel}
        exec(source + "\n@kernel\ndef outer(bundle): return inner(bundle)", namespace)
        return fingerprint(namespace["outer"], Squares)

    keys = [
        key("LIMIT = 1\n@kernel\ndef inner(bundle): return LIMIT + 1"),
        key("LIMIT = 2\n@kernel\ndef inner(bundle): return LIMIT + 1"),
        key("LIMIT = 1\n@kernel\ndef inner(bundle): return LIMIT - 1"),
        key("# a comment\nLIMIT = 1\n@kernel\ndef inner(bundle): return LIMIT + 1"),
    ]
    assert len(set(keys[:3])) == 3
    assert keys[3] == keys[0]


def test_a_cache_that_is_shared_warm_or_damaged(tmp_path, monkeypatch, pytestconfig):
    monkeypatch.setenv("RECONF_CACHE", str(tmp_path))
    for process in [start(pytestconfig), start(pytestconfig)]:
        assert words(process)[-2] == "15.0"
    assert words(start(pytestconfig)) == ["15.0", "False"]
    (entry,) = tmp_path.iterdir()
    stored = entry.read_bytes()
    entry.write_bytes(stored[:200] + bytes(byte ^ 1 for byte in stored[200:]))
    assert words(start(pytestconfig))[:2] == ["compiling", "15.0"]
    assert cache.fetch(entry.name) is not None


def test_a_cache_that_cannot_be_written(tmp_path, monkeypatch, pytestconfig):
    # A file in the folder's way stops even an administrator.
    (tmp_path / "file").touch()
    monkeypatch.setenv("RECONF_CACHE", str(tmp_path / "file" / "cache"))
    assert words(start(pytestconfig)) == ["compiling", "15.0", "False"]


def test_random_numbers_are_even():
    random = Random.seeded(0)
    counts = Counter(below(random, 6) for _ in range(12_000))
    assert sorted(counts) == [0, 1, 2, 3, 4, 5]
    assert sum((count - 2000) ** 2 / 2000 for count in counts.values()) < 20.5  # chi-squared at 0.1%
    draws = np.array([uniform(Random.seeded(1, stream)) for stream in range(2000)])
    assert draws.mean() == pytest.approx(0.5, abs=0.025)
    assert abs(np.corrcoef(draws[1:], draws[:-1])[0, 1]) < 0.08
