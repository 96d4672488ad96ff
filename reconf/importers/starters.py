"""The commented spec and sample tables that come with each template."""

from __future__ import annotations

import os
from pathlib import Path

from reconf.errors import Fault, SpecError, suggestion
from reconf.importers.draft import SPEC, save_files
from reconf.spec.document import templates
from reconf.spec.findings import quote


def starters() -> dict[str, str]:
    """What each template is for, by name: the first line of its starter."""
    specs = {name: path.with_name(SPEC) for name, path in templates().items()}
    return {name: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for name, path in specs.items()}


def copy_starter(name: str, folder: str | os.PathLike[str]) -> Path:
    """Starts a folder from a template, and gives the path of its spec."""
    known = templates()
    if name not in known:
        raise SpecError(Fault(f"there is no template {quote(name)}", hint=suggestion(name, known, most=30)))
    paths = (path for path in sorted(known[name].parent.iterdir()) if path != known[name])
    return save_files(Path(folder), {path.name: path.read_bytes() for path in paths})
