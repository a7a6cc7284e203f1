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
    ours = _OURS.union(used_labels(scenario), _occasional(scenario)) if headers else _OURS
    found: dict[str, str] = {}
    for header in headers:
        name = header
        while name.casefold() in ours or name in found or (name != header and name in headers):
            name += " (own)"
        found[name] = header
    return found


def _occasional(scenario: Scenario) -> list[str]:
    """The built-in columns that only some shops have. In others, a user's header keeps its name."""
    caps = scenario.controller.max_orders, scenario.controller.max_workload
    is_used = {
        "parent": any(order.parent for order in scenario.orders),
        "load fill share": scenario.batch_machines,
        "people person skill": scenario.people,
        "needs": any(each.needs for each in scenario.operations()),
        "quantity_left": any(each.pieces for each in scenario.progress),
        "pool_time": caps != (None, None),
    }
    return [name for names, is_there in is_used.items() if is_there for name in names.split()]
