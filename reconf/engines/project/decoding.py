"""Turns a list of tasks into a schedule, by giving each in turn the first time at which it fits."""

import math

from reconf.engines.project.network import Direction, Network
from reconf.engines.project.profile import Profile, first_room, has_room, reset, segment_at, split, take
from reconf.native import Bundle, Floats, Ints, kernel
from reconf.schedule.rules import INF, SLACK
from reconf.schedule.working_time import after_work, next_open, overlapping
from reconf.search.clock import Clock, halted

# In place of an option: take whichever ends first, or leave the task out.
QUICKEST, OMITTED = -1, -2
# A task looks for gaps only among the last blocks of this many in the list, which keeps long lists linear.
BLOCK = 512


class Decoder(Bundle):
    network: Network
    profile: Profile
    clock: Clock
    # By task.
    option: Ints  # going forward, QUICKEST is replaced by the option taken
    anchor: Floats  # going backward, when it must end
    start: Floats  # inf if it is left out
    end: Floats
    start_segment: Ints
    end_segment: Ints
    left_out: int = 0
    orphans: int = 0  # locked tasks that follow one that is left out
    finish: float = 0.0
    counts: Ints  # scratch, by segment
    # Scratch, by task.
    stack: Ints
    cursor: Ints


@kernel
def decode(decoder: Decoder, direction: Direction, order: Ints) -> bool:
    """Gives false if the clock halted it."""
    profile = decoder.profile
    reset(profile, direction.time, direction.free)
    decoder.left_out = decoder.orphans = 0
    decoder.finish = -INF
    floor = 0
    for first in range(0, len(order), BLOCK):
        for k in range(first, min(first + BLOCK, len(order))):
            _place(decoder, direction, order[k], floor)
        if first:
            floor = _earliest_segment(decoder, order, first - BLOCK, floor)
            if halted(decoder.clock):
                return False
    return True


@kernel
def _earliest_segment(decoder: Decoder, order: Ints, first: int, otherwise: int) -> int:
    earliest = INF
    for k in range(first, first + BLOCK):
        if decoder.start[order[k]] < earliest:
            earliest, otherwise = decoder.start[order[k]], decoder.start_segment[order[k]]
    return otherwise


@kernel(inline=True)
def _place(decoder: Decoder, direction: Direction, task: int, segment: int) -> None:
    network, profile, links = decoder.network, decoder.profile, direction.links
    ready = profile.time[segment]
    if network.irregular:
        ready = max(ready, _ready(decoder, direction, task))
        segment = _segment_before(decoder, direction, task, segment, ready)
        if not math.isnan(direction.locked[task]):
            decoder.orphans += int(ready == INF)
            decoder.option[task] = network.options.first[task]
            _book(decoder, task, decoder.option[task], direction.home[task], direction.locked[task], -1)
            return
    else:
        for k in range(links.first[task], links.stop[task]):
            before = links.items[k]
            end, after = decoder.end[before], decoder.end_segment[before]
            segment = after if end > ready else segment
            ready = max(ready, end)
    option, start = decoder.option[task], INF
    if ready < INF and option >= 0:
        start = _earliest(decoder, direction, task, option, segment, ready)
    if ready < INF and option != OMITTED and start == INF:
        option = _quickest(decoder, direction, task, segment, ready)
        start = _earliest(decoder, direction, task, option, segment, ready) if option >= 0 else INF
    if start < INF:
        decoder.option[task] = decoder.option[task] if direction.backward else option
        _book(decoder, task, option, profile.found, start, -1 if direction.backward else network.pauses[option])
        return
    # Backward it takes no time, and holds up nothing.
    decoder.start[task] = decoder.end[task] = ready if direction.backward else INF
    decoder.start_segment[task] = decoder.end_segment[task] = segment
    decoder.left_out += 1


@kernel
def _ready(decoder: Decoder, direction: Direction, task: int) -> float:
    ready, links, option = -INF, direction.links, decoder.option[task]
    own = decoder.network.work[option] if option >= 0 else 0.0
    for k in range(links.first[task], links.stop[task]):
        before = links.items[k]
        moment = decoder.end[before]
        if direction.of_starts[k]:
            moment = moment - own if direction.backward else decoder.start[before]
        ready = max(ready, INF if moment == INF else moment + direction.lag[k])
    return ready


@kernel
def _segment_before(decoder: Decoder, direction: Direction, task: int, segment: int, ready: float) -> int:
    """A late segment that begins no later than a task is ready."""
    time, links = decoder.profile.time, direction.links
    for k in range(links.first[task], links.stop[task]):
        for candidate in (decoder.start_segment[links.items[k]], decoder.end_segment[links.items[k]]):
            if time[segment] < time[candidate] <= ready:
                segment = candidate
    return segment


@kernel
def _quickest(decoder: Decoder, direction: Direction, task: int, segment: int, ready: float) -> int:
    network, best, soonest = decoder.network, -1, INF
    for option in range(network.options.first[task], network.options.stop[task]):
        start = _earliest(decoder, direction, task, option, segment, ready)
        end = _end(network, option, start, -1 if direction.backward else network.pauses[option])
        if end < soonest:
            best, soonest = option, end
    return best


@kernel(inline=True)
def _end(network: Network, option: int, start: float, pauses: int) -> float:
    work = network.work[option]
    return start + work if pauses < 0 else after_work(network.closed, pauses, start, work)


@kernel(inline=True)
def _earliest(decoder: Decoder, direction: Direction, task: int, option: int, segment: int, ready: float) -> float:
    """The first start that suits an option, or inf. The profile has then `found` its segment.

    Going backward only orders the tasks for the next pass forward, so it heeds neither releases nor closed time.
    """
    network, profile = decoder.network, decoder.profile
    work = network.work[option]
    if direction.backward:
        ready = max(ready, -min(decoder.anchor[task], network.deadline[option], network.latest_start[option] + work))
    else:
        ready = max(ready, network.release[option])
        if network.hindered:
            return _earliest_open(decoder, option, segment, ready)
    if not math.isfinite(ready):
        return INF
    start = first_room(profile, segment_at(profile, segment, ready), option, ready, work)
    late = start > network.latest_start[option] + SLACK or start + work > network.deadline[option] + SLACK
    return INF if late and not direction.backward else start


@kernel
def _earliest_open(decoder: Decoder, option: int, segment: int, start: float) -> float:
    network, profile, pauses = decoder.network, decoder.profile, decoder.network.pauses[option]
    while True:
        if pauses >= 0:
            start = _resumption(network, option, pauses, start)
        end = _end(network, option, start, pauses) if start < INF else INF
        if end == INF or start > network.latest_start[option] + SLACK or end > network.deadline[option] + SLACK:
            return INF
        profile.found = segment = segment_at(profile, segment, start)
        later, passing = start, segment
        for k in range(network.avoids.first[option], network.avoids.stop[option]):
            met = overlapping(network.closed, network.avoids.items[k], start, end)
            later = max(later, network.closed.end[met]) if met >= 0 else later
        while profile.time[passing] < end - SLACK:
            fits = has_room(profile, passing, option)
            passing = profile.next[passing]
            later = later if fits else max(later, profile.time[passing])
        if later == start:
            return start
        start = later


@kernel(inline=True)
def _resumption(network: Network, option: int, pauses: int, start: float) -> float:
    if network.work[option] > 0.0:
        return next_open(network.closed, pauses, start)
    met = overlapping(network.closed, pauses, start, start)
    return network.closed.end[met] if met >= 0 else start


@kernel(inline=True)
def _book(decoder: Decoder, task: int, option: int, segment: int, start: float, pauses: int) -> None:
    end = _end(decoder.network, option, start, pauses)
    decoder.start[task], decoder.end[task], decoder.finish = start, end, max(decoder.finish, end)
    decoder.start_segment[task] = segment = split(decoder.profile, segment, start)
    decoder.end_segment[task] = take(decoder.profile, segment, option, end)


@kernel
def straighten(decoder: Decoder, direction: Direction, order: Ints, result: Ints) -> None:
    """The same order, but with each task's missing predecessors brought forward to just before it."""
    stack, cursor, first, stop = decoder.stack, decoder.cursor, direction.links.first, direction.links.stop
    for task in range(len(order)):
        cursor[task] = -1
    count = 0
    for k in range(len(order)):
        depth = 0
        if cursor[order[k]] < 0:
            depth, stack[0], cursor[order[k]] = 1, order[k], first[order[k]]
        while depth:
            task = stack[depth - 1]
            if cursor[task] == stop[task]:
                result[count] = task
                count, depth = count + 1, depth - 1
                continue
            before = direction.links.items[cursor[task]]
            cursor[task] += 1
            if cursor[before] < 0:
                stack[depth], cursor[before] = before, first[before]
                depth += 1
