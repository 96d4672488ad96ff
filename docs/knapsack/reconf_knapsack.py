"""A whole pack: which items to take, within a limit on their weight."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from typing import Any

from pydantic import Field

from reconf import pack

Choice = frozenset[int]
Score = tuple[float, ...]


class Settings(pack.Settings):
    flips: int = Field(3, ge=1, description="The most items that one step puts in or takes out.")


class Taken(pack.PlanPart):
    taken: list[str]


class Knapsack(pack.PackProblem[Choice]):
    def __init__(self, spec: Any) -> None:
        hooks = pack.Hooks(spec)
        self.spec, self.items = spec, spec.tables["items"]
        self.weights, self.values = hooks.values("weight", float, 0.0), hooks.values("value", float, 0.0)
        (self.limit,) = hooks.values("limit", float)
        hooks.done()

    def facts(self) -> list[str]:
        return [f"{len(self.items.rows)} items, of which {self.limit:g} may be taken by weight"]

    def search(self, settings: Any, earlier: pack.Plan | None) -> pack.Search[Choice]:
        names = earlier.read(Taken).taken if earlier else []
        return Climb(self, frozenset(row.index for row in self.items.rows if row.id in names))

    def plan(self, solution: Choice) -> dict[str, Any]:
        return {"taken": [self.items.rows[item].id for item in sorted(solution)]}

    def verify(self, plan: pack.Plan) -> pack.Judgement:
        rows = [plan.row(self.items, name, "taken") for name in dict.fromkeys(plan.read(Taken).taken)]
        table = [[row.id, self.weights[row.index], self.values[row.index]] for row in rows]
        weight, value = sum(row[1] for row in table), sum(row[2] for row in table)
        listing = pack.Listing("Taken", ["item", "weight", "value"], table)
        return pack.Judgement(
            objective=value,
            keys={"taken": [row.id for row in rows]},
            violations=[("limit", f"the items weigh {weight:g}")] if weight > self.limit else [],
            view=lambda: pack.View(f"{len(rows)} items taken.", [pack.Headline("Value", f"{value:g}")], [listing]),
        )

    def plan_of_sheet(self, sheet: Any) -> dict[str, Any]:
        return {"taken": sheet.columns.get("item")}


class Climb(pack.Search[Choice]):
    maximize, first_round = True, 0.02

    def __init__(self, problem: Knapsack, start: Choice) -> None:
        self.problem, self.start = problem, start

    def score(self, choice: Choice) -> Score:
        excess = max(0.0, sum(self.problem.weights[item] for item in choice) - self.problem.limit)
        return (float(excess > 0), excess, 0.0, -sum(self.problem.values[item] for item in choice))

    def first(self, late: Callable[[], bool]) -> tuple[Choice, Score]:
        return self.start, self.score(self.start)

    def teams(self, randoms: Sequence[Any]) -> list[list[Climber]]:
        return [[Climber(self, random.Random(pack.below(each, 2**30)))] for each in randoms]


class Climber:
    """Flips a few items at a time, and keeps what is no worse."""

    pace = 100_000.0

    def __init__(self, search: Climb, chance: random.Random) -> None:
        self.search, self.chance, self.choice, self.clock = search, chance, search.start, pack.Clock()

    def run(self) -> None:
        problem = self.search.problem
        flips = problem.spec.settings(Settings).flips
        while problem.weights and pack.running(self.clock):
            flipped = self.chance.choices(range(len(problem.weights)), k=self.chance.randint(1, flips))
            self.choice = min(self.choice ^ set(flipped), self.choice, key=self.search.score)
            self.clock.evaluations += 1

    def score(self) -> Score:
        return self.search.score(self.choice)

    def best(self) -> Choice:
        return self.choice

    def offer(self, solution: Choice, score: Score) -> None:
        self.choice = solution


PACK = pack.Pack(
    tables={"items": pack.PackTable("List what there is to choose from.")},
    hooks={
        "weight": pack.Hook("What item weighs.", {"item": "items"}),
        "value": pack.Hook("What item is worth.", {"item": "items"}, default="1"),
        "limit": pack.Hook("The most that may be taken by weight.", default="inf"),
    },
    settings=Settings,
    check=Knapsack,
)
