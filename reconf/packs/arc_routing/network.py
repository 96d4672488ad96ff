"""A checked spec as plain data.

A *passage* is a link in one direction: twice the link's index from its start to its end, and one more for the way
back. So `passage >> 1` is its link and `passage ^ 1` its opposite.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from reconf.formula.nodes import Formula
from reconf.formula.values import Row
from reconf.packs.arc_routing.geometry import turning_angle
from reconf.spec.geojson import Point

TOLERANCE = 1e-9  # of a capacity, so that 0.1 + 0.2 fits 0.3


@dataclass
class Junction:
    id: str
    point: Point | None = None
    row: Row | None = None


@dataclass
class Link:
    id: str
    row: Row
    ends: tuple[int, int]
    shape: Sequence[Point] = ()
    part: float = 1.0  # of its row's line, where that was cut at junctions
    one_way: bool = False
    costs: tuple[float, float] = (0.0, 0.0)  # by direction; inf where it cannot be driven
    label: str = ""


@dataclass(frozen=True)
class Service:
    """One piece of work: along a link by any of some passages, or else at a junction."""

    demand: float
    passages: tuple[int, ...] = ()
    junction: int = -1

    @property
    def link(self) -> int:
        return self.passages[0] >> 1 if self.passages else -1


@dataclass(frozen=True, eq=False)
class Rates:
    """What vehicles of one kind pay for service. A link without a rate costs what driving it does."""

    links: Sequence[float | None]
    junctions: Sequence[float]


@dataclass(frozen=True)
class Vehicle:
    row: Row | None  # none for the one closed walk
    rates: Rates
    capacity: float = math.inf
    depot: int = -1
    trips: float = 1.0
    trip_cost: float = 0.0
    share: float = 0.0  # of all the demand, for each of its trips

    @property
    def id(self) -> str | None:
        return self.row.id if self.row else None

    def holds(self, load: float) -> bool:
        return load <= self.capacity * (1 + TOLERANCE)


@dataclass
class Streets:
    junctions: list[Junction]
    links: list[Link]
    degrees: bool = False  # whether points are longitudes and latitudes
    turns: dict[tuple[int, int], float] = field(default_factory=dict)  # by two passages; those that are not free

    def tail(self, passage: int) -> int:
        return self.links[passage >> 1].ends[passage & 1]

    def head(self, passage: int) -> int:
        return self.tail(passage ^ 1)

    def cost(self, passage: int) -> float:
        return self.links[passage >> 1].costs[passage & 1]

    def shape(self, passage: int) -> Sequence[Point]:
        shape = self.links[passage >> 1].shape
        return shape[::-1] if passage & 1 else shape

    def angle(self, passage: int, following: int) -> float | None:
        """In degrees: positive to the left, and 180 for the way back."""
        if following == passage ^ 1:
            return 180.0
        return turning_angle(self.shape(passage), self.shape(following), self.degrees)

    @cached_property
    def leaving(self) -> list[list[int]]:
        """By junction: the passages that start there, whether or not they may be driven."""
        leaving: list[list[int]] = [[] for _ in self.junctions]
        for passage in range(2 * len(self.links)):
            leaving[self.tail(passage)].append(passage)
        return leaving

    @cached_property
    def junction_named(self) -> dict[str, int]:
        return {junction.id: index for index, junction in enumerate(self.junctions)}

    def crossings(self, junction: int) -> list[tuple[int, int]]:
        """The pairs of passages, both of which may be driven, that meet at a junction."""
        ways_in = [passage ^ 1 for passage in self.leaving[junction] if self.cost(passage ^ 1) < math.inf]
        ways_out = [passage for passage in self.leaving[junction] if self.cost(passage) < math.inf]
        return [(one, other) for one in ways_in for other in ways_out]


@dataclass(frozen=True)
class Network:
    streets: Streets
    services: Sequence[Service]
    vehicles: Sequence[Vehicle]
    via: int  # the depot of the one closed walk, which merely passes through it; or -1
    district_cost: Formula | None

    @property
    def has_fleet(self) -> bool:
        return not self.vehicles or self.vehicles[0].row is not None

    def serving(self, rates: Rates, service: Service, passage: int) -> float:
        if not service.passages:
            return rates.junctions[service.junction]
        rate = rates.links[service.link]
        return self.streets.cost(passage) if rate is None else rate

    def name(self, service: Service) -> str:
        """Such as `link 12 (Mill Lane)`."""
        streets = self.streets
        if not service.passages:
            return f"node {streets.junctions[service.junction].id}"
        link = streets.links[service.link]
        name = f"link {link.id} ({link.label})" if link.label else f"link {link.id}"
        if link.one_way or len(service.passages) > 1:
            return name
        return f"{name} towards {streets.junctions[streets.head(service.passages[0])].id}"
