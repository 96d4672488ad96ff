"""Dijkstra's search, one spot at a time, so that its caller decides how far it goes."""

from reconf.native import Bundle, Floats, Ints, kernel


class Frontier(Bundle):
    first: Ints  # by spot, and one more: where its moves begin
    head: Ints  # by move
    cost: Floats

    label: Floats  # by spot
    seen: Ints  # the search in which it was last labelled
    search: int = 0
    keys: Floats  # a binary heap from index 1, in which outdated entries stay
    spots: Ints
    size: int = 0


@kernel(inline=True)
def restart(frontier: Frontier) -> None:
    frontier.search += 1
    frontier.size = 0


@kernel
def reach(frontier: Frontier, spot: int, label: float) -> None:
    if frontier.seen[spot] == frontier.search and frontier.label[spot] <= label:
        return
    frontier.seen[spot], frontier.label[spot] = frontier.search, label
    frontier.size += 1
    keys, spots, hole = frontier.keys, frontier.spots, frontier.size
    while hole > 1 and keys[hole >> 1] > label:
        keys[hole], spots[hole] = keys[hole >> 1], spots[hole >> 1]
        hole >>= 1
    keys[hole], spots[hole] = label, spot


@kernel
def settle(frontier: Frontier) -> int:
    """The nearest spot that it has not given yet, or -1."""
    while frontier.size:
        label, spot = frontier.keys[1], frontier.spots[1]
        _drop_top(frontier)
        if label == frontier.label[spot]:
            for move in range(frontier.first[spot], frontier.first[spot + 1]):
                reach(frontier, frontier.head[move], label + frontier.cost[move])
            return spot
    return -1


@kernel(inline=True)
def _drop_top(frontier: Frontier) -> None:
    keys, spots, size = frontier.keys, frontier.spots, frontier.size - 1
    key, spot, hole = keys[size + 1], spots[size + 1], 1
    frontier.size = size
    while 2 * hole <= size:
        child = 2 * hole + int(keys[2 * hole + 1] < keys[2 * hole])
        if keys[child] >= key:
            break
        keys[hole], spots[hole] = keys[child], spots[child]
        hole = child
    keys[hole], spots[hole] = key, spot


class Survey(Bundle):
    """Lists, for each item as a source, the items nearest to it, other than those of its own owner."""

    frontier: Frontier
    first_seed: Ints  # by source, and one more
    seed: Ints  # the spots that it starts from
    owner: Ints
    first_item: Ints  # by spot, and one more
    item: Ints
    listed: Ints  # by item: the last source that listed it, plus one
    width: int
    nearest: Ints  # `width` for each source, ending in -1 where there are too few
    distance: Floats


@kernel
def survey_sources(survey: Survey, low: int, high: int) -> None:
    frontier = survey.frontier
    for source in range(low, high):
        restart(frontier)
        for k in range(survey.first_seed[source], survey.first_seed[source + 1]):
            reach(frontier, survey.seed[k], 0.0)
        place, end = source * survey.width, (source + 1) * survey.width
        while place < end:
            spot = settle(frontier)
            if spot < 0:
                break
            for k in range(survey.first_item[spot], survey.first_item[spot + 1]):
                item = survey.item[k]
                if place < end and survey.listed[item] <= source and survey.owner[item] != survey.owner[source]:
                    survey.listed[item] = source + 1
                    survey.nearest[place], survey.distance[place] = item, frontier.label[spot]
                    place += 1
