"""A Dask cluster as an executor. Dask is an optional extra, imported only for `--scheduler`."""

import asyncio
import logging
import pickle
import pkgutil
import socket
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, TypeVar

from poblrm import __version__
from poblrm.errors import InputError

Found = TypeVar("Found")

_CONNECT_SECONDS = _WORKER_SECONDS = 10.0
_SAME = "install the same version on the scheduler and on every worker"


@contextmanager
def computing(options: Namespace) -> Iterator[tuple[int | None, Executor | None]]:
    """The workers and the executor that the command's options ask for."""
    if options.scheduler is None:
        yield options.workers, None
        return
    refusal = partial(InputError, source=f"--scheduler {options.scheduler}")
    try:
        import distributed
    except ImportError:
        raise refusal(
            "needs Dask, which is not installed. The installers leave it out: in the program's "
            'source folder, run pip install ".[cluster]"'
        ) from None
    # Its tracebacks would bury the message that says the same.
    for name in ("distributed", "tornado.application"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        asyncio.run(_greet(options.scheduler))
        client = distributed.Client(
            options.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
        )
    # Some other program on that port can make Dask's parser raise anything.
    except Exception as error:
        cause = str(error.__cause__ or error).rpartition(": ")[2] or "no answer"
        raise refusal(f"no Dask scheduler could be reached ({cause})") from None
    try:
        with suppress(TimeoutError):
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        if not (threads := sum(client.nthreads().values())):
            raise refusal("the cluster has no workers")
        _check_versions(client)
        yield options.workers or threads, _Checked(client.get_executor(pure=False))
    except _OtherVersion as error:
        raise refusal(f"{error}, and this is POBLRM {__version__}: {_SAME}") from None
    except distributed.KilledWorker:
        raise refusal("several workers died on one task: they may need more memory") from None
    except (
        CancelledError,
        distributed.client.ClosedClientError,
        distributed.comm.CommClosedError,
    ):
        raise refusal("the connection to the scheduler was lost") from None
    finally:
        client.close()


class _OtherVersion(Exception):
    """Says who has which."""


class _Checked(Executor):
    """Each task checks the version again, since a worker may join at any time.

    It travels as bytes, so that nothing of it is loaded before that, or by the scheduler at all.
    """

    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, work: Callable[..., Found], /, *args: Any, **kwargs: Any) -> Future[Found]:
        task = pickle.dumps(partial(work, *args, **kwargs))
        return self._executor.submit(_run_on_worker, __version__, task)


def _run_on_worker(version: str, task: bytes) -> Any:
    if version != __version__:
        raise _OtherVersion(f"a worker on {socket.gethostname()} has POBLRM {__version__}")
    return pickle.loads(task)()


async def _greet(address: str) -> None:
    """Dask's own client would wait for ever on a port that accepts and then says nothing."""
    from distributed import Security, connect

    settings = Security().get_connection_args("client")
    async with asyncio.timeout(1.5 * _CONNECT_SECONDS):
        connection = await connect(address, timeout=_CONNECT_SECONDS, **settings)
        await connection.close()


def _check_versions(client: Any) -> None:
    # The standard library asks the question, so that it can be put where POBLRM is missing.
    question = (pkgutil.resolve_name, "poblrm:__version__")
    answers = client.run(*question, on_error="return")
    # A worker that has just been lost gives a connection error, and takes no part.
    found = {
        f"the worker {at}": each for at, each in answers.items() if not isinstance(each, OSError)
    }
    try:
        found["the scheduler"] = client.run_on_scheduler(*question)
    except ImportError as error:
        found["the scheduler"] = error
    for who, version in found.items():
        if version != __version__:
            has = f"POBLRM {version}" if isinstance(version, str) else "no POBLRM"
            raise _OtherVersion(f"{who} has {has}")
