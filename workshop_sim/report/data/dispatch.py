"""The dispatch lists: each machine's work in sequence, and each person's."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.errors import InputError, suggest
from workshop_sim.core.ticks import Ints, ints, to_units
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.report.data.labels import labels_of, origins_of
from workshop_sim.report.data.listing import in_reading_order
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.scenario.calendar import LONGEST_BREAK
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Scenario

_FOR_PROGRAMS = ("machine", "product", "start", "end", "start_date", "due", "next", "no_wait")
_NAMES, _TIMES = ["order", "operation"], ["start", "end", "start_date", "end_date"]
_NEEDS = ("family", "changeover", "operator", "needs", "fill")


def printed_columns(scenario: Scenario, has_dates: bool, by: str = "machine") -> list[str]:
    when = ("day", "time", "end_date") if has_dates else ("start", "end")
    step = ["step"] * any(each.step not in (None, each.id) for each in scenario.operations())
    load = ["load"] * bool(scenario.batch_machines)
    what = (
        *["machine"] * (by == "person"),
        *load,
        "order",
        "part",
        *step,
        "operation",
        "description",
        "quantity",
    )
    due, who = "due_date" if has_dates else "due", ["people"] * bool(scenario.people)
    left = ["quantity_left"] * any(each.pieces for each in scenario.progress)
    return [*when, *what, *left, due, *own_columns(scenario), *who, "notes"]


def dispatch_table(
    scenario: Scenario,
    schedule: pd.DataFrame,
    people: pd.DataFrame,
    orders: pd.DataFrame,
    words: TimeWords,
) -> pd.DataFrame:
    """The machine, then the columns that are printed, then the others."""
    work = with_people(schedule, people) if scenario.people else schedule
    return _listed(scenario, work, orders, words, "machine", scenario.machines)


def people_dispatch_table(
    scenario: Scenario,
    schedule: pd.DataFrame,
    people: pd.DataFrame,
    orders: pd.DataFrame,
    words: TimeWords,
) -> pd.DataFrame:
    """Each person's work in sequence, with their own times. A row runs on through a break."""
    longest_break = LONGEST_BREAK.total_seconds() / SECONDS_IN[scenario.time_unit]
    keys, times = ["person", *_NAMES], people.filter(_TIMES).columns.tolist()
    last = people.shift()
    goes_on = (people[keys] == last[keys]).all(axis=1) & (
        people["start"] - last["end"] <= longest_break
    )
    ends = {name: "last" for name in times if name.startswith("end")}
    turns = people.groupby((~goes_on).cumsum()).agg(dict.fromkeys([*keys, *times], "first") | ends)
    work = turns.merge(with_people(schedule, people).drop(columns=times), on=_NAMES)
    return _listed(scenario, work, orders, words, "person", [each.id for each in scenario.people])


def cut(
    scenario: Scenario, clock: Clock, work: pd.DataFrame, days: int | None, centre: str | None
) -> pd.DataFrame:
    if centre is not None:
        if centre not in (known := [*scenario.work_centres, *scenario.machines]):
            raise InputError(f"work centre: the shop has no {centre}. {suggest(centre, known)}")
        work = work[work["machine"].isin(scenario.machines_in([centre]))]
    if days is not None:
        if not isinstance(days, int) or days < 1:
            raise InputError(f"days: must be a whole number from 1 up, not {days}.")
        work = work[day_numbers(clock, work) <= days]
    return work.reset_index(drop=True)


def day_numbers(clock: Clock, work: pd.DataFrame) -> Ints:
    """The working day on which each row starts, from 1. A closed day counts with the next."""
    if not (today := clock.date(clock.now)):
        day = to_units(clock.days_later(0, 1))
        return ints((work["start"] - to_units(clock.now)) // day + 1)
    shop, starts = clock.calendars[0], work["start_date"].fillna(today).to_numpy("datetime64[D]")
    holidays = np.array(shop.holidays, "datetime64[D]")
    return ints(np.busday_count(today.date(), starts, [*map(bool, shop.week())], holidays) + 1)


def with_people(schedule: pd.DataFrame, people: pd.DataFrame) -> pd.DataFrame:
    crews: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for order, name, person in people.sort_values("start", kind="stable")[
        [*_NAMES, "person"]
    ].to_numpy():
        crews[order, name][person] = None
    names = [", ".join(crews[order, name]) for order, name in schedule[_NAMES].to_numpy()]
    return schedule.assign(people=pd.Series(names, index=schedule.index, dtype="str"))


def _listed(
    scenario: Scenario,
    work: pd.DataFrame,
    orders: pd.DataFrame,
    words: TimeWords,
    by: str,
    names: list[str],
) -> pd.DataFrame:
    about = ["order", "product", "quantity", "due", "due_date", *own_columns(scenario)]
    has_lots = "quantity" in work
    notes = [_notes(each, words) for each in work.itertuples()]
    work = work.drop(columns=[*own_columns(scenario)], errors="ignore")
    work = work.merge(orders.filter(about), on="order", how="left", suffixes=("", " ordered"))
    work["notes"] = pd.Series(notes, dtype="str")
    _name_parts(work, scenario, has_lots)
    if "quantity_left" not in work and "quantity_left" in printed_columns(scenario, False):
        work["quantity_left"] = work["quantity"]
    if has_dates := "start_date" in work:
        minute = work["start_date"].dt.round("min").dt
        work["day"], work["time"] = minute.strftime("%Y-%m-%d"), minute.strftime("%H:%M")
    if scenario.batch_machines:
        loads = zip(work["load"].tolist(), work["fill"].tolist(), strict=True)
        work["load"] = pd.Series([e and f"{e}: {fill:.0%} full" for e, fill in loads], dtype="str")
    places = {name: place for place, name in enumerate(in_reading_order(names))}
    work = work.sort_values(["start", "end"], kind="stable")
    work = work.sort_values(by, key=lambda names: names.map(places), kind="stable")
    columns = [by, *printed_columns(scenario, has_dates, by), *_FOR_PROGRAMS, *_NEEDS]
    return work.filter(list(dict.fromkeys(columns))).reset_index(drop=True)


def _name_parts(work: pd.DataFrame, scenario: Scenario, has_lots: bool) -> None:
    """A component's operation is listed with that component's name, id and number of pieces."""
    origins = origins_of(
        scenario, zip(work["product"].tolist(), work["operation"].tolist(), strict=True)
    )
    work["part"] = pd.Series([each.product for each in origins], dtype="str")
    work["operation"] = pd.Series([each.operation for each in origins], dtype="str")
    work["description"] = pd.Series(labels_of(scenario, origins, "description"), dtype="str")
    if not has_lots:
        work["quantity"] = (work["quantity"] * [each.pieces for each in origins]).round(9)


def _notes(work: Any, words: TimeWords) -> str:
    notes = [getattr(work, "fixed", "")]
    if getattr(work, "changeover", 0):
        begins = words.moment(work.changeover_start)
        notes.append(f"change over to {work.family} from {begins} ({words.span(work.changeover)})")
    if getattr(work, "operator", ""):
        notes.append(f"needs one of {work.operator}")
    if getattr(work, "needs", ""):
        notes.append(f"needs {work.needs.replace('; ', ', ')}")
    if work.no_wait:
        notes.append(f"straight on to {work.next}")
    return "; ".join(filter(None, notes))
