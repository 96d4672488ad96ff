"""Why a request was not carried out, in the one form that every route answers with."""

from __future__ import annotations

from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from reconf.errors import Fault, Place

Json = dict[str, Any]


def fault_json(fault: Fault) -> Json:
    """Without the keys that say nothing."""
    entry = {"message": fault.message, "hint": fault.hint, **asdict(fault.place), "text": fault.text}
    return {key: value for key, value in {**entry, "span": fault.span}.items() if value not in (None, "")}


class Refusal(Exception):
    def __init__(self, status: HTTPStatus, errors: list[Json]) -> None:
        super().__init__(status, errors)
        self.status, self.errors = status, errors

    @classmethod
    def of(cls, status: HTTPStatus, message: str, hint: str = "", file: str | None = None) -> Refusal:
        return cls(status, [fault_json(Fault(message, Place(file), hint))])
