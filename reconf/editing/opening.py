"""A spec read as far as it can be. An editor needs all that is known of one that is still at fault."""

from __future__ import annotations

import contextlib
import hashlib
from functools import cached_property
from pathlib import Path
from typing import Any

from reconf import api
from reconf.cluster.parcel import read_plan_file
from reconf.errors import Fault, Place, SpecError
from reconf.kinds import Kind, kind_of
from reconf.spec import Spec, limits, load_spec
from reconf.spec.document import read_document
from reconf.spec.encoding import decode
from reconf.spec.extension import pack_of
from reconf.spec.files import Files
from reconf.spec.findings import Findings
from reconf.spec.raw import Map
from reconf.spec.vocabulary import Vocabulary

Json = dict[str, Any]

_latest: Opened | None = None


class Opened:
    """Only files inside the working folder are read. Each later stage is None if a fault came before it."""

    def __init__(self, name: str) -> None:
        self.name, self.files = name, Files(Path())
        self.content = self.files.read(Path(name), Place(), limits.SPEC_BYTES)
        self.document: Map | None = None  # with all that it extends
        with contextlib.suppress(SpecError):
            self.document = read_document(name, {}, {}, self.files, Findings())
        self._specs = {**self.files.contents, str(Path(name)): self.content}
        self._replans: dict[Any, api.Problem] = {}

    @cached_property
    def text(self) -> str:
        return decode(self.content, Place(self.name)).text

    @cached_property
    def pack(self) -> Vocabulary:
        with contextlib.suppress(SpecError):
            return pack_of(self.document or Map())[1]
        return Vocabulary()

    @cached_property
    def _loaded(self) -> Spec | SpecError:
        try:
            return load_spec(self.name, confine=Path())
        except SpecError as error:
            return error

    @cached_property
    def _checked(self) -> Kind | SpecError:
        try:
            return self._loaded if isinstance(self._loaded, SpecError) else kind_of(self._loaded)
        except SpecError as error:
            return error

    @property
    def spec(self) -> Spec | None:
        return None if isinstance(self._loaded, SpecError) else self._loaded

    @property
    def kind(self) -> Kind | None:
        return None if isinstance(self._checked, SpecError) else self._checked

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self._checked.faults if isinstance(self._checked, SpecError) else ()

    @property
    def warnings(self) -> list[Fault]:
        found = [*(self.spec.warnings if self.spec else ()), *(self.kind.problem.warnings if self.kind else ())]
        return list(dict.fromkeys(found))

    @property
    def _read(self) -> dict[str, bytes]:
        tables = self.spec.origin.contents if self.spec and self.spec.origin else {}
        return {**self._specs, **tables}

    @cached_property
    def fingerprint(self) -> str:
        """It changes with any file that the spec reads."""
        digest = hashlib.sha256()
        for _, content in sorted(self._read.items()):
            digest.update(hashlib.sha256(content).digest())
        return digest.hexdigest()[:24]

    def problem(self, earlier: Path | None = None, now: float | str | None = None) -> api.Problem:
        """As `api.load` and `api.replan` give it."""
        if isinstance(self._checked, SpecError):
            raise SpecError(*self.faults)
        key = (earlier and read_plan_file(earlier), now)
        if key not in self._replans:
            self._replans = {key: api.replan(api.Problem(self._checked), earlier, now)}
        return self._replans[key]

    def is_current(self) -> bool:
        """A file that was missing may be there now, so only a spec that was read without fault can tell."""
        with contextlib.suppress(SpecError):
            whole = self.spec is not None and not self.spec.faults
            return whole and all(Files(Path()).read(Path(path), Place()) == old for path, old in self._read.items())
        return False


def open_spec(name: str) -> Opened:
    """The last one is kept, since a drag asks about the same problem many times a second."""
    global _latest
    if _latest is None or _latest.name != name or not _latest.is_current():
        _latest = Opened(name)
    return _latest
