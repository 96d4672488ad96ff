"""What the routes work with."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from reconf.web.folder import Folder
from reconf.web.runs import Runs
from reconf.web.workers import Pool


@dataclass(frozen=True)
class Site:
    folder: Folder
    pool: Pool
    runs: Runs
    token: str | None


async def _site_of(request: Request) -> Site:
    site: Site = request.app.state.site
    return site


Served = Annotated[Site, Depends(_site_of)]
