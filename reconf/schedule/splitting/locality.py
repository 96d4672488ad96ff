"""Whether a formula reads the schedule only about one task, or only about one resource."""

from collections.abc import Collection

from reconf.formula import number
from reconf.formula.nodes import Call, Literal, Node, Read, Repeat, walk
from reconf.schedule.splitting.algebra import FALSE, NEIGHBOURS, TASK_TIMES, ZERO, reads, replaced
from reconf.schedule.splitting.spans import Facts

OF_TASK = TASK_TIMES | {"assigned", "resourcefor", "row_for"}
OF_RESOURCE = frozenset({"tasksfor", "complete", "preptime", "busytime", "reloads", "previousdelta", "busy_between"})
_OF_COMPANIONS = NEIGHBOURS | {"groupfor"}


def about_task(node: Node, task: Node) -> bool:
    return all(read.function in OF_TASK and read.arguments[0] == task for read in reads(node))


def about_resource(node: Node, resource: Node) -> bool:
    sources = {loop.variable: loop.over for part in walk(node) if isinstance(part, Repeat) for loop in part.loops}

    def on_it(tasks: Node) -> bool:
        """Whether a task, or every task of a list, is on the resource."""
        match tasks:
            case Read(function="tasksfor"):
                return tasks.arguments[0] == resource
            case Read() if tasks.function in _OF_COMPANIONS:
                return on_it(tasks.arguments[0])
            case Repeat():
                return on_it(tasks.item)
            case Call(function="first" | "index" | "distinct"):
                return on_it(tasks.arguments[0])
            case Call(function="if" | "default" as function):
                return all(map(on_it, tasks.arguments[function == "if" :]))
        return any(tasks == variable and on_it(over) for variable, over in sources.items())

    return all(
        read.arguments[0] == resource
        if read.function in OF_RESOURCE
        else read.function in OF_TASK | _OF_COMPANIONS and on_it(read.arguments[0])
        for read in reads(node)
    )


def when_left_out(facts: Facts, node: Node, task: Node) -> Node:
    """What a node comes to when a task is on no resource."""
    changes: dict[Node, Node] = {
        read: FALSE if read.function == "assigned" else Literal(read.type, None)
        for read in _reads_of(node, task, OF_TASK | NEIGHBOURS)
    }
    return facts.folded(replaced(node, changes))


def when_empty(facts: Facts, node: Node, resource: Node) -> Node:
    """What a node comes to when a resource has no task."""
    values = {"complete": number(facts.start_time)}
    changes: dict[Node, Node] = {
        read: Literal(read.type, None) if read.function == "tasksfor" else values.get(read.function, ZERO)
        for read in _reads_of(node, resource, OF_RESOURCE - {"busy_between"})
    }
    return facts.folded(replaced(node, changes))


def _reads_of(node: Node, subject: Node, functions: Collection[str]) -> list[Read]:
    return [read for read in reads(node) if read.function in functions and read.arguments[0] == subject]
