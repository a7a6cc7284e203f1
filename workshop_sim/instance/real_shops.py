"""Generated shops with the keys of a real one. Times are in hours."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from workshop_sim.core.ticks import to_units
from workshop_sim.instance.capacity import bottleneck_load
from workshop_sim.instance.instance import realise
from workshop_sim.reading import loading

Data = dict[str, Any]
Rng = np.random.Generator

MATERIALS, COLOURS = ["steel", "brass", "aluminium"], ["white", "red", "black"]
_TWO_SHIFTS = {"start": "2026-03-02", "calendar": {"shifts": ["06:00-22:00"]}}
_ALLOWANCE = (1.2, 2.2)  # the time to an order's due date, over its critical path


def gear_works(orders: int, load: float, rng: Rng) -> Data:
    """Machined parts, and the painted assemblies that are made of them."""
    parts = {f"shaft-{n}": _shaft(rng, MATERIALS[n % 3], n % 2 == 0) for n in range(1, 5)}
    parts |= {f"housing-{n}": _housing(rng, MATERIALS[n % 3]) for n in range(1, 4)}
    drives = {f"drive-{n}": _drive(rng, f"shaft-{n}") for n in range(1, 3)}
    boxes = {
        f"gearbox-{n}": _gearbox(rng, [f"housing-{n % 3 + 1}", inner], COLOURS[n % 3])
        for n, inner in enumerate(["drive-1", "drive-2", "shaft-3", "shaft-4"], 1)
    }
    shop = _TWO_SHIFTS | {
        "work_centres": {
            "lathes": ["lathe-1", "lathe-2", "lathe-3"],
            "mills": ["mill-1", "mill-2"],
            "benches": ["bench-1", "bench-2"],
        },
        "unlimited": ["hardening"],
        "operators": {"machinists": 4, "fitters": 2},
        "calendars": [
            {"machines": ["lathe-3", "grinder"], "shifts": ["06:00-14:00"]},
            {"machines": ["mill-2"], "weekend": ["fri", "sat", "sun"], "holidays": ["2026-03-10"]},
            {"operators": ["fitters"], "shifts": ["07:00-19:00"]},
        ],
        "changeovers": [
            *({"machines": ["lathes", "mills"], "to": each, "time": 0.75} for each in MATERIALS),
            *({"machines": ["booth"], "to": each, "time": 0.5} for each in COLOURS),
            {"machines": ["booth"], "from": "black", "to": "white", "time": 2},
        ],
        "products": parts | drives | boxes,
        "events": [{"kind": "absence", "operator": "machinists", "at": 48, "duration": 16}],
    }
    return _with_orders(shop, rng.choice([*parts, *boxes, *boxes], orders), load, rng)


def changeover_shop(orders: int, load: float, rng: Rng) -> Data:
    """A job shop in which every change of family costs time, and some machines work less."""
    machines, families = [f"M{n}" for n in range(1, 9)], [f"F{n}" for n in range(1, 6)]
    products = {}
    for number in range(20):
        route = rng.permutation(len(machines))[: rng.integers(3, 7)]
        steps = []
        for at in route:  # odd and even machines come in pairs that can often stand in
            time = _time(rng, 0.2, 0.9)
            other = {machines[at ^ 1]: round(time * 1.25, 2)} if rng.random() < 0.6 else {}
            steps.append({"machines": {machines[at]: time} | other, "family": families[number % 5]})
        named = [{"id": f"op{n}"} | each for n, each in enumerate(steps, 1)]
        products[f"P{number + 1}"] = {"operations": _one_after_another(named)}
    shop = _TWO_SHIFTS | {
        "machines": machines,
        "calendars": [
            {"machines": ["M2", "M6"], "shifts": ["06:00-16:00"]},
            {"machines": ["M4"], "shifts": ["12:00-22:00"]},
        ],
        "changeovers": [{"to": each, "time": 0.5} for each in families]
        + [
            {"from": one, "to": other, "time": _time(rng, 0.25, 2)}
            for one in families
            for other in families
            if one != other
        ],
        "products": products,
    }
    return _with_orders(shop, rng.choice([*products], orders), load, rng)


def metal_shop(orders: int, load: float, rng: Rng) -> Data:
    """Lots of sheet and turned parts, with named people on two shifts, a jig and a furnace."""
    shifts = {"E": ("06:00-14:00", "10:00-10:30"), "L": ("14:00-22:00", "18:00-18:30")}
    skills = [["laser"], ["brake", "laser"], ["brake"], ["lathe"], ["lathe", "mill"], ["mill"]]
    skills += [["weld"], ["weld", "brake"]]
    people = [{"id": f"{e}{n}", "skills": own} for e in shifts for n, own in enumerate(skills, 1)]
    counts = {"laser": 2, "brake": 2, "lathe": 2, "mill": 2, "bay": 2}
    shop: Data = {
        "start": "2026-03-02",
        "calendar": {"shifts": ["06:00-22:00"], "breaks": [each for _, each in shifts.values()]},
        "work_centres": {f"{e}s": [f"{e}-{n + 1}" for n in range(k)] for e, k in counts.items()},
        "people": people,
        "calendars": [
            {"people": [each["id"] for each in people if each["id"][0] == name], "shifts": [hours]}
            for name, (hours, _) in shifts.items()
        ],
        "leave": [
            {"person": each["id"], "at": 24 * int(rng.integers(30)), "duration": 72}
            for each in people[::4]
        ],
        "tools": {"jig": 1},
        "batch_machines": {"furnace": 200},
        "efficiency": {"laser-2": 0.8, "lathe-2": 0.8},
        "changeovers": [{"machines": ["brakes"], "to": e, "time": 0.5} for e in ("thin", "thick")],
        "products": {f"bracket-{n}": _bracket(rng, n) for n in range(1, 7)}
        | {f"pin-{n}": _pin(rng, n) for n in range(1, 7)},
    }
    products = rng.choice([*shop["products"]], orders)
    # The clock runs through nights and weekends here, so the time to a due date is longer.
    return _with_orders(shop, products, load, rng, lots=(20, 101), allowance=(3, 6))


def _with_orders(
    shop: Data,
    products: Sequence[str] | np.ndarray,
    load: float,
    rng: Rng,
    lots: tuple[int, int] = (2, 9),
    allowance: tuple[float, float] = _ALLOWANCE,
) -> Data:
    """Poisson arrivals at this load on the bottleneck, before changeovers."""
    orders = [
        {"id": f"O{n}", "product": str(product), "quantity": int(rng.integers(*lots))}
        for n, product in enumerate(products, 1)
    ]
    instance = realise(loading.load(shop | {"orders": orders}))
    routings = [order.routing for order in instance.orders]
    demand = ((routing, 1 / len(orders)) for routing in routings)
    gap = bottleneck_load(demand, instance.facilities.resources) / load
    # Given their number, Poisson arrivals are uniform. So the load is met for every seed.
    arrivals = np.sort(np.append(0, rng.uniform(0, gap * len(orders), len(orders) - 1)))
    for order, routing, arrival in zip(orders, routings, arrivals.round(2).tolist(), strict=True):
        allowed = rng.uniform(*allowance) * to_units(routing.critical_path)
        order |= {"arrival": arrival, "due": round(arrival + allowed, 2)}
    return shop | {"orders": orders}


def _time(rng: Rng, least: float, most: float) -> float:
    return round(round(rng.uniform(least, most) * 20) / 20, 2)


def _step(name: str, place: str, time: float, **more: Any) -> Data:
    return {"id": name, "machines": {place: time}} | more


def _machining(name: str, place: str, time: float, material: str, **more: Any) -> Data:
    return _step(name, place, time, setup=0.25, family=material, operator="machinists", **more)


def _one_after_another(steps: list[Data]) -> list[Data]:
    linked = [each | {"next": after["id"]} for each, after in pairwise(steps)]
    return [*linked, steps[-1]]


def _shaft(rng: Rng, material: str, is_hardened: bool) -> Data:
    hardening = [
        _step("harden", "hardening", 0, setup=6, min_wait=2),
        _step("grind", "grinder", _time(rng, 0.1, 0.25)),
    ]
    steps = [
        _step("cut", "saw", _time(rng, 0.1, 0.2)),
        _machining("turn", "lathes", _time(rng, 0.3, 0.7), material),
        *hardening * is_hardened,
    ]
    return {"operations": _one_after_another(steps)}


def _housing(rng: Rng, material: str) -> Data:
    """One casting is cut into a body and a cover."""
    return {
        "operations": [
            _step("cut", "saw", _time(rng, 0.1, 0.25), next=["body", "cover"]),
            _machining("body", "mills", _time(rng, 0.3, 0.6), material, next="drill"),
            _machining("cover", "lathes", _time(rng, 0.15, 0.4), material, next="drill"),
            _step("drill", "drill", _time(rng, 0.15, 0.35), operator="machinists"),
        ]
    }


def _drive(rng: Rng, shaft: str) -> Data:
    steps = [
        _step("heat", "oven", 0, setup=0.5, no_wait=True),
        _step("shrink", "press", _time(rng, 0.1, 0.2)),
    ]
    components = [{"product": shaft, "quantity": 2}]
    return {"components": components, "operations": _one_after_another(steps)}


def _gearbox(rng: Rng, parts: list[str], colour: str) -> Data:
    steps = [
        _step("assemble", "benches", _time(rng, 0.3, 0.6), operator="fitters"),
        _step("paint", "booth", _time(rng, 0.2, 0.4), family=colour, min_wait=0.5, max_wait=3),
        _step("bake", "oven", 0, setup=2, min_wait=1),
        _step("test", "rig", _time(rng, 0.15, 0.3), operator="fitters"),
    ]
    components = [{"product": each} for each in parts]
    return {"components": components, "operations": _one_after_another(steps)}


def _by_hand(name: str, skill: str, place: str, rng: Rng, **more: Any) -> Data:
    time = round(rng.uniform(0.03, 0.09), 2)
    return _step(name, place, time, setup=0.5, needs={skill: 1}, send_ahead=20) | more


def _bracket(rng: Rng, number: int) -> Data:
    """One bracket in three needs two welders and the jig."""
    crew = {"weld": 2, "jig": 1} if number % 3 == 0 else {"weld": 1}
    steps = [
        _by_hand("cut", "laser", "lasers", rng),
        _by_hand("bend", "brake", "brakes", rng, family=("thin", "thick")[number % 2]),
        _by_hand("weld", "weld", "bays", rng, needs=crew, send_ahead=None),
    ]
    return {"operations": _one_after_another(steps)}


def _pin(rng: Rng, number: int) -> Data:
    family, size = ("850 C", "520 C")[number % 2], round(rng.uniform(0.4, 1.2), 1)
    steps = [
        _by_hand("turn", "lathe", "lathes", rng),
        _by_hand("mill", "mill", "mills", rng, send_ahead=None),
        _step("harden", "furnace", 0, setup=10, family=family, size=size, unattended=True),
        _by_hand("finish", "lathe", "lathes", rng, send_ahead=None, machines={"lathes": 0.02}),
    ]
    return {"operations": _one_after_another(steps)}
