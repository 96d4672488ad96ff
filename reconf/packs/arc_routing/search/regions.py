"""First districts: the work is halved, again and again, between two junctions far apart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from reconf.packs.arc_routing.spots import nearest_first
from reconf.packs.arc_routing.walks import Assignment


def first_districts(assignment: Assignment) -> list[int]:
    """For each service, the trip that it is meant for. Each gets about its share of the demand."""
    streets, services, trips = assignment.network.streets, assignment.services, assignment.trips
    ends = [streets.links[each.link].ends if each.passages else (each.junction,) * 2 for each in services]
    demand = np.array([service.demand for service in services])
    weights, shares = (
        (demand, [v.share for v in trips]) if demand.any() else (np.ones(len(services)), [1.0] * len(trips))
    )
    meant_for = [-1] * len(services)

    def distances(source: int, members: Sequence[int]) -> list[float]:
        wanted, found = {end for member in members for end in ends[member]}, {}
        for junction, distance in nearest_first(assignment.spots.any_way.__getitem__, [(source, 0.0)]):
            if junction in wanted:
                found[junction] = distance
                if len(found) == len(wanted):
                    break
        return [sum(found.get(end, 0.0) for end in ends[member]) for member in members]

    def divide(members: list[int], among: list[int]) -> None:
        if len(among) < 2 or not members:
            for member in members:
                meant_for[member] = among[0] if among else -1
            return
        one = distances(ends[members[int(np.argmax(distances(ends[members[0]][0], members)))]][0], members)
        other = distances(ends[members[int(np.argmax(one))]][0], members)
        ordered = [members[k] for k in np.argsort(np.subtract(one, other), kind="stable")]
        half, loads = len(among) // 2, np.cumsum(weights[ordered])
        cut = int(
            np.searchsorted(loads, loads[-1] * sum(shares[k] for k in among[:half]) / sum(shares[k] for k in among))
        )
        divide(ordered[: cut + 1], among[:half])
        divide(ordered[cut + 1 :], among[half:])

    divide(list(range(len(services))), _needed(assignment, shares, float(weights.sum())))
    return meant_for


def _needed(assignment: Assignment, shares: Sequence[float], total: float) -> list[int]:
    """Every vehicle's first trip, then its second, and so on until their shares cover all the work."""
    trips, needed, covered = assignment.trips, [], 0.0
    first = {vehicle.id: k for k, vehicle in reversed(list(enumerate(trips)))}
    for trip in sorted(range(len(trips)), key=lambda k: k - first[trips[k].id]):
        if shares[trip] > 0 and covered < total * (1 - 1e-9):
            needed.append(trip)
            covered += shares[trip]
    return needed
