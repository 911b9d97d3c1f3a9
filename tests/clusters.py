"""A real Dask scheduler and workers, as processes on 127.0.0.1."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

from distributed import Client

_LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


class Processes:
    def __init__(self, folder):
        self.folder, self.started, self.address = folder, [], ""

    def start(self, *arguments, **environment):
        command, quiet = [sys.executable, "-m", "dask", *arguments, *_LOCAL], subprocess.DEVNULL
        own = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)} | environment
        self.started.append(subprocess.Popen(command, cwd=self.folder, env=own, stdout=quiet, stderr=quiet))
        return self.started[-1]

    def worker(self, threads=1, **environment):
        return self.start(
            "worker", self.address, "--no-nanny", "--nthreads", str(threads), "--memory-limit", "0", **environment
        )

    def client(self):
        return Client(self.address, set_as_default=False)


@contextmanager
def cluster(folder, workers, threads=1):
    folder.mkdir(parents=True, exist_ok=True)
    processes, file = Processes(folder), folder / "scheduler.json"
    try:
        processes.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        processes.address = json.loads(file.read_text())["address"]
        for _ in range(workers):
            processes.worker(threads)
        if workers:
            with processes.client() as client:
                client.wait_for_workers(workers, 60)
        yield processes
    finally:
        for process in processes.started:
            process.kill()
            process.wait()
