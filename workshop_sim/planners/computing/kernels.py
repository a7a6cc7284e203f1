"""How hot loops are compiled, and the random numbers that they draw."""

import hashlib
import inspect
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from workshop_sim.core.caches import cache_folder
from workshop_sim.planners.computing.kernel_cache import ForgivingCache
from workshop_sim.planners.computing.steps import StepCompiler
from workshop_sim.planners.computing.support import prepare_numba

prepare_numba()

Function = TypeVar("Function", bound=Callable[..., Any])
Random = NDArray[np.uint64]  # one word of state, passed in because numba's own is per thread

# Kernels allocate nothing, so they can drop reference counting, which would cost more than their
# work: each array of a named tuple would be counted at each call.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_OF_A_STEP = {"no_cpython_wrapper": True, "pipeline_class": StepCompiler}
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from workshop_sim([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _source(path: Path) -> tuple[bytes, list[Path]]:
    """The file's digest, and the files of this package that it imports."""
    text, imported = path.read_text("utf-8"), []
    for module, names in _IMPORT.findall(text):
        place = _PACKAGE.joinpath(*module.split("."))
        inner = (place / name for name in re.findall(r"\w+", names))
        imported += [each.with_suffix(".py") for each in (inner if place.is_dir() else [place])]
    return hashlib.sha256(text.encode()).digest(), [each for each in imported if each.is_file()]


def _fingerprint(function: Callable[..., Any]) -> str:
    """A digest of the function's file, and of all that it imports from this package, at any depth.

    numba's own cache would miss an edit to a step, a constant or a record in another file.
    """
    paths = [Path(inspect.getfile(function)), Path(__file__)]
    for path in paths:
        paths += [each for each in _source(path)[1] if each not in paths]
    return hashlib.sha256(b"".join(_source(path)[0] for path in paths)).hexdigest()[:16]


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS, **options)(function)


def kernel(function: Function) -> Function:
    """A hot loop that Python calls."""
    compiled = _compile(function)
    compiled._cache = ForgivingCache(function, lambda: cache_folder() / _fingerprint(function))
    return cast(Function, compiled)


def step(function: Function) -> Function:
    """A part of a kernel, which only other kernels call."""
    return cast(Function, _compile(function, **_OF_A_STEP))


def inline(function: Function) -> Function:
    """A step so small that passing its arguments would cost more than its work."""
    return cast(Function, _compile(function, forceinline=True, **_OF_A_STEP))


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
