"""The columns that users add to their orders, such as the customer."""

from workshop_sim.report.data.labels import used_labels
from workshop_sim.scenario.model import Scenario

# Built-in column names of the tables to which the user's columns are added.
_OURS = frozenset(
    """order product arrival arrival_date due due_date completion completion_date tardiness weight
    quantity status cancelled_at changeover unavoidable_tardiness why_late machine day time until
    part operation description notes start start_date end end_date next no_wait family
    operator fixed changeover_start changeover_start_date""".split()  # noqa: SIM905
)


def own_columns(scenario: Scenario) -> dict[str, str]:
    """The user's headers, by column name in the results. A name that clashes gets "(own)"."""
    headers = dict.fromkeys(header for order in scenario.orders for header in order.columns)
    ours = _OURS.union(used_labels(scenario) if headers else [])
    ours |= {"parent"} if any(order.parent for order in scenario.orders) else set()
    found: dict[str, str] = {}
    for header in headers:
        name = header
        while name.casefold() in ours or name in found or (name != header and name in headers):
            name += " (own)"
        found[name] = header
    return found
