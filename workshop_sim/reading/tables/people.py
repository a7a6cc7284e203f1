"""Reads the tables of named people, of their leave, and of tools."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, likeness, warn_of_respelled
from workshop_sim.reading.references import entries
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.calendars import own_hours
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.layouts import PEOPLE
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.moments import is_a_day
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values

_OF_HOURS = {each.name for each in PEOPLE.columns} - {"pool", "person", "skills", "size", "machine"}


def are_named_people(table: Table) -> bool:
    """Pools cannot say that a person has several skills, hours of their own, or leave."""
    rows = [each for each in table.rows.values() if "person" in each]
    if table.layout is PEOPLE or not rows or "skills" in table.found or table.context.has_leave:
        return table.layout is PEOPLE or bool(rows)
    skills, hours = defaultdict[str, set[Any]](set), defaultdict[str, set[Any]](set)
    for values in rows:
        skills[likeness(values["person"])].update(map(likeness, _skills_in(values)))
        own = frozenset(each for each in values.items() if each[0] in _OF_HOURS)
        hours[likeness(values.get("pool", values["person"]))].add(own)
    return any(len(each) > 1 for each in (*skills.values(), *hours.values()))


def read_people(table: Table) -> int:
    """A person's further rows add skills. With no column of skills, the name is the skill."""
    context, exact = table.context, table.context.reading.exact_names
    names, skills = Names(exact=exact), Names(exact=exact)
    found: dict[str, tuple[int, dict[str, None], dict[str, Any]]] = {}
    has_skills = bool(table.found.keys() & {"pool", "skills"})
    for row, values in table.sound_rows():
        if "person" not in values or values.get("size", "1") not in ("1", "1.0"):
            column = "size" if "person" in values else "person"
            table.fault(row, column, "each row must be one person, with a name or a number.")
            continue
        name, hours = names.spelling(values["person"]), own_hours(table, row)
        first, own, earlier = found.setdefault(name, (row, {}, hours))
        if hours and hours != earlier:
            column = "shifts" if "shifts" in table.found else "from"
            table.fault(row, column, f"differs from {table.sheet.place(first)}, of {name} too.")
        own |= dict.fromkeys(map(skills.spelling, _skills_in(values) if has_skills else [name]))
        for machine in names_in(values.get("machine", "")) if own else []:
            if context.pool_at.setdefault(machine, next(iter(own))) not in own:
                cause = f"{machine} needs {context.pool_at[machine]} by another row."
                table.fault(row, "machine", f"{cause} Name skills by operation.")
    alike: dict[str, dict[str, Any]] = {}
    for name, (row, own, hours) in found.items():
        table.put(("people", END), {"id": name, "skills": [*own]}, row)
        if hours and repr(hours) not in alike:
            alike[repr(hours)] = {"people": []} | hours
            table.put(("calendars", END), alike[repr(hours)], row)
        if hours:
            alike[repr(hours)]["people"].append(name)
    table.thing = PEOPLE.thing
    warn_of_respelled(table.sheet.name, "person", names.respelled)
    warn_of_respelled(table.sheet.name, "skill", skills.respelled)
    context.known["people"] = [*found]
    return len(found)


def _skills_in(values: Values) -> list[str]:
    named = (name for key in ("pool", "skills") for name in names_in(values.get(key, "")))
    return [each for each in named if words.plain(each) not in words.NO_VALUE]


def people_of(context: Context) -> Names:
    listed = (str(each.get("id")) for _, each in entries(context.data, "people"))
    return Names(listed, context.reading.exact_names)


def read_leave(table: Table) -> int:
    """An export also has the leave of people who do not work on the floor."""
    people, count = people_of(table.context), 0
    if not entries(table.context.data, "people"):
        warn(f"{table.sheet.name}: is not read, since no sheet or key lists people by name.")
        return 0
    is_a_mistake = not any(each.get("person", "") in people for each in table.rows.values())
    for row, values in table.sound_rows():
        if values["person"] not in people and not is_a_mistake:
            table.leave(row, "its person is not among those who are planned", values["person"])
            continue
        at: Any = values.get("at", values.get("day"))
        entry: Values = {"person": people.spelling(values["person"]), "at": at}
        entry |= {key: values[key] for key in ("until", "duration") if key in values}
        if "duration" not in entry and is_a_day(last := entry.get("until", at)):
            entry["until"] = last + timedelta(1)
            table.notes[:] = ["Leave until a date with no time includes that day."]
        table.put(("leave", END), entry, row)
        count += 1
    warn_of_respelled(table.sheet.name, "person", people.respelled)
    return count


def read_tools(table: Table) -> int:
    """Rows of one tool add up."""
    names, counts = Names(exact=table.context.reading.exact_names), defaultdict[str, int](int)
    table.leave_totals("tool")
    for row, values in table.sound_rows():
        with table.blaming(row, "count"):
            name = names.spelling(values["tool"])
            counts[name] += table.cells.count(values.get("count", "1"), 10**6)
            table.put(("tools", name), counts[name], row)
    warn_of_respelled(table.sheet.name, "tool", names.respelled)
    return len(counts)
