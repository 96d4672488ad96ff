"""What islands tell each other, with searchers whose every move is known."""

from collections import deque
from types import SimpleNamespace

import pytest

from reconf.cluster.errands import Answer, packed, unpacked
from reconf.cluster.islands import Islands
from reconf.search.clock import Clock
from reconf.solver.search import Search
from reconf.solver.solving import run_search
from reconf.spec.schema import Solver

STEPS = 12


class Stepper:
    """Only one of two can take each step down, so neither gets far without the other's best."""

    pace = 1000.0

    def __init__(self, parity):
        self.parity, self.level, self.clock = parity, STEPS, Clock()

    def run(self):
        self.level -= self.level % 2 == self.parity
        self.clock.evaluations = max(self.clock.evaluations, self.clock.until)

    def score(self):
        return (0.0, 0.0, 0.0, float(self.level))

    def best(self):
        return self.level

    def offer(self, solution, score):
        self.level = solution


class Descent(Search):
    def __init__(self, parity):
        self.parity, self.warnings = parity, ["known before the search"]

    def first(self, late):
        return STEPS, Stepper(0).score()

    def teams(self, randoms):
        self.warnings.append(f"met on island {self.parity}")
        return [[Stepper(self.parity)] for _ in randoms]


class OneByOne:
    """Does errands in this process, the oldest or the newest first."""

    lost = ""

    def __init__(self, newest_first):
        self.workers, self._errands, self._newest_first = {"a": 1, "b": 1}, deque(), newest_first

    def send(self, tag, function, *arguments, worker):
        self._errands.append((tag, function, arguments))

    def collect(self, seconds):
        if not self._errands:
            return None
        tag, function, arguments = self._errands.pop() if self._newest_first else self._errands.popleft()
        return Answer(tag, unpacked(packed(function(*arguments))))

    def broadcast(self, function, *arguments):
        function(*arguments)


def two_islands(newest_first):
    searches = map(Descent, (0, 1))

    def opened():
        search = next(searches)
        return SimpleNamespace(search=lambda _: search, warnings=lambda: search.warnings)

    return Islands(OneByOne(newest_first), SimpleNamespace(open=opened))


def descend(islands, **settings):
    return run_search(lambda _: Descent(0), Solver(backend="closures", max_evals=20_000, **settings), crew=islands)


def test_what_a_search_warns_of_on_an_island_comes_back_once():
    descend(islands := two_islands(newest_first=False))
    assert islands.notes == ["met on island 0", "met on island 1"]


@pytest.mark.parametrize("newest_first", [False, True])
def test_islands_build_on_each_others_best(newest_first):
    assert descend(two_islands(newest_first), workers=1).solution == STEPS - 1
    together = descend(two_islands(newest_first))
    assert together.solution <= STEPS - 6 and together.run.evaluations == 20_000
