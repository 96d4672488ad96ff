"""The cheapest way to give each row a slot of its own, over a few edges, by shortest augmenting paths."""

from reconf.native import Bundle, Floats, Ints, floats, ints, kernel


class Graph(Bundle):
    rows: int = 0
    edges: int = 0
    first: Ints  # by row, and one more: its edges
    slot: Ints  # by edge
    cost: Floats
    chosen: Ints  # by row: its edge
    holder: Ints  # by slot: its row, or -1
    price: Floats

    # By slot: the shortest path to it in the present search.
    distance: Floats
    last_edge: Ints
    last_row: Ints
    seen: Ints  # the search that reached it, or its negative once it was settled
    searches: int = 0
    settled: Ints
    heap: Ints  # of slots, with room for an entry for each edge
    keys: Floats
    queued: int = 0
    steps: int = 0


def new_graph(rows: int, slots: int, edges: int) -> Graph:
    return Graph(
        first=ints(rows + 1),
        slot=ints(edges),
        cost=floats(edges),
        chosen=ints(rows),
        holder=ints(slots),
        price=floats(slots),
        distance=floats(slots),
        last_edge=ints(slots),
        last_row=ints(slots),
        seen=ints(slots),
        settled=ints(slots),
        heap=ints(edges),
        keys=floats(edges),
    )


@kernel
def match(graph: Graph) -> None:
    """Fills `chosen`. There must be a way to give every row a slot."""
    for edge in range(graph.edges):
        graph.holder[graph.slot[edge]], graph.price[graph.slot[edge]] = -1, 0.0
    for row in range(graph.rows):
        _augment(graph, row)


@kernel
def _augment(graph: Graph, root: int) -> None:
    graph.searches += 1
    graph.queued, count = 0, 0
    _reach_from(graph, root, 0.0)
    slot = _nearest(graph)
    while graph.holder[slot] >= 0:
        graph.settled[count], row = slot, graph.holder[slot]
        count += 1
        _reach_from(graph, row, graph.distance[slot] - graph.cost[graph.chosen[row]] - graph.price[slot])
        slot = _nearest(graph)
    for k in range(count):
        graph.price[graph.settled[k]] += graph.distance[slot] - graph.distance[graph.settled[k]]
    while slot >= 0:
        row = graph.last_row[slot]
        left = -1 if row == root else graph.slot[graph.chosen[row]]
        graph.holder[slot], graph.chosen[row] = row, graph.last_edge[slot]
        slot = left


@kernel(inline=True)
def _reach_from(graph: Graph, row: int, before: float) -> None:
    graph.steps += graph.first[row + 1] - graph.first[row]
    for edge in range(graph.first[row], graph.first[row + 1]):
        slot = graph.slot[edge]
        distance = before + graph.cost[edge] + graph.price[slot]
        if graph.seen[slot] == -graph.searches:
            continue
        if graph.seen[slot] != graph.searches or distance < graph.distance[slot]:
            graph.seen[slot], graph.distance[slot] = graph.searches, distance
            graph.last_edge[slot], graph.last_row[slot] = edge, row
            _push(graph, slot, distance)


@kernel(inline=True)
def _push(graph: Graph, slot: int, key: float) -> None:
    at = graph.queued
    graph.queued += 1
    while at > 0 and graph.keys[(at - 1) >> 1] > key:
        above = (at - 1) >> 1
        graph.heap[at], graph.keys[at] = graph.heap[above], graph.keys[above]
        at = above
    graph.heap[at], graph.keys[at] = slot, key


@kernel
def _nearest(graph: Graph) -> int:
    """Settles the nearest slot that is not settled yet."""
    while True:
        slot = graph.heap[0]
        graph.queued -= 1
        last, key, at = graph.heap[graph.queued], graph.keys[graph.queued], 0
        while 2 * at + 1 < graph.queued:
            under = 2 * at + 1
            under += int(graph.keys[under + 1] < graph.keys[under])
            if graph.keys[under] >= key:
                break
            graph.heap[at], graph.keys[at] = graph.heap[under], graph.keys[under]
            at = under
        graph.heap[at], graph.keys[at] = last, key
        if graph.seen[slot] == graph.searches:
            graph.seen[slot] = -graph.searches
            return slot
