"""A set of small whole numbers that kernels can change, test, list and draw from in constant time."""

from reconf.native import Bundle, Ints, Random, below, ints, kernel


class Subset(Bundle):
    items: Ints  # the members are the first `size`
    place: Ints  # by number: where it is in `items`, or -1
    size: int = 0


def subset(bound: int) -> Subset:
    return Subset(items=ints(bound), place=ints(bound, -1))


@kernel(inline=True)
def holds(members: Subset, item: int) -> bool:
    return members.place[item] >= 0


@kernel(inline=True)
def include(members: Subset, item: int) -> None:
    if members.place[item] < 0:
        members.place[item] = members.size
        members.items[members.size] = item
        members.size += 1


@kernel
def exclude(members: Subset, item: int) -> None:
    place = members.place[item]
    if place >= 0:
        members.size -= 1
        moved = members.items[members.size]
        members.items[place] = moved
        members.place[moved] = place
        members.place[item] = -1


@kernel
def clear(members: Subset) -> None:
    for k in range(members.size):
        members.place[members.items[k]] = -1
    members.size = 0


@kernel(inline=True)
def any_of(members: Subset, random: Random) -> int:
    return members.items[below(random, members.size)]
