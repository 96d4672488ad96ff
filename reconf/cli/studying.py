"""What `sweep` and `compare` do."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from reconf import api
from reconf.cli.actions import write_all
from reconf.cli.keeping import stem_of
from reconf.cli.streams import Stream, notify, warn
from reconf.cli.watching import ProgressLine, interruptible
from reconf.errors import Fault, Place, SpecError

_MOST_ERRORS = 10


def sweep(
    problem: api.Problem,
    spec: Path,
    vary: Sequence[str],
    table: str | None,
    search: Mapping[str, Any],
    outputs: Sequence[Path],
    as_json: bool,
) -> int:
    folder = search["results"] or Path(f"{stem_of(spec)}-sweep")
    study = partial(api.sweep, problem, vary=api.parse_variations(vary), scenarios=table)
    standing = [folder / "comparison.xlsx", folder / "comparison.html"]
    return _carry_out(problem, study, {**search, "results": folder}, outputs, as_json, standing)


def compare(
    problem: api.Problem, algorithms: Sequence[str], search: Mapping[str, Any], outputs: Sequence[Path], as_json: bool
) -> int:
    names = [name for text in algorithms for name in re.split(r"[,\s]+", text) if name] if algorithms else None
    return _carry_out(problem, partial(api.compare, problem, algorithms=names), search, outputs, as_json)


def _carry_out(
    problem: api.Problem,
    make: Callable[..., api.Study],
    search: Mapping[str, Any],
    outputs: Sequence[Path],
    as_json: bool,
    standing: Sequence[Path] = (),
) -> int:
    """`standing` are the files that are written without being asked for."""
    options = {**search, "seeds": _seeds(search["seeds"])}
    for path in outputs:
        if path.parent != search["results"]:  # which is yet to be made
            api.check_study_output(problem, path)
    line = ProgressLine(Stream(sys.stderr))
    with interruptible() as interrupted:
        try:
            study = make(**options, progress=line.of_study, stop=interrupted)
        finally:
            line.clear()
        failed = [row for row in study.rows if row.error]
        warn(study.warnings)
        notify("Error", (f"in {row.name}, {row.error}" for row in failed[:_MOST_ERRORS]), "bold red")
        written, faults = write_all(study.write, [*dict.fromkeys([*outputs, *standing])])
    out = Stream(sys.stdout)
    if as_json:
        out.write(api.json_text(study.to_dict(), ascii_only=True))
    else:
        out.show(api.show_study(study))
        if search["results"]:
            rest = "" if study.complete else " A repeat does only the runs that are missing."
            out.say(f"Each run's result is in {search['results']}.{rest}")
        if written:
            out.say(f"Wrote {', '.join(written)}")
    if faults:
        raise SpecError(*faults)
    return int(not study.complete or any(row.status == "incomplete" for row in study.rows))


def _seeds(text: str | None) -> int | list[int] | None:
    """A number says how many. With a comma, the numbers are the seeds."""
    if text is None:
        return None
    if not re.fullmatch(r"\s*[0-9]{1,30}(\s*,\s*[0-9]{1,30})*\s*,?\s*", text):
        hint = "Say how many, as in 5, or list them: 7,8,9."
        raise SpecError(Fault(f'"{text}" is neither a number nor a list of numbers', Place("--seeds"), hint))
    return [int(seed) for seed in re.findall("[0-9]+", text)] if "," in text else int(text)
