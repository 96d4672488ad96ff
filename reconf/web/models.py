"""The requests and answers of the public HTTP API. Their descriptions end up in its OpenAPI document."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

State = Literal["queued", "running", "done", "cancelled", "interrupted", "failed"]
SpecName = Annotated[str, Field(description="The path of a spec in the folder.", examples=["print-shop/spec.yaml"])]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class CheckRequest(Request):
    spec: SpecName


class ReplanRequest(CheckRequest):
    earlier: str | None = Field(None, alias="from", description="The path of the earlier plan of a replan.")
    now: float | str | None = Field(None, description="What began before this time stays as it is.")


class VerifyRequest(ReplanRequest):
    plan: str | dict[str, Any] = Field(description="The path of a plan in the folder, or a JSON result.")


class RunRequest(ReplanRequest):
    """An option that is left out is taken from the spec's `solver`."""

    time: float | None = Field(None, gt=0, description="The most seconds to search for.")
    max_evals: int | None = Field(None, ge=1, lt=2**63, description="The most schedules to try.")
    seed: int | None = Field(None, ge=0, lt=2**63, description="Where the random choices start from.")
    workers: int | None = Field(None, ge=1, le=1024, description="How many cores to use.")
    algorithm: str | None = Field(None, description="The search method.")
    backend: Literal["auto", "closures", "native"] | None = Field(None, description="Plain Python, or compiled code.")


class Error(BaseModel):
    """One mistake. Of its place, only what is known is there."""

    message: str
    hint: str | None = Field(None, description="How to put it right.")
    file: str | None = None
    line: int | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    key: str | None = Field(None, description="The entry of the spec or of the request, such as semantics.setup.")
    text: str | None = Field(None, description="The formula or the line at fault.")
    span: tuple[int, int] | None = Field(None, description="From where to where in `text`, counted from 0.")


class Errors(BaseModel):
    errors: list[Error]


class Progress(BaseModel):
    phase: Literal["preparing", "compiling", "searching"]
    seconds: float
    evaluations: int
    objective: list[float | None] = Field(description="A figure for each rank. Empty until there is a plan.")


class Outcome(BaseModel):
    """The verified result in brief. While the run goes on, it is the best so far."""

    status: Literal["optimal", "feasible", "incomplete"]
    objective: float | list[float | None] | None = None
    formats: list[str] = Field(description="How it can be fetched: json, csv, xlsx, html, and any of a pack.")


class Run(BaseModel):
    id: int
    state: State = Field(description="`interrupted` means that the server ended during the run.")
    created: str = Field(description="When it was asked for, in ISO 8601.")
    request: RunRequest
    adjusts: int | None = Field(None, description="For a plan that was changed by hand, the run that it came from.")
    progress: Progress | None = Field(None, description="Only while it runs.")
    result: Outcome | None = None
    errors: list[Error] = Field([], description="Why it failed.")
