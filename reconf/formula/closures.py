"""Compiles a checked formula to Python closures. They define what a formula means; native code must agree."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from types import MappingProxyType

from reconf.errors import Place, SpecError
from reconf.formula import closure_calls
from reconf.formula.analysis import (
    free_variables,
    is_constant,
    lists_gone_through,
    reads_state,
    remembered,
    written_name,
)
from reconf.formula.closure_calls import Closure, Items
from reconf.formula.indexing import Buckets, Index, indexed
from reconf.formula.limits import MAX_STEPS
from reconf.formula.meanings import Hint, Refusal, bounded
from reconf.formula.nodes import (
    Call,
    Data,
    Field,
    Formula,
    Literal,
    Loop,
    Node,
    Origin,
    Read,
    Repeat,
    Variable,
    children,
)
from reconf.formula.scope import Epoch
from reconf.formula.text import show
from reconf.formula.types import NUMBER, ListOf, RowOf
from reconf.formula.values import Row, Value

Reads = Mapping[str, Callable[..., Value]]
_UNSET = object()
_STEPS = 0  # the slot of the frame that counts the steps taken


class EvaluationError(SpecError):
    """A formula has no answer for these values, as in a division by zero."""


def compile_closure(formula: Formula, epoch: Epoch, reads: Reads = MappingProxyType({})) -> Callable[..., Value]:
    """A function of the formula's variables, for one thread. Lists that it gives may be shared: never change them."""
    return compile_indexed(replace(formula, body=indexed(formula.body)), epoch, reads, explained=True)


def compile_indexed(formula: Formula, epoch: Epoch, reads: Reads, *, explained: bool) -> Callable[..., Value]:
    """Errors that are not `explained` have no fault, which saves looking for the nearest name in each."""
    compiler = ClosureCompiler(formula, epoch, reads, explained=explained)
    body, frame, stale = compiler.value(formula.body), compiler.frame, compiler.stale[0]
    end = 1 + len(formula.variables)

    def evaluate(*values: Value) -> Value:
        if len(values) + 1 != end:
            raise TypeError(f"the formula takes {end - 1} values, not {len(values)}")
        frame[_STEPS] = 0
        frame[1:end] = values
        for slot in stale:
            frame[slot] = _UNSET
        return body()

    return evaluate


@remembered
def has_loop(node: Node) -> bool:
    """Whether the node goes through a list, so that its value is worth keeping."""
    return isinstance(node, Repeat) or bool(lists_gone_through(node)) or any(map(has_loop, children(node)))


class ClosureCompiler:
    """All closures of a formula share one frame, which holds its variables and the values that it keeps."""

    def __init__(self, formula: Formula, epoch: Epoch, reads: Reads, *, explained: bool) -> None:
        self._explained = explained
        self.epoch = epoch
        self.frame: list[Value] = [0]
        # For the formula itself and for each open loop, the slots of the kept values that its next round outdates.
        self.stale: list[list[int]] = [[]]
        self._source = formula.source
        self._reads = reads
        self._slots = {variable.name: self._new_slot() for variable in formula.variables}
        self._levels = dict.fromkeys(self._slots, 0)
        self._kept_at = 0  # what surrounds the current node is evaluated once for each round of this level

    def _new_slot(self) -> int:
        self.frame.append(_UNSET)
        return len(self.frame) - 1

    def value(self, node: Node) -> Closure:
        match node:
            case Literal(value=constant) | Data(value=constant):
                return lambda: constant
            case Variable():
                frame, slot = self.frame, self._slots[node.name]
                return lambda: frame[slot]
        level = max((self._levels[name] for name in free_variables(node)), default=0 if reads_state(node) else -1)
        if level >= self._kept_at or not (is_constant(node) or has_loop(node)):
            return self._computed(node)
        outer, self._kept_at = self._kept_at, level
        compute = self._computed(node)
        self._kept_at = outer
        return self._kept(compute, level)

    def _kept(self, compute: Closure, level: int) -> Closure:
        frame, slot = self.frame, self._new_slot()
        if level >= 0:
            self.stale[level].append(slot)

        def kept() -> Value:
            value = frame[slot]
            if value is _UNSET:
                try:
                    value = compute()
                except EvaluationError as error:  # finding it again may take as long as the limit on steps allows
                    value = error
                frame[slot] = value
            if type(value) is EvaluationError:
                raise EvaluationError(*value.faults)
            return value

        return kept

    def _computed(self, node: Node) -> Closure:
        match node:
            case Field():
                return self._field(node)
            case Call():
                return closure_calls.compile_call(self, node)
            case Read():
                return self.strict(node, self._reads[node.function])
            case Index():
                return self._index(node)
        return self.guarded(node, bounded, self.items(node))

    def _field(self, node: Field) -> Closure:
        name = node.name
        if isinstance(node.of.type, RowOf) and isinstance(node.of, Variable):
            frame, slot = self.frame, self._slots[node.of.name]
            return lambda: None if (row := frame[slot]) is None else row.fields[name]
        of = self.value(node.of)
        if isinstance(node.of.type, RowOf):
            return lambda: None if (row := of()) is None else row.fields[name]
        return lambda: None if (record := of()) is None else record.get(name)

    def _index(self, node: Index) -> Closure:
        over = self.value(node.over)
        key = compile_indexed(Formula(node.key, (node.variable,), self._source), self.epoch, {}, explained=True)
        several = isinstance(node.key.type, ListOf)

        def build() -> Buckets | None:
            if (listed := over()) is None:
                return None
            items = [item for item in listed if item is not None]
            keys = ((key(item) or []) if several else [key(item)] for item in items)
            return Buckets(items, keys, numbers=node.key.type in (NUMBER, ListOf(NUMBER)))

        return build

    def failure(self, node: Node) -> Callable[[str, Hint], EvaluationError]:
        """Makes the errors of a node, which name the variables that are bound around it."""
        frame, source = self.frame, self._source
        bound = [(written_name(name), slot) for name, slot in self._slots.items()]
        origin = node.origin if node.origin.source.text else Origin(source, 0, len(source.text))

        def error(message: str, hint: Hint) -> EvaluationError:
            if not self._explained:
                return EvaluationError()
            hint = hint if isinstance(hint, str) else hint()
            values = ", ".join(f"{name} = {_located(frame[slot], source.place)}" for name, slot in bound)
            used = f", as used in {source.place.key}" if origin.source != source and source.place.key else ""
            return EvaluationError(origin.fault(f"{message}{used}{f', where {values}' if values else ''}", hint))

        return error

    def guarded(self, node: Node, meaning: Callable[[Value], Value], argument: Closure) -> Closure:
        """Applies a meaning that also takes no value."""
        error = self.failure(node)

        def apply() -> Value:
            try:
                return meaning(argument())
            except Refusal as refusal:
                raise error(*refusal.args) from None

        return apply

    def strict(self, node: Call | Read, meaning: Callable[..., Value], *, counted: bool = False) -> Closure:
        """Evaluates every argument, and applies the meaning if they all have a value. It may go through lists."""
        arguments = [
            self.counted(a) if counted and isinstance(a.type, ListOf) else self.value(a) for a in node.arguments
        ]
        error = self.failure(node)

        def on_one() -> Value:
            value = first()
            try:
                return None if value is None else meaning(value)
            except Refusal as refusal:
                raise error(*refusal.args) from None

        def on_two() -> Value:
            a, b = first(), second()
            try:
                return None if a is None or b is None else meaning(a, b)
            except Refusal as refusal:
                raise error(*refusal.args) from None

        def on_any() -> Value:
            values = [argument() for argument in arguments]
            try:
                return None if None in values else meaning(*values)
            except Refusal as refusal:
                raise error(*refusal.args) from None

        if len(arguments) not in (1, 2):
            return on_any
        first, second = arguments[0], arguments[-1]
        return on_one if len(arguments) == 1 else on_two

    def items(self, node: Node) -> Items:
        """The items of a list that have a value. Those of a repetition are computed only as they are asked for."""
        if isinstance(node, Repeat):
            return self._loops(node, node.loops)
        listed = self.counted(node)
        return lambda: [item for item in listed() or () if item is not None]

    def counted(self, node: Node, value: Closure | None = None) -> Closure:
        """A list whose items count towards the limit on steps."""
        listed, frame, error = value or self.value(node), self.frame, self.failure(node)

        def count() -> Value:
            items = listed()
            frame[_STEPS] += len(items or ())
            if frame[_STEPS] > MAX_STEPS:
                message = f"this formula goes through more than {MAX_STEPS:,} items, which is the limit"
                raise error(message, "Narrow its loops with a filter such as if t.order = task.order.")
            return items

        return count

    def _loops(self, node: Repeat, loops: tuple[Loop, ...]) -> Items:
        loop, frame, slot = loops[0], self.frame, self._new_slot()
        over = self.counted(loop.over)
        around = self._slots, self._levels, self._kept_at
        self._kept_at = len(self.stale)
        self._slots = {**self._slots, loop.variable.name: slot}
        self._levels = {**self._levels, loop.variable.name: self._kept_at}
        self.stale.append([])
        conditions = [self.value(condition) for condition in loop.conditions]
        innermost = len(loops) == 1
        inner = self.value(node.item) if innermost else self._loops(node, loops[1:])
        stale = self.stale.pop()
        self._slots, self._levels, self._kept_at = around

        def rounds() -> Iterator[Value]:
            for current in over() or ():
                if current is None:
                    continue
                frame[slot] = current
                for kept in stale:
                    frame[kept] = _UNSET
                for condition in conditions:
                    if not condition():
                        break
                else:
                    if not innermost:
                        yield from inner()
                    elif (item := inner()) is not None:
                        yield item

        return rounds


def _located(value: Value, formula: Place) -> str:
    """A value, and for a row where it is. The formula's own file is not named again."""
    place = value.place if isinstance(value, Row) else Place()
    where = str(replace(place, key=None, file=None if place.file == formula.file else place.file))
    return f"{show(value, 4)} ({where})" if where else show(value, 4)
