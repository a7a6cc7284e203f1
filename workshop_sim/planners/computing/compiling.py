"""Watches numba, so that compiling costs no planner its time limit."""

import time
from threading import Lock
from typing import Any

from numba.core import event


class _Stopwatch(event.Listener):
    """Stands still while any thread compiles a kernel or loads one from the cache."""

    def __init__(self) -> None:
        self._lock, self._depth, self._stopped_at, self._lost = Lock(), 0, 0.0, 0.0

    def on_start(self, _: Any) -> None:
        with self._lock:
            if not self._depth:
                self._stopped_at = time.perf_counter()
            self._depth += 1

    def on_end(self, _: Any) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._lost += time.perf_counter() - self._stopped_at

    def read(self) -> float:
        with self._lock:
            return (self._stopped_at if self._depth else time.perf_counter()) - self._lost


_stopwatch = _Stopwatch()
event.register("numba:compiler_lock", _stopwatch)
clock = _stopwatch.read
