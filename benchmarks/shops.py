"""Generated shops of many shapes, to tune on. Results are reported on others."""

from collections.abc import Callable

import numpy as np

import workshop_sim as ws
from workshop_sim.instance.generator import chain, one_order_each


def machine_shop(seed: int, orders: int = 120, load: float = 1.0) -> ws.Scenario:
    """Groups of like machines with uneven loads, times with a long tail, and orders by day."""
    rng = np.random.default_rng(seed)
    sizes = rng.choice([1, 1, 2, 2, 3, 5], 10)
    groups = [[f"G{group}-{each}" for each in range(size)] for group, size in enumerate(sizes)]
    visits = rng.dirichlet([3] * len(groups))
    loads = rng.permutation(np.linspace(0.3, 1, len(groups))) * rng.uniform(0.85, 1.05) * load
    gap, steps = 8.0, 9
    mean_time = loads * sizes * gap / (steps * visits)
    arrivals = rng.exponential(gap, orders).cumsum()
    arrivals = (arrivals // 24 * 24 + arrivals % 24 * 0.4).round(2)
    routings, dues = [], []
    for arrival in arrivals:
        route = rng.choice(len(groups), 1 + rng.poisson(steps - 1), p=visits)
        lot, own = rng.lognormal(-0.25, 0.7), rng.lognormal(-0.32, 0.8, len(route))
        times = (lot * own * mean_time[route]).round(2).clip(0.01).tolist()
        routings.append(
            chain([dict.fromkeys(groups[at], time) for at, time in zip(route, times, strict=True)])
        )
        dues.append(round(arrival + rng.uniform(1.3, 2) * sum(times), 2))
    machines = [machine for group in groups for machine in group]
    return ws.load(one_order_each(machines, routings, arrivals.tolist(), dues))


def job_shop(seed: int, orders: int = 300, allowance: float = 1.5, load: float = 0) -> ws.Scenario:
    """Orders are due after so many times their work. The load is by turns 0.85 and 0.95."""
    load = load or (0.85, 0.95)[seed % 2]
    data = ws.generate("job-shop", seed=seed, orders=orders, load=load).as_data()
    for order in data["orders"]:
        steps = data["products"][order["product"]]["operations"]
        work = sum(time for step in steps for time in step["machines"].values())
        order["due"] = order.get("arrival", 0) + round(allowance * work)
    return ws.load(data)


def few_operators(seed: int, orders: int = 100) -> ws.Scenario:
    """A job shop whose ten machines share seven operators."""
    data = job_shop(seed, orders, load=0.65).as_data()
    for product in data["products"].values():
        for step in product["operations"]:
            step["operator"] = "crew"
    return ws.load(data | {"operators": {"crew": 7}})


def short_waits(seed: int, orders: int = 100) -> ws.Scenario:
    """A job shop in which work may wait at most half a mean operation time."""
    data = job_shop(seed, orders, load=0.65).as_data()
    for product in data["products"].values():
        for step in (each for each in product["operations"] if each.get("next")):
            step["max_wait"] = 25
    return ws.load(data)


SHAPES: dict[str, Callable[[int], ws.Scenario]] = {
    "job-shop": job_shop,
    "loose-job-shop": lambda seed: job_shop(seed, allowance=4, load=0.95),
    "few-operators": few_operators,
    "short-waits": short_waits,
    "machine-shop": machine_shop,
    "stream": lambda seed: ws.generate("stream", seed=seed, orders=110),
    "plant": lambda seed: ws.generate("plant", seed=seed),
    "small": lambda seed: ws.generate("small", seed=seed),
    "real-shop": lambda seed: ws.generate("real-shop", seed=seed),
    "changeovers": lambda seed: ws.generate("changeovers", seed=seed, orders=70),
}
