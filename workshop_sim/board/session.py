"""One planner's board: the plan on screen, and all that can be done to it."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import workshop_sim as ws
from workshop_sim.board.history import History, Step
from workshop_sim.board.jobs import Job, StoppedError, refusal
from workshop_sim.board.messages import Message, outcome, value_of
from workshop_sim.board.store import ACTION_SECONDS, Store
from workshop_sim.core.errors import InputError, PlannerError, condensed
from workshop_sim.scenario.edit_model import Edit, InterruptEdit
from workshop_sim.study.differences import without_changes
from workshop_sim.study.editing.applying import LapsedEdit, is_pinned, subject
from workshop_sim.study.editing.wording import edit_words
from workshop_sim.study.previous import Previous

# The effort of each round of Improve. Short rounds show a gain soon, and long ones find more.
EFFORTS = (0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
ENOUGH_EFFORT = 0.8  # a round this long that finds nothing is the last


class StaleError(Exception):
    """Refuses an action from a tab that shows an outdated board, or while the files are reread."""


@dataclass(frozen=True, eq=False)
class Screen:
    """All that a page shows. It is replaced whole, so it can be read without a lock."""

    history: History
    message: Message
    quote: tuple[str, ...] = ()
    turn: int = 0  # goes up with each change that a planner makes
    plan: int = 0  # goes up with each new plan, including those that a search finds
    version: int = 0  # goes up with every update of the screen

    @property
    def result(self) -> ws.Result:
        """With the changes that the last action made."""
        assert self.history.step.result
        return self.history.step.result


class Board:
    def __init__(
        self,
        scenario: ws.Scenario,
        read: Callable[[str | None], ws.Scenario],
        edits: Path,
        out: Path,
        previous: Path | None = None,
        **settings: Any,
    ) -> None:
        """read: reloads the scenario, given a new `now`. settings: passed on to `plan`."""
        self.scenario, self.out, self.store = scenario, out, Store(edits)
        self._read, self._previous, self._settings = read, previous, settings
        self._lock = threading.Lock()
        self.job: Job | None = None
        self._published: int | None = None  # the number of the plan in `out`
        try:
            kept = self.store.plan()
            if is_resumed := kept and _is_later(kept.scenario.now, scenario.now):
                self.scenario = read(str(kept.scenario.now))
            is_older = previous and kept and kept.scenario.now != self.scenario.now
            first = previous if is_older or not kept else kept
            step = self._planned(self.scenario, self.store.edits(), first)
        except BaseException:
            self.store.close()
            raise
        assert step.result
        lines = [f"{len(step.lapsed)} of the edits no longer apply."] * bool(step.lapsed)
        resumed = "The plan begins where the board was left. For an earlier time, use Read again."
        lines += [resumed] * bool(is_resumed)
        hint = "Drag an operation to another time or machine, or click it to change its order."
        self.screen = Screen(_history_of(step), Message(hint, lines=(*lines,)))
        self.store.keep_plan(step.result)

    def close(self) -> None:
        if self.job:
            self.job.drop()
        self.store.close()

    @contextmanager
    def acting(self, turn: int, failure: str) -> Iterator[None]:
        """Runs one action at a time, and ends any background job. `turn` must be current."""
        with self._lock:
            if self.job and self.job.is_running and self.job.kind == "reading":
                raise StaleError
            if turn != self.screen.turn:
                raise StaleError
            self.store.wait(ACTION_SECONDS)
            if self.job:
                self.job.drop()
            try:
                yield
            except (InputError, PlannerError) as error:
                self._say(refusal(failure, error))

    def edit(self, edit: Edit) -> None:
        before, now = self._step, self.scenario.now or 0.0
        edit = edit.model_copy(update={"at": now}) if edit.kind == "interrupt" else edit
        kept = [each for each in before.edits if subject(each) != subject(edit)]
        kept += [
            InterruptEdit(kind="interrupt", order=order, operation=name, at=now)
            for order, name in _stopped_by(edit, self.screen.result)
        ]
        is_own = edit.kind == "unpin" and not is_pinned(self.scenario, edit)
        words = edit_words(edit, self.screen.result._words)
        # A pin that has lapsed may hold again once another has gone.
        known = {} if edit.kind == "unpin" else before.lapsed
        step = self._fitted(words, kept if is_own else [*kept, edit], known, edit)
        causes = [step.lapsed[edit]] if edit in step.lapsed else []
        if edit.kind == "pin":  # a new pin must not make an earlier edit lapse
            causes += [cause for each, cause in step.lapsed.items() if each not in before.lapsed]
        if causes:
            cause = causes[0][0].upper() + causes[0][1:] if causes[0].islower() else causes[0]
            self._say(
                Message(
                    f"Cannot {words[0].lower()}{words[1:]}. The plan stands.", "refused", (cause,)
                )
            )
        else:
            self._show(self.screen.history.then(step), outcome(words, before, step))

    def remove(self, numbers: Sequence[int]) -> None:
        edits = self._step.edits
        if not numbers or not {*numbers} <= {*range(len(edits))}:
            raise InputError("there is no such edit.")
        first = edit_words(edits[numbers[0]], self.screen.result._words)
        words = f"Take back {len(numbers)} edits" if numbers[1:] else f"Take back: {first}"
        step = self._fitted(words, [e for at, e in enumerate(edits) if at not in numbers], {})
        self._show(self.screen.history.then(step), outcome(words, self._step, step))

    def travel(self, way: int) -> None:
        """Undo is -1, and redo is 1."""
        history = self.screen.history
        if not (words := history.to_undo if way < 0 else history.to_redo):
            raise InputError(f"there is nothing to {'undo' if way < 0 else 'redo'}.")
        step = history.steps[history.at + way]
        if step.result:
            step = replace(step, result=_since(self.screen.result, step.result))
        else:
            step = self._fitted(step.words, step.edits, {})
        said = outcome(f"{'Undone' if way < 0 else 'Redone'}: {words}", self._step, step)
        self._show(history.moved(history.at + way, step), said)

    def improve(self) -> None:
        self.job = Job("search", self._improve, self._say)

    def read_again(self, now: str | None) -> None:
        def work(job: Job) -> None:
            job.text = "Reading the files"
            with _heard() as notes:
                scenario = self._read(now)
            job.text = "Planning from the plan on screen"
            step = self._planned(scenario, self._step.edits, self.screen.result, stop=job.stop)
            step = replace(step, notes=(*notes, *step.notes))
            self._show(_history_of(step), outcome("Read the files again", self._step, step))
            self.scenario = scenario

        self.job = Job("reading", work, self._say)

    def quote(self, product: str, quantity: float, due: str | float | None) -> None:
        def work(job: Job) -> None:
            def advance(done: int, total: int) -> None:
                job.text = f"Quoting: {done} of {total} runs"
                if job.stop.is_set():
                    raise StoppedError

            job.text, result = "Quoting", self.screen.result
            given = {key: self._settings.get(key) for key in ("policy", "effort")}
            with _heard():
                found = ws.quote(
                    result.scenario,
                    product,
                    quantity,
                    previous=result,
                    due=due,
                    progress=advance,
                    **given,
                )
            self._update(quote=(*found.conclusions,), message=Message(found.conclusions[0]))

        self._update(quote=())
        self.job = Job("quote", work, self._say)

    def publish(self) -> None:
        """Saves the plan in `out`, with its changes since the published or `previous` plan."""
        if self._published == self.screen.plan and (self.out / "summary.json").exists():
            return self._say(Message(f"This plan is already published in {self.out.resolve()}"))
        result = without_changes(self.screen.result)
        floors = self.out if (self.out / "summary.json").exists() else self._previous
        result = _since(ws.Result.open(floors), result) if floors else result
        result.save(self.out, workbook=True)
        self._published = self.screen.plan
        dates = ", and erp_dates.csv the dates for the ERP" * bool(result._clock.start)
        contents = f"report.html and results.xlsx have the dispatch lists{dates}."
        return self._say(Message(f"Published in {self.out.resolve()}", "better", (contents,)))

    @property
    def _step(self) -> Step:
        return self.screen.history.step

    def _fitted(
        self, words: str, edits: Sequence[Edit], lapsed: Mapping[Edit, str], new: Edit | None = None
    ) -> Step:
        known = {each: cause for each, cause in lapsed.items() if each in edits and each != new}
        step = self._planned(self.scenario, edits, self.screen.result, known, search=False)
        return replace(step, words=words)

    def _planned(
        self,
        scenario: ws.Scenario,
        edits: Sequence[Edit],
        previous: ws.Result | Path | None,
        lapsed: Mapping[Edit, str] = {},
        **more: Any,
    ) -> Step:
        """lapsed: edits already known not to apply, which are not tried again."""
        tried, settings = [each for each in edits if each not in lapsed], self._settings | more
        settings |= {} if previous else {"change_price": None}
        with _heard() as notes:
            result = ws.plan(scenario, previous=previous, edits=tried, **settings)
        found = {tried[e["edit"] - 1]: e["cause"] for e in result.summary.pop("lapsed_edits", [])}
        return Step("", (*edits,), result, {**lapsed, **found}, (*notes,))

    def _improve(self, job: Job) -> None:
        history, first, began = self.screen.history, self._step, time.monotonic()
        best = start = self.screen.result
        job.text, job.course = "Searching", [(0, value_of(best))]
        for effort in EFFORTS:
            if job.stop.is_set() or _is_unbeatable(best):
                break
            more = {"effort": effort * (self._settings.get("effort") or 1), "stop": job.stop}
            step = self._planned(
                self.scenario, first.edits, best, first.lapsed, search=True, **more
            )
            assert step.result
            if value_of(step.result) < value_of(best) and not job.is_dropped:
                best = step.result
                step = replace(step, words="Improve", result=_since(start, best))
                self._show(history.then(step), outcome("Improved", first, step), is_turn=False)
            elif effort >= ENOUGH_EFFORT:
                break
            job.course = [*job.course, (time.monotonic() - began, value_of(best))]
        if best is start and not job.is_dropped:
            is_best = _is_unbeatable(best)
            found = "No plan can be better." if is_best else "The search found no better plan."
            self._say(Message(found))

    def _show(self, history: History, message: Message, is_turn: bool = True) -> None:
        """Saves the edits first, so that no page shows an edit that a crash would lose."""
        screen = self.screen
        self.store.keep_edits(history.step.edits)
        counts = {"turn": screen.turn + is_turn, "plan": screen.plan + 1}
        self._update(history=history, message=message, quote=(), **counts)
        self.store.keep_plan(self.screen.result)

    def _say(self, message: Message) -> None:
        self._update(message=message)

    def _update(self, **new: Any) -> None:
        self.screen = replace(self.screen, version=self.screen.version + 1, **new)


def _stopped_by(edit: Edit, result: ws.Result) -> list[list[str]]:
    """The order and name of the work under way on a machine that goes down now."""
    clock, work = result._clock, result.schedule
    if edit.kind != "down" or "fixed" not in work or clock.ticks(edit.at) > clock.now:
        return []
    running = work[(work["fixed"] == "under way") & (work["machine"] == edit.name)]
    return list(running[["order", "operation"]].to_numpy().tolist())


def _is_later(now: float | datetime | None, other: float | datetime | None) -> bool:
    if isinstance(now, datetime):
        return not isinstance(other, datetime) or now.replace(tzinfo=None) > other.replace(
            tzinfo=None
        )
    return not isinstance(other, datetime) and (now or 0) > (other or 0)


def _is_unbeatable(result: ws.Result) -> bool:
    return bool(value_of(result) <= round(result.summary.get("lower_bound", -1), 6))


def _history_of(step: Step) -> History:
    assert step.result
    return History.of(step, [edit_words(each, step.result._words) for each in step.edits])


def _since(earlier: ws.Result, result: ws.Result) -> ws.Result:
    with _heard():
        return Previous(earlier, result.scenario).compared(result)


@contextmanager
def _heard() -> Iterator[list[str]]:
    """Yields a list that holds the scenario warnings once the block ends. Not thread-safe."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ws.ScenarioWarning)
        warnings.simplefilter("ignore", LapsedEdit)  # the board marks these in its list of edits
        yield texts
    doubts = (e for e in caught if e.category is ws.ScenarioWarning)
    texts += condensed(str(each.message) for each in doubts)
