"""Random shops that are under way: a valid schedule, cut at some moment."""

import warnings

import numpy as np
from hypothesis import reject

import workshop_sim as ws
from benchmarks.random_shops import random_case
from workshop_sim.core.ticks import to_ticks, to_units

REAL_KEYS = ("changeovers", "unlimited", "calendars", "operators")


def state_at(result, now, rng=None):
    """The progress of a result at that moment. With `rng`, pins on some of what is to come."""
    progress, pins = [], []
    for row in result.schedule.sort_values(["end", "start"]).itertuples():
        entry = {"order": row.order, "operation": row.operation, "machine": row.machine}
        if row.start < now and row.end <= now:
            progress.append(entry | {"done": True, "end": row.end})
        elif row.start < now:
            progress.append(entry | {"remaining": _work_left(result, row, now)})
        elif rng and rng.random() < 0.2:
            pins.append(entry | ({"start": row.start} if rng.random() < 0.8 else {}))
    return {"now": now, "progress": progress, "pins": pins}


def _work_left(result, row, now):
    shop = result._facilities
    pool = shop.pools.get(getattr(row, "operator", ""), -1)
    worked = shop.resources.hours(shop.machines[row.machine], pool).worked
    return to_units(worked(to_ticks(row.end)) - worked(to_ticks(now)))


def random_today(seed):
    """A scenario, the arguments of `simulate`, and the schedule that was cut."""
    (data, settings), rng = random_case(seed), np.random.default_rng(seed)
    if seed % 3 == 0:
        _make_plain(data)
    calm = {key: value for key, value in data.items() if key not in ("events", "disruptions")}
    with warnings.catch_warnings(action="ignore", category=ws.ScenarioWarning):
        try:
            result = ws.simulate(calm, policy="spt")
        except ws.InputError:
            reject()
    now = int(rng.integers(2 * result.makespan * 0.7 + 1)) / 2
    return data | state_at(result, now, rng), settings, result.schedule


def _make_plain(data):
    for key in REAL_KEYS:
        data.pop(key, None)
    data["events"] = [each for each in data.get("events", []) if each["kind"] != "absence"]
    for product in data["products"].values():
        for operation in product["operations"]:
            operation["next"] = operation["next"][:1]
            for key in ("operator", "min_wait", "max_wait"):
                operation.pop(key, None)
