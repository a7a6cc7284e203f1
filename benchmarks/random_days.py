"""Puts a random shop under way: a valid schedule is cut at some moment, and reported loosely."""

from typing import Any

import numpy as np

import workshop_sim as ws
from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.report.data.labels import origins_of

Data = dict[str, Any]


def state_at(result: ws.Result, now: float) -> Data:
    """The progress of a result at that moment."""
    progress = []
    for row in result.schedule.sort_values(["end", "start"]).itertuples():
        entry = {"order": row.order, "operation": row.operation, "machine": row.machine}
        if row.start < now and row.end <= now:
            progress.append(entry | {"done": True, "end": row.end})
        elif row.start < now:
            stints = _stints_of(result, row)
            entry |= (
                {"people": sorted({*stints["person"][stints["end"] > now]})} if len(stints) else {}
            )
            progress.append(entry | {"remaining": _work_left(result, row, now)})
    return {"now": now, "progress": progress}


def random_day(result: ws.Result, rng: np.random.Generator, is_exact: bool) -> Data:
    """With pins on some of what is to come. Unless exact, the floor has strayed from the result."""
    state = state_at(result, now := int(rng.integers(int(1.4 * result.makespan) + 1)) / 2)
    to_come = result.schedule[result.schedule["start"] >= now]
    pins = [
        {"order": row.order, "operation": row.operation, "machine": row.machine}
        | ({"start": row.start} if rng.random() < 0.8 else {})
        for row in to_come.itertuples()
        if rng.random() < (0.2 if is_exact else 0.05)
    ]
    if is_exact:
        return state | {"pins": pins}
    progress = [_strayed(entry, rng, result.scenario.has_material) for entry in state["progress"]]
    return {"now": now + float(rng.choice([0, 0, 1, 6])), "progress": progress, "pins": pins}


def _strayed(entry: Data, rng: np.random.Generator, scraps: bool) -> Data:
    kept = {
        key: value
        for key, value in entry.items()
        if key not in ("machine", "end", "people") or rng.random() < 0.6
    }
    if rng.random() < 0.05:
        return {"order": entry["order"], "operation": entry["operation"], "cancelled": True}
    kept |= {"scrapped": 1} if scraps and rng.random() < 0.1 else {}
    if "remaining" in kept and rng.random() < 0.4:
        told = {"pieces_done": 0.5} if rng.random() < 0.7 else {"start": 0}
        return kept | {"remaining": None} | told
    return kept | ({"remaining": float(rng.choice([0.5, 2, 5]))} if "remaining" in kept else {})


def _work_left(result: ws.Result, row: Any, now: float) -> float:
    if len(stints := _stints_of(result, row)) and not _step_of(result, row).unattended:
        at_once = sum(stints["start"] == stints["start"].min())
        return round(float((stints["end"] - stints["start"].clip(now)).clip(0).sum()) / at_once, 7)
    shop = result._facilities
    need = shop.need_of(_step_of(result, row))
    worked = shop.resources.hours(shop.machines[row.machine], need).worked
    return to_units(worked(to_ticks(row.end)) - worked(to_ticks(now)))


def _stints_of(result: ws.Result, row: Any) -> Any:
    people = result.people
    return people[(people["order"] == row.order) & (people["operation"] == row.operation)]


def _step_of(result: ws.Result, row: Any) -> Any:
    product = result.orders.set_index("order")["product"][row.order]
    ((part, name, _),) = origins_of(result.scenario, [(product, row.operation)])
    return next(each for each in result.scenario.products[part].operations if each.id == name)
