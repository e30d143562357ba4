"""Solve a case in a worker process, so that a crash or a hang costs that case alone.

Each thread that asks keeps one worker. That holds for the threads of a local sweep and of a Dask worker alike.
"""

import threading
from typing import Any

from fea.child import Child, CrashError, LateError
from fea.study.sweeps.worker import answer


class Workers:
    """The worker processes of some threads."""

    def __init__(self, threads: int = 1) -> None:
        self._environment = {"OMP_NUM_THREADS": str(threads)}
        self._children: dict[int, Child] = {}
        self._lock, self._closed = threading.Lock(), False

    def solve(self, request: dict[str, Any], timeout: float) -> dict[str, Any]:
        """A worker that dies is replaced and given the case once more, since the case may not be to blame."""
        with self._lock:
            if self._closed:
                raise RuntimeError("the sweep has ended")
            child = self._children.setdefault(threading.get_ident(), Child(self._environment))
        for _ in range(2):
            try:
                return child.call(answer, request, timeout=timeout)
            except LateError:
                return {"status": "failed", "message": f"no answer within sweep.timeout = {timeout:g} s"}
            except CrashError as error:
                cause = str(error)
        return {"status": "failed", "message": f"the worker process crashed twice on this case, with {cause}"}

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for child in self._children.values():
            child.close()


_ON_CLUSTER = Workers()


def solve_on_cluster(request: dict[str, Any], timeout: float) -> dict[str, Any]:
    """The task that Dask runs."""
    return _ON_CLUSTER.solve(request, timeout)
