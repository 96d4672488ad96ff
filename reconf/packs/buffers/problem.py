"""A checked spec: its search, and the verifier's judgement of designs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from reconf.errors import Fault, Place, SpecError
from reconf.pack import Judgement, PackProblem, Plan, PlanPart, Search
from reconf.pack.cells import numbers_under, texts_under
from reconf.packs.buffers.checking import check_buffers
from reconf.packs.buffers.figures import figures_of
from reconf.packs.buffers.network import Design
from reconf.packs.buffers.ranges import MOST_BUFFER
from reconf.packs.buffers.search import PUBLISHED, BufferSearch
from reconf.packs.buffers.searcher import Points
from reconf.packs.buffers.settings import BufferSettings
from reconf.packs.buffers.simulation import simulate
from reconf.packs.buffers.view import Point, Presentation
from reconf.report.figures import counted, readable
from reconf.schedule.checking.wording import listed
from reconf.spec.columns import no_such_id

if TYPE_CHECKING:
    from reconf.spec.grid import Sheet
    from reconf.spec.schema import Solver
    from reconf.spec.spec import Spec


class Sizes(PlanPart):
    buffer: dict[str, Annotated[int, Field(ge=1, le=MOST_BUFFER)]]
    rate: dict[str, Annotated[float, Field(gt=1e-100, lt=1e100)]]


class Several(PlanPart):
    front: list[Sizes] = Field(min_length=1)


class Buffers(PackProblem[Points]):
    algorithms = tuple(PUBLISHED)

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.network, self.ranges, self.goal, self.warnings = check_buffers(spec)
        self._stations, self._settings = spec.tables["stations"], spec.settings(BufferSettings)
        self._ids = [str(row) for row in self._stations.rows]

    def facts(self) -> list[str]:
        network, (least, most) = self.network, self.ranges
        splits, merges = (sum(len(each) > 1 for each in routes) for routes in (network.routes_out, network.routes_in))
        entries = [name for name, rate in zip(self._ids, network.arrival_rates, strict=True) if rate]
        buffers, rates = (sum(a < b for a, b in zip(*ends, strict=True)) for ends in zip(least, most, strict=True))
        return [
            f"{counted(len(self._ids), 'station')}, with {counted(splits, 'split')} and {counted(merges, 'merge')}",
            f"jobs arrive at {listed(entries)}, at a rate of {readable(sum(network.arrival_rates))} in all",
            f"{counted(buffers, 'buffer')} and {counted(rates, 'rate')} to choose",
        ]

    def search(self, settings: Solver, earlier: Plan | None) -> Search[Points]:
        starts = [self._fitted(sizes) for sizes, _ in self._points(earlier)] if earlier else []
        return BufferSearch(self.network, self.ranges, self.goal, settings, starts)

    def plan(self, solution: Points) -> dict[str, Any]:
        return {"front": [self._sizes(genes.tolist()) for genes in solution.items]}

    def _sizes(self, genes: Sequence[float]) -> dict[str, dict[str, float]]:
        halves = {"buffer": genes[: len(self._ids)], "rate": genes[len(self._ids) :]}
        return {key: dict(zip(self._ids, values, strict=True)) for key, values in halves.items()}

    def plan_of_sheet(self, sheet: Sheet) -> Mapping[str, Any]:
        """A row for each station of one design, or for each design of a front."""
        if "station" not in sheet.columns or "design" in sheet.columns:
            columns = numbers_under(sheet, [f"{key} {name}" for key in ("buffer", "rate") for name in self._ids])
            return {"front": [self._sizes(row) for row in zip(*columns, strict=True)]}
        names = texts_under(sheet, "station")
        for row, name in enumerate(names):
            if name not in self._stations.by_id:
                raise SpecError(no_such_id(self._stations, name, sheet.place(row, "station")))
            if name in names[:row]:
                raise SpecError(Fault(f"{name} has two rows", sheet.place(row, "station"), "Keep one of them."))
        buffers, rates = numbers_under(sheet, ["buffer", "rate"])
        return {"buffer": dict(zip(names, buffers, strict=True)), "rate": dict(zip(names, rates, strict=True))}

    def verify(self, plan: Plan) -> Judgement:
        designs, chosen = [self._design(plan, *point) for point in self._points(plan)], self._settings.simulate
        if chosen and chosen > len(designs):
            place = self.spec.places.get("solver.simulate", Place(key="solver.simulate"))
            hint = f"Choose a number from 1 to {len(designs)}."
            self.warnings = [*self.warnings, Fault(f"there is no design {chosen} to simulate", place, hint)]
        figures = figures_of(self.network, designs)
        simulated = (simulate(self.network, each) if at == chosen else None for at, each in enumerate(designs, 1))
        points = list(map(Point, figures, self.goal.verdicts(figures), simulated))
        presentation = Presentation(self._ids, self.network, points, self.goal.sense == "pareto")
        single = len(points) == 1 and not presentation.pareto
        return Judgement(
            objective=points[0].verdict.objective if single else None,
            terms=points[0].verdict.terms if single else {},
            keys=presentation.keys(),
            violations=[
                (rule, f"design {number}: {detail}" if len(points) > 1 else detail)
                for number, point in enumerate(points, 1)
                for rule, detail in [*self._out_of_range(designs[number - 1]), *point.verdict.violations]
            ],
            view=presentation.view,
        )

    def _points(self, plan: Plan) -> list[tuple[Sizes, tuple[str | int, ...]]]:
        """Each with its path in the plan, which may be a whole result or one point of it."""
        if "front" not in plan.keys and "buffer" in plan.keys:
            return [(plan.read(Sizes), ())]
        return [(sizes, ("front", number)) for number, sizes in enumerate(plan.read(Several).front)]

    def _design(self, plan: Plan, sizes: Sizes, path: tuple[str | int, ...]) -> Design:
        for key, given in (("buffer", sizes.buffer), ("rate", sizes.rate)):
            for name in given:
                plan.row(self._stations, name, *path, key)
            if missing := [name for name in self._ids if name not in given]:
                hint = "Every station needs a buffer and a rate."
                raise SpecError(Fault(f"there is no {key} for {listed(missing)}", plan.place(*path, key), hint))
        return self._fitted(sizes)

    def _fitted(self, sizes: Sizes) -> Design:
        """A station that is new since the design was made gets the most that it may have."""
        most = self.ranges.most
        buffers = (sizes.buffer.get(name, size) for name, size in zip(self._ids, most.buffers, strict=True))
        return Design(
            tuple(buffers), tuple(sizes.rate.get(name, rate) for name, rate in zip(self._ids, most.rates, strict=True))
        )

    def _out_of_range(self, design: Design) -> Iterator[tuple[str, str]]:
        for key, values, lows, highs in zip(("buffer", "rate"), design, *self.ranges, strict=True):
            for name, value, least, most in zip(self._ids, values, lows, highs, strict=True):
                if not least * (1 - 1e-9) <= value <= most * (1 + 1e-9):
                    allowed = f"from {least:g} to {most:g}" if least < most else f"{least:g}"
                    yield key, f"{name} has a {key} of {value:g}, but it must be {allowed}"
