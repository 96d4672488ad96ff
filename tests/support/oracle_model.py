"""Every rule of a random case as a CP-SAT model, written from the manual and sharing no code with the product."""

import math
from itertools import accumulate, combinations, groupby, permutations

from ortools.sat.python import cp_model

from tests.support.cases import NOBODY, SHIFTS

BEFORE_ALL = -1  # where a stop that opens the schedule begins


def horizon_of(case, latest_start):
    """A time by which some best schedule is over, and any in which no task starts after `latest_start`."""
    if not case.timed or case.end:
        return case.end or 0
    stops = [row.stop[1] for row in case.resources if row.stop] + [task.away[1] for task in case.tasks if task.away]
    marks = [*stops, *(start or 0 for _, _, start in case.frozen), *(max(t.due, t.release or 0) for t in case.tasks)]
    extras = max(3 * bool(case.setups), case.reload or 0) + 2 * bool(case.wrapups)
    spacing = case.require.get("spacing", (0,))[-1]
    return (
        max(latest_start, *marks)
        + spacing
        + sum(max(task.times.values()) + extras + (task.lag or 0) for task in case.tasks)
    )


def runs(cells):
    """The stretches of successive true cells."""
    found, time = [], 0
    for value, same in groupby(cells):
        length = len(list(same))
        if value:
            found.append((time or BEFORE_ALL, time + length))
        time += length
    return found


class OracleModel:
    """Variables go by task id. A task that is left out has all its times at 0."""

    def __init__(self, case, latest_start=0):
        self.case, self.cp = case, cp_model.CpModel()
        self.tasks = {task.id: task for task in case.tasks}
        self.horizon = horizon_of(case, latest_start)
        self.placed, self.leads, self.pauses, self.reloads = (self._each(self._flag) for _ in range(4))
        self.setup_start, self.start, self.end, self.wrapup_end = (self._each(self._time) for _ in range(4))
        self.setup, self.duration, self.wrapup = (self._each(lambda: self._number(0, 9)) for _ in range(3))
        self.place = self._each(lambda: self._number(0, len(self.tasks)))
        self.carried = self._each(lambda: self._number(-99, 99))
        self.on = {(t.id, r): self._flag() for t in case.tasks for r in t.times}
        self.led_by, self.arcs, self.crew = {}, {}, {}
        for add in (self._assignment, self._batches, self._sequences, self._stretching, self._windows, self._links):
            add()
        for add in (self._ties, self._common_order, self._needs, self._promises, self._requirements):
            add()
        self.left_out = sum(1 - self.placed[task.id] for task in case.tasks if not task.optional)
        self.ranks = [sum(self._term(name) for name in rank) for rank in case.ranks]

    def _each(self, make):
        return {name: make() for name in self.tasks}

    def _flag(self):
        return self.cp.new_bool_var("")

    def _number(self, low, high):
        return self.cp.new_int_var(low, high, "")

    def _time(self):
        return self._number(0, self.horizon)

    def _when(self, conditions, *facts):
        for fact in facts:
            self.cp.add(fact).only_enforce_if(conditions)

    def _either(self, conditions, *facts):
        flags = [self._flag() for _ in facts]
        for flag, fact in zip(flags, facts, strict=True):
            self._when([flag], fact)
        self.cp.add_bool_or(flags).only_enforce_if(conditions)

    def _able(self, resource):
        return [task for task in self.case.tasks if resource.id in task.times]

    def _interval(self, begin, end, present):
        return self.cp.new_optional_interval_var(begin, self._time(), end, present, "")

    def _both(self, a, b):
        both = self._flag()
        self.cp.add_min_equality(both, [a, b])
        return both

    def _assignment(self):
        for name, task in self.tasks.items():
            self.cp.add(sum(self.on[name, r] for r in task.times) == self.placed[name])
            unused = (self.setup_start, self.start, self.end, self.wrapup_end, self.duration, self.reloads)
            self._when([~self.placed[name]], *(variables[name] == 0 for variables in unused))
            self._when([~self.leads[name]], self.setup[name] == 0, self.wrapup[name] == 0)
            if not self.case.reload:
                self.cp.add(self.reloads[name] == 0)

    def _batches(self):
        """A leader stands for its batch. The other members share its start and end, and have no setup or wrapup."""
        case, grouped = self.case, self.case.multitasking == "grouped"
        self.led_by = {(a, b): self._flag() for a, b in permutations(self.tasks, 2)} if grouped else {}
        for name, task in self.tasks.items():
            members = [(self.tasks[a], flag) for (a, b), flag in self.led_by.items() if b == name]
            leaders = [flag for (a, _), flag in self.led_by.items() if a == name]
            self.cp.add(self.leads[name] + sum(leaders) == self.placed[name])
            for r, time in task.times.items():
                self._when([self.leads[name], self.on[name, r]], self.duration[name] == time)
            rigid = [flag for member, flag in members if not member.pausable]
            if task.pausable:
                self._when([self.leads[name], *(~flag for flag in rigid)], self.pauses[name] == 1)
            for flag in rigid if task.pausable else [self.leads[name]]:
                self._when([flag], self.pauses[name] == 0)
            for member, flag in members:
                self._join(member, task, flag)
            for (a, x), (b, y) in combinations(members, 2) if case.apart else ():
                if {a.family, b.family} == set(case.apart):
                    self.cp.add_bool_or([~x, ~y])
            for resource in case.resources if grouped else ():
                if resource.id in task.times:
                    load = task.load + sum(member.load * flag for member, flag in members)
                    self._when([self.on[name, resource.id]], load <= resource.capacity)

    def _join(self, member, leader, flag):
        shared = [r for r, time in member.times.items() if time <= leader.times.get(r, -1)]
        if {member.family, leader.family} == set(self.case.apart or ()):
            shared = []
        self._when([flag], self.leads[leader.id] == 1, sum(self.on[member.id, r] for r in shared) == 1)
        self._when([flag], *(self.on[member.id, r] == self.on[leader.id, r] for r in shared))
        self._when([flag], *(v[member.id] == v[leader.id] for v in (self.start, self.end, self.duration, self.pauses)))

    def _changeover(self, conditions, before, task):
        """The wrapup of one task and the setup of the next, either of which may be absent."""
        case = self.case
        families = [neighbour.family if neighbour else NOBODY for neighbour in (before, task)]
        if before:
            wrapup = case.wrapups[families[0]][families[1]] if case.wrapups else 0
            self._when(conditions, self.wrapup[before.id] == wrapup)
        if not task:
            return
        setup, reloads = case.setups[families[0]][families[1]] if case.setups else 0, self.reloads[task.id]
        self._when([*conditions, ~reloads], False if setup == math.inf else self.setup[task.id] == setup)
        self._when([*conditions, reloads], self.setup[task.id] == (case.reload or 0) if before else False)
        if case.multitasking == "none" and case.resources[0].capacity is not None:
            kept = self.carried[before.id] if before else 0
            self._when([*conditions, ~reloads], self.carried[task.id] == kept + task.load)
            self._when([*conditions, reloads], self.carried[task.id] == task.load)

    def _sequences(self):
        for resource in self.case.resources:
            if self.case.multitasking == "ungrouped":
                self._side_by_side(resource)
            elif self._able(resource):
                self._in_turn(resource)

    def _side_by_side(self, resource):
        able = self._able(resource)
        for task in able:
            self._changeover([self.on[task.id, resource.id]], None, task)
            self._changeover([self.on[task.id, resource.id]], task, None)
        if resource.capacity is not None:
            spans = [self._interval(self.start[t.id], self.end[t.id], self.on[t.id, resource.id]) for t in able]
            self.cp.add_cumulative(spans, [task.load for task in able], resource.capacity)

    def _in_turn(self, resource):
        able, r = self._able(resource), resource.id
        heads = {task.id: self._both(self.leads[task.id], self.on[task.id, r]) for task in able}
        nodes = dict(enumerate([None, *able]))
        circuit = [(0, 0, self._flag()), *((node, node, ~heads[task.id]) for node, task in nodes.items() if task)]
        self._when([circuit[0][2]], sum(heads.values()) == 0)
        for (i, before), (j, task) in permutations(nodes.items(), 2):
            arc = self.arcs[r, before and before.id, task and task.id] = self._flag()
            circuit.append((i, j, arc))
            self._changeover([arc], before, task)
            if before and task:
                self._when([arc], self.wrapup_end[before.id] <= self.setup_start[task.id])
            if task and (self.case.promised or self.case.features & {"prerequisites", "same_order"}):
                self._when([arc], self.place[task.id] == (self.place[before.id] + 1 if before else 0))
        self.cp.add_circuit(circuit)
        # The circuit implies these two, but they shorten proofs.
        self.cp.add_no_overlap(self._interval(self.setup_start[n], self.wrapup_end[n], on) for n, on in heads.items())
        if self.case.multitasking == "none" and resource.capacity is not None:
            if not self.case.reload:
                self.cp.add(sum(task.load * self.on[task.id, r] for task in able) <= resource.capacity)
            for task in able:
                self._when([self.on[task.id, r]], self.carried[task.id] <= resource.capacity)

    def _closed_cells(self, calendar):
        hours = range(self.horizon + 24)
        return [bool(calendar) and not any(a <= hour % 24 < b for a, b in SHIFTS[calendar]) for hour in hours]

    def _stopped_cells(self, resource):
        first, last = resource.stop or (0, 0)
        return [closed or first <= hour < last for hour, closed in enumerate(self._closed_cells(resource.calendar))]

    def _avoid(self, conditions, begin, end, stops):
        for first, last in stops:
            self._either(conditions, end <= (first or BEFORE_ALL), begin >= last)

    def _stretching(self):
        for name in self.tasks:
            self._when(
                [~self.pauses[name]],
                self.setup_start[name] + self.setup[name] == self.start[name],
                self.start[name] + self.duration[name] == self.end[name],
                self.end[name] + self.wrapup[name] == self.wrapup_end[name],
            )
            self.cp.add(self.setup_start[name] + self.setup[name] <= self.start[name])
            self.cp.add(self.start[name] + self.duration[name] <= self.end[name])
            self.cp.add(self.end[name] + self.wrapup[name] <= self.wrapup_end[name])
            self._when([~self.placed[name]], self.pauses[name] == 0)
        for resource in self.case.resources:
            stops = runs(self._closed_cells(resource.calendar)) + ([resource.stop] if resource.stop else [])
            for task in self._able(resource):
                name, on = task.id, self.on[task.id, resource.id]
                self._avoid([on, ~self.pauses[name]], self.setup_start[name], self.wrapup_end[name], stops)
                if task.pausable:
                    self._avoid([on], self.start[name], self.start[name], stops)
                    self._pausing([on, self.pauses[name]], name, self._stopped_cells(resource))

    def _pausing(self, conditions, name, stopped):
        """Each phase has its amount of open time, and is no longer than it need be."""
        worked = [0, *accumulate(not cell for cell in stopped)]
        times = [self.setup_start[name], self.start[name], self.end[name], self.wrapup_end[name]]
        clocks = [self._number(0, len(worked)) for _ in times]
        for time, clock in zip(times, clocks, strict=True):
            self.cp.add_element(time, worked, clock)
        begins = cp_model.Domain.from_values([hour for hour, cell in enumerate(stopped) if not cell])
        ends = cp_model.Domain.from_values([hour + 1 for hour, cell in enumerate(stopped) if not cell])
        tight = ([(0, begins)], [(1, begins), (2, ends)], [(3, ends)])
        for phase, work in enumerate((self.setup[name], self.duration[name], self.wrapup[name])):
            some = self._flag()
            self._when([some], work >= 1)
            self._when([~some], work == 0)
            self._when(conditions, clocks[phase + 1] - clocks[phase] == work)
            self._when([*conditions, ~some], times[phase + 1] == times[phase])
            for edge, domain in tight[phase]:
                self.cp.add_linear_expression_in_domain(times[edge], domain).only_enforce_if([*conditions, some])

    def _windows(self):
        for name, task in self.tasks.items():
            placed = [self.placed[name]]
            self._when(placed, self.start[name] >= (task.release or 0))
            if task.latest_start is not None:
                self._when(placed, self.start[name] <= task.latest_start)
            if task.deadline is not None:
                self._when(placed, self.end[name] <= task.deadline)
            self._avoid(placed, self.start[name], self.end[name], [task.away] if task.away else [])

    def _earlier_where_together(self, a, b, conditions=()):
        by_place = self.case.multitasking == "none"
        for r in self.tasks[a].times.keys() & self.tasks[b].times.keys():
            order = self.place[a] < self.place[b] if by_place else self.start[a] <= self.start[b]
            self._when([self.on[a, r], self.on[b, r], *conditions], order)

    def _links(self):
        for name, task in self.tasks.items():
            placed = [self.placed[name]]
            for before in (*task.after, *task.starts_after, *task.prerequisites):
                self._when(placed, self.placed[before] == 1)
            for moment in [self.end[other] for other in task.after] + [self.start[o] for o in task.starts_after]:
                self._when(placed, self.start[name] >= moment + (task.lag or 0))
                if task.max_lag is not None:
                    self._when(placed, self.start[name] <= moment + task.max_lag)
            for before in task.prerequisites:
                self._earlier_where_together(before, name)

    def _ties(self):
        for name, task in self.tasks.items():
            if other := task.starts_with:
                self._when([], self.placed[name] == self.placed[other], self.start[name] == self.start[other])
            for r in (resource.id for resource in self.case.resources):
                if other := task.same_resource:
                    self.cp.add(self.on.get((name, r), 0) == self.on.get((other, r), 0))
                if other := task.different_resource:
                    self.cp.add(self.on.get((name, r), 0) + self.on.get((other, r), 0) <= 1)

    def _common_order(self):
        keys = sorted({task.key for task in self.case.tasks} - {None})
        rank = {key: self._number(1, len(keys)) for key in keys}
        for first, second in combinations(keys, 2):
            ahead = self._flag()
            self._when([ahead], rank[first] < rank[second])
            self._when([~ahead], rank[first] > rank[second])
            for a, b in permutations(self.case.tasks, 2):
                if (a.key, b.key) == (first, second):
                    self._earlier_where_together(a.id, b.id, [ahead])
                    self._earlier_where_together(b.id, a.id, [~ahead])

    def _hold(self, name, present, phases, calendar):
        """The intervals for which a task holds a need, whose calendar must be open wherever its resource is."""
        spans = {
            "setup": (self.setup_start[name], self.start[name]),
            "task": (self.start[name], self.end[name]),
            "wrapup": (self.end[name], self.wrapup_end[name]),
        }
        for resource in self.case.resources if calendar else ():
            cells = zip(self._closed_cells(calendar), self._stopped_cells(resource), strict=True)
            barred = runs(closed and not stopped for closed, stopped in cells)
            for begin, end in (spans[phase] for phase in phases if resource.id in self.tasks[name].times):
                for first, last in barred:
                    self._either([present, self.on[name, resource.id]], end <= first, begin >= last, begin == end)
        return [self._interval(*spans[phase], present) for phase in phases]

    def _needs(self):
        case = self.case
        lifts = [
            (span, task.cranes)
            for task in case.tasks
            if task.cranes
            for span in self._hold(task.id, self.placed[task.id], case.crane_phases, case.crane_calendar)
        ]
        if lifts:
            self.cp.add_cumulative([span for span, _ in lifts], [amount for _, amount in lifts], case.cranes)
        for operator in case.operators:
            duties = []
            for task in case.tasks:
                if task.crew and task.family in operator.families:
                    chosen = self.crew[task.id, operator.id] = self._flag()
                    duties += self._hold(task.id, chosen, case.crew_phases, operator.calendar)
            # Unlike no_overlap, this lets a phase of no length lie anywhere.
            self.cp.add_cumulative(duties, [1] * len(duties), 1)
        for name, task in self.tasks.items() if case.operators else ():
            self.cp.add(sum(self._crew_of(name)) == task.crew * self.placed[name])
            if other := task.same_crew:
                fewer, more = sorted((name, other), key=lambda each: self.tasks[each].crew)
                pairs = zip(self._crew_of(fewer), self._crew_of(more), strict=True)
                self._when([self.placed[name], self.placed[other]], *(a <= b for a, b in pairs))
            if other := task.other_crew:
                self._when([], *(a + b <= 1 for a, b in zip(self._crew_of(name), self._crew_of(other), strict=True)))

    def _crew_of(self, name):
        return [self.crew.get((name, operator.id), 0) for operator in self.case.operators]

    def _promises(self):
        for name, resource, start in self.case.frozen:
            self.cp.add(self.on[name, resource] == 1)
            if start is not None:
                self.cp.add(self.start[name] == start)
        queue, resource = self.case.promised or ((), None)
        self._when([], *(self.on[name, resource] == 1 for name in queue))
        for a, b in combinations(queue, 2):
            self._earlier_where_together(a, b)

    def _requirements(self):
        rules = self.case.require
        for resource in self.case.resources:
            on = [(task, self.on[task.id, resource.id]) for task in self._able(resource)]
            if "head count" in rules:
                self.cp.add(sum(flag for _, flag in on) <= rules["head count"][0])
            if "work cap" in rules:
                work = sum(task.times[resource.id] * self._both(flag, self.leads[task.id]) for task, flag in on)
                self.cp.add(work <= rules["work cap"][0])
        if "finish by" in rules:
            family, limit = rules["finish by"]
            self._when([], *(self.end[task.id] <= limit for task in self.case.tasks if task.family == family))
        if "spacing" in rules:
            a, b, gap = rules["spacing"]
            apart = self.start[a] - self.start[b]
            self._either([self.placed[a], self.placed[b]], apart >= gap, apart <= -gap)

    def _largest(self, values):
        largest = self._number(0, self.horizon + 99)
        self.cp.add_max_equality(largest, [0, *values])
        return largest

    def _term(self, name):
        tasks, end, placed = self.case.tasks, self.end, self.placed
        terms = {
            "makespan": lambda: self._largest(self.wrapup_end.values()),
            "lateness": lambda: sum(t.weight * self._largest([end[t.id] - t.due]) for t in tasks),
            "tardiness": lambda: sum(2 * self._largest([end[t.id] - t.due]) for t in tasks),
            "earliness": lambda: sum(self._largest([t.due * placed[t.id] - end[t.id]]) for t in tasks),
            "total_end": lambda: sum(end.values()),
            "preptime": lambda: sum(self.setup.values()) + sum(self.wrapup.values()),
            "cost": lambda: sum(self.tasks[task].costs[r] * flag for (task, r), flag in self.on.items()),
            "declined": lambda: sum(4 * t.weight * (1 - placed[t.id]) for t in tasks if t.optional),
        }
        return terms[name]()
