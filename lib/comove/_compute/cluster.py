"""Run the parallel map's tasks on a Dask cluster.

The workers share no files with this machine. A task travels as plain bytes, so the scheduler needs
no copy of the library, and it can send the task again if a worker dies.
"""

import pickle
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from itertools import islice
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from comove._base.errors import InputError
from comove._base.settings import timeout_seconds
from comove._compute import cache

_ADDRESS = re.compile(r"((tcp|tls|ws|wss)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):\d{1,5}")
# Tasks sent ahead for each worker thread: enough to keep it busy, and few enough to bound memory.
_AHEAD = 8
# Tasks catch warnings, and limit BLAS, for the whole process.
_ONE_AT_A_TIME = threading.Lock()


def check(address: str) -> None:
    """Fail now, with the remedy, if the cluster cannot take work."""
    for _ in results(address, bool, {0: 0}):
        pass


def results(
    address: str, function: Callable[[Any], Any], tasks: Mapping[int, Any]
) -> Iterator[tuple[int, Any]]:
    """Yield each task's key and result, in the order in which they finish."""
    with _connected(address) as client:
        from distributed import KilledWorker, as_completed

        code, waiting = cache.package_digest(), iter(tasks.items())
        running = as_completed(loop=client.loop)

        def send(count: int) -> None:
            for key, task in islice(waiting, count):
                payload = cloudpickle.dumps((function, task))
                running.add(client.submit(_run, key, payload, code, pure=False))

        send(_AHEAD * max(sum(client.nthreads().values()), 1))
        for future in running:
            try:
                key, answer = future.result()
            except KilledWorker:
                raise InputError(
                    f"One task killed several workers of the cluster at {address}: check their "
                    "logs, their memory, and that comove is installed on each."
                ) from None
            except CancelledError:
                raise InputError(
                    f"The cluster at {address} was lost: start it again, and repeat the command."
                ) from None
            future.release()
            send(1)
            yield key, pickle.loads(answer)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    if not _ADDRESS.fullmatch(address) or int(address.rpartition(":")[2]) > 65535:
        raise InputError(f"The scheduler is {address!r}: give an address like tcp://HOST:8786.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs Dask: install it with pip install 'dask[distributed]'."
        ) from None
    seconds = timeout_seconds()
    try:
        client = Client(address, timeout=seconds, set_as_default=False)
    except (OSError, TypeError):  # TypeError: a tls:// address with no certificates.
        raise InputError(
            f"No Dask scheduler answers at {address}: start one with `dask scheduler`, or correct "
            "the address or Dask's security settings."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=seconds)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers: run `dask worker {address}`."
            ) from None
        yield client


def _run(key: int, payload: bytes, code: str) -> tuple[int, bytes]:
    # The result will be cached as that of the caller's code.
    if code != cache.package_digest():
        raise InputError(
            "A worker of the cluster has another version of comove, or of a numerical package: "
            "install the same ones on every machine, and restart the workers."
        )
    with _ONE_AT_A_TIME:
        function, task = pickle.loads(payload)
        with threadpool_limits(1):
            return key, cloudpickle.dumps(function(task))
