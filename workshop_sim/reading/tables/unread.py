"""Names each column that is not read. Only one that is known to be harmless gets a mild note."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, listing
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.finding import IGNORE, MOST_COLUMNS, OWN
from workshop_sim.reading.tables.headers import header_of
from workshop_sim.reading.tables.layouts import ARRIVALS, HOLIDAYS, OPERATIONS, SHIFTS
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.sheets import column_letters
from workshop_sim.reading.tables.table import Table
from workshop_sim.scenario.dates import folded

_PERSON = re.compile("employ|person|staff|badge|^who$|mitarbeiter|empleado|员工|姓名")
_LEAVE = re.compile(r"leave|sick|vacation|\burlaub|krank|maladie|请假")
_BEFORE = re.compile("pred|prec|prev|prior|depend|after|waitsfor|vorgang?er|anter|前")
_AFTER = re.compile("succ|suce|next|follow|feeds|goesto|nachfolg|suivant|siguiente|后")
_HALF = re.compile("half|halb|demi|medi[oa]|partial|半")
_WHOLE = re.compile("fullday|allday|wholeday|ganztag|全天")
_PART_OF_A_DAY = re.compile(
    r"half\W?day|halb\w* ?tag|demi\W?jour|medio dia|半天|\d:[0-5]\d ?(-|to|bis)|(from|ab) \d\d?:"
    r"|^(half|morning|afternoon|vormittag|nachmittag|[ap]m|0[.,]5|1/2|50 ?%|\d\d?:\d\d)$"
)
_HOW_MANY = re.compile("^(orders|arrivals|jobs|n|anzahl)$|count$|numberof|frequency")
_WHICH_ORDER = re.compile("^(work|sales)?(order|wo|job|case|auftrag)(s?id|s?n[or]|s?num[bm]er)?$")
_OWNERS = {"machine", "operator"}
SHORTEST_DAY = 6  # hours


def account_for_the_rest(table: Table) -> Iterator[str]:
    """Warns of unread columns, and yields faults for vital ones. Call after all tables are read."""
    columns, mild = table.columns, []
    carried = columns.carried()
    if owner := _owner_in_title(table):
        yield (
            f"{table.sheet.name}: its title names {owner}, but its rows hold for the whole shop. "
            f"If they are for {owner} alone, say so in a column machine or operator. If not, give "
            f'--sheet "{table.sheet.title}={table.layout.name}".'
        )
    for index in columns.rest():
        text, place = columns.texts[index], table.sheet.place(columns.header_row, index)
        cells = [folded(table.cells.shown(cell)) for cell in columns.sample(index)]
        name = repr(text) if text else f"{column_letters(index)} (with no header)"
        silence = f'--column "{text}={OWN if table.layout.carries else IGNORE}"'
        if not (text or cells) or (index in carried and columns.is_said_to_be(index, OWN)):
            continue
        if text and (cause := _what_it_changes(table, text, cells)):
            yield f"{place}: the column {name} {cause} If it does not, give {silence}."
        elif table.layout is ARRIVALS and index not in columns.reasons:
            if doubt := _doubt_in_a_log(table, index, silence):
                warn(f"{place}: the column {name} is not read, so each row is one order. {doubt}")
            else:
                mild.append(name)
        elif index in columns.second_names:
            table.notes.append(f'To name the orders by {name}, give --column "{text}=order".')
        elif meaning := columns.foreign_meaning(index):
            warn(
                f"{place}: the column {name} is not read, since {meaning} is no column of the "
                f"{table.layout.name}. Those are {', '.join(table.layout.by_name)}."
            )
        elif reason := columns.reasons.get(index) or _doubt(table, text, cells, silence):
            fate = " It is only carried to the results." * (index in carried)
            warn(f"{place}: the column {name} is not read{reason}{fate}")
        elif index not in carried:
            mild.append(name)
    if mild and table.layout is ARRIVALS:
        warn(f"{table.sheet.name}: only its times are read, not {listing(mild, MOST_COLUMNS)}.")
    elif mild and table.context.is_one_export:
        table.notes.append(f"Not needed: {listing(mild, MOST_COLUMNS)}.")
    elif mild:
        warn(
            f"{table.sheet.name}: these columns are not read, since they are empty or only "
            f"describe their rows: {listing(mild, MOST_COLUMNS)}. To silence this, give "
            f'--column "HEADER={IGNORE}" for each.'
        )


def _doubt_in_a_log(table: Table, index: int, silence: str) -> str | None:
    """In a list of arrival times, warns only of a column that suggests a row is not one order."""
    key = words.plain(table.columns.texts[index])
    cells = [table.cells.shown(table.sheet.cell(row, index)) for row in table.rows]
    if _HOW_MANY.search(key) and {*cells} - {"1"}:
        return f"If it counts orders, repeat each row so often. If not, give {silence}."
    if _WHICH_ORDER.search(key) and len({*cells}) < len(cells):
        return f"Some orders have several rows: keep the first of each, or give {silence}."
    return None


def _owner_in_title(table: Table) -> str | None:
    """The machine or pool in a title such as "Shifts Paint"."""
    title, context = words.plain(table.sheet.title), table.context
    is_told = title in map(words.plain, context.reading.sheets)
    if table.layout not in (HOLIDAYS, SHIFTS) or is_told or table.found.keys() & _OWNERS:
        return None
    said = header_of(table.sheet.title).name
    runs = {"".join(said[a:b]) for b in range(len(said) + 1) for a in range(b)} - {title}
    names = [*context.known["machines"], *context.known.get("operators", [])]
    return next((e for e in names if words.plain(e) in runs and not e.isdecimal()), None)


def _what_it_changes(table: Table, text: str, cells: list[str]) -> str | None:
    """Why the rows would plainly be misread without this column, or None."""
    key, layout = words.plain(text), table.layout
    if layout in (HOLIDAYS, SHIFTS) and cells:
        known = table.context.known
        owners = Names([*known.get("people", []), *mapping(table.context.data, "operators")])
        if _PERSON.search(key) or all(cell in owners for cell in cells):
            return (
                "says whom a row is for, so the row cannot hold for the whole shop. If it names "
                f'pools, give --column "{text}=operator". One person\'s days off go in a table '
                "leave, and their shifts in the table of people."
            )
        if all(cell in Names(known["machines"]) for cell in cells):
            return f'says which machine a row is for. Give --column "{text}=machine".'
    if layout is HOLIDAYS and _is_part_of_a_day(text, cells):
        return (
            "says that the shop is closed for only part of a day, but a holiday is a whole day. "
            "Move such rows to the downtime, with their hours and the machine `all`."
        )
    if layout is OPERATIONS and not table.found.keys() & {"next", "predecessor"}:
        link = "predecessor" if _BEFORE.search(key) else "next" if _AFTER.search(key) else None
        if link and _name_rows(table, cells, "operation", "step", "machine"):
            return f'says which operations wait for each other. Give --column "{text}={link}".'
    return None


def _is_part_of_a_day(text: str, cells: list[str]) -> bool:
    key = words.plain(text)
    hours = [min(found.values()) for cell in cells if (found := readings(cell))]
    return bool(
        any(map(_PART_OF_A_DAY.search, cells))
        or (_HALF.search(key) and set(cells) - words.NO)
        or (_WHOLE.search(key) and set(cells) & words.NO)
        or (header_of(text).unit.time == "h" and any(0 < each < SHORTEST_DAY for each in hours))
    )


def _name_rows(table: Table, cells: list[str], *columns: str) -> bool:
    known = Names(values[key] for values in table.rows.values() for key in columns if key in values)
    named = [name for cell in cells for name in names_in(cell) if name not in words.END_OF_ROUTE]
    return bool(named) and 2 * sum(name in known for name in named) > len(named)


def _doubt(table: Table, text: str, cells: list[str], silence: str) -> str | None:
    key, absent = words.plain(text), [e for e in table.layout.by_name if e not in table.found]
    if not cells or _is_harmless(table, text, cells):
        return None
    near = get_close_matches(key, absent, n=1, cutoff=0.75)
    read = f'To read it, give --column "{text}=MEANING".'
    read = f'If it is {near[0]}, give --column "{text}={near[0]}".' if near else read
    cure = f"{read} If it changes nothing, give {silence}." if text else "Give it a header."
    return f", though it may change the answer: its meaning is unknown. {cure}"


def _is_harmless(table: Table, text: str, cells: list[str]) -> bool:
    header = header_of(text)
    if words.plain(text) in table.layout.harmless_headers:
        return True
    said = {*header.name, *header.inside, words.plain(text)} & words.HARMLESS
    others = set(header.name) - words.HARMLESS - words.FILLERS - words.THINGS
    if table.layout is HOLIDAYS and any(map(_LEAVE.search, cells)):
        return False
    if table.layout is HOLIDAYS and set(header.name) <= {"day", "weekday", "holiday", "event"}:
        return True
    stops = {words.STATUSES.get(words.plain(cell)) for cell in cells} & {"cancelled", "held"}
    return bool(said) and not (others or stops)
