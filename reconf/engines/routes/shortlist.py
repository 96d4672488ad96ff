"""The few most promising places for one insertion."""

from reconf.native import Bundle, Floats, Ints, Random, chance, floats, ints, kernel


class Shortlist(Bundle):
    """Entries by rising estimate."""

    random: Random
    blink: float = 0.0  # the chance of overlooking a place
    quota: int  # the most entries for one vehicle
    size: int = 0
    bar: float = 0.0  # only a lower estimate can enter

    estimate: Floats
    vehicle: Ints
    before: Ints  # the node that the stop goes after
    detail: Ints  # for one stop its reloads, as bits; for a pair the node that the second goes after
    certain: Ints  # 1 if the estimate is the cost


def empty_shortlist(length: int, quota: int, random: Random) -> Shortlist:
    return Shortlist(
        random=random,
        quota=quota,
        estimate=floats(length),
        vehicle=ints(length),
        before=ints(length),
        detail=ints(length),
        certain=ints(length),
    )


@kernel
def enter(shortlist: Shortlist, estimate: float, vehicle: int, before: int, detail: int, certain: bool) -> None:
    if chance(shortlist.random, shortlist.blink):
        return
    length, rivals, k = len(shortlist.estimate), 0, 0
    while k < shortlist.size:
        rivals += shortlist.vehicle[k] == vehicle
        if rivals == shortlist.quota:
            break
        k += 1
    if k < shortlist.size and shortlist.estimate[k] <= estimate:
        return
    if k == length:
        k -= 1
    elif k == shortlist.size:
        shortlist.size += 1
    while k > 0 and shortlist.estimate[k - 1] > estimate:
        shortlist.estimate[k], shortlist.vehicle[k] = shortlist.estimate[k - 1], shortlist.vehicle[k - 1]
        shortlist.before[k], shortlist.detail[k] = shortlist.before[k - 1], shortlist.detail[k - 1]
        shortlist.certain[k] = shortlist.certain[k - 1]
        k -= 1
    shortlist.estimate[k], shortlist.vehicle[k] = estimate, vehicle
    shortlist.before[k], shortlist.detail[k], shortlist.certain[k] = before, detail, int(certain)
    if shortlist.size == length:
        shortlist.bar = min(shortlist.bar, shortlist.estimate[length - 1])
