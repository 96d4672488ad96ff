"""One worker's search for routes, from a network and its prices. It knows nothing of specs or formulas."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from reconf.engines.routes.annealing import ADOPT, BEGIN, SEARCH, Annealing, work
from reconf.engines.routes.candidates import Scout
from reconf.engines.routes.history import empty_history
from reconf.engines.routes.insertion import Inserter, audition
from reconf.engines.routes.irregular import fits_irregular, time_irregular
from reconf.engines.routes.ledger import Ledger
from reconf.engines.routes.network import OPTIONAL, STARTED, Network
from reconf.engines.routes.plan import Plan, empty_routes
from reconf.engines.routes.positions import Screen, screen_pair
from reconf.engines.routes.prices import OBJECTIVE, Prices
from reconf.engines.routes.recreate import Recreation, insert
from reconf.engines.routes.ruin import Ruin
from reconf.engines.routes.scales import Scales
from reconf.engines.routes.shortlist import empty_shortlist
from reconf.engines.routes.subset import subset
from reconf.native import Bundle, Random, Routine, floats, ints, view
from reconf.search.clock import Clock

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Visits(NamedTuple):
    """Routes in plain arrays."""

    sequence: NDArray[np.int64]  # the stops that are served, in order on each vehicle
    vehicle: NDArray[np.int64]  # these two by stop
    reloaded: NDArray[np.int64]


def search_kernels(network: Network, prices: Prices) -> Sequence[tuple[Callable[..., Any], type[Bundle]]]:
    needed: list[tuple[Callable[..., Any], type[Bundle]]] = [(work, Annealing), (insert, Recreation)]
    if network.irregular:
        needed += [(time_irregular, Plan), (fits_irregular, Plan)]
    if network.grouped:
        needed.append((screen_pair, Screen))
    if prices.any_judged:
        needed.append((audition, Inserter))
    return needed


class RouteSearch:
    def __init__(self, ledger: Ledger, clock: Clock, random: Random, native: bool) -> None:
        """The ledger is an empty one, with its routines if any level is judged."""
        self.clock = clock
        self.annealing = annealing = _assemble(ledger, self.clock, random)
        plan, inserter = annealing.plan, annealing.inserter
        if plan.network.irregular:
            plan.time_irregular = Routine.of(time_irregular, plan, native=native)
            plan.fits_irregular = Routine.of(fits_irregular, plan, native=native)
            plan.hopeful = ledger.prices.any_judged
        if plan.network.grouped:
            inserter.scout.screen_pair = Routine.of(screen_pair, inserter.scout.screen, native=native)
        if ledger.prices.any_judged:
            inserter.audition = Routine.of(audition, inserter, native=native)
        annealing.recreation.insert = Routine.of(insert, annealing.recreation, native=native)
        self._work = Routine.of(work, annealing, native=native)

    def begin(self, pinned: Visits | None = None) -> None:
        """Starts a first plan from the pinned stops in their places. Routes adopted before stay the best so far."""
        stops = self.annealing.network.stops
        self._write(pinned or Visits(ints(0), ints(stops, -1), ints(stops)))
        self._work(BEGIN)

    def run(self) -> None:
        self._work(SEARCH)

    @property
    def records(self) -> int:
        """How many times the best routes have changed: 0 until there are any."""
        return self.annealing.history.records

    def best(self) -> Visits:
        network, best = self.annealing.network, self.annealing.history.best
        following, stops = view(best.next).tolist(), network.stops
        sequence, vehicle = [], [-1] * stops
        for depot in range(stops, stops + network.vehicles):
            stop = following[depot]
            while stop != depot:
                sequence.append(stop)
                vehicle[stop], stop = depot - stops, following[stop]
        vehicles = np.array(vehicle, np.int64)
        return Visits(np.array(sequence, np.int64), vehicles, view(best.reloaded)[:stops] * (vehicles >= 0))

    def adopt(self, visits: Visits) -> None:
        """Goes on from these routes, less any stops that break rules, or from its best if that is better."""
        self._write(visits)
        self._work(ADOPT)

    def _write(self, visits: Visits) -> None:
        write_rings(self.annealing.network, visits, view(self.annealing.offered.next))
        view(self.annealing.offered.reloaded)[: len(visits.reloaded)] = visits.reloaded


def write_rings(network: Network, visits: Visits, following: NDArray[np.int64]) -> None:
    depots = np.arange(network.stops, network.stops + network.vehicles)
    nodes = np.concatenate([depots, visits.sequence])
    owners = np.concatenate([depots, visits.vehicle[visits.sequence] + network.stops])
    order = np.argsort(owners, kind="stable")
    nodes, owners = nodes[order], owners[order]
    successors = np.roll(nodes, -1)
    following[nodes] = np.where(successors >= network.stops, owners, successors)


def _assemble(ledger: Ledger, clock: Clock, random: Random) -> Annealing:
    plan, prices = ledger.plan, ledger.prices
    network, stops = plan.network, plan.network.stops
    inserter, history = _inserter(ledger, random), empty_history(ledger)
    return Annealing(
        network=network,
        plan=plan,
        ledger=ledger,
        inserter=inserter,
        ruin=Ruin(
            network=network,
            plan=plan,
            random=random,
            absent=history.absent,
            scattered=prices.whole or not prices.bounded or not network.setup.given,
            costly=len(plan.idle_first) > 1 or any(prices.fixed) or OPTIONAL in view(network.priority),
            hole=np.arange(stops, stops + network.vehicles),
            moving=ints(stops),
        ),
        recreation=Recreation(
            network=network,
            plan=plan,
            inserter=inserter,
            random=random,
            queue=ints(stops),
            key=floats(stops),
            members=ints(stops),
        ),
        history=history,
        scales=Scales(history=history, scale=floats(prices.levels, 1.0), samples=floats(prices.levels)),
        clock=clock,
        random=random,
        ranked=view(prices.strict)[OBJECTIVE:-2].tolist().count(0) > 1,
        offered=empty_routes(network),
        absences=floats(stops, 1.0),
    )


def _inserter(ledger: Ledger, random: Random) -> Inserter:
    plan, prices, network = ledger.plan, ledger.prices, ledger.plan.network
    stops = network.stops
    lagged = network.lag.given or network.max_lag.given
    decisive = not (lagged or STARTED in view(network.pinned) or (network.grouped and network.irregular))
    if not prices.bounded:
        length, quota = 8, 4 if prices.by_stop else 2 if prices.soft else 1
    elif not decisive:
        length, quota = 8, 4
    else:
        length, quota = (4, 3) if prices.any_judged else (1, 1)
    shortlist = empty_shortlist(length, length if network.vehicles == 1 else quota, random)
    screen = Screen(
        network=network,
        plan=plan,
        ledger=ledger,
        shortlist=shortlist,
        decisive=decisive,
        near=ints(stops + network.vehicles, -1),
    )
    return Inserter(
        plan=plan,
        ledger=ledger,
        scout=Scout(screen=screen, fleet_limit=network.vehicles, seen=subset(network.vehicles), chain=subset(stops)),
        shortlist=shortlist,
        cost=floats(prices.levels),
        overall=floats(prices.levels),
    )
