"""Where runs go: to local processes, or to a Dask cluster."""

import os
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from threading import Thread
from typing import Any

import loky
import psutil

from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.study.settings import usable_cores
from workshop_sim.study.sweeps.grid import Outcome, Run, perform

Keep = Callable[[Run, Outcome], None]
Perform = Callable[[Run, int], Outcome]  # takes a run and a number of threads
CONNECT_SECONDS, WORKER_WAIT_SECONDS = 10, 60
POLL_SECONDS, IDLE_SECONDS = 0.05, 120
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_DIED = {"error": "its worker died, also when it was tried again"}


def run_locally(runs: list[Run], jobs: int, keep: Keep, work: Perform = perform) -> None:
    """Each worker is a pool of its own, so that a death costs only the run that it held."""
    jobs = min(jobs, len(runs))
    threads, waiting, died = max(usable_cores() // jobs, 1), deque(runs), set()
    pools = [_new_pool() for _ in range(jobs)]
    active: dict[Future[Outcome], tuple[int, Run]] = {}
    try:
        while waiting or active:
            for slot in set(range(jobs)) - {slot for slot, _ in active.values()}:
                if waiting:
                    run = waiting.popleft()
                    active[_submit(pools[slot], work, run, threads)] = slot, run
            for future in wait(active, timeout=0.2, return_when=FIRST_COMPLETED).done:
                slot, run = active.pop(future)
                if not isinstance(error := future.exception(), loky.BrokenProcessPool):
                    keep(run, {"error": repr(error)} if error else future.result())
                    continue
                pools[slot].shutdown(kill_workers=True)
                pools[slot] = _new_pool()
                if run.key in died:
                    keep(run, _DIED)
                else:
                    died.add(run.key)
                    waiting.appendleft(run)
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def _new_pool() -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(1, initializer=_follow, initargs=[os.getpid()], env=_ONE_THREAD)


@contextmanager
def shared_pool(jobs: int) -> Iterator[Callable[..., Future[Any]]]:
    """Gives a function that submits work. The workers stay for a while, for the next call."""
    pool = loky.get_reusable_executor(
        jobs, timeout=IDLE_SECONDS, initializer=_follow, initargs=[os.getpid()], env=_ONE_THREAD
    )
    try:
        yield partial(_submit, pool)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise


def _submit(pool: loky.ProcessPoolExecutor, work: Callable[..., Any], *given: Any) -> Future[Any]:
    """Blocks Ctrl-C while submit may start a worker, so that the worker prints no traceback."""
    mask: Any = getattr(signal, "pthread_sigmask", lambda *_: set())
    before = mask(getattr(signal, "SIG_BLOCK", 0), {signal.SIGINT})
    future: Future[Outcome] = Future()
    try:
        future = pool.submit(work, *given)
    except loky.BrokenProcessPool as error:  # the worker died while idle
        future.set_exception(error)
    finally:
        mask(getattr(signal, "SIG_SETMASK", 0), before)
    return future


def _follow(parent_id: int) -> None:
    """End with the sweep's own process, even if that is killed."""

    def watch() -> None:
        try:
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.3)
        finally:
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()


def run_on_cluster(runs: list[Run], address: str, keep: Keep) -> None:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--cluster needs Dask. Install workshop-sim[cluster].") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there: {error}") from None
    waiting = deque(runs)
    active: dict[Any, Run] = {}
    with client:
        while waiting or active:
            # Dask cannot cancel running tasks, so it only ever gets a few ahead.
            room = 2 * _threads(client, address) - len(active)
            for _ in range(min(room, len(waiting))):
                future = client.submit(perform, waiting[0], 1, pure=False)
                active[future] = waiting.popleft()
            if not (done := [future for future in active if future.done()]):
                time.sleep(POLL_SECONDS)
            for future in done:
                if (outcome := _fetched(future, address)) is not None:
                    keep(active.pop(future), outcome)


def _threads(client: Any, address: str) -> int:
    """The total threads of all workers. With no worker, Dask itself would wait for ever."""
    try:
        if not client.nthreads():
            message = f"{address}: no worker is alive. Waiting {WORKER_WAIT_SECONDS} s for one."
            warnings.warn(message, ScenarioWarning, stacklevel=2)
            client.wait_for_workers(1, timeout=WORKER_WAIT_SECONDS)
        return int(sum(client.nthreads().values()))
    except TimeoutError:
        cure = "Start one; the same command resumes."
        raise InputError(f"{address}: the scheduler has no workers. {cure}") from None
    except (OSError, RuntimeError, AttributeError):  # the last: a closed client has no scheduler
        raise _lost(address) from None


def _fetched(future: Any, address: str) -> Outcome | None:
    """None if the result died with its worker. Dask then computes it again."""
    if future.status == "cancelled":
        raise _lost(address)
    if future.status == "error":
        return {"error": repr(future.exception())}
    outcome: Outcome | None = None
    with suppress(TimeoutError):
        outcome = future.result(timeout=CONNECT_SECONDS)
    return outcome


def _lost(address: str) -> InputError:
    return InputError(f"{address}: the scheduler was lost. The same command resumes.")
