"""Says in a few sentences why an order is late."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import to_units
from workshop_sim.core.words import number
from workshop_sim.reading.material.allocation import Material
from workshop_sim.reading.names import listing
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.simulation.run import Record

MOST_DELAYS = 3
LEAST_SHARE = 0.05  # of the longest delay; a shorter one is not worth naming
_PHRASES = {
    "changeover": "on changeovers at {}",
    "queueing": "queueing for {}",
    "operators": "waiting for {}",
    "parts": "waiting for its other parts",
    "min_wait": "in required waits",
    "closed": "outside the hours of {}",
    "shop_closed": "while the shop is closed",
    "breakdown": "on breakdowns of {}",
    "planned_downtime": "on planned downtime of {}",
    "order_pool": "waiting to be released",
    "held": "held back by the plan",
    "filling": "waiting for a fuller load of {}",
    "pinned": "waiting for its pinned start",
    "on_hold": "on hold",
    "material": "waiting for material",
    "child_order": "waiting for its child order",
}


def why_late(
    order: Any, parts: Iterable[tuple[str, str, float]], wait: str, words: TimeWords
) -> str:
    """order: a row of the late orders. parts: its flow time as (part, machine or pool, time).

    wait: a sentence on the material or child order that it waits for, or "".
    """
    parts = sorted(parts, key=lambda each: -each[2])
    sentences = [f"Late by {words.lateness(order.due, order.completion)}.", *[wait] * bool(wait)]
    spent = [each for each in parts if each[0] != "before_now"]
    came_before = len(spent) < len(parts)
    if order.unavoidable_tardiness:
        sentences.append(_even_alone(order, came_before, words))
    if spent:
        sentences.append(_time_spent(spent, came_before, words))
    return " ".join(sentences)


def waits_for(record: Record, operation: int, child: int, words: TimeWords) -> str:
    """child: the last operation of the awaited child order, or NONE for material."""
    if child != NONE:
        ends = words.moment(to_units(record.done.end[child]), ending=True)
        return f"It waits for order {record.instance.names[child][0]}, which ends {ends}."
    supply, promised = record.instance.awaited[operation], record.instance.material.awaited
    comes, planned = (words.day(to_units(e.portion.at)) for e in (supply, promised[supply[:2]]))
    late = f", but it comes {comes}" * (comes != planned)
    if supply.portion.source == "purchase":
        return f"It waits for {supply.part}, which must be bought and is then due {planned}{late}."
    return f"It waits for {supply.part}, due {planned}{late}."


def why_stopped(material: Material) -> dict[str, str]:
    """A sentence for each order that cannot be completed."""
    causes = defaultdict[str, dict[str, None]](dict)
    for order, _, part, portion in material.supplies:
        if portion.source == "nothing":
            causes[order][f"nothing supplies {number(portion.quantity)} of its {part}"] = None
    for child in material.stopped:
        for parent, _ in material.feeds.get(child, ()):
            causes[parent][f"its child order {child} is stopped"] = None
    told = {order: listing(causes[order]) or "its lot is scrapped" for order in material.stopped}
    return {order: f"It cannot be completed: {cause}." for order, cause in told.items()}


def _even_alone(order: Any, came_before: bool, words: TimeWords) -> str:
    """For an order that arrived before now, the claim covers only the time from now on."""
    claim = "can no longer be on time" if came_before else "could not have been on time"
    earliest = words.moment(order.due + order.unavoidable_tardiness, ending=True)
    return f"It {claim}, even in an empty shop: there it ends no sooner than {earliest}."


def _time_spent(parts: list[tuple[str, str, float]], came_before: bool, words: TimeWords) -> str:
    delays = [each for each in parts if each[0] not in ("work", "shop_closed")][:MOST_DELAYS]
    delays += [each for each in parts if each[0] == "shop_closed"]
    phrases = [
        f"{words.span(time)} {_PHRASES[part].format(name)}"
        for part, name, time in delays
        if time >= LEAST_SHARE * delays[0][2]
    ]
    work = words.span(sum(time for part, _, time in parts if part == "work"))
    if not phrases:
        return f"It does not wait, and its work takes {work}."
    whole = words.span(sum(time for _, _, time in parts))
    since = f"the {whole} from now" if came_before else f"its {whole} in the shop"
    return f"Of {since}, it spends {', '.join(phrases)} and {work} being worked on."
