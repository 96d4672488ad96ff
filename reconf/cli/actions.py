"""What each command does. Results go to standard output, and everything else to standard error."""

from __future__ import annotations

import json
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from reconf import api
from reconf.cli.keeping import Keeper
from reconf.cli.streams import Stream, warn
from reconf.cli.watching import ProgressLine, interruptible
from reconf.errors import Fault, SpecError

_FEW_FAULTS = 3


def load(
    spec: Path, settings: Sequence[str] | None, earlier: Path | None = None, now: str | None = None
) -> api.Problem:
    problem = api.replan(api.load(spec, settings=_parsed(settings)), earlier, now)
    warn(problem.warnings)
    return problem


def _parsed(settings: Sequence[str] | None) -> dict[str, Any]:
    return dict(map(api.parse_setting, settings or ()))


def solve(problem: api.Problem, search: Mapping[str, Any], keeper: Keeper, as_json: bool) -> int:
    line, warned = ProgressLine(Stream(sys.stderr)), problem.warnings
    for path in keeper.outputs:
        api.check_output(problem, path)
    keep = keeper.watch(problem, search["time"], line.say)

    def watch(progress: api.Progress) -> None:
        keep(progress)
        line(progress)

    with interruptible() as interrupted:
        try:
            result = api.solve(problem, **search, progress=watch, stop=interrupted)
        finally:
            line.clear()
        warn(warning for warning in [*result.warnings, *keeper.notes] if warning not in warned)
        status = _deliver(result, keeper.outputs, as_json)
    keeper.tidy()
    return status


def verify(problem: api.Problem, schedule: Path, outputs: Sequence[Path], as_json: bool) -> int:
    for path in outputs:
        api.check_output(problem, path)
    result = api.verify(problem, schedule)
    warn(result.warnings[len(problem.warnings) :])
    return _deliver(result, outputs, as_json)


def write_all(write: Callable[[Path], None], outputs: Sequence[Path]) -> tuple[list[str], list[Fault]]:
    """A file that fails costs neither the other files nor what is printed."""
    written: list[str] = []
    faults: list[Fault] = []
    for path in outputs:
        try:
            write(path)
            written.append(str(path))
        except SpecError as error:
            faults += error.faults
    return written, faults


def _deliver(result: api.Result, outputs: Sequence[Path], as_json: bool) -> int:
    out, (written, faults) = Stream(sys.stdout), write_all(result.write, outputs)
    if as_json:
        out.write(api.json_text(result.to_dict(), ascii_only=True))
    else:
        out.show(api.show_result(result, out.console.width))
        if written:
            out.say(f"Wrote {', '.join(written)}")
    if faults:
        raise SpecError(*faults)
    return int(result.status == "incomplete")


def check(problem: api.Problem, as_json: bool) -> None:
    out, description = Stream(sys.stdout), api.describe(problem)
    if as_json:
        out.write(api.json_text(description, ascii_only=True))
    else:
        out.show(api.description_lines(description))


def explain(problem: api.Problem, schedule: Path, task: str) -> None:
    Stream(sys.stdout).show(api.explanation_lines(api.explain(problem, schedule, task)))


def evaluate(spec: Path, formula: str, schedule: Path | None, settings: Sequence[str] | None) -> None:
    evaluation = api.evaluate(spec, formula, settings=_parsed(settings), on=schedule)
    Stream(sys.stdout).show(api.evaluation_lines(evaluation))
    if evaluation.faults:
        raise SpecError(*evaluation.faults[:_FEW_FAULTS])
    if evaluation.note:
        Stream(sys.stderr).show([api.layout.line(evaluation.note, "dim")])


def list_templates() -> None:
    rows = ((api.layout.line(name, "bold"), purpose) for name, purpose in api.starters().items())
    advice = api.layout.paragraph("\nStart from one with: reconf new TEMPLATE DIR")
    Stream(sys.stdout).show([api.layout.line("Templates", "bold"), *api.layout.columns(rows), *advice])


def new(template: str, folder: Path) -> None:
    _announce(api.copy_starter(template, folder))


def import_instance(format: str, file: Path, folder: Path, instance: int | None, maximize: bool) -> None:
    _announce(api.import_instance(format, file, folder, instance=instance, maximize=maximize))


def _announce(spec: Path) -> None:
    Stream(sys.stdout).say(f"Wrote {spec} and its tables. Next:\n  reconf solve {shlex.quote(str(spec))}")


def schema() -> None:
    Stream(sys.stdout).write(json.dumps(api.json_schema(), indent=2) + "\n")
