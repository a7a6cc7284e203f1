"""numba's cache of compiled code, made quick to start, and so that a fault only costs time."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache

from workshop_sim.core.caches import is_writable

_on_first_miss: list[Callable[[], None]] = []


def on_first_miss(fill: Callable[[], None]) -> None:
    """Have `fill` called before the first kernel is compiled. It may fill the cache."""
    _on_first_miss[:] = [fill]


class ForgivingCache(NullCache):
    """With no writable folder, each process compiles for itself."""

    def __init__(self, function: Callable[..., Any], folder: Callable[[], Path]) -> None:
        self._function, self._folder = function, folder

    @cached_property
    def _files(self) -> FunctionCache:
        """Opened on first use, since a run calls few kernels. numba holds its lock meanwhile."""
        if not is_writable(folder := self._folder()):
            raise PermissionError(folder)
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            return FunctionCache(self._function)
        finally:
            config.CACHE_DIR = usual

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (found := self._loaded(sig, target_context)) is None and _on_first_miss:
            _on_first_miss.pop()()
            return self._loaded(sig, target_context)
        return found

    def _loaded(self, sig: Any, target_context: Any) -> Any:
        try:
            # The public method first sets up the whole compiler, which takes a fifth of a small
            # run. Compiled kernels need none of it, not even numba's runtime.
            return self._files._load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            self._discard()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that cannot be removed
            self._files.save_overload(sig, data)

    def _discard(self) -> None:
        """Delete all of the kernel's cache files, since a new index would reuse their names."""
        with suppress(OSError, RuntimeError):
            for path in Path(self._files.cache_path).iterdir():
                if path.name.startswith(f"{self._files._impl.filename_base}."):
                    path.unlink(missing_ok=True)
