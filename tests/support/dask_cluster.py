"""A real Dask scheduler and real workers, as processes on loopback ports that the system picks."""

import json
import os
import subprocess
import sys
import time

_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


class LoopbackCluster:
    """Its processes run in an empty folder, so they find none of a spec's files."""

    def __init__(self, folder, workers=0, threads=1):
        self._folder, self._processes, self.workers = folder, [], []
        folder.mkdir(parents=True, exist_ok=True)
        note = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", note)
        try:
            self.address = wait_until(lambda: _address_in(note))
            self.add_workers(workers, threads)
        except BaseException:
            self.close()
            raise

    def add_workers(self, count=1, threads=1, before_path=None):
        """Waits until they have joined. `before_path` is searched for packages first."""
        options = ("--nthreads", threads, "--no-nanny", "--memory-limit", 0, "--local-directory", self._folder)
        started = [self._start("worker", self.address, *options, before_path=before_path) for _ in range(count)]
        for worker in started:
            wait_until(lambda: "Registered to" in self.log_of(worker))  # noqa: B023
        self.workers += started
        return started

    def log_of(self, process):
        return (self._folder / f"{self._processes.index(process)}.log").read_text()

    def _start(self, program, *arguments, before_path=None):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *_LOOPBACK, *map(str, arguments)]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        if before_path:
            environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(before_path), os.environ.get("PYTHONPATH")]))
        with (self._folder / f"{len(self._processes)}.log").open("w") as log:
            process = subprocess.Popen(command, cwd=self._folder, env=environment, stdout=log, stderr=log)
        self._processes.append(process)
        return process

    def close(self):
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


def _address_in(note):
    try:
        return json.loads(note.read_text())["address"]
    except (OSError, ValueError):
        return None
