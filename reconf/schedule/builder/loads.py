"""Whether a task's load fits: on a resource, on one trip of it, or in a batch."""

from reconf.native import kernel
from reconf.schedule.builder.state import Builder
from reconf.schedule.rules import SLACK, tabled_value


@kernel(inline=True)
def fits_resource(builder: Builder, task: int, resource: int) -> bool:
    rules = builder.rules
    for dimension in range(rules.dimensions):
        k = resource * rules.dimensions + dimension
        if builder.used[k] + tabled_value(rules.load, task, dimension, resource) > rules.capacity[k] + SLACK:
            return False
    return True


@kernel
def fits_trip(builder: Builder, task: int, reload: bool) -> bool:
    """Whether each running total fits, from the spot to the next reload."""
    rules, timetable, spot = builder.rules, builder.timetable, builder.spot
    for dimension in range(rules.dimensions):
        room = rules.capacity[spot.resource * rules.dimensions + dimension] + SLACK
        other = -1 if reload else spot.previous
        while other >= 0:
            room -= tabled_value(rules.load, other, dimension, spot.resource)
            other = -1 if timetable.reloaded[other] else timetable.previous[other]
        room -= tabled_value(rules.load, task, dimension, spot.resource)
        other = spot.next
        while room >= 0.0 and other >= 0 and not timetable.reloaded[other]:
            room -= tabled_value(rules.load, other, dimension, spot.resource)
            other = timetable.next[other]
        if room < 0.0:
            return False
    return True


@kernel
def fits_batch(builder: Builder, task: int, resource: int, leader: int) -> bool:
    """With a leader of -1, whether it fits a batch of its own."""
    rules = builder.rules
    for dimension in range(rules.dimensions):
        total = tabled_value(rules.load, task, dimension, resource)
        member = leader
        while member >= 0:
            total += tabled_value(rules.load, member, dimension, resource)
            member = builder.timetable.mate[member]
        if total > rules.capacity[resource * rules.dimensions + dimension] + SLACK:
            return False
    return True
