"""Work that takes longer than a request should: a search, a quote, a new reading."""

import logging
import threading
from collections.abc import Callable

from workshop_sim.board.messages import Message
from workshop_sim.core.errors import InputError, PlannerError


class StoppedError(Exception):
    """Raised inside work that has no use for its answer so far."""


class Job:
    def __init__(
        self, kind: str, work: Callable[["Job"], None], on_fault: Callable[[Message], None]
    ) -> None:
        self.kind, self.text, self.stop = kind, "", threading.Event()
        self.course: list[tuple[float, float]] = []  # of a search: seconds, and its best figure
        self.is_dropped = False  # the planner has gone on, so nothing more of it is shown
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
        except Exception as error:  # in a thread, nobody else would hear of it
            on_fault(refusal(f"The {self.kind} failed", error))


def refusal(title: str, error: Exception) -> Message:
    if not isinstance(error, InputError | PlannerError):
        logging.getLogger(__name__).error("A fault in workshop-sim", exc_info=error)
    lines = str(error).splitlines()[:8] or [type(error).__name__]
    return Message(f"{title}. The plan stands.", "refused", (*lines,))
