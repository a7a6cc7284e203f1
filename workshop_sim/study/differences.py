"""What differs between two plans: the orders that are late, and the work that has moved."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.orders import Names
from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.reading.today import Place
from workshop_sim.report.result import Result
from workshop_sim.study.sequences import out_of_sequence

_TEXTS = ("change", "order", "operation", "detail", "previous_machine", "machine")
_WORK = ("order", "operation")
_OF_CHANGES = (
    "moved_operations",
    "changed_machine",
    "changed_sequence",
    "added_orders",
    "gone_orders",
)
_TIMES = ("previous_start", "start", "previous_tardiness", "tardiness")


def changes_between(
    earlier: Result, places: Mapping[Names, Place], result: Result
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The table of changes, and its entries for the summary.

    places: where the earlier plan has the work, on the later one's clock.
    """
    rows = [*_of_orders(earlier, result), *_of_operations(earlier, places, result)]
    table, texts = pd.DataFrame(rows, columns=[*_TEXTS, *_TIMES, "move"]), [*_TEXTS, "move"]
    table[texts] = table[texts].astype(object).fillna("")
    before, after = (dict.fromkeys(each.orders["order"].tolist()) for each in (earlier, result))
    summary = {
        "moved_operations": int((table["change"] == "moved").sum()),
        "changed_machine": int((table["move"] == "machine").sum()),
        "changed_sequence": int((table["move"] == "sequence").sum()),
        "added_orders": [each for each in after if each not in before],
        "gone_orders": [each for each in before if each not in after],
    }
    return table.astype(dict.fromkeys(texts, "str") | dict.fromkeys(_TIMES, "float")), summary


def _of_orders(earlier: Result, result: Result) -> list[dict[str, Any]]:
    words, found = result._words, []
    before = dict(earlier.orders[["order", "tardiness"]].to_numpy().tolist())
    orders = result.orders[result.orders["completion"].notna()]
    for order, due, end, late in orders[["order", "due", "completion", "tardiness"]].to_numpy():
        was = before.get(order, np.nan)
        if (late > 0) == (was > 0):
            continue
        done = f"Done {words.moment(end, ending=True)}"
        if late:
            past = "It was on time" if order in before else "It is new"
            change, detail = "newly late", f"{done}, {words.lateness(due, end)} late. {past}."
        else:
            change, detail = "now on time", f"{done}. It was {words.span(was)} late."
        times = {"previous_tardiness": was, "tardiness": late}
        found.append({"change": change, "order": order, "detail": detail} | times)
    return sorted(found, key=lambda row: (row["change"], -row["tardiness"]))


def _of_operations(
    earlier: Result, before: Mapping[Names, Place], result: Result
) -> Iterator[dict[str, Any]]:
    """Moved operations, by start. Work under way is left out, since no plan can move it."""
    work = result.schedule.sort_values("start", kind="stable")
    work = work[work["fixed"] != "under way"] if "fixed" in work else work
    unlimited = set(result.scenario.machines_in(result.scenario.unlimited))
    places, queues = dict[Names, Place](), defaultdict[str, list[Names]](list)
    for order, name, on, start, end in work[[*_WORK, "machine", "start", "end"]].to_numpy():
        if was := before.get(names := (order, name)):
            places[names] = Place(on, to_ticks(start))
            if on == was.machine and end > start and on not in unlimited:
                queues[on].append(names)
    reordered = {
        queue[index]
        for queue in queues.values()
        for index in out_of_sequence(
            [before[each].start for each in queue], [before[each] == places[each] for each in queue]
        )
    }
    # Starts on the earlier plan's clock, since today's calendar may lack those hours.
    starts = {(a, b): start for a, b, start in earlier.schedule[[*_WORK, "start"]].to_numpy()}
    for names, place in places.items():
        if place != (was := before[names]) or names in reordered:
            old, new = earlier._words.moment(starts[names]), to_units(place.start)
            move = "time" if place.machine == was.machine else "machine"
            detail = _move(was.machine, old, place.machine, result._words.moment(new), place == was)
            texts = "reordered" if place == was else "moved", *names, detail
            yield dict(zip(_TEXTS, (*texts, was.machine, place.machine), strict=True)) | {
                "previous_start": to_units(was.start),
                "start": new,
                "move": "sequence" if names in reordered else move,
            }


def _move(machine: str, start: str, new_machine: str, new_start: str, stays: bool) -> str:
    if stays:
        return f"At {start} on {machine}, as before. Other work has moved past it."
    if machine == new_machine:
        return f"From {start} to {new_start}, on {machine}."
    return f"From {start} on {machine} to {new_start} on {new_machine}."


def without_changes(result: Result) -> Result:
    summary = {key: each for key, each in result.summary.items() if key not in _OF_CHANGES}
    return replace(result, summary=summary, changes=None)
