"""Marking on a Dask cluster. A job carries its files with it, so the machines share nothing but this package."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any

from bigstep.grading.installation import fingerprint
from bigstep.grading.problems import Job, Mark
from bigstep.grading.workers import Crew, Pool
from semantics.errors import InputError

_CONNECTING = 15
_crew = Crew()
"""On each machine of the cluster. Its workers end when Dask's own process does."""


def _mark(job: Job, version: str) -> Mark:
    if version != fingerprint():
        raise InputError("a worker of the cluster has another version of bigstep, whose marks could differ")
    return _crew.mark(job)


class _ClusterPool:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.size = sum(client.nthreads().values())

    def submit(self, job: Job) -> "Future[Mark]":
        outer: Future[Mark] = Future()
        inner = self._client.submit(_mark, job, fingerprint(), pure=False)

        def finish(_: object) -> None:
            try:
                outer.set_result(inner.result())
            except Exception as error:
                cause = str(error).partition("\n")[0] or type(error).__name__
                outer.set_exception(InputError(f"the cluster at {self._address} failed: {cause}"))

        inner.add_done_callback(finish)
        return outer


@contextmanager
def cluster_pool(address: str) -> Iterator[Pool]:
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'bigstep[cluster]'") from None
    try:
        # A client that is given a malformed address takes half a minute to close, noisily.
        get_address_host_port(address)
        client: Any = Client(address, timeout=_CONNECTING, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECTING)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers; start some with `dask worker`") from None
        yield _ClusterPool(client, address)
