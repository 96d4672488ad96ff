"""A real `reconf serve`, on a loopback port that the system picks."""

import contextlib
import os
import re
import signal
import subprocess
import sys
import time

import httpx
import psutil

QUICK = {"max_evals": 30, "seed": 1, "workers": 1, "backend": "closures"}
ENDLESS = {"time": 3600, "workers": 1, "backend": "closures"}
TOKEN = "a-token-for-the-tests"
PATIENCE = 120  # seconds, after which a test has hung


class Server:
    def __init__(self, folder, *options, environment=None):
        self.folder = folder
        command = [sys.executable, "-m", "reconf", "serve", folder, "--port", "0", *options]
        environment = {**os.environ, "RECONF_DEBUG": "1", **(environment or {})}
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment)
        self.url = re.search(r"http://\S+", self.process.stdout.readline())[0].rstrip("/")
        self.http = httpx.Client(base_url=self.url, timeout=PATIENCE, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.http.close()
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT)
        with self.process:
            self.process.wait(PATIENCE)

    def post(self, path, **body):
        return self.http.post(path, json=body)

    def ask(self, path, **body):
        answer = self.post(path, **body)
        assert answer.is_success, answer.text
        return answer.json()

    def run(self, number):
        return self.http.get(f"/api/v1/runs/{number}").json()

    def solve(self, spec, **options):
        return self.ended(self.ask("/api/v1/runs", spec=spec, **QUICK | options)["id"])

    def ended(self, number):
        def over():
            run = self.http.get(f"/api/v1/runs/{number}", params={"wait": 30}).json()
            return run["state"] not in ("queued", "running") and run

        return until(over)

    def searching(self, spec):
        """Starts an endless run, and gives its number once it has saved a plan."""
        number = self.ask("/api/v1/runs", spec=spec, **ENDLESS)["id"]
        until(lambda: "result" in self.run(number))
        return number

    def workers(self):
        """This server's own child processes, the youngest last."""
        with contextlib.suppress(psutil.NoSuchProcess):
            return sorted(psutil.Process(self.process.pid).children(), key=psutil.Process.create_time)
        return []


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "this never happened"
        time.sleep(0.1)
    return value


def write_spec(folder, name):
    """Five jobs on two machines. Shortest first is best, and gives 1 + 2 + 4 + 6 + 9 = 22 in all."""
    (folder / name).mkdir()
    (folder / name / "jobs.csv").write_text("id,size\nA,3\nB,5\nC,1\nD,4\nE,2\n")
    (folder / name / "spec.yaml").write_text(
        "data:\n  tasks: jobs.csv\n  resources: [{id: M}, {id: N}]\n"
        "semantics:\n  duration: task.size\n  minimize:\n    - sum(end(t) for t in tasks)\n    - makespan\n"
    )
    return f"{name}/spec.yaml"
