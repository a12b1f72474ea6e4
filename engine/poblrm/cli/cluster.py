"""`--scheduler ADDRESS`: running a command's tasks on a Dask cluster, through an `Executor`.

Every node must have the same source as this computer, or the results would mix two programs'
figures. That is checked on connecting, and again by each task. A cluster that cannot be reached, or
is lost, gives an `InputError`. Dask is an optional extra, imported only when it is asked for.
"""

import asyncio
import hashlib
import logging
import pickle
import pkgutil
import socket
import threading
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from poblrm import __version__
from poblrm.errors import InputError

Result = TypeVar("Result")

# These times are choices. They decide when a cluster is given up, and never affect a result.
_CONNECT_SECONDS = 10.0
"""How long the scheduler is given to accept a connection."""
_FIRST_WORKER_SECONDS = 10.0
"""How long a cluster that has no workers at the start is given to get one."""
_MINUTES_WITHOUT_WORKERS = 5.0
"""How long a cluster that has lost all its workers is given to get a new one."""
_WATCH_SECONDS = 5.0
"""The time between checks that the cluster still has workers."""


class Computing(NamedTuple):
    """Where a command's tasks are run."""

    workers: int | None
    """How many run at once. None means one for each of this computer's cores."""
    executor: Executor | None
    """The cluster, or None for this computer's own threads."""


@contextmanager
def computing(options: Namespace) -> Iterator[Computing]:
    """Give the workers and the executor that the options ask for, and disconnect afterwards."""
    if options.scheduler is None:
        yield Computing(options.workers, executor=None)
        return
    # Dask's logged tracebacks would bury the message that says the same.
    logging.disable(logging.ERROR)
    try:
        with _cluster(options.scheduler) as (threads, executor):
            yield Computing(options.workers or threads, executor)
    except _Unusable as error:
        cause = str(error)
        checkpoint = getattr(options, "checkpoint", None)
        if checkpoint and checkpoint.is_file():
            cause += f". The work so far is in {checkpoint}, and the same command resumes it"
        raise InputError(cause, f"--scheduler {options.scheduler}") from None
    finally:
        logging.disable(logging.NOTSET)


class _Unusable(Exception):
    """The cluster cannot do the work. The message says why."""


@contextmanager
def _cluster(address: str) -> Iterator[Computing]:
    """Connect to a cluster and check it, and give its number of threads and an executor."""
    client = _connect(address)
    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    executor = _CheckingExecutor(client)
    try:
        with suppress(TimeoutError):
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        threads = sum(client.nthreads().values())
        if threads == 0:
            raise _Unusable("the cluster has no workers")
        _check_code(client)
        threading.Thread(target=executor.watch, daemon=True).start()
        yield Computing(threads, executor)
    except KilledWorker:
        raise _Unusable("several workers died on one task: they may need more memory") from None
    except (CancelledError, ClosedClientError, CommClosedError):
        cause = executor.why_given_up or "the connection to the scheduler was lost"
        raise _Unusable(cause) from None
    finally:
        executor.ended.set()
        client.close()


def _connect(address: str) -> Any:
    """Return a Dask client of the scheduler at this address."""
    try:
        from distributed import Client, Security, connect
    except ImportError:
        raise _Unusable(
            "needs Dask, which is not installed. The installers leave it out: in the program's "
            'source folder, run pip install ".[cluster]"'
        ) from None

    async def greet() -> None:
        # Dask's own client would wait for ever on a port that accepts and then says nothing.
        settings = Security().get_connection_args("client")
        # Half as long again, so that Dask's own timeout comes first if nothing accepts.
        async with asyncio.timeout(1.5 * _CONNECT_SECONDS):
            connection = await connect(address, timeout=_CONNECT_SECONDS, **settings)
            await connection.close()

    try:
        asyncio.run(greet())
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except MemoryError:
        # Dask takes the first bytes of any answer for the length of a message.
        cause = "another program answers on that port"
    except Exception as error:
        # Only the last part of Dask's message says what went wrong.
        cause = str(error.__cause__ or error).rpartition(": ")[2] or "no answer"
    raise _Unusable(f"no Dask scheduler could be reached ({cause})")


class _CheckingExecutor(Executor):
    """Dask's executor, with each task checking its worker's source, since one may join at any time.

    A task travels as bytes, so that nothing of it is loaded before that check, or by the scheduler.
    """

    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        # So that no task is submitted after `watch` has given up and cancelled the rest.
        self._lock = threading.Lock()
        self.ended = threading.Event()
        self.why_given_up = ""

    def submit(self, work: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        """Send the work to the cluster. Raise `CancelledError` if `watch` has given up on it."""
        task = pickle.dumps(partial(work, *args, **kwargs))
        with self._lock:
            if self.why_given_up:
                raise CancelledError
            return cast(Future[Result], self._executor.submit(_run_on_worker, _code(), task))

    def watch(self) -> None:
        """Cancel the tasks once there have long been no workers, where Dask would wait for ever."""
        last_seen = time.monotonic()
        while not (self.ended.wait(_WATCH_SECONDS) or self.why_given_up):
            # A lost scheduler is reported by the tasks themselves.
            with suppress(Exception):
                if self._client.nthreads():
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen >= 60 * _MINUTES_WITHOUT_WORKERS:
                    cause = f"it has had no workers for {_MINUTES_WITHOUT_WORKERS:g} minutes"
                    with self._lock:
                        self.why_given_up = cause
                    self._executor.shutdown(wait=False)


@cache
def _code() -> str:
    """Return the version and a hash of the engine's source, whatever the system's line endings."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} (code {digest.hexdigest()[:12]})"


def _run_on_worker(code: str, task: bytes) -> Any:
    """Run a pickled task, if this worker has the same `code` as the computer that sent it."""
    if code != _code():
        raise _mismatch(f"a worker on {socket.gethostname()}", _code(), code)
    return pickle.loads(task)()


def _check_code(client: Any) -> None:
    """Refuse a cluster on which any node has another version or other source, or no POBLRM."""
    # The standard library asks the first question, so that it can be put where POBLRM is missing.
    _check_answers(client, __version__, partial(pkgutil.resolve_name, "poblrm:__version__"))
    _check_answers(client, _code(), _code)


def _check_answers(client: Any, wanted: str, question: Callable[[], object]) -> None:
    """Call `question` on every worker and on the scheduler, and refuse any answer but `wanted`."""
    answers = {
        f"the worker {address}": answer
        for address, answer in client.run(question, on_error="return").items()
        # A worker that has just been lost gives a connection error, and takes no part.
        if not isinstance(answer, OSError)
    }
    try:
        answers["the scheduler"] = client.run_on_scheduler(question)
    except ImportError as error:
        answers["the scheduler"] = error
    for who, answer in answers.items():
        if answer != wanted:
            raise _mismatch(who, answer, wanted)


def _mismatch(who: str, theirs: object, wanted: str) -> _Unusable:
    """Return the error for a node with the wrong code. `theirs` is an exception if it has none."""
    has = f"POBLRM {theirs}" if isinstance(theirs, str) else "no POBLRM"
    return _Unusable(
        f"{who} has {has}, and this is POBLRM {wanted}: "
        "install the same code on the scheduler and on every worker"
    )
