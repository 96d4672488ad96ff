"""What workers do. Each job takes and gives plain data, and `directory` is the folder of a run."""

from __future__ import annotations

import base64
import contextlib
import math
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from reconf import api, editing
from reconf.errors import Fault, SpecError
from reconf.web import run_files
from reconf.web.folder import revision_of
from reconf.web.refusal import Json

_TELL_EVERY = 0.2  # seconds
_SAVE_EVERY = 1.0
_SAVING_SHARE = 0.1  # of a search's time, at most

Moment = float | str | None


def check(spec: str) -> Json:
    return api.describe(editing.open_spec(spec).problem())


def verify(spec: str, plan: str | Json, earlier: str | None, now: Moment) -> Json:
    return api.verify(editing.open_spec(spec).problem(Path(earlier) if earlier else None, now), plan).to_dict()


def outline(spec: str) -> Json:
    opened = editing.open_spec(spec)
    return editing.outline(opened) | {"revision": revision_of(opened.content)}


def samples(spec: str, key: list[str | int], directory: str | None = None, now: Moment = None) -> Json:
    def plan() -> api.Result | None:
        with contextlib.suppress(SpecError):
            return _moved(spec, directory, now, []) if directory else None
        return None

    return editing.samples(editing.open_spec(spec), key, plan)


def edit(spec: str, changes: list[Json]) -> Json:
    return editing.changed_spec(editing.open_spec(spec), changes)._asdict()


def table(spec: str, entry: str) -> Json:
    found = editing.read_table(editing.open_spec(spec), entry)
    revision = revision_of(found.pop("content"))
    return found | {"revision": revision}


def rewrite_table(spec: str, entry: str, rows: list[list[str]]) -> Json:
    return editing.rewritten_table(editing.open_spec(spec), entry, rows)._asdict()


def table_as_csv(spec: str, entry: str) -> Json:
    return editing.table_as_csv(editing.open_spec(spec), entry)._asdict()


def preview(name: str, content: str) -> list[Json]:
    return editing.preview(name, base64.b64decode(content))


def draft(spec: str, title: str, tables: list[Json]) -> Json:
    return editing.draft_spec(spec, title, tables)._asdict()


def view(spec: str, directory: str, now: Moment, moves: list[Json]) -> Json:
    """A run's plan under the spec as it is now. Failing that, it is the plan as it was solved, and says why."""
    if moves:
        return editing.plan_view(_moved(spec, directory, now, moves))
    saved = _saved(Path(directory, run_files.VIEW))
    if saved["fingerprint"] == editing.open_spec(spec).fingerprint:
        return saved
    if saved["plan"] is None:
        return saved | {"outdated": True}
    try:
        present = editing.plan_view(_moved(spec, directory, now, []))
    except SpecError as error:
        return saved | {"unchecked": error.faults}
    if present["plan"] is None:
        return saved | {"unchecked": [Fault("the spec no longer asks for one schedule")]}
    if _figures(present) != _figures(saved):
        return present | {"solved": {"ranks": saved["ranks"]}}
    present["plan"]["progress"] = saved["plan"]["progress"]
    return present | {"status": saved["status"]}


def _figures(view: Json) -> list[Any]:
    ranks = [rank and f"{rank:.6g}" for rank in view["ranks"]]
    return [ranks, len(view["violations"]), len(view["unassigned"])]


def score(spec: str, directory: str, now: Moment, moves: list[Json]) -> Json:
    return editing.score(_moved(spec, directory, now, moves))


def explain(spec: str, directory: str, now: Moment, moves: list[Json], task: str) -> Json:
    return editing.explanation(_moved(spec, directory, now, moves), task)


def pin(spec: str, directory: str, now: Moment, moves: list[Json], tasks: list[str], pinned: bool) -> Json:
    return editing.with_pins(editing.open_spec(spec), _moved(spec, directory, now, moves), tasks, pinned)._asdict()


def keep(spec: str, directory: str, now: Moment, moves: list[Json], target: str) -> None:
    opened, result = editing.open_spec(spec), _moved(spec, directory, now, moves)
    _save(result, Path(target), opened.fingerprint)


def search(
    spec: str, directory: str, now: Moment, options: Json, stop: threading.Event, tell: Callable[[Json], None]
) -> None:
    opened, folder = editing.open_spec(spec), Path(directory)
    problem = opened.problem(run_files.earlier_plan(folder), now)
    tell({"phase": "preparing", "seconds": 0, "evaluations": 0, "objective": []})
    watch = _Watch(problem, lambda best: _save(best, folder, opened.fingerprint, final=False), tell)
    _save(api.solve(problem, **options, progress=watch, stop=stop), folder, opened.fingerprint)


class _Watch:
    """Tells how a search goes, and saves its best plan now and then, so that a killed worker still leaves one."""

    def __init__(self, problem: api.Problem, save: Callable[[api.Result], None], tell: Callable[[Json], None]) -> None:
        self._problem, self._save, self._tell = problem, save, tell
        self._next_word = self._next_save = 0.0
        self._saved: tuple[Any, ...] | None = None

    def __call__(self, progress: api.Progress) -> None:
        began = time.monotonic()
        if began >= self._next_word:
            objective = [rank if math.isfinite(rank) else None for rank in progress.objective]
            counts = {"seconds": progress.seconds, "evaluations": progress.evaluations}
            self._tell({"phase": progress.phase, **counts, "objective": objective})
            self._next_word = began + _TELL_EVERY
        standing = (progress.objective, progress.left_out, progress.broken)
        if began >= self._next_save and standing != self._saved:
            with contextlib.suppress(SpecError):  # a formula may fail on an early plan, and not on the last
                if best := api.best_so_far(self._problem, progress):
                    self._save(best)
                    self._saved = standing
            if self._saved:
                self._next_save = began + max(_SAVE_EVERY, (time.monotonic() - began) / _SAVING_SHARE)


def _save(result: api.Result, directory: Path, fingerprint: str, final: bool = True) -> None:
    """The summary comes last, and names only what is there. JSON comes first, so a failing format costs no plan."""
    view = editing.plan_view(result) | {"fingerprint": fingerprint}
    # A result that is not one schedule is shown by its report, so it needs that even during the search.
    formats = editing.formats_of(result) if final else ["json"] if view["plan"] else ["json", "html"]
    written: list[str] = []
    try:
        for format in formats:
            result.write(run_files.result_file(directory, format))
            written.append(format)
    finally:
        if written:
            run_files.write_json(directory / run_files.VIEW, view)
            summary = {"status": result.status, "objective": result.objective, "formats": written}
            run_files.write_json(directory / run_files.SUMMARY, summary)


def _moved(spec: str, directory: str, now: Moment, moves: list[Json]) -> api.Result:
    problem = editing.open_spec(spec).problem(run_files.earlier_plan(Path(directory)), now)
    return editing.moved(problem, _saved(run_files.result_file(Path(directory))), moves)


def _saved(path: Path) -> Json:
    if (content := run_files.read_json(path)) is None:
        raise SpecError(Fault(f"run {path.parent.name} has no readable {path.name}", hint="Solve again."))
    return content


JOBS: dict[str, Callable[..., Any]] = {
    job.__name__: job
    for job in (
        *(check, verify, outline, samples, edit, table, rewrite_table, table_as_csv, preview, draft),
        *(view, score, explain, pin, keep, editing.starters, editing.starter_files),
    )
}
