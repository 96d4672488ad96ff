"""Small random street networks, and their optimum by dynamic programming over the passages driven and the work done."""

import heapq
import itertools
import math
import random

import reconf

INF = math.inf


def solve(spec, evaluations=300, **settings):
    settings = {"max_evals": evaluations, "workers": 1, "backend": "closures"} | settings
    return reconf.solve(reconf.load(spec), **settings).to_dict()


def spec_of(links, semantics=None, **data):
    """A link is written `id from to cost`, and then any of the words one_way, optional and both_sides."""
    rows = [
        {"id": id, "from": start, "to": end, "cost": float(cost), "required": "optional" not in words}
        | {word: word in words for word in ("one_way", "both_sides")}
        for id, start, end, cost, *words in map(str.split, links)
    ]
    return {"pack": "arc-routing", "data": {"links": rows, **data}, "semantics": semantics or {}}


def random_network(seed, vehicles=0, depot=True):
    """With parallel links, loops, free links, forbidden turns and nodes to serve. Not all of it need be reachable."""
    draw = random.Random(seed)
    nodes = range(draw.randint(3, 6))
    pairs = [(k, draw.randrange(k)) for k in nodes[1:]] + [draw.choices(nodes, k=2) for _ in range(draw.randint(2, 5))]
    needed = draw.sample(range(len(pairs)), min(len(pairs), draw.randint(1, 4)))
    links = [
        {"id": k, "from": start, "to": end, "cost": draw.randint(0, 20) / draw.choice([1, 1, 10])}
        | {"one_way": draw.random() < 0.25, "required": k in needed, "both_sides": draw.random() < 0.12}
        | {"demand": draw.randint(1, 4), "service_cost": draw.choice([None, None, draw.randint(0, 30)])}
        | {"reverse_cost": draw.choice([None, None, draw.randint(0, 20)])}
        for k, (start, end) in enumerate(pairs)
    ]
    meetings = [
        (one["id"], other["id"], node)
        for one, other in itertools.product(links, repeat=2)
        for node in sorted({one["from"], one["to"]} & {other["from"], other["to"]})
    ]
    share = draw.choice([0, 0.3, 0.7])
    turns = [
        {"link": one, "next": other, "node": node, "cost": draw.choice([1, 4, 9, 15, 15, INF])}
        for one, other, node in meetings
        if draw.random() < share
    ]
    stops = [{"id": k, "demand": draw.randint(1, 3), "service_cost": draw.randint(0, 3)} for k in nodes]
    data = {"links": links, "turns": turns, "nodes": draw.sample(stops, draw.choice([0, 0, 1, 2]))}
    if vehicles:
        data["vehicles"] = [
            {"id": f"V{k}", "capacity": draw.randint(6, 14), "trip_cost": draw.choice([0, 5])} for k in range(vehicles)
        ]
    if depot:
        data["depot"] = draw.choice(nodes)
    return {"pack": "arc-routing", "data": {name: value for name, value in data.items() if value != []}}


class Oracle:
    def __init__(self, spec):
        self.data = data = spec["data"]
        self.turns = {(turn["link"], turn["next"], turn["node"]): turn["cost"] for turn in data.get("turns", [])}
        self.passages, self.work = [], []  # a piece of work is its demand, and its cost by passage or at a node
        for link in data["links"]:
            back = link["cost"] if link["reverse_cost"] is None else link["reverse_cost"]
            own = [(link["id"], link["from"], link["to"], link["cost"], 0)]
            own += [] if link["one_way"] else [(link["id"], link["to"], link["from"], back, 1)]
            self.passages += own
            sides = [own[:1], own[-1:]] if link["both_sides"] else [own]
            for side in sides if link["required"] else []:
                costs = {each: each[3] if link["service_cost"] is None else link["service_cost"] for each in side}
                self.work.append((link["demand"] / len(sides), costs))
        self.work += [(node["demand"], {node["id"]: node["service_cost"]}) for node in data.get("nodes", [])]

    def _reach(self, start, node):
        """The least cost of each state: the passage last driven, the work done, and whether the depot was passed."""
        heap, settled, order = [(0, 0, (start, 0, node == self.data.get("depot", node)))], {}, itertools.count(1)
        while heap:
            cost, _, state = heapq.heappop(heap)
            if state in settled:
                continue
            settled[state] = cost
            last, done, passed = state
            here, to_do = last[2] if last else node, [k for k in range(len(self.work)) if not done >> k & 1]
            steps = [(self.work[k][1][here], (last, done | 1 << k, passed)) for k in to_do if here in self.work[k][1]]
            for passage in (each for each in self.passages if each[1] == here):
                turn = self.turns.get((last[0], passage[0], here), 0) if last else 0
                seen = passed or passage[2] == self.data.get("depot")
                steps.append((turn + passage[3], (passage, done, seen)))
                ways = ((k, self.work[k][1][passage]) for k in to_do if passage in self.work[k][1])
                steps += [(turn + serving, (passage, done | 1 << k, seen)) for k, serving in ways]
            for more, following in steps:
                if more < INF and following not in settled:
                    heapq.heappush(heap, (cost + more, next(order), following))
        return settled

    def _rounds(self, from_depot):
        """The least cost of one route, for each set of work."""
        best, depot = {0: 0}, self.data.get("depot")
        for start in [None] if from_depot else self.passages:
            for (last, done, passed), cost in self._reach(start, start[2] if start else depot).items():
                if passed and ((last is None or last[2] == depot) if from_depot else last == start):
                    best[done] = min(best.get(done, INF), cost)
        return best

    def optimum(self):
        """inf if not everything can be served."""
        vehicles = self.data.get("vehicles")
        rounds, best = self._rounds(bool(vehicles) and "depot" in self.data), {0: 0}
        for vehicle in vehicles or [{"capacity": INF, "trip_cost": 0}]:
            for (done, cost), (more, own) in itertools.product(list(best.items()), rounds.items()):
                load = sum(demand for k, (demand, _) in enumerate(self.work) if more >> k & 1)
                if more and not done & more and load <= vehicle["capacity"]:
                    best[done | more] = min(best.get(done | more, INF), cost + own + vehicle["trip_cost"])
        return best.get((1 << len(self.work)) - 1, INF)
