"""A result as Python programs see it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from reconf.errors import Fault, SpecError
from reconf.report.answer import Answer, ScheduleAnswer
from reconf.report.report import Report, Status
from reconf.report.writers import save


class Record(dict[str, Any]):
    """An object of the JSON result. Its keys also read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"this has no {name}, only {', '.join(self)}") from None


def _with_records(value: Any) -> Any:
    if isinstance(value, dict):
        return Record({key: _with_records(item) for key, item in value.items()})
    return [_with_records(item) for item in value] if isinstance(value, list) else value


class Result:
    """A plan that has been through the verifier. Its attributes are the keys of the JSON result."""

    def __init__(self, answer: Answer, notes: Sequence[str] = ()) -> None:
        self._answer, self._notes = answer, notes

    @property
    def _report(self) -> Report:
        if not isinstance(self._answer, ScheduleAnswer):
            raise SpecError(Fault("this result is not one schedule", hint="Name a point of a front as in plan.json#3."))
        return self._answer.report

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self._answer.document()

    def __getattr__(self, name: str) -> Any:
        """The keys that a pack or a front adds, such as `front`."""
        if name.startswith("_") or name not in self._document:
            raise AttributeError(f"this result has no {name}")
        return _with_records(self._document[name])

    def _records(self, key: str) -> list[Record]:
        return [Record(entry) for entry in self._document.get(key, ())]

    @property
    def status(self) -> Status:
        """`optimal` with a proof; `incomplete` if a required task is left out or a rule is broken."""
        status: Status = self._document["status"]
        return status

    @cached_property
    def objective(self) -> Any:
        """A number, or a list with one for each rank. What is not finite is None."""
        return self._document["objective"]

    @cached_property
    def terms(self) -> dict[str, float | None]:
        return dict(self._document["terms"])

    @cached_property
    def bound(self) -> float | None:
        """A value of the first rank that no complete schedule can beat, if one is known."""
        bound: float | None = self._document["bound"]
        return bound

    @cached_property
    def assignments(self) -> list[Record]:
        """The placed tasks, resource by resource and in sequence."""
        return self._records("assignments")

    @cached_property
    def unassigned(self) -> list[Record]:
        """Each has `task`, `reason` and `detail`."""
        return self._records("unassigned")

    @cached_property
    def violations(self) -> list[Record]:
        """Each has `rule` and `detail`."""
        return self._records("violations")

    @cached_property
    def moved(self) -> list[Record]:
        """After a replan, what differs from the earlier schedule. Each has `task`, `was` and `now`."""
        return self._records("moved")

    @cached_property
    def run(self) -> Record | None:
        """How the search went. A schedule that was only verified has none."""
        return Record(self._document["run"]) if self._document["run"] else None

    @property
    def warnings(self) -> list[str]:
        """Those of the problem, and those about the run or about a plan that was read. They are not in the JSON."""
        return list(dict.fromkeys([*self._answer.warnings(), *self._notes]))

    def to_dict(self) -> dict[str, Any]:
        """The JSON result as plain dicts and lists, which are the caller's to change."""
        return self._answer.document()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the result in the format that the name's ending says."""
        save(Path(path), self._answer.spec.files, self._answer.writers())

    def __repr__(self) -> str:
        counts = f"{len(self.assignments)} placed, {len(self.unassigned)} left out, {len(self.violations)} violations"
        counts = counts if "assignments" in self._document else counts.rpartition(", ")[2]
        return f"<Result {self.status}: objective {self.objective}, {counts}>"
