"""Puts the routes, the page's files and the guard together."""

from __future__ import annotations

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus
from importlib.resources import files
from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from starlette.exceptions import HTTPException

from reconf.web import api_routes, page_routes
from reconf.web.folder import Folder
from reconf.web.guard import UPLOAD_MEGABYTES, Guard, answer
from reconf.web.refusal import Refusal
from reconf.web.runs import Runs
from reconf.web.site import Site
from reconf.web.workers import Pool

_PACKAGE = Path(str(files("reconf")))
_ASSETS = {"static": _PACKAGE / "web" / "static", "charts": _PACKAGE / "report" / "web"}
# Stated here, since some systems' own tables call a script plain text, which browsers refuse to run.
_MEDIA = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_ABOUT = (
    "Checks, solves and verifies the specs in one folder. Paths are relative to that folder. "
    f"A body may have {UPLOAD_MEGABYTES} MB. If the server has a token, send it as `Authorization: Bearer TOKEN`."
)


def create_app(root: Path, token: str | None = None) -> FastAPI:
    folder = Folder(root)
    site = Site(folder, Pool(folder.root), Runs(folder), token)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        await site.pool.open()
        site.runs.open()
        yield
        await site.runs.close()
        await site.pool.close()

    # FastAPI's pages of documentation load their scripts from the internet.
    app = FastAPI(
        title="reconf",
        version="1",
        description=_ABOUT,
        openapi_url=f"{api_routes.PREFIX}/openapi.json",
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        exception_handlers=dict.fromkeys((Refusal, RequestValidationError, HTTPException, OSError), _refuse),
    )
    app.state.site = site
    app.include_router(api_routes.router)
    app.include_router(page_routes.router)
    app.add_api_route("/", _page, include_in_schema=False)
    app.add_api_route("/{shelf}/{name}", _asset, include_in_schema=False)
    app.add_middleware(Guard, token=token)
    return app


async def _page() -> Response:
    return FileResponse(_ASSETS["static"] / "index.html")


async def _asset(shelf: str, name: str) -> Response:
    known = {path.name: path for path in _ASSETS[shelf].iterdir()} if shelf in _ASSETS else {}
    if name not in known or known[name].suffix not in _MEDIA:
        raise HTTPException(HTTPStatus.NOT_FOUND)
    return FileResponse(known[name], media_type=_MEDIA[known[name].suffix])


async def _refuse(_: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return answer(error)
    if isinstance(error, RequestValidationError):
        errors = [{"message": e["msg"], "key": ".".join(map(str, e["loc"][1:] or e["loc"]))} for e in error.errors()]
        return answer(Refusal(HTTPStatus.UNPROCESSABLE_ENTITY, errors))
    if isinstance(error, HTTPException):
        hint = f"{api_routes.PREFIX}/openapi.json describes the routes."
        return answer(Refusal.of(HTTPStatus(error.status_code), error.detail.lower(), hint))
    message = f"a file cannot be used: {getattr(error, 'strerror', None) or error}"
    return answer(Refusal.of(HTTPStatus.CONFLICT, message, "Check its name, the free space and the permissions."))
