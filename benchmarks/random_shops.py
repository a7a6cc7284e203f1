"""Small random scenarios with every key and every disruption, each run and then checked."""

import runpy
import time
import traceback
import warnings
from collections import Counter
from functools import cache
from typing import Any, get_args

import numpy as np
import pandas as pd
import typer

import workshop_sim as ws
from benchmarks.common import DATA, show
from benchmarks.random_days import random_day
from benchmarks.random_edits import faults_of_edits
from workshop_sim.core.problem import Objective
from workshop_sim.scenario.controller_model import EventKind
from workshop_sim.study.checks.checking import inspect

Data = dict[str, Any]
MACHINES, FAMILIES = ["M1", "M2", "M3", "M4"], ["red", "green", "blue"]
SKILLS = ["weld", "paint"]
POLICIES = ["edd", "fifo", "spt", "slack", "rule-atcs", "rule-same-family", "rule-spt", "ha-cp"]
SHIFTS = [["06:00-14:00"], ["00:00-24:00"], ["02:00-05:00", "07:30-20:00"], ["20:00-09:00"]]
# The reader may refuse a random scenario for these reasons, and for no other.
REFUSALS = ("never", "no_wait", "no way was found", "for ever", "too few people")
# A floor that has strayed from its plan may also contradict itself or the pins.
CONTRADICTIONS = ("pin", "Change one")


class _Draws:
    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._keys = self._rng.uniform(0.5, 1)  # the share of the shop's keys that it uses

    def one(self, *choices: Any) -> Any:
        return choices[self._rng.integers(len(choices))]

    def some(self, choices: list[Any], least: int, most: int) -> list[Any]:
        count = self._rng.integers(least, most + 1)
        return [choices[each] for each in self._rng.permutation(len(choices))[:count]]

    def maybe(self, chance: float, **keys: Any) -> Data:
        return {key: value for key, value in keys.items() if self._rng.random() < chance}

    def time(self) -> float:
        return float(self.one(1, 2, 3, 5, 0.5, 2.25, 1, 0))

    def moment(self) -> float:
        return int(self._rng.integers(40)) / 2

    def shop(self) -> Data:
        names = [*({"machines": [each]} for each in MACHINES), {"operators": ["crew"]}]
        own = [each | {"shifts": self.one(*SHIFTS)} for each in self.some(names, 1, 3)]
        own[0] |= self.maybe(0.3, holidays=["2026-03-07"], weekend=["sat"])
        stop = {"machine": self.one(*MACHINES), "at": self.moment(), "duration": self.time()}
        return {
            "machines": MACHINES,
            "start": "2026-03-06",
            "work_centres": {"pair": MACHINES[:2]},
            "operators": {"crew": self.one(1, 2), "fitters": 1},
            **self.maybe(self._keys, unlimited=["M4"]),
            **self.maybe(self._keys - 0.3, calendars=own, downtime=[stop]),
            **self.maybe(0.2, calendar={"shifts": ["04:00-22:00"]}),
        }

    def product(self, parts: list[str]) -> Data:
        operations = []
        for index in range(self.one(1, 2, 3, 4, 5)):
            following = self.some([f"o{each}" for each in range(index)], 0, 2)
            places = self.some([*MACHINES, "pair"], 1, 2)
            least = self.maybe(0.2, min_wait=self.time())
            most = {"max_wait": least.get("min_wait", 0) + self.one(0, 1, 2.5, 8)}
            waits = self.one(least, least, least | most, {"no_wait": True}) if following else {}
            operations.append(
                {"id": f"o{index}", "machines": {each: self.time() for each in places}}
                | {"next": following, **waits, **self.maybe(0.2, setup=0.5)}
                | self.maybe(0.7, family=self.one(*FAMILIES))
                | self.maybe(self._keys / 2, operator=self.one("crew", "crew", "fitters"))
            )
        used = [{"product": each, "quantity": self.one(1, 2)} for each in self.some(parts, 1, 1)]
        return {"operations": operations} | self.maybe(0.25, components=used)

    def changeovers(self, products: Data) -> list[Data]:
        operations = (each for product in products.values() for each in product["operations"])
        families = sorted({each["family"] for each in operations if "family" in each})
        pairs = [{"from": one, "to": other} for one in [None, *families] for other in families]
        return [
            pair | {"time": self.time()} | self.maybe(0.3, machines=self.some(MACHINES[:3], 1, 2))
            for pair in self.some(pairs, 1, 10)
        ]

    def disruptions(self, orders: list[str]) -> Data:
        kinds = [
            {"kind": "breakdown", "machine": self.one(*MACHINES), "duration": self.time()},
            {"kind": "absence", "operator": self.one("crew", "fitters"), "duration": self.time()},
            {"kind": "cancel", "order": self.one(*orders)},
            {"kind": "change", "order": self.one(*orders), "due": self.moment()},
        ]
        events = [each | {"at": self.moment()} for each in self.some(kinds * 2, 1, 5)]
        slow = {"kind": "duration", "order": orders[0], "operation": "o0"}
        drawn = self.maybe(
            0.35,
            breakdowns=[{"mtbf": 25, "mttr": 1.5}],
            restart=True,
            durations=[{"spread": 0.3}],
            cancellations={"share": 0.3, "within": 9},
            changes={"share": 0.5, "within": 5, "allowance": 0.5},
        )
        return {"events": [*events, slow | {"factor": self.one(0.5, 1, 2)}], "disruptions": drawn}

    def controller(self) -> Data:
        kinds = self.some([e for e in get_args(EventKind) if e != "delivery"], 1, 3)
        trigger = self.one({}, {}, {"period": 2.5}, {"period": 7, "trigger_on": kinds})
        return trigger | self.maybe(
            0.25,
            objective=self.one(*get_args(Objective)),
            change_price=self.one(0.5, 50),
            max_orders=self.one(1, 2),
            max_workload=self.one(0, 4, {"pair": 3}),
            release_by="due",
        )

    def add_capacity(self, data: Data) -> None:
        """People, tools, batch machines, sending ahead, unattended work, efficiency and breaks."""
        often = self._keys
        names = [f"E{each}" for each in range(self.one(2, 3, 5, 6))]
        skills = [SKILLS, *(self.some(SKILLS, 1, 2) for _ in names[1:])]
        away = [
            {"person": self.one(*names), "at": self.moment(), "duration": 1 + self.time()}
            for _ in "abcd"
        ]
        data |= {"people": [{"id": e, "skills": own} for e, own in zip(names, skills, strict=True)]}
        data |= {"tools": {"jig": self.one(1, 2)}} | self.maybe(
            often / 2, leave=away[:2], efficiency={"M2": 0.8}
        )
        data |= self.maybe(often, batch_machines={self.one("M3", "pair", "M1"): self.one(3, 5, 8)})
        if "calendars" in data:
            data["calendars"] += [
                {"people": self.some(names, 1, 2), "shifts": self.one(*SHIFTS, ["14:00-22:00"])}
                | self.maybe(0.3, breaks=["10:00-10:30"])
                for _ in range(self.one(0, 2, 3))
            ]
        for product in data["products"].values():
            for step in product["operations"]:
                needs = {e: self.one(1, 1, 1, 2) for e in self.some([*SKILLS, "jig", "crew"], 1, 2)}
                sizes = (
                    data["operators"] | data["tools"] | Counter(e for own in skills for e in own)
                )
                needs = {name: min(n, sizes[name]) for name, n in needs.items()}
                needs.pop(step.get("operator", ""), None)
                step |= self.maybe(often / 2, needs=needs, send_ahead=self.one(1, 1, 2))
                step |= self.maybe(0.15, unattended=True, size=self.one(0.5, 2))
        for order in data["orders"]:
            order |= self.maybe(0.4, quantity=self.one(2, 3, 5))
        if "events" in data:
            data["events"] += [each | {"kind": "absence"} for each in away[2 : self.one(2, 3, 4)]]
        if self.one(True, False):
            self._crowd(data, names)

    def add_material(self, data: Data) -> None:
        """Bought parts, stock, deliveries that may be late, scrap and child orders."""
        products, orders = data["products"], data["orders"]
        data["bought"] = {e: self.maybe(0.85, lead_time=4 * self.time()) for e in ("bar", "motor")}
        for index, product in enumerate(products.values()):
            steps = [each["id"] for each in product["operations"]]
            for part in self.some([*data["bought"], *[*products][:index]], 0, 3):
                used = {"product": part, "into": self.one(*steps), "quantity": self.one(1, 1, 2)}
                product.setdefault("components", []).append(used)
            for step in product["operations"]:
                step |= self.maybe(0.1, scrap=self.one(0.02, 0.3))
        parts = [*data["bought"], *products]
        data["stock"] = {each: self.one(0, 1, 2, 7) for each in self.some(parts, 0, 3)}
        data["deliveries"] = [
            {"part": each, "quantity": self.one(1, 3, 9), "at": self.moment()}
            for each in self.some(parts, 0, 3)
        ]
        for number in range(self.one(0, 1, 2, 3)):
            child = {"id": f"C{number}", "product": self.one(*products), "arrival": self.moment()}
            child |= {"parent": self.one(*orders)["id"], "quantity": self.one(1, 2, 4)}
            orders.append(child | self.maybe(0.5, due=self.moment()))
        if "events" in data:
            late = {"kind": "delivery", "part": self.one(*parts), "duration": 3 * self.time()}
            data["events"] += [late | self.maybe(0.5, at=self.moment())]
            data["events"] += [{"kind": "cancel", "order": orders[-1]["id"], "at": self.moment()}][
                : self.one(0, 0, 1)
            ]
            data["disruptions"] |= self.maybe(0.5, deliveries={"share": 0.7, "delay": 5})

    def _crowd(self, data: Data, names: list[str]) -> None:
        """By chance alone, few shops would share a load, overlap a lot or hand work over."""
        product = self.one(*data["products"])
        for order in data["orders"]:
            order |= {"product": product, "arrival": self.time(), "quantity": self.one(2, 3, 5)}
        for step in data["products"][product]["operations"]:
            step |= self.maybe(0.6, send_ahead=self.one(1, 2))
            step |= self.maybe(0.3, needs={self.one(*SKILLS): 1})
        data |= self.maybe(0.7, batch_machines={self.one("M3", "pair", "M1"): self.one(8, 20)})
        relay = [["00:00-05:00"], ["05:00-12:00"], ["11:00-24:00"]]
        turns = [{"people": [each], "shifts": relay[n % 3]} for n, each in enumerate(names)]
        data |= self.maybe(0.5, calendars=turns)

    def scenario(self) -> Data:
        products: Data = {}
        for number in range(self.one(1, 2, 3)):
            products[f"P{number}"] = self.product([*products])
        orders = [
            {"id": f"O{n}", "product": self.one(*products), "arrival": self.moment()}
            | {"due": 2 * self.moment(), "quantity": self.one(1, 1, 2)}
            for n in range(self.one(1, 2, 3, 4, 5))
        ]
        data = self.shop() | {"products": products, "orders": orders}
        data |= self.maybe(self._keys, changeovers=self.changeovers(products))
        return data | self.one({}, *[self.disruptions([str(each["id"]) for each in orders])] * 2)


def random_case(
    seed: int, with_capacity: bool = False, with_material: bool = False
) -> tuple[Data, Data]:
    """A scenario, and the arguments of `simulate`."""
    draws = _Draws(seed)
    data = draws.scenario() | {"seed": seed}
    settings = {"policy": draws.one(*POLICIES), "window": draws.one(0, 1, 4, 30)}
    settings |= {"commit": draws.one("operation", "job"), "effort": 0.01, "threads": 1}
    data["controller"] = draws.controller()
    if with_capacity:
        draws.add_capacity(data)
        settings["policy"] = draws.one(settings["policy"], settings["policy"], "ha-cp", "rule-batc")
    if with_material:
        draws.add_material(data)
    return data, settings


def outcome_of(
    seed: int, with_capacity: bool = False, with_material: bool = False
) -> tuple[str, list[str]]:
    """How the case was checked, and its faults."""
    data, settings = random_case(seed, with_capacity, with_material)
    with warnings.catch_warnings(action="ignore", category=ws.ScenarioWarning):
        try:
            result = ws.simulate(scenario := ws.load(data), **settings)
        except ws.InputError as error:
            return "refused", [e for e in error.faults if not any(map(e.__contains__, REFUSALS))]
        faults = ws.check(scenario, result)
    has_parts = any(each.components for each in scenario.products.values()) or with_material
    has_hours = any(scenario.own_calendars())
    if not _other_check() or has_parts or has_hours or scenario.is_disrupted or scenario.efficiency:
        return "checked", faults
    tables = (each.to_dict("records") for each in (result.schedule, result.people))
    return "checked twice", faults + _other_check()(data, *tables)[0]


def outcome_of_a_day(
    seed: int, with_capacity: bool = False, with_material: bool = False
) -> tuple[str, list[str]]:
    """The same for the shop at a later `now`, with progress, pins and perhaps a previous plan."""
    (data, settings), rng = (
        random_case(seed, with_capacity, with_material),
        np.random.default_rng(seed),
    )
    calm = {key: value for key, value in data.items() if key not in ("events", "disruptions")}
    is_exact, command = rng.random() < 0.4, rng.choice(["run", "solve", "plan", "again", "again"])
    with warnings.catch_warnings(action="ignore", category=ws.ScenarioWarning):
        try:
            first = ws.plan(calm, policy=rng.choice(["spt", "edd"]).item())
        except ws.InputError:
            return "refused", []
        day, policy = random_day(first, rng, is_exact), settings["policy"]
        try:
            scenario = ws.load((data if command == "run" else calm) | day)
            if command == "run":
                result = ws.simulate(scenario, **settings)
            elif command == "solve":
                result = ws.solve(scenario, time_limit=0.02, reproducible=True, threads=1)
            else:
                previous = first if command == "again" else None
                result = ws.plan(scenario, previous=previous, policy=policy, effort=0.03, threads=1)
        except ws.InputError as error:
            # A pin is refused if only unpinned work could leave its machine in the right family.
            excuses = ["for ever", *["pin"] * ("changeovers" in data)]
            # Running work goes to the next person who is free, though a pin may count on its pause.
            excuses += ["may wait for"] * ("people" in data and "calendars" in data)
            # A purchase that is not yet a delivery is a day later each day.
            excuses += ["pin"] * with_material
            excuses += [] if is_exact else [*REFUSALS, *CONTRADICTIONS]
            return "refused", [e for e in error.faults if not any(map(e.__contains__, excuses))]
        found = inspect(scenario, result, None)
    if found.breaches != len(result.breaches):
        return "checked", [f"{found.breaches} breaches, of which {len(result.breaches)} are listed"]
    return "checked", found.faults


def outcome_of_edits(
    seed: int, with_capacity: bool = False, with_material: bool = False
) -> tuple[str, list[str]]:
    """The same for a few edits on a board. Every other shop is under way."""
    data, rng = random_case(seed, with_capacity, with_material)[0], np.random.default_rng(seed)
    calm = {key: value for key, value in data.items() if key not in ("events", "disruptions")}
    with warnings.catch_warnings(action="ignore", category=ws.ScenarioWarning):
        try:
            if rng.random() < 0.5:
                calm |= random_day(ws.plan(calm, policy="edd"), rng, True)
            ws.plan(calm, policy="edd")
        except ws.InputError:
            return "refused", []
    return "checked", faults_of_edits(calm, seed)


@cache
def _other_check() -> Any:
    """The data folder's checker, which knows no calendars, components or disruptions."""
    path = DATA / "check_schedule.py"
    return runpy.run_path(str(path))["check"] if path.exists() else None


def validity(runs: int = 10_000, first_seed: int = 0, seconds: float = 3600) -> None:
    """Run random small shops with all keys and disruptions, and check every schedule.

    Every other shop is under way, with progress and pins, and is run, solved or planned again.
    Three in four also have people, tools, batch machines and pieces that are sent ahead.
    Two in three have material. One in five is edited on a board instead.
    """
    counts, seed, deadline = Counter[str](), first_seed, time.monotonic() + seconds
    while counts["checked"] + counts["checked twice"] < runs and time.monotonic() < deadline:
        try:
            outcome = outcome_of_a_day if seed % 2 else outcome_of
            outcome = outcome if seed % 5 else outcome_of_edits
            kind, faults = outcome(seed, seed % 8 > 1, seed % 3 > 0)
        except Exception:  # a deadlock ends as an error of SimPy's
            kind, faults = "crashed", [traceback.format_exc(limit=-4)]
        counts.update([kind, *["with faults"] * bool(faults)])
        if faults:
            print(f"seed {seed}: {faults[0]}", flush=True)
        seed += 1
    kinds = ("checked", "checked twice", "refused", "crashed", "with faults")
    show("validity", pd.DataFrame([{"next seed": seed} | {each: counts[each] for each in kinds}]))
    if counts["with faults"]:
        raise typer.Exit(1)
