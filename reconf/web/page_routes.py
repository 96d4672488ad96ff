"""The routes behind the page. They ship with it and change with it, so they are no part of the public API."""

from __future__ import annotations

import asyncio
import base64
from http import HTTPStatus
from typing import Annotated, Any

from fastapi import APIRouter, Request, Response
from pydantic import Field

from reconf.web import models, run_files
from reconf.web.folder import SPEC_ENDINGS, TABLE_ENDINGS
from reconf.web.guard import COOKIE, UPLOAD_MEGABYTES, cookie_for
from reconf.web.refusal import Json, Refusal
from reconf.web.site import Served, Site

router = APIRouter(prefix="/page", include_in_schema=False)

Key = list[str | int]


class Starter(models.Request):
    kind: str
    name: str


class Title(models.Request):
    title: str


class Source(models.Request):
    entry: str
    file: str
    sheet: str | None = None


class Draft(models.CheckRequest):
    title: str
    tables: list[Source]


class Formula(models.CheckRequest):
    key: Key


class Change(models.Request):
    key: Annotated[Key, Field(min_length=1)]
    value: Any = None
    remove: bool = False


class Edit(models.CheckRequest):
    revision: str
    changes: list[Change]


class Entry(models.CheckRequest):
    entry: str


class Cells(Entry):
    revision: str
    rows: list[list[str]]


class Move(models.Request):
    task: str
    resource: str | None = None
    start: float | str | None = None


class Trial(models.Request):
    moves: tuple[Move, ...] = ()

    def listed(self) -> list[Json]:
        return [move.model_dump() for move in self.moves]


class Question(Trial):
    task: str


class Pins(Trial):
    revision: str
    tasks: list[str]
    pinned: bool


@router.post("/session", status_code=204)
async def sign_in(site: Served, response: Response) -> None:
    """Trades the token for a cookie, which links and frames can carry."""
    if site.token:
        response.set_cookie(COOKIE, cookie_for(site.token), httponly=True, samesite="strict")


@router.get("/folder")
async def folder(site: Served) -> Json:
    return {
        "name": site.folder.root.name,
        "problems": await asyncio.to_thread(site.folder.specs),
        "uploads": {"megabytes": UPLOAD_MEGABYTES, "specs": SPEC_ENDINGS, "tables": TABLE_ENDINGS},
    }


@router.get("/starters")
async def starters(site: Served) -> Any:
    return await site.pool.call("starters")


@router.post("/start")
async def start(starter: Starter, site: Served) -> Json:
    files = await site.pool.call("starter_files", kind=starter.kind, name=starter.name)
    name = site.folder.new_folder(starter.name)
    for file, content in files.items():
        await asyncio.to_thread(site.folder.save, f"{name}/{file}", base64.b64decode(content), None)
    return {"spec": f"{name}/spec.yaml"}


@router.post("/preview")
async def preview(name: str, request: Request, site: Served) -> Any:
    return await site.pool.call("preview", name=name, content=base64.b64encode(await request.body()).decode())


@router.post("/folders")
async def new_folder(request: Title, site: Served) -> Json:
    return {"folder": site.folder.new_folder(request.title)}


@router.post("/draft")
async def draft(request: Draft, site: Served) -> Json:
    site.folder.locate(request.spec)
    return await _saved(site, await site.pool.call("draft", **request.model_dump()), None)


@router.post("/outline")
async def outline(request: models.CheckRequest, site: Served) -> Any:
    return await site.pool.call("outline", spec=site.folder.spec(request.spec))


@router.post("/samples")
async def samples(request: Formula, site: Served) -> Any:
    spec = site.folder.spec(request.spec)
    latest = next((site.runs.terms(run) for run in site.runs.all(spec) if run.result), {"spec": spec})
    return await site.pool.call("samples", **latest, key=request.key)


@router.post("/edit")
async def edit(request: Edit, site: Served) -> Json:
    changes = [change.model_dump() for change in request.changes]
    written = await site.pool.call("edit", spec=site.folder.spec(request.spec), changes=changes)
    return await _saved(site, written, request.revision)


@router.post("/table")
async def table(request: Entry, site: Served) -> Any:
    return await site.pool.call("table", spec=site.folder.spec(request.spec), entry=request.entry)


@router.post("/table/save")
async def save_table(request: Cells, site: Served) -> Json:
    spec = site.folder.spec(request.spec)
    written = await site.pool.call("rewrite_table", spec=spec, entry=request.entry, rows=request.rows)
    return await _saved(site, written, request.revision)


@router.post("/table/copy")
async def copy_table(request: Entry, site: Served) -> Json:
    written = await site.pool.call("table_as_csv", spec=site.folder.spec(request.spec), entry=request.entry)
    return await _saved(site, written, None)


@router.get("/runs/{id}/solved")
def solved(id: int, site: Served) -> Response:
    path = site.runs.directory(id) / run_files.VIEW
    if path.is_symlink() or not path.is_file():
        raise Refusal.of(HTTPStatus.NOT_FOUND, f"run {id} has no plan to show")
    return Response(path.read_bytes(), media_type="application/json")


@router.post("/runs/{id}/view")
async def view(id: int, trial: Trial, site: Served) -> Any:
    return await site.pool.call("view", **site.runs.terms(site.runs.get(id)), moves=trial.listed())


@router.post("/runs/{id}/score")
async def score(id: int, trial: Trial, site: Served) -> Any:
    return await site.pool.call("score", **site.runs.terms(site.runs.get(id)), moves=trial.listed())


@router.post("/runs/{id}/explain")
async def explain(id: int, question: Question, site: Served) -> Any:
    terms = site.runs.terms(site.runs.get(id))
    return await site.pool.call("explain", **terms, moves=question.listed(), task=question.task)


@router.post("/runs/{id}/pin")
async def pin(id: int, pins: Pins, site: Served) -> Json:
    terms = site.runs.terms(site.runs.get(id))
    written = await site.pool.call("pin", **terms, moves=pins.listed(), tasks=pins.tasks, pinned=pins.pinned)
    return await _saved(site, written, pins.revision)


@router.post("/runs/{id}/keep", response_model_exclude_none=True)
async def keep(id: int, trial: Trial, site: Served) -> models.Run:
    return await site.runs.adjust(id, trial.listed(), site.pool)


async def _saved(site: Site, written: Json, revision: str | None) -> Json:
    """Workers only say what a file should become. It is written here, where revisions are checked."""
    content = base64.b64decode(written["content"])
    saved = await asyncio.to_thread(site.folder.save, written["file"], content, revision)
    return {"file": written["file"], "revision": saved}
