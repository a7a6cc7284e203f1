"""Random products: trees of operations with a choice of machines and no-wait links."""

from collections.abc import Sequence

import numpy as np

from workshop_sim.scenario.arrival_model import Trees
from workshop_sim.scenario.product_model import Operation

LARGEST_GROUP = 4
SLOWEST_OPTION = 1.4  # over an operation's fastest


def random_tree(shape: Trees, machines: Sequence[str], rng: np.random.Generator) -> list[Operation]:
    size = int(rng.integers(*shape.operations, endpoint=True))
    branches = rng.random(size) < shape.assembly
    anywhere = (rng.random(size) * np.arange(size)).astype(int)
    parent = np.where(branches, anywhere, np.arange(size) - 1).tolist()
    options = [_random_options(shape, machines, rng) for _ in range(size)]
    tied = _no_wait_links(parent, options, round(shape.no_wait * size), rng)
    return [
        Operation.model_construct(
            id=f"op{size - index}",
            machines=options[index],
            next=f"op{size - parent[index]}" if index else None,
            no_wait=index in tied,
        )
        for index in reversed(range(size))
    ]


def _random_options(
    shape: Trees, machines: Sequence[str], rng: np.random.Generator
) -> dict[str, float]:
    count = min(int(rng.integers(*shape.options, endpoint=True)), len(machines))
    fastest = int(rng.integers(*shape.duration, endpoint=True))
    times = [fastest, *np.round(fastest * rng.uniform(1, SLOWEST_OPTION, count - 1))]
    chosen = rng.choice(len(machines), count, replace=False)
    return {machines[machine]: float(time) for machine, time in zip(chosen, times, strict=True)}


def _no_wait_links(
    parent: list[int], options: list[dict[str, float]], wanted: int, rng: np.random.Generator
) -> set[int]:
    """Members of a group have different fastest machines, so that the group can always run."""
    groups = [{index} for index in range(len(parent))]
    tied: set[int] = set()
    for child in (rng.permutation(len(parent) - 1) + 1).tolist():
        joined = groups[child] | groups[parent[child]]
        fastest = {next(iter(options[member])) for member in joined}
        if len(tied) < wanted and len(fastest) == len(joined) <= LARGEST_GROUP:
            tied.add(child)
            for member in joined:
                groups[member] = joined
    return tied
