import time

import pytest

from reconf.search.clock import Clock, progress, running
from reconf.search.running import Budget, Runner


class Countdown:
    """Each evaluation lowers its score by one, down to a floor."""

    pace = 2000.0

    def __init__(self, start, floor=0):
        self.clock, self.value, self.floor, self.offers, self.cooling = Clock(), start, floor, [], []

    def run(self):
        while running(self.clock):
            self.cooling.append(progress(self.clock))
            self.clock.evaluations += 1
            self.value = max(self.floor, self.value - 1)

    def score(self):
        return (self.value,)

    def best(self):
        return f"worth {self.value}"

    def offer(self, solution, score):
        self.offers.append(solution)


def run(searchers, budget, stop=lambda: False, is_optimal=lambda score: False):
    teams, began = [[searcher] for searcher in searchers], time.perf_counter()
    return Runner(teams, budget, began=began, stop=stop, report=lambda _: None, is_optimal=is_optimal).run()


@pytest.mark.parametrize("evaluations", [1, 2, 1000, 1001])
def test_the_evaluations_are_spent_exactly(evaluations):
    standing = run([Countdown(5000), Countdown(6000), Countdown(7000)], Budget(evaluations=evaluations))
    assert (standing.evaluations, standing.stopped_by) == (evaluations, "max_evals")
    assert standing.solution == f"worth {5000 - -(-evaluations // 3)}"


def test_progress_rises_over_the_budget_and_only_those_behind_get_offers():
    ahead, behind = Countdown(5000), Countdown(6000)
    run([ahead, behind], Budget(evaluations=2000))
    assert ahead.cooling == pytest.approx([k / 1000 for k in range(1000)], abs=0.002)
    assert (len(ahead.offers), len(behind.offers)) == (0, 8)


def test_without_a_limit_it_stops_after_two_rounds_that_bring_nothing():
    searcher = Countdown(400)
    standing = run([searcher], Budget(first_round=0.16))
    # Rounds of 320, 640, 1280 and 2560 evaluations, of which the second reaches the floor.
    assert (standing.stopped_by, standing.score) == ("stalled", (0,))
    assert standing.evaluations == pytest.approx(4800, rel=0.1)


def test_it_stops_at_a_bound_and_on_request():
    assert run([Countdown(50)], Budget(evaluations=10**9), is_optimal=lambda s: s == (0,)).stopped_by == "optimal"
    searcher = Countdown(50)
    assert run([searcher], Budget(seconds=1e6), stop=lambda: searcher.value == 0).stopped_by == "interrupted"


def test_a_searcher_that_fails_stops_the_others():
    failing = Countdown(1)
    failing.run = lambda: 1 / 0
    with pytest.raises(ZeroDivisionError):
        run([failing, Countdown(1)], Budget(seconds=1e6))
