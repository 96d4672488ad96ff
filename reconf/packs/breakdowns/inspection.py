"""Sets up one worker's arrays, and moves plans into and out of them."""

from __future__ import annotations

from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from reconf.engines.shop import tabu
from reconf.engines.shop.ceiling import Ceiling
from reconf.engines.shop.elite import new_tabu
from reconf.engines.shop.network import Network
from reconf.engines.shop.paths import empty_paths
from reconf.engines.shop.plan import Draft, empty_plan
from reconf.engines.shop.strategy import Strategy
from reconf.native import ABSENT, Random, Routine, floats, ints, view
from reconf.packs.breakdowns.improving import Improver, improve
from reconf.packs.breakdowns.moves import Blame, Mover
from reconf.packs.breakdowns.plans import RepairedPlan
from reconf.packs.breakdowns.risks import Risks, starts_matter
from reconf.packs.breakdowns.survey import LAZY_SURVEY, MOMENTS, SURVEY, TIGHTEN, Hazards, Inspector, Survey, inspect
from reconf.packs.breakdowns.ties import keys_of
from reconf.packs.breakdowns.workshop import Workshop, assess
from reconf.schedule.costs import OBJECTIVE
from reconf.schedule.rules import INF
from reconf.schedule.tabulation.spans import spans_of
from reconf.search.clock import Clock

if TYPE_CHECKING:
    from reconf.native.ahead import Job
    from reconf.schedule.model import Model
    from reconf.schedule.timetable import Solution

_BY_ROW = ("key", "broken", "time")
_BY_ROW_AND_MORE = ("scores", "order", "resource", "start")


class Shop:
    """What the workers share."""

    def __init__(self, model: Model, risks: Risks) -> None:
        self.model, self.risks, self.strategy = model, risks, Strategy(model)
        self.tasks, self.width = model.rules.tasks, OBJECTIVE + len(model.goal.ranks)
        self.hazards = Hazards(
            windows=spans_of(risks.windows),
            downtime=np.array(risks.downtime),
            tick=risks.tick,
            starts_matter=starts_matter(model.problem),
        )

    @cached_property
    def by_paths(self) -> bool:
        """Whether a repair's cost is the length of its longest path, and nothing else can be wrong with it."""
        network, ceiling = self.strategy.network, self.strategy.ceiling
        plain = not (network.changeovers or network.interrupted or network.tied or network.limited)
        return plain and self._is_ceiling and ceiling is not None and ceiling.weight > 0

    @property
    def _is_ceiling(self) -> bool:
        return self.strategy.ceiling is not None and len(self.model.goal.ranks) == 1 and not self.model.goal.rules

    @cached_property
    def blame(self) -> Blame:
        strategy, goal = self.strategy, self.model.goal
        ceiling, (due, weight) = strategy.ceiling, strategy.dues_and_weights
        only_times = ceiling is not None or (strategy.prices.screens and not strategy.prices.fixed)
        return Blame(
            offset=ceiling.offset if ceiling and not ceiling.is_makespan else floats(self.tasks),
            due=floats(self.tasks, INF) if ceiling else np.where(weight > 0, due, INF),
            everyone=not only_times or len(goal.ranks) > 1 or bool(goal.rules),
        )

    @property
    def kernels(self) -> list[Job]:
        return [
            (improve, Improver),
            (assess, Workshop),
            (inspect, Inspector),
            *[(tabu.search, tabu.Tabu)] * self.by_paths,
        ]

    def draft_of(self, solution: Solution) -> Draft:
        """Its order agrees with the sequences and the links, which the starts alone do not if a link sets no times."""
        network, resource = self.strategy.network, solution.resource.tolist()
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(self.tasks), ()))
        neighbours = (pair for pair in pairwise(solution.sequence.tolist()) if resource[pair[0]] == resource[pair[1]])
        for before, after in (*neighbours, *zip(network.source, network.target, strict=True)):
            sorter.add(after, before)
        try:
            return Draft(np.array(list(sorter.static_order())), solution.resource)
        except CycleError:
            return Draft(np.argsort(solution.start, kind="stable"), solution.resource)

    def new_survey(self) -> Survey:
        """Memory that is never written costs nothing, so there is room for every breakdown that there could be."""
        windows = sum(map(len, self.risks.windows))
        rows, keys = 1 + 2 * self.tasks + len(self.risks.windows) + windows, MOMENTS * self.tasks + windows
        return Survey(
            key=ints(rows),
            broken=ints(rows),
            time=floats(rows),
            row_of=ints(keys),
            scores=floats(rows * self.width),
            order=ints(rows * self.tasks),
            resource=ints(rows * self.tasks),
            start=floats(rows * self.tasks),
        )

    def read(self, survey: Survey) -> RepairedPlan:
        rows = survey.rows
        columns = {name: view(getattr(survey, name))[:rows].copy() for name in _BY_ROW}
        tables = {name: view(getattr(survey, name)).reshape(len(survey.key), -1) for name in _BY_ROW_AND_MORE}
        return RepairedPlan(survey.worst, **columns, **{name: table[:rows].copy() for name, table in tables.items()})

    def write(self, plan: RepairedPlan, survey: Survey) -> None:
        survey.rows, survey.worst = len(plan.key), plan.worst_row
        for name in (*_BY_ROW, *_BY_ROW_AND_MORE):
            values = getattr(plan, name).reshape(-1)
            view(getattr(survey, name))[: len(values)] = values
        view(survey.row_of)[plan.key[1:]] = np.arange(1, survey.rows)


class Inspection:
    """One worker's inspector. Once its clock is halted, repairs only wait for the broken resource."""

    def __init__(self, shop: Shop, clock: Clock, random: Random) -> None:
        self.shop, network, native = shop, shop.strategy.network, shop.model.native
        planner = _improver(shop, network, clock, random, is_repair=False)
        repairer = _improver(shop, network.replace(pinned=ints(shop.tasks)), clock, random, is_repair=True)
        self.inspector = Inspector(
            planner=planner,
            repairer=repairer,
            improve_plan=Routine.of(improve, planner, native=native),
            improve_repair=Routine.of(improve, repairer, native=native),
            hazards=shop.hazards,
            survey=shop.new_survey(),
        )
        self._inspect = Routine.of(inspect, self.inspector, native=native)

    def survey(self, draft: Draft, patience: int, *, lazy: bool = False) -> RepairedPlan:
        """A `lazy` survey improves a repair only while it is the worst so far."""
        survey = self.inspector.survey
        view(survey.order)[: len(draft.order)], view(survey.resource)[: len(draft.order)] = draft
        self._inspect(LAZY_SURVEY if lazy else SURVEY, patience)
        return self.shop.read(survey)

    def survey_as_timed(self, solution: Solution, rounding: float, patience: int) -> RepairedPlan:
        """For a plan that may let tasks wait. A start within `rounding` of the earliest is taken to be that."""
        earliest, draft = view(self.inspector.planner.mover.shop.earliest), self.shop.draft_of(solution)
        earliest[:] = solution.start - rounding
        waits = self.survey(draft, 0).start[0] == earliest
        earliest[waits] = solution.start[waits]
        plan = self.survey(draft, patience)
        earliest[:] = -INF
        return plan

    def tightened(self, plan: RepairedPlan, patience: int) -> RepairedPlan:
        self.shop.write(plan, self.inspector.survey)
        self._inspect(TIGHTEN, patience)
        return self.shop.read(self.inspector.survey)


def _improver(shop: Shop, network: Network, clock: Clock, random: Random, *, is_repair: bool) -> Improver:
    tasks, width, ceiling = shop.tasks, shop.width, shop.strategy.ceiling
    rules, timetable, costs, _ = shop.model.workspace()
    workshop = Workshop(
        plan=empty_plan(rules, network, timetable),
        costs=costs,
        keys=keys_of(rules),
        score=floats(width),
        is_repair=is_repair,
        opening=rules.now,
        time=rules.now,
        state=ints(tasks),
        earliest=floats(tasks, -INF),
        began=floats(tasks),
    )
    workshop.assess = Routine.of(assess, workshop, native=shop.model.native)
    by_task = {name: ints(tasks) for name in ("cause", "is_critical", "critical", "old_order", "old_resource")}
    own_random = Random(state=random.state + is_repair)  # climbing resets it
    search = _tabu(shop, own_random)
    return Improver(
        mover=Mover(shop=workshop, blame=shop.blame, start=floats(tasks), **by_task),  # type: ignore[arg-type]
        clock=clock,
        random=own_random,
        target=floats(width),
        by_paths=shop.by_paths,
        weight=ceiling.weight if ceiling else 1.0,
        tabu=search,
        run_tabu=Routine.of(tabu.search, search, native=shop.model.native) if shop.by_paths else ABSENT,
        current=floats(width),
        best=floats(width),
        best_order=ints(tasks),
        best_resource=ints(tasks),
    )


def _tabu(shop: Shop, random: Random) -> tabu.Tabu:
    """A search whose release times are a table, by task and resource, that each breakdown fills anew."""
    rules, timetable, _, _ = shop.model.workspace()
    network, tasks, resources = shop.strategy.network, shop.tasks, rules.resources
    rules.release = rules.release.replace(
        given=True,
        tabled=True,
        values=floats(tasks * resources),
        by_task=np.arange(tasks) * resources,
        by_other=ints(tasks + 1),
        by_resource=np.arange(resources),
    )
    plan = empty_plan(rules, network.replace(timed_by_resource=True), timetable)
    paths = empty_paths(plan, shop.strategy.ceiling or Ceiling(1.0, floats(tasks), True))
    paths.target = -INF  # there are no deadlines to meet, and no records to keep
    return new_tabu(paths, Clock(), random)
