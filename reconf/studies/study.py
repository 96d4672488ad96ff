"""A finished study as Python programs see it, and in all its forms."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reconf.errors import Fault, SpecError, suggestion
from reconf.report.document import FORMAT, Document, json_bytes
from reconf.report.figures import counted, for_json
from reconf.report.result import Record
from reconf.report.view import Dossier, View
from reconf.report.view_forms import view_lines, view_writers
from reconf.report.writers import save
from reconf.studies.standings import Mark, Summary, summaries_of

if TYPE_CHECKING:
    from reconf.report.layout import Lines
    from reconf.spec.spec import Spec
    from reconf.studies.trials import Variant


class Study:
    """The outcome of `sweep` or `compare`."""

    def __init__(
        self,
        spec: Spec,
        variants: Sequence[Variant],
        view: Callable[[Sequence[Summary]], View],
        inputs: Collection[Path],
        warnings: Sequence[str],
    ) -> None:
        self.warnings = list(dict.fromkeys(warnings))
        self._spec, self._view, self._inputs = spec, view, inputs
        self._summaries = summaries_of(variants)
        self._trials = [trial for variant in variants for trial in variant.trials]

    @cached_property
    def rows(self) -> list[Record]:
        """One for each scenario or algorithm, with the figures of its best run."""
        return [Record(row) for row in self.to_dict()["rows"]]

    @cached_property
    def runs(self) -> list[Record]:
        """One for each run that has a result."""
        return [Record(run) for run in self.to_dict()["runs"]]

    @property
    def complete(self) -> bool:
        """Whether every run has a result. That includes none that failed, or was never reached."""
        return all(each.marks for each in self._summaries) and all(trial.result for trial in self._trials)

    def result(self, name: str, seed: int | None = None) -> dict[str, Any]:
        """The JSON result of one run: by default the best of a scenario or algorithm. `reconf.verify` takes it."""
        marks = {summary.variant.name: summary.marks for summary in self._summaries}
        if name not in marks:
            raise SpecError(Fault(f"this study has no {name}", hint=suggestion(str(name), marks)))
        mark = next((mark for mark in marks[name] if seed in (None, mark.trial.seed)), None)
        if mark is None:
            raise SpecError(Fault(f"{name} has no result{'' if seed is None else f' for the seed {seed}'}"))
        return dict(json.loads(mark.trial.file.read_bytes() if mark.trial.file else json_bytes(mark.result)))

    def to_dict(self) -> dict[str, Any]:
        """The JSON form as plain dicts and lists, which are the caller's to change."""
        runs = [_run(mark) for each in self._summaries for mark in sorted(each.marks, key=lambda m: m.trial.seed)]
        rows = [_row(summary) for summary in self._summaries]
        return dict(for_json({"reconf": FORMAT, "complete": self.complete, "rows": rows, "runs": runs}))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the comparison in the format that the name's ending says."""
        writers = {".json": lambda: json_bytes(self.to_dict()), **view_writers(self._dossier)}
        save(Path(path), self._inputs, writers)

    def _lines(self) -> Lines:
        return view_lines(self._dossier())

    def _dossier(self) -> Dossier:
        done, reused = sum(bool(each.result) for each in self._trials), sum(each.reused for each in self._trials)
        footer = f"{done:,} of {counted(len(self._trials), 'run')} done"
        footer += f", {reused:,} of them kept from before." if reused else "."
        return Dossier(self._spec.name, self._spec.timeline, self._view(self._summaries), footer=footer)

    def __repr__(self) -> str:
        return f"<Study {self._spec.name!r}: {counted(len(self.rows), 'row')}, {counted(len(self.runs), 'run')}>"


def _figures(mark: Mark | None) -> Document:
    if mark is None:
        empty = dict.fromkeys(("seed", "objective", "left_out", "violations", "utilisation", "file"))
        return {**empty, "terms": {}, "utilisation_of": {}}
    return {
        "seed": mark.trial.seed,
        "objective": mark.ranks[0] if len(mark.ranks) == 1 else list(mark.ranks),
        "terms": mark.terms,
        "left_out": mark.left_out,
        "violations": len(mark.result["violations"]),
        "utilisation": mark.figures["utilisation"],
        "utilisation_of": mark.figures["utilisation_of"],
        "file": None if mark.trial.file is None else str(mark.trial.file),
    }


def _row(summary: Summary) -> Document:
    about = {"name": summary.variant.name, "settings": summary.variant.changes, "status": summary.status}
    spread = {"median": summary.median, "mean": summary.mean, "worst": summary.worst}
    return {**about, **_figures(summary.best), **spread, "error": "\n\n".join(map(str, summary.faults)) or None}


def _run(mark: Mark) -> Document:
    about = {"name": mark.trial.variant.name, "status": mark.result["status"]}
    return {**about, **_figures(mark), "run": mark.result["run"], "reused": mark.trial.reused}
