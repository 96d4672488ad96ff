"""Joins a page's template, scripts and styles into one file that needs nothing else."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from reconf.report.pictures import WEB

_IMPORT = re.compile(r'^import \{([^}]*)\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:async )?(?:function|class|const|let)\*? (\w+))", re.MULTILINE)


class Script:
    """ES modules as one script, each in a function of its own."""

    def __init__(self) -> None:
        self._names: dict[Path, str] = {}
        self.text = ""

    def add(self, path: Path) -> str:
        """Adds a module after all that it imports. Gives the name of the object that holds its exports."""

        def imported(found: re.Match[str]) -> str:
            beside = path.with_name(found[2])
            module = self.add(beside if beside.is_file() else WEB / found[2])
            return f"const {{{found[1].replace(' as ', ': ')}}} = {module};\n"

        if path not in self._names:
            source = _IMPORT.sub(imported, path.read_text("utf-8"))
            name = self._names[path] = f"module{len(self._names)}"
            exports = ", ".join(_EXPORT.findall(source))
            self.text += f"const {name} = (() => {{\n{_EXPORT.sub('', source)}\nreturn {{ {exports} }};\n}})();\n"
        return self._names[path]


def render_page(
    template: str, script: str, styles: Iterable[Path], filters: Mapping[str, Callable[..., Any]], **values: Any
) -> bytes:
    style = "".join(path.read_text("utf-8") for path in (WEB / "charts.css", WEB / "report.css", *styles))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= filters
    allowed = f"script-src {_digest(script)}; style-src {_digest(style)}"
    policy = f"default-src 'none'; {allowed}; base-uri 'none'; form-action 'none'"
    page = environment.get_template(template).render(script=script, style=style, policy=policy, **values)
    return page.encode("utf-8", "backslashreplace")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
