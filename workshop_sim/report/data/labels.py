"""What people and ERP systems call an operation: its part, its step number and its description."""

from collections.abc import Iterable
from operator import attrgetter

from workshop_sim.core.orders import Origin
from workshop_sim.scenario.model import Scenario

LABELS = ("step", "description")


def origins_of(scenario: Scenario, names: Iterable[tuple[str, str]]) -> list[Origin]:
    """names: each operation's ordered product, and its name in the schedule."""
    assert scenario._routings is not None
    routings = (scenario._routings[product, 1] for product in scenario.products)
    components = {
        (routing.product, routing.names[index]): origin
        for routing in routings
        for index, origin in routing.origins.items()
    }
    return [components.get(name) or Origin(*name, 1) for name in names]


def labels_of(scenario: Scenario, origins: list[Origin], key: str) -> list[str]:
    found = {
        (name, each.id): getattr(each, key) or ""
        for name, product in scenario.products.items()
        for each in product.operations
    }
    return [found.get(each[:2], "") for each in origins]  # random products have none


def used_labels(scenario: Scenario) -> list[str]:
    return [key for key in LABELS if any(map(attrgetter(key), scenario.operations()))]
