"""What a board keeps between its runs: the edits, and beside them the plan on screen."""

import logging
import threading
from collections.abc import Sequence
from pathlib import Path

from filelock import FileLock, Timeout

from workshop_sim.core.errors import InputError, warn
from workshop_sim.report.data.saving import writing_to
from workshop_sim.report.result import Result
from workshop_sim.scenario.edit_model import Edit
from workshop_sim.study.editing.files import edits_of, write_edits

# A plan is written once the board is quiet, so that the writing slows no drop.
QUIET_SECONDS, ACTION_SECONDS = 3.0, 15.0


class Store:
    def __init__(self, file: Path) -> None:
        self.file, self._folder = file, file.with_name(f"{file.name}.plan")
        self._timer: threading.Timer | None = None
        self._unsaved: Result | None = None
        self._writing = threading.Lock()
        with writing_to(file):
            file.parent.mkdir(parents=True, exist_ok=True)
            self._claim = FileLock(file.with_name(f"{file.name}.lock"), thread_local=False)
            try:
                self._claim.acquire(timeout=0)
            except Timeout:
                cure = "Use that one, or give this one its own --edits."
                raise InputError(f"{file}: another board has it open. {cure}") from None

    def edits(self) -> list[Edit]:
        return edits_of(self.file) if self.file.exists() else []

    def plan(self) -> Result | None:
        try:
            return Result.open(self._folder) if self._folder.exists() else None
        except InputError as error:
            warn(f"{error} The board plans afresh, with its edits.")
            return None

    def keep_edits(self, edits: Sequence[Edit]) -> None:
        write_edits(self.file, edits)

    def keep_plan(self, result: Result) -> None:
        """Saves the plan after a delay. After a crash, the edits are applied to the older plan."""
        self._unsaved = result
        self.wait(QUIET_SECONDS)

    def wait(self, seconds: float) -> None:
        """Restarts the delay before the plan is written."""
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(seconds, self._write_plan)
        self._timer.daemon = True
        self._timer.start()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._write_plan()
        self._claim.release()

    def _write_plan(self) -> None:
        with self._writing:
            result, self._unsaved = self._unsaved, None
            try:
                if result:
                    result._save(self._folder, workbook=False, with_views=False)
            except InputError as error:
                lost = "The edits are saved, but not the plan on screen."
                logging.getLogger(__name__).warning("%s %s", error, lost)
