"""What every request must pass before it reaches a route."""

from __future__ import annotations

import hmac
import ipaddress
import re
from http import HTTPStatus

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from reconf.web.refusal import Refusal

UPLOAD_MEGABYTES = 50
UPLOAD_BYTES = UPLOAD_MEGABYTES * 1_000_000
COOKIE = "reconf"

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.IGNORECASE | re.ASCII)
# The page's own files are the same for everyone, and it must load in order to ask for the token.
_OPEN_TO_ALL = re.compile(r"/|/(?:static|charts)/[\w-]+\.\w+")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-cache",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    """Goes by the text alone: a name that resolves to loopback now may resolve elsewhere later."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def cookie_for(token: str) -> str:
    return hmac.new(token.encode(), COOKIE.encode(), "sha256").hexdigest()


def answer(refusal: Refusal) -> JSONResponse:
    headers = {"WWW-Authenticate": "Bearer"} if refusal.status == HTTPStatus.UNAUTHORIZED else None
    return JSONResponse({"errors": refusal.errors}, refusal.status, headers)


class Guard:
    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app, self._token = app, token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        try:
            request = HTTPConnection(scope)
            self._check_host(request)
            if not _OPEN_TO_ALL.fullmatch(scope["path"]):
                _check_origin(request)
                self._check_token(request)
            receive = await _within_limit(request, receive)
        except Refusal as refusal:
            return await answer(refusal)(scope, receive, send_with_headers)
        return await self._app(scope, receive, send_with_headers)

    def _check_host(self, request: HTTPConnection) -> None:
        """Another site can point its own name at this machine. It cannot know the token, so with one any name does."""
        host = _HOST.fullmatch(request.headers.get("host", ""))
        if not host or not (self._token or is_loopback(host[1] or host[2])):
            hint = "Open it as localhost or 127.0.0.1. To use another name, start the server with --token."
            raise Refusal.of(HTTPStatus.FORBIDDEN, "the server does not answer to this host name", hint)

    def _check_token(self, request: HTTPConnection) -> None:
        if self._token is None:
            return
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            given, wanted = bearer.strip(), self._token
        else:
            given, wanted = request.cookies.get(COOKIE, ""), cookie_for(self._token)
        if not hmac.compare_digest(given.encode(), wanted.encode()):
            hint = "Send it in the header Authorization: Bearer TOKEN."
            raise Refusal.of(HTTPStatus.UNAUTHORIZED, "this server needs its token", hint)


def _check_origin(request: HTTPConnection) -> None:
    """Programs send neither header. A browser sends at least one with whatever another site makes it do."""
    host, origin = request.headers["host"].lower(), request.headers.get("origin")
    foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
    if foreign or request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
        raise Refusal.of(HTTPStatus.FORBIDDEN, "requests from other sites are refused", "Use the server's own page.")


async def _within_limit(request: HTTPConnection, receive: Receive) -> Receive:
    """Reads the whole body, counting it as it comes, since its stated length may be absent."""
    too_large = Refusal.of(
        HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
        f"this is larger than {UPLOAD_MEGABYTES} MB, which is the limit for an upload",
        "Copy the file into the folder instead.",
    )
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > UPLOAD_BYTES:
        raise too_large
    body = bytearray()
    while (message := await receive())["type"] == "http.request":
        body += message.get("body", b"")
        if len(body) > UPLOAD_BYTES:
            raise too_large
        if not message.get("more_body"):
            message = {"type": "http.request", "body": bytes(body)}
            break
    unread = [message]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay
