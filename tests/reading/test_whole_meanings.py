"""A header, unit, status or title is used only if all of it is understood."""

import re
import warnings
from datetime import datetime

import pytest

import workshop_sim as ws
from tests.reading.conftest import rows
from tests.support import faults_of, operation, shop

ROUTINGS = "Part|Op No|WC|Run (h) / P|10|SAW|1 / P|20|MILL|1 / Q|10|SAW|1"
SHOP = {"Routings": ROUTINGS, "Orders": "Order|Part / A|P", "Settings": "start|2027-03-01 06:00"}
KEYS = {"column": "columns", "sheet": "sheets", "status": "statuses"}


@pytest.fixture
def book(workbook):
    def write(**sheets):
        return workbook(**{key: rows(text) for key, text in (SHOP | sheets).items() if text})

    return write


def said_of(path, changes=None):
    """The scenario, or None, and all that was said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            return ws.load(path, changes=changes), [str(each.message) for each in caught]
        except ws.InputError as error:
            return None, list(error.faults)


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("Run (kg/h)", 50, 0.02),
        ("Run kg/h", 50, 0.02),
        ("Speed (m/min)", 1 / 60, 1),
        ("Run (min/m²)", 30, 0.5),
        ("Run (h/100 kg)", 50, 0.5),
        ("Run (minutes each)", 30, 0.5),
    ],
)
def test_a_time_or_a_rate_may_be_of_kilos_and_metres(route_of, header, cell, hours):
    route = route_of(f"product,operation,machine,{header}\nP,x,M,{cell}")
    assert route["x"].machines["M"] == pytest.approx(hours)


@pytest.mark.parametrize(
    ("sheet", "text", "named"),
    [
        *[
            ("Routings", f"Part|Op No|WC|Run ({unit}) / P|10|SAW|6", f"Run ({unit})")
            for unit in (
                "cycles/h",
                "h/M",
                "pcs/8h",
                "per hour",
                "0.01 h",
                "€",
                "h/day",
                "h, total",
            )
        ],
        ("Routings", "Part|Op No|WC|Run (h)|Setup (min/pc) / P|10|SAW|1|5", "Setup (min/pc)"),
        ("Routings", "Part|Op No|WC|Run (min)|Fixed Time / P|10|SAW|30|1", "Fixed Time"),
        ("Routings", "Times in min per tray / Part|Op No|WC|Run / P|10|SAW|3", "tray"),
        ("Routings", "Part|Op No|WC|Run|Next (if rework) / P|10|SAW|1|", "rework"),
        (
            "Routings",
            "Part|Seq|WC|Run|Waits for stations / P|1|A|1| / P|1|B|1| / P|2|C|1|A;B",
            "Waits",
        ),
        ("Orders", "Order|Part|Qty (per 100) / A|P|4", "Qty (per 100)"),
        ("Orders", "Order|Part|Qty (pallets) / A|P|4", "pallets"),
        ("Orders", "Order|Part|Due (days after arrival) / A|P|4", "after arrival"),
        ("Orders", "Order|Part|Weight (1=high) / A|P|4", "high"),
        ("Orders", "Order|Part|Status / A|P|Hold released by QA", "Hold released by QA"),
        ("BOM", "Parent|Component|Qty (total) / P|Q|40", "total"),
        ("Holidays", "Employee|From|To / E1|2027-03-02|2027-03-05", "Employee"),
        ("Holidays", "Date|Half day / 2027-03-02|yes", "Half day"),
        ("Holidays", "Date|Description / 2027-03-02|Carnival (half day)", "Description"),
        ("Holidays", "Date|Hours / 2027-03-02|4", "Hours"),
        ("Holidays", "Date|Applies to / 2027-03-02|SAW", "Applies to"),
        ("Holidays (welders)", "Date / 2027-03-02", "welders"),
        ("Shifts", "Badge|From|To / 17|06:00|14:00", "Badge"),
    ],
)
def test_what_is_half_understood_is_refused_and_each_flag_in_the_advice_settles_it(
    book, sheet, text, named
):
    scenario, (message,) = said_of(path := book(**{sheet: text}))
    assert scenario is None and named in message
    flags = re.findall(r'--(column|sheet|status) "(.*?)=([^="]*)"', message)
    settled = [said_of(path, {f"reading.{KEYS[flag]}.{key}": each}) for flag, key, each in flags]
    unsettled = [
        (flag, said) for flag, (found, said) in zip(flags, settled, strict=True) if not found
    ]
    assert flags and [each for each in unsettled if "If it names pools" not in message] == []


def test_a_flag_for_the_whole_lot_and_links_between_stations_are_read_once_named(book):
    path = book(Routings="Part|Op No|WC|Run (min)|Fixed Time / P|10|SAW|30|1 / P|20|SAW|6|0")
    first, second = ws.load(path, changes={"reading.columns.Fixed Time": "per_lot"}).operations()
    assert (first.setup, first.machines, second.setup) == (0.5, {"SAW": 0}, 0)
    path = book(Routings="Part|Seq|WC|Run|After / P|1|A|2| / P|1|B|5| / P|2|C|1|A;B")
    assert ws.plan(path, policy="edd").makespan == 6


@pytest.mark.parametrize(
    ("header", "cell"), [("Due (ex works)", "2027-03-05"), ("Part (ERP system)", "P")]
)
def test_no_word_can_scale_a_name_or_a_date_so_it_is_read_aloud(book, header, cell):
    other = "Part|" if "Due" in header else ""
    scenario, (said,) = said_of(
        book(Orders=f"Order|{other}{header} / A|{'P|' * bool(other)}{cell}")
    )
    assert scenario.orders[0].product == "P" and "is not understood. It is read as" in said


@pytest.mark.parametrize("header", ["Qty (per 100)", "Qty per 100", "Qty/100"])
def test_a_parts_list_may_be_for_a_hundred(book, header):
    scenario = ws.load(book(BOM=f"Parent|Component|{header} / P|Q|400"))
    assert scenario.products["P"].components[0].quantity == 4


@pytest.mark.parametrize(("unit", "pieces"), [("EA", 5), ("Dozens", 60), ("box", 5), ("M", 5)])
def test_a_unit_of_measure_is_applied_or_named(book, unit, pieces):
    scenario, said = said_of(book(Orders=f"Order|Part|Qty|UoM / A|P|5|{unit}"))
    assert (scenario.orders[0].quantity, scenario.orders[0].columns) == (pieces, {"UoM": unit})
    assert ["'UoM' says what 'Qty' counts" in each for each in said] == [True] * (unit != "EA")


def test_orders_and_routings_must_count_the_same(book):
    path = book(Routings=ROUTINGS.replace("(h)", "(h/kg)"), Orders="Order|Part|Qty (t) / A|P|2")
    assert "'Qty (t)' counts t, but 'Run (h/kg)' is for kg" in faults_of(path)
    changes = {"reading.columns.Qty (t)": "quantity (1000 kg)"}
    assert ws.load(path, changes=changes).orders[0].quantity == 2000


def test_a_unit_in_a_title_is_used_whole(book):
    title = "Times in minutes per 100 pieces / Part|Op No|WC|Run|Setup / P|10|SAW|600|30"
    (found,) = said_of(book(Routings=title))[0].operations()
    assert (found.machines, found.setup) == ({"SAW": 0.1}, 0.5)
    sheets = {"Routings": "", "Routings (min)": "Part|Op No|WC|Run / P|10|SAW|30"}
    assert next(ws.load(book(**sheets)).operations()).machines == {"SAW": 0.5}


def test_calendar_days_need_a_machine_that_never_stops(book):
    routings = "Part|Op No|WC|Run (h)|Lead time (calendar days) / P|10|EXT||2"
    sheets = {"Routings": routings, "Settings": SHOP["Settings"] + " / shifts|06:00-14:00"}
    assert "is in calendar days" in faults_of(book(**sheets))
    found = ws.load(book(**sheets, Machines="Machine|Shifts / EXT|24/7"))
    assert next(found.operations()).setup == 48


@pytest.mark.parametrize(
    ("header", "cell"), [("Due (UTC)", "2027-07-01 10:00"), ("Due", "2027-07-01T10:00Z")]
)
def test_a_time_in_utc_needs_the_shops_zone(book, header, cell):
    path = book(Orders=f"Order|Part|{header} / A|P|{cell}")
    assert "is in UTC" in (message := faults_of(path)) and "--time-zone" in message
    scenario = ws.load(path, changes={"reading.time_zone": "Europe/Berlin"})
    assert scenario.orders[0].due == ws.load(scenario.as_data()).orders[0].due
    assert scenario.orders[0].due == datetime(2027, 7, 1, 12)
    assert "Did you mean Europe/Berlin" in faults_of(
        path, changes={"reading.time_zone": "Europe/Berln"}
    )


@pytest.mark.parametrize("keys", [{"due_time": "14:00Z"}, {"now": "2027-03-01 14:00Z"}])
def test_utc_in_a_scenario_with_no_zone_is_named(keys):
    with pytest.warns(ws.ScenarioWarning, match="is in UTC, but is taken as the shop's time"):
        ws.load(shop(operation("x", M=1), start="2027-03-01", **keys))


@pytest.mark.parametrize(
    ("header", "kept", "left"),
    [
        ("Status", "Released", "Cancelled"),
        ("Order Status", "Work In Progress", "On Hold"),
        ("System status", "REL", "REL TECO"),
        ("Zustand", "nicht fertig", "Abgeschlossen"),
        ("On hold", "N", "Y"),
        ("Active", "yes", "no"),
    ],
)
def test_cancelled_closed_and_held_orders_are_left_out_and_named(book, header, kept, left):
    path = book(
        Orders=f"Order|Part|{header} / A|P|{kept} / B|no routing|{left}",
        WIP="Order|Op|Done / B|10|x",
    )
    scenario, said = said_of(path)
    assert ([each.id for each in scenario.orders], scenario.progress) == (["A"], [])
    assert f"its {header} is {left}: row 3 ('B')" in said[0] and len(said) == 2


def test_an_unknown_status_is_planned_aloud_until_it_is_explained(book):
    path = book(Orders="Order|Part|Status / A|P|20 / B|P|90")
    scenario, (said,) = said_of(path)
    assert len(scenario.orders) == 2 and "is 20, 90 are planned as usual" in said
    scenario, said = said_of(path, {"reading.statuses": {"20": "open", "90": "done"}})
    assert len(scenario.orders) == len(said) == 1


def test_a_record_of_closed_orders_is_planned(book):
    scenario, (said,) = said_of(book(Orders="Order|Part|Status / A|P|Closed / B|P|Shipped"))
    assert len(scenario.orders) == 2 and "every order is done" in said


def test_cancelled_rows_of_other_tables_are_left_out(book):
    scenario, _ = said_of(
        book(
            Routings="Part|Op No|WC|Run|Deleted / P|10|SAW|1| / P|20|SAW|1|X / P|30|SAW|1|",
            Downtime="Machine|From|To|Status / SAW|1|2|Cancelled / all|3|4|Planned",
        )
    )
    assert [each.id for each in scenario.operations()] == ["10", "30"]
    assert [(each.machine, each.at) for each in scenario.downtime] == [("SAW", 3)]


@pytest.mark.parametrize("header", ["Tool", "Employee", "Previous rev", "UoM", "Xyz"])
def test_only_a_column_that_describes_its_rows_is_in_the_mild_note(book, header):
    text = f"Part|Op No|WC|Run|{header}|Remarks / P|10|SAW|1|T7|oil it"
    _, (own, mild) = said_of(book(Routings=text))
    assert f"{header!r} is not read" in own and "'Remarks'" in mild and header not in mild


def test_a_table_with_no_rows_is_named(book):
    assert (
        "sheet Machines: has a header, but no rows" in said_of(book(Machines="WC|Machines"))[1][0]
    )


@pytest.mark.parametrize("title", ["Routings", "Data"])
@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("Part|SAW|MILL|PAINT / P|1|2| / Q||3|1", "a matrix of times"),
        ("Part|Route / P|SAW 10 > MILL 20 / Q|SAW 5", "each route in one cell"),
        ("Part|Route|Times / P|SAW-MILL|1-2", "each route in one cell"),
        ("Part|Machine 1|Time 1|Machine 2|Time 2 / P|SAW|1|MILL|2", "each route in one row"),
        ("Part|Machines|Hours|Op / P|SAW > MILL|3|10", "a whole route in one cell"),
    ],
)
def test_a_shape_that_no_flag_can_read_is_told_the_shape_that_will_do(book, title, text, shape):
    message = said_of(book(**{"Routings": "", title: text}))[1][0]
    assert shape in message and "a row of its own" in message and "--" not in message


def test_a_table_that_has_too_few_columns_is_told_to_add_one(book):
    assert "Add a column for product" in faults_of(book(Orders="Order / A"))


@pytest.mark.parametrize("header", ["Status", "Material status"])
def test_an_order_is_not_done_because_some_part_of_its_work_is(book, header):
    done = "Kitting complete" if header == "Status" else "Complete"
    scenario, (said,) = said_of(book(Orders=f"Order|Part|{header} / A|P|{done} / B|P|Open"))
    assert len(scenario.orders) == 2 and header in said


def test_a_meaning_that_only_another_table_has_is_named(book):
    path = book(Orders="Order|Part|Made / A|P|4")
    (said,) = said_of(path, {"reading.columns.Made": "pieces_done"})[1]
    assert "pieces_done is no column of the orders" in said


def test_a_title_that_names_a_machine_is_not_for_the_whole_shop(book):
    path = book(**{"Shifts Saw": "Shift|Days|From|To / Late|Mon-Fri|14:00|22:00"})
    assert "its title names SAW" in said_of(path)[1][0]
    assert said_of(path, {"reading.sheets.Shifts Saw": "shifts"})[0].calendar


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        ("Early||06:00|14:00 / Lunch break||10:00|10:30", datetime(2027, 3, 2, 6, 30)),
        ("Early||06:00|14:00 / Pause|Mon|09:00|10:00", datetime(2027, 3, 2, 7)),
        ("Night|Mon-Fri|22:00|06:00 / Break|Mon-Fri|02:00|02:30", datetime(2027, 3, 2, 22, 30)),
        ("Before lunch||06:00|07:00 / After lunch||08:00|15:00", datetime(2027, 3, 1, 15)),
    ],
)
def test_a_row_that_is_a_break_is_not_worked(book, rows, end):
    path = book(Shifts=f"Shift|Days|From|To / {rows}", Orders="Order|Part|Qty / A|Q|8")
    assert ws.plan(path, policy="edd").orders["completion_date"][0] == end


@pytest.mark.parametrize(("before", "hours"), [("green", 2.5), ("any", 2.5), ("blue", 2)])
def test_a_machine_may_be_set_up_for_a_family_that_no_order_needs(book, before, hours):
    path = book(
        Routings="Part|Op No|WC|Run (h)|Family / P|10|BOOTH|2|red / Q|10|BOOTH|1|blue",
        Machines="WC|Current family / BOOTH|green",
        Changeovers=f"From|To|Minutes / {before}|red|30",
    )
    scenario, said = said_of(path)
    assert ws.plan(scenario, policy="edd").makespan == hours
    assert ["set up for green" in each for each in said] == [True] * (before != "green")


def test_a_rare_word_among_times_is_named(book):
    steps = " / ".join(f"P|{step}|SAW|1|{step or 'NaN'}" for step in range(6))
    (said,) = said_of(book(Routings=f"Part|Op No|WC|Run (h)|Setup (h) / {steps}"))[1]
    assert "row 2: 'Setup (h)' holds 'NaN'" in said


def test_orders_that_cannot_be_read_are_not_blamed_on_their_progress(book):
    assert len(said_of(book(Orders="Order / A", WIP="Order|Op|Done / A|10|x"))[1]) == 1
