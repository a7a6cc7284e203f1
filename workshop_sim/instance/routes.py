"""Random routes: the job shop, the flexible job shop and the flow shop of the literature."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, count
from typing import Any

import numpy as np

from workshop_sim.core.errors import InputError
from workshop_sim.core.orders import Routing
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Tick, to_ticks
from workshop_sim.reading.facilities import Facilities
from workshop_sim.scenario.arrival_model import Routes

USUAL_OPERATIONS = 2, 10
BLOCK = 128  # routes that are drawn at once
DECIMALS = 3  # of a time that is spread


class RouteMaker:
    def __init__(self, shape: Routes, shop: Facilities, place: str) -> None:
        self._shape = shape
        self._stations = [[*shop.places([name])] for name in shape.stations or shop.machines]
        size = len(self._stations)
        usual = (size, size) if shape.flow else (min(each, size) for each in USUAL_OPERATIONS)
        self._least, self._most = shape.operations or usual
        for key, most in (("operations", self._most), ("options", shape.options[1])):
            if most > size:
                raise InputError(
                    f"{place}: routes.{key} goes up to {most}, but there are only {size} "
                    "machines or stations, and none is taken twice. Lower it, or add machines."
                )

    def mean_work(self) -> list[tuple[Routing, float]]:
        """An operation of the mean time for each station, and how often an order has one there."""
        time = to_ticks(sum(self._shape.duration) / 2)
        visits = (self._least + self._most) / 2 / len(self._stations)
        return [(self._chain("", [dict.fromkeys(each, time)]), visits) for each in self._stations]

    def draw(self, names: list[str], rng: np.random.Generator) -> list[Routing]:
        """One random routing for each name. More names leave the earlier routings unchanged."""
        routes = chain.from_iterable(self._block(rng) for _ in count())
        return [self._chain(name, options) for name, options in zip(names, routes, strict=False)]

    def _block(self, rng: np.random.Generator) -> Iterator[list[dict[int, Tick]]]:
        shape, stations = self._shape, np.tile(np.arange(len(self._stations)), (BLOCK, 1))
        sizes = rng.integers(self._least, self._most, BLOCK, endpoint=True).tolist()
        routes = rng.permuted(stations, axis=1)[:, : self._most].tolist()
        times = rng.integers(*shape.duration, (BLOCK, self._most), endpoint=True).tolist()
        for size, route, own in zip(sizes, routes, times, strict=True):
            steps = zip(sorted(route[:size]) if shape.flow else route[:size], own, strict=False)
            yield [self._options(station, time, rng) for station, time in steps]

    def _options(self, station: int, time: int, rng: np.random.Generator) -> dict[int, Tick]:
        shape, machines = self._shape, self._stations[station]
        if shape.options[1] > 1:
            more = rng.integers(shape.options[0], shape.options[1] + 1) - 1
            others = [each for each in rng.permutation(len(self._stations)) if each != station]
            added = (on for each in others[:more] for on in self._stations[each])
            machines = [*dict.fromkeys([*machines, *added])]
        if not shape.spread:
            return dict.fromkeys(machines, time * TICKS_PER_UNIT)
        times = time * rng.uniform(1 - shape.spread, 1 + shape.spread, len(machines))
        return dict(zip(machines, map(to_ticks, times.round(DECIMALS).tolist()), strict=True))

    def _chain(self, name: str, options: list[dict[int, Tick]]) -> Routing:
        fastest = [min(each, key=each.__getitem__) for each in options]
        return Routing(name, options=options, safe_machine=fastest, **_plain_chain(len(options)))


@lru_cache(maxsize=64)
def _plain_chain(size: int) -> dict[str, Any]:
    """What all routes of this size share."""
    return {
        "names": [f"op{number + 1}" for number in range(size)],
        "following": [[number] for number in range(1, size)] + [[]],
        "max_wait": [NEVER] * size,
        **{key: [0] * size for key in ("min_wait", "safe_start")},
        **{key: [NONE] * size for key in ("family", "need")},
    }
