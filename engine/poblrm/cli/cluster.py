"""A Dask cluster as an executor. Dask is an optional extra, imported only for `--scheduler`."""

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
from typing import Any, TypeVar, cast

from poblrm import __version__
from poblrm.errors import InputError

Found = TypeVar("Found")

_CONNECT_SECONDS = _WORKER_SECONDS = 10.0
_DESERTED_MINUTES = 5.0
_WATCH_SECONDS = 5.0


@contextmanager
def computing(options: Namespace) -> Iterator[tuple[int | None, Executor | None]]:
    """The workers and the executor that the command's options ask for."""
    if options.scheduler is None:
        yield options.workers, None
        return
    # Dask's logged tracebacks would bury the message that says the same.
    logging.disable(logging.ERROR)
    try:
        with _cluster(options.scheduler) as (threads, executor):
            yield options.workers or threads, executor
    except _Unusable as error:
        cause, kept = str(error), getattr(options, "checkpoint", None)
        if kept and kept.is_file():
            cause += f". The work so far is in {kept}, and the same command resumes it"
        raise InputError(cause, f"--scheduler {options.scheduler}") from None
    finally:
        logging.disable(logging.NOTSET)


class _Unusable(Exception):
    """Why the cluster cannot do the work."""


@contextmanager
def _cluster(address: str) -> Iterator[tuple[int, Executor]]:
    client = _connect(address)
    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError

    executor = _Checked(client)
    try:
        with suppress(TimeoutError):
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        if not (threads := sum(client.nthreads().values())):
            raise _Unusable("the cluster has no workers")
        _check_code(client)
        threading.Thread(target=executor.watch, daemon=True).start()
        yield threads, executor
    except KilledWorker:
        raise _Unusable("several workers died on one task: they may need more memory") from None
    except (CancelledError, ClosedClientError, CommClosedError):
        raise _Unusable(executor.given_up or "the connection to the scheduler was lost") from None
    finally:
        executor.ended.set()
        client.close()


def _connect(address: str) -> Any:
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
        async with asyncio.timeout(1.5 * _CONNECT_SECONDS):
            await (await connect(address, timeout=_CONNECT_SECONDS, **settings)).close()

    try:
        asyncio.run(greet())
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except MemoryError:
        # Dask takes the first bytes of any answer for the length of a message.
        cause = "another program answers on that port"
    except Exception as error:
        cause = str(error.__cause__ or error).rpartition(": ")[2] or "no answer"
    raise _Unusable(f"no Dask scheduler could be reached ({cause})")


class _Checked(Executor):
    """Each task checks the code again, since a worker may join at any time.

    It travels as bytes, so that nothing of it is loaded before that, or by the scheduler at all.
    """

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._turn, self.ended = threading.Lock(), threading.Event()
        self.given_up = ""

    def submit(self, work: Callable[..., Found], /, *args: Any, **kwargs: Any) -> Future[Found]:
        task = pickle.dumps(partial(work, *args, **kwargs))
        with self._turn:
            if self.given_up:
                raise CancelledError
            return cast(Future[Found], self._executor.submit(_run_on_worker, _code(), task))

    def watch(self) -> None:
        """Cancels the tasks once there have long been no workers. Dask would wait for ever."""
        seen = time.monotonic()
        while not (self.ended.wait(_WATCH_SECONDS) or self.given_up):
            # A lost scheduler is reported by the tasks themselves.
            with suppress(Exception):
                if self._client.nthreads():
                    seen = time.monotonic()
                elif time.monotonic() - seen >= 60 * _DESERTED_MINUTES:
                    with self._turn:
                        self.given_up = f"it has had no workers for {_DESERTED_MINUTES:g} minutes"
                    self._executor.shutdown(wait=False)


@cache
def _code() -> str:
    """The version, and a hash of the engine's source, whatever the system's line endings."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} (code {digest.hexdigest()[:12]})"


def _run_on_worker(code: str, task: bytes) -> Any:
    if code != _code():
        raise _mismatch(f"a worker on {socket.gethostname()}", _code(), code)
    return pickle.loads(task)()


def _check_code(client: Any) -> None:
    # The standard library asks the first question, so that it can be put where POBLRM is missing.
    _ask_all(client, __version__, pkgutil.resolve_name, "poblrm:__version__")
    _ask_all(client, _code(), _code)


def _ask_all(client: Any, wanted: str, *question: object) -> None:
    answers = client.run(*question, on_error="return")
    # A worker that has just been lost gives a connection error, and takes no part.
    found = {
        f"the worker {at}": each for at, each in answers.items() if not isinstance(each, OSError)
    }
    try:
        found["the scheduler"] = client.run_on_scheduler(*question)
    except ImportError as error:
        found["the scheduler"] = error
    for who, answer in found.items():
        if answer != wanted:
            raise _mismatch(who, answer, wanted)


def _mismatch(who: str, theirs: object, wanted: str) -> _Unusable:
    has = f"POBLRM {theirs}" if isinstance(theirs, str) else "no POBLRM"
    return _Unusable(
        f"{who} has {has}, and this is POBLRM {wanted}: "
        "install the same code on the scheduler and on every worker"
    )
