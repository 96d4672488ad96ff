"""The public HTTP API. What is here can be added to, but never changed."""

from __future__ import annotations

import asyncio
from http import HTTPStatus
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Header, Query, Request, Response

from reconf.web import run_files
from reconf.web.folder import RUNS, revision_of
from reconf.web.models import CheckRequest, Errors, Run, RunRequest, VerifyRequest
from reconf.web.refusal import Refusal
from reconf.web.site import Served

PREFIX = "/api/v1"

_BYTES = "application/octet-stream"
_BINARY = {"content": {_BYTES: {"schema": {"type": "string", "format": "binary"}}}}
_MEDIA = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "html": "text/html",
}
# A report is a file of the folder, which anyone may have put there, so it gets none of the page's rights.
_SANDBOX = {"Content-Security-Policy": "sandbox allow-scripts allow-modals; frame-ancestors 'self'"}

router = APIRouter(
    prefix=PREFIX,
    responses={"default": {"model": Errors, "description": "Why the request was not carried out."}},
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/files/{path:path}", response_class=Response, responses={200: _BINARY})
def read_file(path: str, site: Served) -> Response:
    """A spec or a table. Its `ETag` is needed in order to replace it."""
    content = site.folder.existing(path).read_bytes()
    return Response(content, media_type=_BYTES, headers={"ETag": f'"{revision_of(content)}"'})


@router.put("/files/{path:path}", status_code=204, openapi_extra={"requestBody": _BINARY})
async def write_file(
    path: str, request: Request, site: Served, if_match: Annotated[str | None, Header()] = None
) -> Response:
    """Saves the body as a file. One that exists is replaced only if `If-Match` has its present `ETag`."""
    known = None if if_match is None else if_match.removeprefix("W/").strip('"')
    revision = await asyncio.to_thread(site.folder.save, path, await request.body(), known)
    return Response(status_code=204, headers={"ETag": f'"{revision}"'})


@router.post("/check")
async def check(request: CheckRequest, site: Served) -> dict[str, Any]:
    """What `reconf check --json` prints, or with status 422 all that is wrong."""
    return dict(await site.pool.call("check", spec=site.folder.spec(request.spec)))


@router.post("/verify")
async def verify(request: VerifyRequest, site: Served) -> dict[str, Any]:
    """What `reconf verify --json` prints: the plan's score, and every rule that it breaks."""
    spec = site.folder.spec(request.spec)
    for name in (request.plan, request.earlier):
        if isinstance(name, str):
            site.folder.plan(name)
    return dict(await site.pool.call("verify", spec=spec, plan=request.plan, earlier=request.earlier, now=request.now))


@router.post("/runs", status_code=202, response_model_exclude_none=True)
async def start_run(request: RunRequest, site: Served, response: Response) -> Run:
    """Puts a run in the queue, or answers 429 if that is full. The spec is read when its turn comes."""
    run = site.runs.submit(request)
    response.headers["Location"] = f"{PREFIX}/runs/{run.id}"
    return run


@router.get("/runs", response_model_exclude_none=True)
async def list_runs(site: Served, spec: str | None = None) -> list[Run]:
    """All runs, or those of one spec. The latest comes first."""
    return site.runs.all(spec and site.folder.spec(spec))


@router.get("/runs/{id}", response_model_exclude_none=True)
async def follow_run(id: int, site: Served, wait: Annotated[float, Query(ge=0, le=60)] = 0) -> Run:
    """The state of a run. With `wait`, the answer comes when the run ends or after that many seconds."""
    return await site.runs.wait(id, wait)


@router.post("/runs/{id}/cancel", response_model_exclude_none=True)
async def cancel_run(id: int, site: Served) -> Run:
    """Stops a run, and answers once it has saved its best plan so far."""
    return await site.runs.cancel(id)


@router.get(
    "/runs/{id}/result",
    response_class=Response,
    responses={200: {"content": {media: {} for media in _MEDIA.values()}}},
)
async def fetch_result(id: int, site: Served, format: str = "json") -> Response:
    """The file that `reconf solve -o` writes. While the run goes on, JSON gives the best plan so far."""
    run = site.runs.get(id)
    if run.result is None or format not in run.result.formats:
        raise Refusal.of(HTTPStatus.NOT_FOUND, f"run {id} is {run.state}, and has no result as {format}")
    path = site.folder.existing(run_files.result_file(Path(RUNS, str(id)), format).as_posix(), (f".{format}",))
    return Response(await asyncio.to_thread(path.read_bytes), media_type=_MEDIA.get(format, _BYTES), headers=_SANDBOX)


@router.delete("/runs/{id}", status_code=204)
async def delete_run(id: int, site: Served) -> None:
    """Cancels a run if need be, and removes its files."""
    await site.runs.delete(id)
