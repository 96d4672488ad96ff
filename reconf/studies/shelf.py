"""The folder in which a study keeps each run's result, as soon as it has it."""

from __future__ import annotations

import hashlib
import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from reconf.errors import Fault, Place, SpecError
from reconf.report.document import Document, json_bytes
from reconf.report.writers import check_target, replace_file
from reconf.studies.trials import KEY, Trial, Variant

_IN_BRIEF = ("status", "objective", "terms", "run", KEY)


class Shelf:
    def __init__(self, folder: Path, variants: Sequence[Variant]) -> None:
        _make(folder)
        check_target(folder / "result.json", (), (".json",))
        self._folders = {name: folder / each for name, each in _folder_names([v.name for v in variants]).items()}

    def fetch(self, trial: Trial) -> None:
        """Gives the trial its earlier result, unless that is missing, damaged, or of other input."""
        path = self._path(trial)
        try:
            result = json.loads(path.read_bytes())
            if result[KEY]["fingerprint"] == trial.fingerprint:
                trial.result, trial.file, trial.reused = _in_brief(result), path, True
        except (OSError, ValueError, KeyError, TypeError):
            return

    def keep(self, trial: Trial, result: Document) -> None:
        path = self._path(trial)
        _make(path.parent)
        replace_file(path, json_bytes(result))
        trial.result, trial.file = _in_brief(result), path

    def _path(self, trial: Trial) -> Path:
        return self._folders[trial.variant.name] / f"seed-{trial.seed}.json"


def _in_brief(result: Document) -> Document:
    """Thousands of whole plans would not fit in memory."""
    counted = {key: [None] * len(result[key]) for key in ("unassigned", "violations") if key in result}
    front = {"front": [{"objectives": point["objectives"]} for point in result["front"]]} if "front" in result else {}
    return {key: result[key] for key in _IN_BRIEF} | counted | front


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        message = f"results cannot be kept in this folder: {getattr(error, 'strerror', None) or error}"
        raise SpecError(Fault(message, Place(str(folder)), "Choose another with --results.")) from None


def _folder_names(names: Sequence[str]) -> dict[str, str]:
    """Fit for any file system and shell. Names that would look alike, if only in case, get a mark of their own."""
    plain = {name: re.sub(r"[^\w=+]+", "-", name)[:60].strip("-") for name in names}
    alike = Counter(each.casefold() for each in plain.values())

    def marked(name: str) -> str:
        return f"{plain[name]}-{hashlib.sha256(ascii(name).encode()).hexdigest()[:8]}".lstrip("-")

    return {name: each if each and alike[each.casefold()] == 1 else marked(name) for name, each in plain.items()}
