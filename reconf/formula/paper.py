"""The spelling of Montana's paper, rewritten to repetitions."""

from __future__ import annotations

from dataclasses import replace

from reconf.formula.syntax import Syntax

# The function that each applies to its repetition. `splice` is no function of the language: the checker flattens.
LOOPS = {
    "sumover": "sum",
    "maxover": "max",
    "minover": "min",
    "andover": "all",
    "orover": "any",
    "find": "first",
    "mapover": "splice",
    "loop": "splice",
}
ALIASES = {"taskstarttime": "start", "taskendtime": "end", "starttime": "start_time", "endtime": "end_time"}


def rewritten(call: Syntax) -> Syntax | None:
    """`sumover(list, "x", formula)` as `sum(formula for x in list)`, or None if the call has another shape."""
    if len(call.parts) != 3 or call.parts[1].kind not in ("text", "name"):
        return None
    function = call.word.lower()
    over, name, item = call.parts
    if function == "loop":
        one = Syntax("number", "1", over.start, over.end)
        over = Syntax("operator", "range", over.start, over.end, (one, over))
    conditions: tuple[Syntax, ...] = ()
    if function == "find":
        item, conditions = replace(name, kind="name"), (item,)
    loop = replace(name, kind="loop", parts=(over, *conditions))
    repeat = replace(call, kind="repeat", parts=(item, loop))
    return replace(call, kind="operator", word=LOOPS[function], parts=(repeat,))
