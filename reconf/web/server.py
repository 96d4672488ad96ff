"""Opens the port and runs the server. This module imports without the `web` extra, in order to say what is missing."""

from __future__ import annotations

import contextlib
import errno
import importlib.util
import os
import re
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

from reconf.errors import Fault, Place, SpecError

USUAL_PORT = 8421
_TOKEN = re.compile(r"[!-~]{12,}")


def serve(
    folder: Path, host: str, port: int | None, token: str | None, browse: bool, say: Callable[[str], None]
) -> None:
    """Returns when it is interrupted."""
    _check_extra()
    import uvicorn

    from reconf.web.app import create_app

    check_access(host, token)
    if not folder.is_dir():
        raise SpecError(Fault(f"there is no folder {folder}", hint="Create it first, or name another."))
    with _listener(host, port) as listener:
        address = _address(host, listener.getsockname()[1])
        say(f"Serving {folder.resolve()} at {address}\nPress Ctrl-C to stop.")
        if browse and _has_desktop():
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        config = uvicorn.Config(
            create_app(folder, token),
            loop="asyncio",
            ws="none",
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def check_access(host: str, token: str | None) -> None:
    from reconf.web.guard import is_loopback

    hint = "Give a long random word of letters and digits in --token, or in the environment variable RECONF_TOKEN."
    if token is None and not is_loopback(host):
        raise SpecError(Fault(f"other machines could reach {host}, so it needs a token", Place("--host"), hint))
    if token is not None and not _TOKEN.fullmatch(token):
        raise SpecError(Fault("a token needs 12 or more characters, without spaces or accents", Place("--token"), hint))


def _check_extra() -> None:
    if not all(map(importlib.util.find_spec, ("fastapi", "uvicorn"))):
        hint = 'Install them with: pip install "reconf-scheduler[web]" (in a checkout: pip install ".[web]")'
        raise SpecError(Fault("reconf serve needs FastAPI and uvicorn, which are in the extra web", hint=hint))


def _listener(host: str, port: int | None) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except (OSError, UnicodeError) as error:
        code = getattr(error, "errno", None)
        if code == errno.EADDRINUSE and port is None:
            return _listener(host, 0)
        reason = os.strerror(code).lower() if code and code > 0 else "there is no such address"
        hint = "Choose another --port or --host. With --port 0 the system picks a free port."
        raise SpecError(Fault(f"cannot listen on {host}, port {port or USUAL_PORT}: {reason}", hint=hint)) from None


def _address(host: str, port: int) -> str:
    name = socket.gethostname() if host in ("0.0.0.0", "::", "") else f"[{host}]" if ":" in host else host
    return f"http://{name}:{port}/"


def _has_desktop() -> bool:
    """Without one, a browser for the terminal would take over the server's own."""
    windows = sys.platform != "linux" or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
    return windows and sys.stdout.isatty()
