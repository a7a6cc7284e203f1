"""How hot loops are compiled, and the random numbers that they draw."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numpy.typing import NDArray

from workshop_sim.core.caches import cache_folder
from workshop_sim.planners.computing.kernel_cache import ForgivingCache
from workshop_sim.planners.computing.steps import StepCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Random = NDArray[np.uint64]  # one word of state, passed in because numba's own is per thread

# Kernels allocate nothing, so they can drop reference counting, which would cost more than their
# work: each array of a named tuple would be counted at each call.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_OF_A_STEP = {"no_cpython_wrapper": True, "pipeline_class": StepCompiler}
_fingerprints: dict[str, str] = {}


@cache
def _source(path: str) -> bytes:
    return Path(path).read_bytes()


def _fingerprint(function: Callable[..., Any]) -> str:
    """Changes with the function's file, and with every kernel file that it imports from.

    numba's own cache would miss an edit to a kernel that was inlined from another file.
    """
    if function.__module__ not in _fingerprints:
        imported = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        imported.discard(function.__module__)  # another thread may be entering it just now
        digest = hashlib.sha256(_source(inspect.getfile(function)) + _source(__file__))
        for module in sorted(imported & _fingerprints.keys()):
            digest.update(_fingerprints[module].encode())
        _fingerprints[function.__module__] = digest.hexdigest()[:16]
    return _fingerprints[function.__module__]


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    _fingerprint(function)
    return numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS, **options)(function)


def kernel(function: Function) -> Function:
    """A hot loop that Python calls."""
    compiled = _compile(function)
    compiled._cache = ForgivingCache(function, cache_folder() / _fingerprint(function))
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel, which only other kernels call."""
    return cast(Function, _compile(function, **_OF_A_STEP))


def inline(function: Function) -> Function:
    """A step so small that passing its arguments would cost more than its work."""
    return cast(Function, _compile(function, forceinline=True, **_OF_A_STEP))


def callback(function: Callable[..., Any], signature: Any) -> Any:
    """A C function, which kernels call by its `address`."""
    compiled: Any = CFunc(function, (signature.args, signature.return_type), {}, _OPTIONS)
    compiled._cache = ForgivingCache(function, cache_folder() / _fingerprint(function))
    compiled.compile()
    return compiled


def random_state(rng: np.random.Generator) -> Random:
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)


@inline
def uniform(random: Random) -> float:
    """In [0, 1), by Vigna's xorshift64*."""
    state = random[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    random[0] = state
    return float(np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) / 2.0**53


@inline
def below(random: Random, limit: int) -> int:
    return int(uniform(random) * limit)


@inline
def copy(source: NDArray[Any], target: NDArray[Any]) -> None:
    for index in range(len(source)):
        target[index] = source[index]
