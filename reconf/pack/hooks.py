"""Checks and evaluates a pack's hooks, and gathers their faults."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from reconf.errors import Place, SpecError
from reconf.formula import check, check_definitions, compile_closure
from reconf.formula.conversions import is_invalid
from reconf.formula.nodes import Formula, Source, walk
from reconf.formula.scope import Scope
from reconf.formula.types import BOOLEAN, INTERVAL, NUMBER, STRING, ListOf, RowOf, Type
from reconf.formula.values import Table, Value
from reconf.schedule.checking.rows import RowValues
from reconf.spec.findings import Findings
from reconf.spec.spec import Spec
from reconf.spec.vocabulary import Hook, installed_pack

_WANTED: dict[Any, Type] = {float: NUMBER, bool: BOOLEAN, str: STRING}
_CONSTANTS = (*_WANTED.values(), INTERVAL, ListOf(NUMBER), ListOf(INTERVAL))


class Hooks:
    """A faulty formula is noted in `findings` and counts as absent, so that `done` can report all faults at once."""

    def __init__(self, spec: Spec, scope: Scope | None = None) -> None:
        """`scope` is the spec's own, or that with the pack's functions."""
        assert spec.pack is not None
        self.spec, self.scope, self._pack = spec, scope or spec.scope, installed_pack(spec.pack)
        self.findings = Findings(list(spec.faults), list(spec.warnings))
        self._values = RowValues(spec, self.findings)
        hooks = (*self._pack.hooks.values(), *self._pack.display.values())
        self.findings.faults += check_definitions(self.scope, [name for hook in hooks for name in hook.variables])
        for key, hook in self._pack.hooks.items():
            if hook.choices and self.word(key) not in ("", *hook.choices):
                message = f"{key} must be {' or '.join(hook.choices)}"
                self.findings.fault(
                    message, Place(spec.file, key=f"data.{key}"), "Correct it, or give it another name."
                )

    def source(self, key: str) -> Source | None:
        """As written; or else the column of its name, the constant of its name in `data`, or the default.

        A key of `display` is asked for as `display.label`.
        """
        spec, hook = self.spec, self._hook(key)
        section, _, name = key.rpartition(".")
        if written := (spec.display.get(name) if section == "display" else spec.pack_hooks.get(key)):
            return written
        place = Place(spec.file, key=key if section else f"semantics.{key}")
        for variable, table in list(hook.variables.items())[:1]:
            rows = spec.tables[table].rows if table in spec.tables else ()
            if rows and name in rows[0].fields and any(row.fields[name] is not None for row in rows):
                return Source(f"{variable}.{name}", place)
        entry = spec.scope.data.get(name)
        if entry and entry.type in _CONSTANTS and entry.value is not None:
            return Source(str(entry.value) if hook.choices else name, place)
        return None if hook.default is None else Source(hook.default, place)

    def word(self, key: str) -> str:
        """The value of a hook that has choices."""
        source = self.source(key)
        return source.text if source else ""

    def named(self, key: str) -> dict[str, Source]:
        """The formulas of a hook that takes several. One written without a name goes by the key."""
        given = self.spec.pack_hooks.items()
        return {name.partition(".")[2] or key: source for name, source in given if name.partition(".")[0] == key}

    def types(self, key: str) -> dict[str, Type]:
        """Those of a hook's variables that are rows of a table that the spec has."""
        tables, variables = self.spec.tables, self._hook(key).variables
        return {name: RowOf(tables[table]) for name, table in variables.items() if table in tables}

    def formula(
        self, key: str, wanted: Type | type | None, variables: Mapping[str, Type] | None = None
    ) -> Formula | None:
        """`wanted` may be float, bool or str. `variables` replaces the declared ones."""
        source = self.source(key)
        return self.checked(source, wanted, self.types(key) if variables is None else variables) if source else None

    def checked(self, source: Source, wanted: Type | type | None, variables: Mapping[str, Type]) -> Formula | None:
        with self.findings.catching():
            formula = check(source, self.scope, variables, _WANTED.get(wanted, wanted))  # type: ignore[arg-type]
            return None if any(is_invalid(node.type) for node in walk(formula.body)) else formula
        return None

    def function(self, key: str, wanted: Type | type | None) -> Callable[..., Value] | None:
        """A hook as a function of its variables. It raises a SpecError where the formula fails."""
        formula = self.formula(key, wanted)
        return compile_closure(formula, self.scope.epoch) if formula else None

    def values(self, key: str, wanted: Type | type | None, fallback: Value = None) -> list[Value]:
        """A hook of one variable for each row of its table, or the one value of a hook that has none."""
        names = list(self._hook(key).variables.values())
        table = self.spec.tables.get(names[0], Table(names[0])) if names else None
        formula = self.formula(key, wanted) if table is None or table.rows else None
        # Evaluating data that was misread would only report it again.
        values = self._values.of(None if self.spec.faults else formula, table)
        return [fallback if value is None else value for value in values]

    def done(self) -> None:
        """Raises the faults found so far, if there are any."""
        if self.findings.faults:
            raise SpecError(*self.findings.faults)

    def _hook(self, key: str) -> Hook:
        return self._pack.display[key.removeprefix("display.")] if key.startswith("display.") else self._pack.hooks[key]
