"""A Dask scheduler or worker on loopback, with no dashboard. It prints its address when ready.

python cluster_node.py ROLE [SCHEDULER]. A doomed worker dies, with status 9, on its first task.
An edited one has this version, and other source.
"""

import asyncio
import os
import shutil
import sys
import tempfile
from pathlib import Path

from distributed import Scheduler, Worker

import poblrm

LOOPBACK = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def only_loopback(event, arguments):
    """End the process if it binds or connects to any other address. This is an audit hook."""
    if event in ("socket.bind", "socket.connect") and arguments[1][0] != "127.0.0.1":
        raise SystemExit(f"{event} to {arguments[1]}")


async def serve(role, scheduler=None):
    """Run a worker of the given scheduler, or else a scheduler, with its role's fault."""
    if role == "old":
        poblrm.__version__ = "0.0.1"
    if role == "edited":
        from poblrm.cli import cluster

        with tempfile.TemporaryDirectory() as folder:
            copy = Path(shutil.copytree(poblrm.__path__[0], Path(folder, "poblrm")))
            with (copy / "rules" / "overdose.py").open("a") as file:
                file.write("LIMIT = 1")
            cluster.__file__ = copy / "cli" / "cluster.py"
            cluster._code()
    if role == "doomed":
        from poblrm.cli import cluster

        cluster._run_on_worker = lambda *task: os._exit(9)
    node = Worker(scheduler, nthreads=1, **LOOPBACK) if scheduler else Scheduler(**LOOPBACK)
    async with node:
        print(node.address, flush=True)
        # Ends with the test that started it, however that ends. On Windows, a thread that waits
        # on standard input itself would block the loading of SciPy's libraries.
        test = os.dup(0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        await asyncio.to_thread(os.read, test, 1)


if __name__ == "__main__":
    sys.addaudithook(only_loopback)
    asyncio.run(serve(*sys.argv[1:]))
