"""Random formulas over the shop of `formula_world` that are mostly well typed, and meet absent values and errors."""

import re

# A capital letter in braces is a part of that kind. {+K} names a new loop variable, which {@K} parts may then use.
_FORMS = {
    "N": """
        {N} + {N} ¦ {N} - {N} ¦ {N} * {N} ¦ {N} / {N} ¦ {N} ^ {N} ¦ {N} ^ 2 ¦ -{N} ¦ mod({N}, {N}) ¦ abs({N})
        ¦ round({N}) ¦ round({N}, {N}) ¦ floor({N}) ¦ ceil({N}) ¦ sqrt({N}) ¦ exp({N}) ¦ log({N}) ¦ live({N})
        ¦ min({N}, {N}) ¦ max({N}, {N}, {N}) ¦ if({B}, {N}, {N}) ¦ if({B}, {N}) ¦ default({N}, {N}) ¦ {B} * 2
        ¦ {T}.hours ¦ {T}.due ¦ {T}.machine ¦ {R}.speed ¦ end({T}) ¦ {T}.times[{R}] ¦ price[{S}] ¦ {P}.x ¦ {I}.end
        ¦ sum({L}) ¦ product({L}) ¦ mean({L}) ¦ stdev({L}) ¦ min({L}) ¦ max({L}) ¦ first({L}) ¦ {L}[{N}] ¦ {L}[1]
        ¦ length({L}) ¦ count({L}) ¦ length({U}) ¦ count({C}) ¦ length({W}) ¦ changeover[{S}, {S}] ¦ grid[{N}, 2]
        ¦ grid[{R}, {N}] ¦ if({B}, grid, changeover)[{S}, {S}] ¦ dist({P}, {P}) ¦ dist({T}, default({R}, {T}))
        ¦ dist(paris, latlong({N}, {N})) ¦ overlap({I}, {I}) ¦ weekday({N} * 1d) ¦ hour({N} * 5h)
        ¦ at({N} * 1d, "2:30") ¦ at({N}, {R}.opens) ¦ sum({T}.sizes) ¦ length(distinct([{@S}, {@S}] for {+T} in {U}))
        ¦ length(distinct({@P} for {+T} in {U})) ¦ late({T}) ¦ total({N})
    """,
    "B": """
        {N} < {N} ¦ {N} <= {N} ¦ {N} > {N} ¦ {N} >= {N} ¦ {N} = {N} ¦ {N} != {N} ¦ {S} = {S} ¦ {S} != {S} ¦ {S} < {S}
        ¦ {T} = {T} ¦ {N} = {R} ¦ {N} = {S} ¦ {B} and {B} ¦ {B} or {B} ¦ not {B} ¦ {B} = {B} ¦ hasvalue({N})
        ¦ hasvalue({T}) ¦ hasvalue({L}) ¦ hasvalue({P}) ¦ {T}.rush ¦ assigned({T}) ¦ {N} in {L} ¦ {T} in {U}
        ¦ {S} in {W}
        ¦ {S} not in {S} ¦ {R} in {T}.times ¦ all({C}) ¦ any({C}) ¦ {L} = {L} ¦ {P} != {P} ¦ if({B}, {B})
    """,
    "S": """
        {T}.ink ¦ {T}.follows ¦ {R}.inks ¦ {R}.id ¦ {S} + {S} ¦ {S} + {N} ¦ string({N}) ¦ string({B}) ¦ string({T})
        ¦ if({B}, {S}, {S}) ¦ string(if({B}, {R}, {S})) ¦ first({W}) ¦ {I}.label ¦ {W}[2] ¦ default({S}, {N})
    """,
    "T": "first({U}) ¦ {U}[{N}] ¦ if({B}, {T}, {T}) ¦ default({T}, {T}) ¦ tasks[{S}] ¦ first(rows({S}))",
    "R": "resourcefor({T}) ¦ {T}.home ¦ if({B}, {R}) ¦ resources[string({N})] ¦ default({R}, 'M1')",
    "P": "{T}.at ¦ xy({N}, {N}) ¦ default({P}, depot) ¦ if({B}, {P}, {P})",
    "I": "interval({N}, {N}) ¦ interval({N}, {N}, {S}) ¦ if({B}, {I}, lunch) ¦ first({@I} for {+T} in {U})",
    "L": """
        [{N}, {N}] ¦ {T}.loads ¦ range({N}, min({N}, 5)) ¦ {L} + {L} ¦ {L} + {N} ¦ distinct({L}) ¦ if({B}, {L})
        ¦ if({B}, {N}, {L}) ¦ default({L}, {L}) ¦ {@N} for {+T} in {U} ¦ {@N} for {+N} in {L} if {@B}
        ¦ {@N} for {+R} in resources for {+T} in {@U} if {@B} ¦ mapover({U}, "{+T}", {@L})
    """,
    "U": """
        tasksfor({R}) ¦ [{T}, {T}] ¦ {U} + {U} ¦ distinct({U}) ¦ {@T} for {+T} in {U} if {@B} and {@B}
        ¦ {@T} for {+T} in tasks if {#}.order = {T}.order and {@B} ¦ {@T} for {+T} in tasks if {@B} and {#}.step = {N}
        ¦ {@T} for {+T} in tasks if {S} in {#}.follows ¦ {@T} for {+T} in tasks if {#}.id in {W}
        ¦ {@T} for {+T} in tasks if {#}.home = {R} ¦ {@T} for {+T} in tasks if {N} in {#}.loads
    """,
    "W": "[{S}, {S}] ¦ {@S} for {+T} in {U} ¦ {@S} for {+S} in {S} ¦ distinct({W})",
    "C": "{@B} for {+T} in {U} ¦ [{B}, {B}] ¦ {@B} for {+N} in {L} for {+T} in {@U}",
}
_LEAVES = {
    "N": [
        "0",
        "1",
        "2",
        "3",
        "0.1",
        "2.5",
        "inf",
        "task.due",
        "end(task)",
        "end(previous)",
        "makespan",
        "task.machine",
    ],
    "B": ["true", "false", "task.rush", "assigned(previous)", "previous.rush"],
    "S": ['"red"', '"A"', '""', '"7"', '"B;C"', "task.ink", "previous.ink", "previous.id", "resourcefor(task).id"],
    "T": ["task", "previous"],
    "R": ["resource", "resourcefor(task)"],
    "P": ["depot", "task.at", "previous.at"],
    "I": ["lunch", "interval(1, end(task))"],
    "L": ["codes", "task.loads", "[end(task), 2]"],
    "U": ["tasks", "tasksfor(resource)"],
    "W": ["[task.ink, previous.ink]"],
    "C": ["[task.rush, assigned(previous)]"],
}
_PART = re.compile(r"\{([+@#]?)([A-Z]?)\}")


def random_formula(random, kind, depth, variables=(), confusion=0.0):
    """`confusion` is the chance that a part is of some other kind than it should be."""
    if random.random() < confusion:
        if random.random() < 0.3:
            return random.choice(["[]", "task.blank", "task.times", "grid", "price", "stops", "stops[1]", "[[task]]"])
        kind = random.choice(list(_FORMS))
    mine = [name for name, its_kind in variables if its_kind == kind]
    if depth <= 0 or random.random() < 0.1:
        return random.choice(mine if mine and random.random() < 0.7 else _LEAVES[kind])
    form = random.choice(_FORMS[kind].split("¦")).strip()
    new = [(f"x{len(variables) + at}", found) for at, found in enumerate(re.findall(r"\{\+([A-Z])\}", form))]
    unnamed, named = iter(new), []

    def part(match):
        mark, its_kind = match.groups()
        if mark == "+":
            named.append(next(unnamed))
            return named[-1][0]
        if mark == "#":
            return new[0][0]
        # The list of a second loop sees only the first loop's variable.
        is_second_list = form[: match.start()].endswith(" in ") and len(named) == 2
        visible = [*variables, *(new[:1] if is_second_list else new if mark == "@" else ())]
        return f"({random_formula(random, its_kind, depth - random.choice((1, 1, 2)), visible, confusion)})"

    return _PART.sub(part, form)
