"""Resolves the names in a formula, gives every part a type, and reports all that is wrong with it."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import NamedTuple

from reconf.errors import Fault, SpecError, nearest, suggestion
from reconf.formula import limits, paper
from reconf.formula.analysis import fresh_name, remembered
from reconf.formula.application import BAD, Application, mismatch
from reconf.formula.conversions import fields_of, first_fit, flattened, is_invalid, referred
from reconf.formula.functions import FUNCTIONS
from reconf.formula.literals import literal
from reconf.formula.nodes import Call, Formula, Literal, Loop, Node, Origin, Repeat, Source, Variable, children
from reconf.formula.operators import OPERATORS, Rule, field
from reconf.formula.scope import Scope
from reconf.formula.syntax import Syntax, parse
from reconf.formula.types import BOOLEAN, INVALID, MATRIX, NUMBER, ListOf, Type

_CONSTANTS = {"true": Literal(BOOLEAN, True), "false": Literal(BOOLEAN, False), "inf": Literal(NUMBER, math.inf)}
_OTHER_NAMES = {
    "average": "mean",
    "avg": "mean",
    "len": "length",
    "ln": "log",
    "ceiling": "ceil",
    "roundup": "ceil",
    "rounddown": "floor",
    "int": "floor",
    "unique": "distinct",
    "coalesce": "default",
    "isblank": "not hasvalue",
    "distance": "dist",
    "str": "string",
    "text": "string",
}


def check(
    source: Source,
    scope: Scope,
    variables: Mapping[str, Type] = MappingProxyType({}),
    wanted: Type | Sequence[Type] | None = None,
) -> Formula:
    """Raises a `SpecError` with every fault. The result is converted to the first of `wanted` that fits.

    A formula that uses an `INVALID` name raises nothing for it, and its body is then `INVALID` too.
    """
    checker = _Checker(scope, variables)
    body = checker.formula(_Setting(source, {}, ()), wanted)
    if checker.faults:
        raise SpecError(*checker.faults)
    return Formula(body, tuple(checker.variables.values()), source)


def check_definitions(scope: Scope, variables: Collection[str] = ()) -> list[Fault]:
    """The faults that definitions have however they are used. They may name `variables` and `scope.absent`."""
    faults: list[Fault] = []
    for name, definition in scope.definitions.items():
        unknown = dict.fromkeys([*variables, *scope.absent], INVALID)
        checker = _Checker(scope, {key: INVALID for key in unknown if key not in (*scope.data, *scope.definitions)})
        checker.formula(_Setting(definition.source, dict.fromkeys(definition.parameters, BAD), (name,)), None)
        faults += checker.faults
    return list(dict.fromkeys(faults))


class _Extent(NamedTuple):
    size: int
    depth: int
    choices: int
    loops: int


@remembered
def _extent(node: Node) -> _Extent:
    below = [_extent(child) for child in children(node)] or [_Extent(0, 0, 0, 0)]
    lazy = isinstance(node, Call) and node.function in ("if", "default", "and", "or")
    return _Extent(
        1 + sum(part.size for part in below),
        1 + max(part.depth for part in below),
        max(part.choices + (lazy and index > 0) for index, part in enumerate(below)),
        max(below[0].loops, len(node.loops) + max(part.loops for part in below[1:]))
        if isinstance(node, Repeat)
        else max(part.loops for part in below),
    )


_LIMITS = _Extent(limits.MAX_SIZE, limits.MAX_DEPTH, limits.MAX_CHOICES, limits.MAX_LOOPS)
_COUNTED = ("operations", "levels of operations", "choices within choices", "loops within loops")


class _TooLarge(Exception):
    """Ends the check at once. Its argument is the position of the limit in `_LIMITS`."""


@dataclass(frozen=True)
class _Setting:
    """Where in the user's text the checker is."""

    source: Source
    names: Mapping[str, Node]  # loop variables and parameters
    within: tuple[str, ...]  # the definitions being written out

    def origin(self, syntax: Syntax) -> Origin:
        return Origin(self.source, syntax.start, syntax.end)


class _Checker:
    def __init__(self, scope: Scope, variables: Mapping[str, Type]) -> None:
        self.scope = scope
        self.variables = {name: Variable(kind, name) for name, kind in variables.items()}
        self.faults: list[Fault] = []
        self._taken = set(variables)
        self._visited = 0
        self._depth = 0

    def formula(self, setting: _Setting, wanted: Type | Sequence[Type] | None) -> Node:
        source = setting.source
        try:
            body = self._text(setting)
            if wanted is not None:
                whole = Origin(source, 0, len(source.text.rstrip()))
                body = first_fit(body, wanted) or self._refuse(whole, *mismatch(body, wanted))
            _within_limits(_extent(body))
            return body
        except _TooLarge as error:
            passed = error.args[0]
            message = f"this formula has more than {_LIMITS[passed]:,} {_COUNTED[passed]}, counting its definitions"
            hint = "Put long series of values or cases in data, and use a map or sum(…)."
            self.faults.append(Fault(message, source.place, hint, source.text))
            return BAD

    def _text(self, setting: _Setting) -> Node:
        try:
            syntax = parse(setting.source)
        except SpecError as error:
            self.faults += error.faults
            return BAD
        return self._node(syntax, setting)

    def _node(self, syntax: Syntax, setting: _Setting) -> Node:
        self._visited += 1
        self._depth += 1
        _within_limits(_Extent(self._visited, self._depth, 0, 0))
        node = self._typed(syntax, setting)
        self._depth -= 1
        _within_limits(_extent(node))
        return node

    def _typed(self, syntax: Syntax, setting: _Setting) -> Node:
        origin = setting.origin(syntax)
        match syntax.kind:
            case "name":
                return self._name(syntax, setting)
            case "call":
                return self._call(syntax, setting)
            case "operator":
                return self._operator(syntax, setting)
            case "repeat":
                return self._repeat(syntax, setting)
            case "field":
                of = referred(self._node(syntax.parts[0], setting), self.scope.data)
                return self._apply(
                    lambda call: field(call, syntax.word, self.scope.functions), syntax.word, [of], origin
                )
        try:
            return literal(syntax, origin, self.scope.epoch)
        except SpecError as error:
            self.faults += error.faults
            return BAD

    def _refuse(self, origin: Origin, message: str, hint: str = "") -> Node:
        self.faults.append(origin.fault(message, hint))
        return BAD

    def _apply(self, rule: Rule, name: str, nodes: Sequence[Node], origin: Origin) -> Node:
        if any(is_invalid(node.type) for node in nodes):
            return BAD
        known = len(self.faults)
        node = rule(Application(name, nodes, origin, self.scope.epoch, self.faults))
        return BAD if len(self.faults) > known else node

    def _operator(self, syntax: Syntax, setting: _Setting) -> Node:
        first, *rest = syntax.parts or [None]
        if first and syntax.word == "index" and (first.kind, first.word) == ("operator", "index"):
            return self._operator(replace(syntax, parts=(*first.parts, *rest)), setting)  # m[a][b] is m[a, b]
        nodes = [self._node(part, setting) for part in syntax.parts]
        rule = _splice if syntax.word == "splice" else OPERATORS.get(syntax.word) or FUNCTIONS[syntax.word]
        return self._apply(rule, syntax.word, nodes, setting.origin(syntax))

    def _name(self, syntax: Syntax, setting: _Setting) -> Node:
        name, origin, scope = syntax.word, setting.origin(syntax), self.scope
        folded = name.lower()
        if name in setting.names and setting.within and name in scope.definitions[setting.within[-1]].parameters:
            return setting.names[name]  # a fault in a parameter is marked where its value was written
        if found := setting.names.get(name) or self.variables.get(name) or scope.data.get(name):
            return replace(found, origin=origin)
        if defined := self._defined(name):
            return self._written_out(defined, [], origin, setting)
        if found := _CONSTANTS.get(folded) or scope.data.get(paper.ALIASES.get(folded, "")):
            return replace(found, origin=origin)
        if name in scope.absent:
            return self._refuse(origin, f"{name} does not exist here", scope.absent[name])
        if folded in scope.functions:
            return self._apply(scope.functions[folded], name, [], origin)
        return self._refuse(origin, f"nothing is called {name}", self._meant(name, setting))

    def _meant(self, name: str, setting: _Setting) -> str:
        rows = {**self.variables, **setting.names}
        owners = [key for key, node in rows.items() if name in fields_of(node.type)]
        if owners:
            return f"Did you mean {' or '.join(f'{owner}.{name}' for owner in owners)}?"
        if name.lower() in ("yes", "no"):
            return f'Write true or false for a condition, or "{name}" in quotes for text.'
        if name.lower() in FUNCTIONS:
            return f"It is a function: write {name}(…)."
        known = [*rows, *self.scope.data, *self.scope.definitions]
        if match := nearest(name, [*known, *self.scope.functions, *_CONSTANTS]):
            return f"Did you mean {match}?"
        return f'For text, write "{name}" in quotes. {suggestion(name, known)}'.strip()

    def _defined(self, name: str) -> str | None:
        if name in self.scope.definitions:
            return name
        return next((known for known in self.scope.definitions if known.lower() == name.lower()), None)

    def _call(self, syntax: Syntax, setting: _Setting) -> Node:
        name, origin = syntax.word, setting.origin(syntax)
        folded = name.lower()
        defined = self._defined(name)
        if folded in paper.LOOPS and not defined:
            if rewritten := paper.rewritten(syntax):
                return self._typed(rewritten, setting)
            hint = f'Write {name}({"5" if folded == "loop" else "tasks"}, "x", a formula that uses x).'
            return self._refuse(origin, f"{name} takes three values, and the second is a name in quotes", hint)
        nodes = [self._node(part, setting) for part in syntax.parts]
        rule = FUNCTIONS.get(folded) or self.scope.functions.get(paper.ALIASES.get(folded, folded))
        # A definition without parameters is a value, and leaves the function of the same name alone.
        if defined and (not rule or self.scope.definitions[defined].parameters):
            return self._written_out(defined, nodes, origin, setting)
        if rule:
            return self._apply(rule, name, nodes, origin)
        origin = replace(origin, end=origin.start + len(name))
        if folded in self.scope.absent:
            return self._refuse(origin, f"{name} does not exist here", self.scope.absent[folded])
        return self._refuse(origin, f"there is no function {name}", self._meant_function(name))

    def _meant_function(self, name: str) -> str:
        entry = self.scope.data.get(name)
        if entry is not None:
            return f"Pick an entry with square brackets: {name}[{'row, column' if entry.type == MATRIX else '…'}]."
        known = [*self.scope.definitions, *self.scope.functions, *FUNCTIONS, *paper.LOOPS]
        return suggestion(_OTHER_NAMES.get(name.lower(), name), [*known, "not hasvalue"])

    def _written_out(self, name: str, nodes: Sequence[Node], origin: Origin, setting: _Setting) -> Node:
        definition = self.scope.definitions[name]
        if name in setting.within:
            cycle = " → ".join([*setting.within[setting.within.index(name) :], name])
            return self._refuse(origin, f"{name} is defined in terms of itself: {cycle}", "Use a repetition instead.")
        if not Application(name, nodes, origin, self.scope.epoch, self.faults).expect(len(definition.parameters)):
            return BAD
        names = dict(zip(definition.parameters, nodes, strict=True))
        return self._text(_Setting(definition.source, names, (*setting.within, name)))

    def _repeat(self, syntax: Syntax, setting: _Setting) -> Node:
        item_syntax, *loop_syntaxes = syntax.parts
        _within_limits(_Extent(0, 0, 0, len(loop_syntaxes)))
        loops = []
        for loop in loop_syntaxes:
            origin = setting.origin(loop)
            over = self._apply(lambda call: call.take_list(0), "for", [self._node(loop.parts[0], setting)], origin)
            name = fresh_name(loop.word, self._taken)
            self._taken.add(name)
            variable = Variable(over.type.item if isinstance(over.type, ListOf) else INVALID, name, origin=origin)
            setting = replace(setting, names={**setting.names, loop.word: variable})
            tests = [self._node(part, setting) for part in loop.parts[1:]]
            conditions = [self._apply(lambda call: call.take(0, BOOLEAN), "if", [test], origin) for test in tests]
            loops.append(Loop(variable, over, tuple(part for test in conditions for part in _conjuncts(test))))
        item = self._node(item_syntax, setting)
        node = Repeat(ListOf(item.type), item, tuple(loops), origin=setting.origin(syntax))
        return BAD if any(is_invalid(part.type) for part in children(node)) else node


def _within_limits(extent: _Extent) -> None:
    for position, (amount, limit) in enumerate(zip(extent, _LIMITS, strict=True)):
        if amount > limit:
            raise _TooLarge(position)


def _conjuncts(condition: Node) -> list[Node]:
    if isinstance(condition, Call) and condition.function == "and":
        return [part for side in condition.arguments for part in _conjuncts(side)]
    return [condition]


def _splice(call: Application) -> Node:
    repeat = call.nodes[0]
    return flattened(repeat) if isinstance(repeat.type, ListOf) and isinstance(repeat.type.item, ListOf) else repeat
