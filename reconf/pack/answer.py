"""A pack's result in all its forms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from reconf.report.document import FORMAT, Document, json_bytes, run_document
from reconf.report.figures import for_json
from reconf.report.pictures import Series, chart
from reconf.report.terminal import run_sentence
from reconf.report.view import Dossier
from reconf.report.view_forms import view_lines, view_writers

if TYPE_CHECKING:
    from reconf.errors import Fault
    from reconf.pack.contract import Judgement
    from reconf.report.layout import Lines
    from reconf.report.report import Status
    from reconf.report.view import Picture
    from reconf.solver.outcome import Found
    from reconf.spec.spec import Spec

_MOST_STEPS = 400  # of the search's progress


@dataclass(frozen=True)
class PackAnswer:
    spec: Spec
    judgement: Judgement
    found: Found[Any] | None = None  # none for a plan that was only verified
    notes: Sequence[Fault] = ()
    formats: Sequence[str] = ()

    @property
    def status(self) -> Status:
        judgement, objective = self.judgement, self.judgement.objective
        if judgement.violations or judgement.left_out:
            return "incomplete"
        if self.found is None or objective is None:
            return "feasible"
        return (
            "optimal"
            if self.found.proves(objective if isinstance(objective, Sequence) else [objective])
            else "feasible"
        )

    def warnings(self) -> list[str]:
        return [str(warning) for warning in dict.fromkeys([*self.spec.warnings, *self.notes])]

    def document(self) -> Document:
        judgement, found = self.judgement, self.found
        document: Document = for_json(
            {
                "reconf": FORMAT,
                **({"pack": self.spec.pack} if self.spec.pack else {}),
                "status": self.status,
                "objective": judgement.objective,
                "terms": judgement.terms,
                "bound": found.bound if found else None,
                **judgement.keys,
                "violations": [{"rule": rule, "detail": detail} for rule, detail in judgement.violations],
                "run": run_document(found.run) if found else None,
            }
        )
        return document

    def lines(self, width: int) -> Lines:
        return view_lines(self._dossier)

    def writers(self) -> Mapping[str, Callable[[], bytes]]:
        own = {ending: lambda ending=ending: self._dossier.view.files[ending]() for ending in self.formats}
        return {".json": lambda: json_bytes(self.document()), **view_writers(lambda: self._dossier), **own}

    @cached_property
    def _dossier(self) -> Dossier:
        view, footer = self.judgement.view(), run_sentence(self.found.run) if self.found else ""
        view = replace(view, pictures=[*view.pictures, *self._progress()])
        return Dossier(self.spec.name, self.spec.timeline, view, self.status, self.judgement.violations, footer)

    def _progress(self) -> list[Picture]:
        history = self.found.history if self.found and self.judgement.objective is not None else ()
        steps = [(step.seconds, step.objective[0]) for step in history if not (step.broken or step.left_out)]
        if self.found is None or len(steps) < 2:
            return []
        steps = [*steps[: -1 : len(steps) // _MOST_STEPS + 1], steps[-1], (self.found.run.search_seconds, steps[-1][1])]
        return [chart("Search", [Series("best", steps, "steps")], "seconds", "objective", "The best so far")]
