"""What is free of every pool over time, as a linked list of segments.

The pools share machine words. Each has a field with a guard bit above it, which a subtraction clears exactly when the
pool has too little, so one subtraction tests them all.
"""

from reconf.native import Bundle, Floats, Ints, kernel
from reconf.schedule.rules import SLACK


class Profile(Bundle):
    """Segment 0 begins at -inf. The last of those that the profile starts with begins at inf."""

    words: int
    guard: Ints  # by word
    need: Ints  # by option × words + word
    count: int = 0
    time: Floats  # by segment: when it begins
    next: Ints
    free: Ints  # by segment × words + word, with the guard bits set
    found: int = 0  # the segment in which the last search ended


@kernel
def reset(profile: Profile, time: Floats, free: Ints) -> None:
    profile.count = len(time)
    for segment in range(len(time)):
        profile.time[segment], profile.next[segment] = time[segment], segment + 1
    for at in range(len(free)):
        profile.free[at] = free[at]


@kernel(inline=True)
def segment_at(profile: Profile, segment: int, moment: float) -> int:
    """The segment that holds a finite moment, looking on from one that begins no later."""
    while profile.time[profile.next[segment]] <= moment + SLACK:
        segment = profile.next[segment]
    return segment


@kernel(inline=True)
def has_room(profile: Profile, segment: int, option: int) -> bool:
    words, lacking = profile.words, 0
    for word in range(words):
        lacking |= profile.guard[word] & ~(profile.free[segment * words + word] - profile.need[option * words + word])
    return lacking == 0


@kernel(inline=True)
def first_room(profile: Profile, segment: int, option: int, start: float, length: float) -> float:
    """The first moment from `start`, which lies in the segment, at which an option fits for a length of time."""
    time, following, free = profile.time, profile.next, profile.free
    found, length = segment, length - SLACK
    moment = time[segment]
    if profile.words == 1:
        guard, need = profile.guard[0], profile.need[option]
        while moment < start + length:
            fits = (free[segment] - need) & guard == guard
            segment = following[segment]
            moment = time[segment]
            found = found if fits else segment
            start = start if fits else moment
    else:
        while moment < start + length:
            fits = has_room(profile, segment, option)
            segment = following[segment]
            moment = time[segment]
            if not fits:
                found, start = segment, moment
    profile.found = found
    return start


@kernel(inline=True)
def split(profile: Profile, segment: int, moment: float) -> int:
    """The segment that begins at a moment within this one."""
    if profile.time[segment] >= moment - SLACK:
        return segment
    new, words = profile.count, profile.words
    profile.count = new + 1
    profile.time[new], profile.next[new] = moment, profile.next[segment]
    profile.next[segment] = new
    profile.free[new * words] = profile.free[segment * words]
    for word in range(1, words):
        profile.free[new * words + word] = profile.free[segment * words + word]
    return new


@kernel(inline=True)
def take(profile: Profile, segment: int, option: int, end: float) -> int:
    """Takes what an option needs from the beginning of a segment on, and gives the segment that begins at its end."""
    time, following, free, words = profile.time, profile.next, profile.free, profile.words
    first, need = segment, profile.need[option * words]
    while time[following[segment]] <= end + SLACK:
        free[segment * words] -= need
        segment = following[segment]
    after = split(profile, segment, end)
    if after != segment:
        free[segment * words] -= need
    while words > 1 and first != after:
        for word in range(1, words):
            free[first * words + word] -= profile.need[option * words + word]
        first = following[first]
    return after


@kernel
def sort_by_segment(profile: Profile, segments: Ints, order: Ints, counts: Ints, result: Ints, step: int) -> None:
    """A stable sort of tasks by the segments given for them. With a step of -1 the result is reversed."""
    for segment in range(profile.count):
        counts[segment] = 0
    for task in range(len(order)):
        counts[segments[task]] += 1
    segment, place = 0, 0 if step > 0 else len(order) - 1
    for _ in range(profile.count):
        count = counts[segment]
        counts[segment] = place
        place += step * count
        segment = profile.next[segment]
    for k in range(len(order)):
        segment = segments[order[k]]
        result[counts[segment]] = order[k]
        counts[segment] += step
