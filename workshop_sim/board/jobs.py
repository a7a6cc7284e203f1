"""Background jobs, too slow for one request: a search, a quote, or rereading the files."""

import logging
import threading
from collections.abc import Callable

from workshop_sim.board.messages import Message
from workshop_sim.core.errors import InputError, PlannerError


class StoppedError(Exception):
    """Ends a stopped job whose partial result is of no use."""


class Job:
    def __init__(
        self, kind: str, work: Callable[["Job"], None], on_fault: Callable[[Message], None]
    ) -> None:
        self.kind, self.text, self.stop = kind, "", threading.Event()
        self.course: list[tuple[float, float]] = []  # a search's seconds and best objective value
        self.is_dropped = False  # another action has begun, so the job's results are ignored
        self._thread = threading.Thread(target=self._run, args=(work, on_fault), daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def drop(self) -> None:
        self.is_dropped = True
        self.stop.set()
        self._thread.join()

    def _run(self, work: Callable[["Job"], None], on_fault: Callable[[Message], None]) -> None:
        try:
            work(self)
        except StoppedError:
            pass
        except Exception as error:  # or the error would vanish with the thread
            on_fault(refusal(f"The {self.kind} failed", error))


def refusal(title: str, error: Exception) -> Message:
    if not isinstance(error, InputError | PlannerError):
        logging.getLogger(__name__).error("A fault in workshop-sim", exc_info=error)
    lines = str(error).splitlines()[:8] or [type(error).__name__]
    return Message(f"{title}. The plan stands.", "refused", (*lines,))
