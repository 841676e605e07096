"""A dask.distributed cluster as an executor."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

from ...codes import InputError

T = TypeVar("T")


class DaskCluster(Executor):
    """Connects to a running scheduler. dask reruns the shards of a worker that dies."""

    def __init__(self, address: str):
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'a scheduler needs the cluster extra. In the checkout: pip install ".[cluster]"'
            ) from None
        try:
            self._client = Client(address, timeout=5, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, and workers with `dask worker ADDRESS`."
            ) from None
        self._executor = self._client.get_executor(pure=False)

    def share(self, payload: bytes) -> Any:
        """Send a job once. As a task, unlike scattered data, it survives a worker's death."""
        return self._client.submit(bytes, payload, pure=False)

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = self._executor.submit(fn, *args, **kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()
