"""Says how the tables were read. Of a whole export, it says so on one screen."""

import sys
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from workshop_sim.cli.printing import say, say_wrapped
from workshop_sim.core.errors import Assumption, InputError, Note, condensed
from workshop_sim.core.words import counted

if TYPE_CHECKING:
    from workshop_sim.reading.tables.sections import Account
    from workshop_sim.scenario.model import Scenario

    Reading = tuple[Scenario, list[Account]]

MOST_MATTERS, MOST_NOTES = 8, 4


def show_accounts(scenario: "Scenario", accounts: list["Account"]) -> None:
    for account in accounts:
        say(f"{account.place}: {_counts(account)}")
        width = max(len(header) for _, header, _ in account.columns)
        for letter, header, meaning in account.columns:
            say(f"  {letter:<3}{header:<{width}}  -> {meaning}")
        for note in account.notes:
            say(f"  {note}")
    say(f"Read {counted(len(scenario.products), 'product')}. Times are in {scenario.time_unit}.")


def show_accounts_briefly(accounts: list["Account"], stream: TextIO) -> None:
    if accounts:
        found = ", ".join(map(_counts, accounts))
        say(f"Read {found}. `workshop-sim check` shows how each column was read.", stream)


def _counts(account: "Account") -> str:
    return " with ".join(counted(count, thing) for thing, count in account.counts.items())


class Export:
    """One reading of a folder, with all that it had to say."""

    def __init__(self, folder: Path, read: Callable[[], "Reading"]) -> None:
        self._folder, self._faults, self._found = folder, list[str](), None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                self._found = read()
            except InputError as error:
                self._faults = [*map(self._short, error.faults)]
        said = {self._short(str(each.message)): each.category for each in caught}
        self._doubts = [text for text, kind in said.items() if not issubclass(kind, Note)]
        self._assumptions = [text for text, kind in said.items() if kind is Assumption]
        self._notes = [text for text, kind in said.items() if kind is Note]

    def result(self) -> "Reading":
        """Raises InputError with the faults, of which repeats are counted."""
        if self._found is None:
            raise InputError(f"{self._folder} cannot be planned yet:", *condensed(self._faults))
        return self._found

    def show_briefly(self, stream: TextIO) -> None:
        _, accounts = self.result()
        _show("Needs a decision:", self._doubts, MOST_MATTERS, sys.stderr)
        for text in self._assumed():
            say_wrapped(f"Assumed: {text}", stream=stream)
        say(f"Read {counted(len(accounts), 'table')}. `workshop-sim check` says how.", stream)

    def show(self) -> None:
        _, accounts = self.result()
        _show("Needs a decision:", self._doubts, MOST_MATTERS, sys.stdout)
        say("Nothing needs a decision. Read:" if not self._doubts else "Read:")
        names = [self._short(each.place) for each in accounts]
        for name, account in zip(names, accounts, strict=True):
            say(f"  {name:<{max(map(len, names))}}  {_counts(account)}")
        _show("Assumed:", self._assumed(), MOST_MATTERS, sys.stdout)
        _show("Left out:", self._notes, MOST_NOTES, sys.stdout)
        say("With --columns, check shows each column and every message.")

    def keep_answers(self, given: Mapping[str, Any]) -> None:
        from workshop_sim.reading.answers import answers_file, with_answers
        from workshop_sim.report.data.saving import write_files

        file = answers_file(self._folder)
        if self._faults and not any(" --" in each for each in self._faults):
            given = {}  # one of them may be the fault
        try:
            if text := with_answers(file, given, condensed([*self._faults, *self._doubts])):
                write_files(file.parent, {file.name: text.encode()})
                what = "Your answers are kept" if given else "You can answer once and for all"
                shared = " If each export has its own folder, move it to the folder above."
                say_wrapped(f"{what} in {file}.{shared * (file.parent == self._folder)}")
        except InputError as error:
            say(f"No answers were kept. {error}", sys.stderr)

    def _assumed(self) -> list[str]:
        """Without their places, since several tables may say the same."""
        return [*dict.fromkeys(text.partition(": ")[2] for text in self._assumptions)]

    def _short(self, text: str) -> str:
        return text.replace(str(self._folder / "x")[:-1], "") if self._folder.name else text


def _show(title: str, messages: list[str], most: int, stream: TextIO) -> None:
    if found := condensed(messages):
        say(title, stream)
        for text in found[:most]:
            say_wrapped(text, indent="  ", stream=stream)
        if len(found) > most:
            say(f"  and {len(found) - most:,} more", stream)
