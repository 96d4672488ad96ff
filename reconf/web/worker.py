"""A worker process: it does the jobs that arrive on standard input, in the served folder, until that input ends."""

from __future__ import annotations

import base64
import contextlib
import json
import os
import queue
import sys
import threading
import traceback
from collections.abc import Callable
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any, BinaryIO

from reconf.errors import Fault, SpecError
from reconf.web import jobs
from reconf.web.refusal import Json, fault_json

_MEMORY_SHARE = 0.75  # of the machine's


def main() -> None:
    _limit_memory()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not pass for a reply
    requests: queue.Queue[bytes | None] = queue.Queue()
    stop = threading.Event()
    threading.Thread(target=_listen, args=(requests, stop), daemon=True).start()
    search = partial(jobs.search, stop=stop, tell=lambda progress: _send(replies, {"progress": progress}))
    known: dict[str, Callable[..., Any]] = {**jobs.JOBS, "search": search}
    while (line := requests.get()) is not None:
        request = json.loads(line)
        _send(replies, _reply(partial(known[request["job"]], **request["arguments"])))


def _listen(requests: queue.Queue[bytes | None], stop: threading.Event) -> None:
    for line in os.fdopen(os.dup(0), "rb"):
        requests.put(line)
    stop.set()
    requests.put(None)


def _reply(job: Callable[[], Any]) -> Json:
    status = HTTPStatus.UNPROCESSABLE_ENTITY
    try:
        return {"value": job()}
    except SpecError as error:
        faults = list(error.faults)
    except MemoryError:
        os._exit(1)  # even the words to say so may not fit, and the server has them
    except OSError as error:
        faults = [Fault(f"a file cannot be used: {error.strerror or error}", hint="Check the folder's permissions.")]
    except Exception as error:
        if os.environ.get("RECONF_DEBUG", "0") not in ("", "0"):
            traceback.print_exc()
        hint = "That is a fault of ours. For a bug report, start the server with RECONF_DEBUG=1 and do this again."
        status = HTTPStatus.INTERNAL_SERVER_ERROR
        faults = [Fault(f"something went wrong inside reconf ({type(error).__name__})", hint=hint)]
    return {"status": status, "errors": faults}


def _send(replies: BinaryIO, reply: Json) -> None:
    with contextlib.suppress(OSError):  # the server is gone, but the plan can still be saved
        replies.write(json.dumps(reply, default=_plain).encode() + b"\n")
        replies.flush()


def _plain(value: Fault | bytes) -> Json | str:
    return fault_json(value) if isinstance(value, Fault) else base64.b64encode(value).decode()


def _limit_memory() -> None:
    """A spec that needs too much fails here, before the system goes looking for a process to end."""
    if sys.platform == "linux":
        import resource

        most = int(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") * _MEMORY_SHARE)
        soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if soft == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (most, hard))
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")


if __name__ == "__main__":
    main()
    os._exit(0)  # without a last flush of replies that nobody reads
