"""Generates the source that computes a node. `calls` and `lists` hold the cases for the functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from reconf.formula.analysis import can_fail, free_variables
from reconf.formula.closures import has_loop
from reconf.formula.indexing import Index
from reconf.formula.limits import MAX_STEPS
from reconf.formula.native import calls, conditions, lists, runtime
from reconf.formula.native.binding import OUTPUT_FLOATS, Chain, Reads, routine_variables
from reconf.formula.native.hoisting import Hoisted, hoisted
from reconf.formula.native.source import Lines, Module, Operand, absent, all_present, loaded
from reconf.formula.nodes import Call, Field, Formula, Literal, Node, Read, Variable
from reconf.formula.scope import Epoch
from reconf.formula.types import INTERVAL, NUMBER, ListOf, Record, Type


class Emitter(Lines):
    """The lines may use `context`, its `state`, memory `m` and places `p`, the arguments `a`, `b`, `c`, and `NAN`."""

    def __init__(self, module: Module, epoch: Epoch, reads: Reads) -> None:
        super().__init__(module)
        self.epoch = epoch
        self.reads = reads
        self.allocations = 0
        self.lasting = 0  # allocations that must outlive the aggregate in which they were made
        self._operands: dict[str, Operand] = {}
        self._kinds: dict[str, Type] = {}
        self._levels: dict[str, int] = {}
        self._kept_at = (0, 0)  # the level and the depth of the kept part being written

    def formula(self, formula: Formula) -> list[str]:
        for position, variable in routine_variables(formula):
            argument, is_number = "abc"[position], variable.type == NUMBER
            code = self.let(f"float({argument})") if is_number else argument
            self.bind(variable.name, Operand(code, variable.type, sure=is_number, plain=True))
        if isinstance(formula.body.type, ListOf):
            self._write_list(formula.body)
        else:
            result = self.number(formula.body)
            if result.type != NUMBER:
                result = self.unless_absent(f"float({result.code})", NUMBER, result)
            self.add(f"return {result.code}")
        return self.lines()

    def _write_list(self, node: Node) -> None:
        count = self.let("0")

        def write(item: Node, _: bool) -> None:
            parts = self.coordinates(item) if item.type == INTERVAL else [self.number(item)]
            with self.when(all_present(*parts)):
                self.fail_if(f"{count} >= {OUTPUT_FLOATS}")
                for part in parts:
                    self.add(f"context.output.values[{count}] = {part.code}; {count} += 1")

        lists.each(self, node, write)
        self.add(f"return float({count})")

    def bind(self, name: str, operand: Operand) -> Variable:
        self._operands[name], self._kinds[name] = operand, operand.type
        self._levels[name] = len(self.openings) - 1
        return Variable(operand.type, name)

    def as_node(self, operand: Operand) -> Variable:
        return self.bind(f"'{self.module.new_name()}", operand)

    def is_hoisted(self, node: Node) -> bool:
        return hoisted(node, self._kinds) is not None

    def value(self, node: Node) -> Operand:
        if isinstance(node, Variable):
            return self._operands[node.name]
        if isinstance(node, Literal):
            return Operand(absent(node.type), node.type) if node.value is None else self._stored(Hoisted(node), None)
        if node not in self.known:
            found = hoisted(node, self._kinds)
            operand = self._stored(*found) if found else self._kept(node) or self._computed(node)
            self.known[node] = operand
        return self.known[node]

    def number(self, node: Node) -> Operand:
        """The value, fit for calculating with."""
        return self.unspelt(self.value(node))

    def unspelt(self, operand: Operand) -> Operand:
        if operand.type != NUMBER or operand.plain or not self.module.spellings:
            return operand
        return replace(operand, code=self.let(self.call(runtime.plain, "context", operand.code)), plain=True)

    def truth(self, node: Node) -> str:
        """An expression that is true if the condition is. It must be used at once."""
        if isinstance(node, Call) and not self.is_hoisted(node) and (test := conditions.quick_test(self, node)):
            return test
        return f"({self.value(node).code} == 1)"

    def coordinates(self, node: Node) -> list[Operand]:
        """The first two fields of a point or an interval, without building it."""
        assert isinstance(node.type, Record)
        if isinstance(node, Call) and node.function == node.type.name and not any(map(can_fail, node.arguments[2:])):
            return [self.number(argument) for argument in node.arguments[:2]]
        return [self.number(Field(kind, node, name)) for name, kind in node.type.fields[:2]]

    def unless_absent(self, expression: str, kind: Type, *operands: Operand) -> Operand:
        """An expression that has a value whenever the operands have, and is evaluated only then."""
        sure = all(operand.sure for operand in operands)
        code = expression if sure else f"{expression} if {all_present(*operands)} else {absent(kind)}"
        return Operand(self.let(code), kind, sure=sure, plain=True)

    def checked(self, expression: str, kind: Type) -> Operand:
        """An expression that may give the mark of a failure."""
        operand = Operand(self.let(expression), kind)
        self.fail_if(operand.failed)
        return operand

    def allocated(self, kind: Type, kernel: Callable[..., int], *arguments: str) -> Operand:
        self.uses_arena()
        self.allocations += 1
        return self.checked(self.call(kernel, "context", *arguments), kind)

    @contextmanager
    def borrowing(self) -> Iterator[None]:
        """Gives the arena back what the lines within took from it, if they are in a loop and nothing keeps it."""
        before, allocations, lasting, known = self.gap(), self.allocations, self.lasting, dict(self.known)
        yield
        if self.allocations > allocations and self.lasting == lasting and len(self.openings) > 1:
            top = self.module.new_name()
            before.add(f"{top} = context.top")
            self.add(f"context.top = {top}")
            self.known = known

    def spend(self, steps: str) -> None:
        """Counts steps towards their limit. Only loops within loops can run away."""
        if len(self.openings) > 1:
            self.openings[0].add("steps = 0")
            self.add(f"steps += {steps}")
            self.fail_if(f"steps > {MAX_STEPS}")

    def uses_arena(self) -> None:
        self.module.builds_values = True
        self.openings[0].add(self.call(runtime.clear, "context"))

    def _stored(self, part: Hoisted, row: Node | None) -> Operand:
        node = part.node
        if row is not None:
            at = self.value(row).code
            code = loaded(node.type, f"{self.module.place(part)} + {at}")
        else:
            code = self.module.place(part)
            code = f"m[{code}]" if node.type == NUMBER else code
        if can_fail(node.over if isinstance(node, Index) else node):
            return self.checked(code, node.type)
        return Operand(self.let(code), node.type, sure=isinstance(node, Literal))

    def _kept(self, node: Node) -> Operand | None:
        """A costly part that the innermost loops do not change is computed in their first round that needs it."""
        level = max((self._levels[name] for name in free_variables(node)), default=0)
        depth = len(self.openings) - 1
        if level >= depth or (level, depth) == self._kept_at or not has_loop(node):
            return None
        done, result = self.module.new_name(), self.module.new_name()
        self.openings[level].add(f"{done} = False; {result} = {absent(node.type)}")
        outer, self._kept_at = self._kept_at, (level, depth)
        with self.block(f"if not {done}"):
            operand = self._computed(node)
            self.add(f"{done} = True; {result} = {operand.code}")
        self._kept_at = outer
        self.lasting += node.type != NUMBER
        return replace(operand, code=result)

    def _computed(self, node: Node) -> Operand:
        if isinstance(node, Field):
            assert isinstance(node.of.type, Record)
            record = self.value(node.of)
            address = f"{record.code} + {1 + [name for name, _ in node.of.type.fields].index(node.name)}"
            return Operand(self.unless_absent(loaded(node.type, address), node.type, record).code, node.type)
        if isinstance(node, Call):
            return calls.emit(self, node)
        if isinstance(node, Read):
            return self._read(node)
        return lists.built(self, node)

    def _read(self, node: Read) -> Operand:
        read, arguments = self.reads[node.function], [self.number(argument) for argument in node.arguments]
        if isinstance(read, Chain):
            return self.unless_absent(lists.built(self, node).code, node.type, *arguments)
        code = self.unless_absent(self.call(read, "state", *(a.code for a in arguments)), NUMBER, *arguments).code
        result = Operand(code, NUMBER, plain=True)
        return result if node.type == NUMBER else self.unless_absent(f"int({code})", node.type, result)
