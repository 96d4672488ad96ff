"""A first plan for CP-SAT, by the rule that a programmer would write for a shop."""

from __future__ import annotations

from collections import defaultdict

from pyjobshop import ProblemData, ScheduledTask, Solution


def dispatch(data: ProblemData) -> Solution:
    """Places the tasks whose start is fixed, and then each time the one that can start soonest on its best machine."""
    return _Dispatcher(data).plan()


class _Dispatcher:
    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self._setups = {
            (setup.machine, setup.task1, setup.task2): setup.duration for setup in data.constraints.setup_times
        }
        self._delays: dict[int, dict[int, int]] = defaultdict(dict)  # by task, then by the task that it waits for
        for link in data.constraints.end_before_start:
            self._delays[link.task2][link.task1] = link.delay
        self._placed: dict[int, ScheduledTask] = {}
        self._last: dict[int, int] = {}  # by machine

    def plan(self) -> Solution:
        tasks = self._data.tasks
        while waiting := [task for task in range(len(tasks)) if task not in self._placed]:
            ready = [task for task in waiting if self._delays[task].keys() <= self._placed.keys()]
            fixed = [task for task in ready if tasks[task].earliest_start == tasks[task].latest_start]
            slots = ((task, self._best_slot(task)) for task in fixed or ready)
            task, slot = min(slots, key=lambda choice: choice[1].start)
            self._placed[task], self._last[slot.resources[0]] = slot, task
        return Solution(self._data, [self._placed[task] for task in range(len(tasks))])

    def _best_slot(self, task: int) -> ScheduledTask:
        return min((self._slot(task, mode) for mode in self._data.task2modes(task)), key=lambda slot: slot.end)

    def _slot(self, task: int, mode: int) -> ScheduledTask:
        data = self._data
        terms, (machine,), duration = data.tasks[task], data.modes[mode].resources, data.modes[mode].duration
        bounds = [self._placed[before].end + delay for before, delay in self._delays[task].items()]
        if terms.job is not None:
            bounds.append(data.jobs[terms.job].release_date)
        if (last := self._last.get(machine)) is not None:
            bounds.append(self._placed[last].end + self._setups.get((machine, last, task), 0))
        start, paused = max([terms.earliest_start, *bounds]), 0
        for closes, opens in data.resources[machine].breaks:
            if start < opens and closes < start + duration + paused:
                if terms.allow_breaks and start < closes:
                    paused += opens - closes
                else:
                    start = opens
        return ScheduledTask(mode, [machine], start, start + duration + paused, breaks=paused)
