"""Gives every lot to one bidder, and no bidder more than one, at the least cost."""

from reconf.engines.assignment.paths import Graph, match, new_graph
from reconf.native import Bundle, Floats, Ints, floats, ints, kernel
from reconf.schedule.rules import INF
from reconf.search.sampling import sort_members


class Bids(Bundle):
    count: int = 0
    lot: Ints  # these three by bid
    bidder: Ints
    cost: Floats
    graph: Graph  # its rows are the bidders in `ranking`. Its slots are the lots, and then one to stay empty for each
    ranking: Ints
    keenest: Floats  # by bidder: its least cost
    place: Ints  # by bidder: how many bids it has, and then where its next edge goes


def new_bids(lots: int, bidders: int, most: int) -> Bids:
    return Bids(
        lot=ints(most),
        bidder=ints(most),
        cost=floats(most),
        graph=new_graph(bidders, lots + bidders, most + bidders),
        ranking=ints(bidders),
        keenest=floats(bidders),
        place=ints(bidders),
    )


@kernel(inline=True)
def bid(bids: Bids, lot: int, bidder: int, cost: float) -> None:
    bids.lot[bids.count], bids.bidder[bids.count], bids.cost[bids.count] = lot, bidder, cost
    bids.count += 1


@kernel(inline=True)
def buyer(bids: Bids, lot: int) -> int:
    return bids.ranking[bids.graph.holder[lot]]


@kernel
def settle(bids: Bids) -> None:
    """There must be a way to give every lot away.

    The keenest bidders choose first. Later ones seldom outbid them, which makes the paths ten times shorter than if the
    lots chose.
    """
    graph, dearest = bids.graph, 1.0
    for bidder in range(len(bids.place)):
        bids.place[bidder], bids.keenest[bidder] = 0, INF
    for k in range(bids.count):
        bids.place[bids.bidder[k]] += 1
        bids.keenest[bids.bidder[k]] = min(bids.keenest[bids.bidder[k]], bids.cost[k])
        dearest += 2.0 * abs(bids.cost[k])
    sort_members(bids.keenest, bids.ranking)
    graph.rows = graph.edges = graph.steps = 0
    while graph.rows < len(bids.ranking) and bids.place[bids.ranking[graph.rows]]:
        bidder = bids.ranking[graph.rows]
        # Staying empty costs so much that no lot is left over.
        graph.slot[graph.edges], graph.cost[graph.edges] = len(graph.holder) - 1 - bidder, dearest
        bids.place[bidder], graph.edges = graph.edges + 1, graph.edges + 1 + bids.place[bidder]
        graph.rows += 1
        graph.first[graph.rows] = graph.edges
    for k in range(bids.count):
        edge = bids.place[bids.bidder[k]]
        graph.slot[edge], graph.cost[edge] = bids.lot[k], bids.cost[k]
        bids.place[bids.bidder[k]] = edge + 1
    match(graph)
