"""Flexible job shops, in the .fjs files of Brandimarte and others, with or without setups."""

from itertools import product

from workshop_sim.core import limits
from workshop_sim.reading.literature.lines import Lines
from workshop_sim.reading.literature.shop import (
    Data,
    Fit,
    Format,
    Machines,
    chain,
    options_of,
    shop,
    sizes,
)


def _fit(lines: Lines) -> Fit:
    return Fit.LIKELY if lines.width() in (2, 3) else Fit.NONE


def _read(lines: Lines) -> Data:
    jobs, count = sizes(lines)
    lines.skip_rest()  # the mean number of options
    machines, products = Machines(count, usual_first=1), []
    for job in range(jobs):
        lines.begin(f"job {job + 1}")
        operations = lines.take("the number of operations", 1, limits.OPERATIONS)
        products.append(chain([options_of(lines, machines) for _ in range(operations)]))
    data = shop(machines.numbers, products)
    has_setups = lines.rows_left > 1 and lines.width(jobs + 1) == sum(map(len, products))
    return data | {"changeovers": _changeovers(lines, data)} if has_setups else data


def _changeovers(lines: Lines, data: Data) -> list[Data]:
    """For each machine, a square matrix over all operations. Each operation is its own family."""
    operations, found = [], []
    for name, job in data["products"].items():
        for operation in job["operations"]:
            operation["family"] = f"{name}.{operation['id']}"
            operations.append(operation)
    for machine, before in product(data["machines"], operations):
        lines.begin(f"the setups after {before['family']} on {machine}")
        for after in operations:
            time = lines.take(f"the setup for {after['family']}")
            can_meet = machine in before["machines"] and machine in after["machines"]
            if time and can_meet and before is not after:
                pair = {"from": before["family"], "to": after["family"]}
                found.append({"machines": [machine], **pair, "time": time})
    return found


FLEXIBLE = Format(_read, _fit)
