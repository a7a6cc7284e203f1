"""A real shop from sheets: work centres, hours, operators, parts lists and changeovers."""

from datetime import datetime, time

import pytest

import workshop_sim as ws
from tests.reading.conftest import ROUTINGS, rows
from tests.support import faults_of
from workshop_sim.core.ticks import to_units
from workshop_sim.instance.instance import realise


def hours(scenario, name):
    """Of work on each day of the week."""
    machines, pools, _ = scenario.own_calendars()
    week = (machines | pools).get(name, scenario.calendar).week()
    return [sum((end - start).total_seconds() for start, end in day) / 3600 for day in week]


@pytest.mark.parametrize(
    ("sheets", "lathes"),
    [
        ({"Work Centers": "Work Center|Machines / TURN|2 / PAINT|1"}, ["TURN-1", "TURN-2"]),
        ({"Resources": "Resource|Capacity / turn|2 / PAINT|1"}, ["turn-1", "turn-2"]),
        ({"Machines": "WC|Machines / TURN|L1/L2 / PAINT|"}, ["L1", "L2"]),
        ({"Sheet9": "WC|# of machines / TURN|2 / PAINT|"}, ["TURN-1", "TURN-2"]),
        ({"Arbeitsplätze": "Arbeitsplatz|Maschinen / TURN|L1; L2 / PAINT|"}, ["L1", "L2"]),
        (
            {"Work Centres": "Work Centre|Qty / TURN|2 / PAINT|1"}
            | {"Machines": "Machine|Work Centre / L1|TURN / L2|TURN"},
            ["L1", "L2"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.*TURN is read as turn")
def test_a_work_centre_counts_or_names_its_machines(book, sheets, lathes):
    scenario = ws.load(book(**sheets))
    assert scenario.machines_in(scenario.products["P"].operations[0].machines) == lathes
    assert scenario.machines == [*lathes, "PAINT"]


@pytest.mark.parametrize(
    "column", ["Machines / TURN|∞", "Outside / TURN|x", "Type / TURN|External"]
)
def test_outside_work_is_unlimited(book, column):
    assert ws.load(book(Machines=f"Work Center|{column} / PAINT|")).unlimited == ["TURN"]


@pytest.mark.parametrize("cell", ["about 2", "two"])
def test_a_name_among_counts_of_machines_is_doubted(book, cell):
    with pytest.warns(ws.ScenarioWarning, match=f'row 2, column B: "{cell}" is read as a name'):
        ws.load(book(**{"Work Centers": f"WC|Machines / TURN|{cell} / PAINT|1"}))


@pytest.mark.parametrize("column", ["Capacity (h/day)", "Capacity"])
def test_a_capacity_in_hours_counts_no_machines(book, column):
    with pytest.warns(ws.ScenarioWarning, match="Capacity.* is not read"):
        scenario = ws.load(book(**{"Work Centers": f"WC|{column} / TURN|16 / PAINT|8"}))
    assert scenario.machines == ["TURN", "PAINT"]


@pytest.mark.parametrize(
    ("columns", "cells", "week"),
    [
        ("Shifts", "6-14", [8] * 5 + [0, 0]),
        ("Shifts", "7am to 3.30pm", [8.5] * 5 + [0, 0]),
        ("Shifts", "Mo-Do 06:00-14:00, 14:00-22:00; Fr 06:00-12:00", [16] * 4 + [6, 0, 0]),
        ("Shifts", "22:00-06:00 (Mon-Sat)", [8] * 6 + [0]),
        ("Shifts", "24/7", [24] * 7),
        ("Shifts", "1", [8] * 5 + [0, 0]),
        ("Shifts", "3 shifts", [24] * 5 + [0, 0]),
        ("From|To|Days", "08:00|12:00|Mon, Sat", [4, 0, 0, 0, 0, 4, 0]),
        ("Days per week", "6", [16] * 6 + [0]),
        ("Hours per day", "10", [10] * 5 + [0, 0]),
        ("Shift 1|Shift 2", "no|x", [8] * 5 + [0, 0]),
        ("Mon|Tue|Wed|Sat", "6-12|10|x|off", [6, 10, 16, 0, 0, 0, 0]),
        ("Weekend", "none", [16] * 7),
    ],
)
def test_a_machines_own_hours_are_read_as_people_write_them(book, columns, cells, week):
    scenario = ws.load(book(Machines=f"Machine|{columns} / TURN|{cells} / PAINT"))
    assert (hours(scenario, "TURN"), hours(scenario, "PAINT")) == (week, [16] * 5 + [0, 0])


def test_shifts_and_holidays_may_have_sheets_of_their_own(book, workbook):
    sheets = {
        "Routings": rows(ROUTINGS),
        "Orders": rows("order|product|arrival / A|P|2027-03-01"),
        "Shifts": [["Shift", "Start", "End"], ["Early", time(6), time(14)], ["Late", 14, 22]],
        "Holidays": rows("From|To|Machine / 2027-03-03|| / 2027-03-08|2027-03-09|PAINT"),
        "Machines": rows("Machine|Shifts / TURN|Early / PAINT|Early + Late"),
    }
    scenario = ws.load(workbook(**sheets))
    assert (hours(scenario, "TURN")[0], hours(scenario, "PAINT")[0]) == (8, 16)
    closed = scenario.own_calendars()[0]["PAINT"].holidays
    assert closed == [datetime(2027, 3, day) for day in (3, 8, 9)]


def test_a_day_of_work_is_as_long_as_its_machines_day(book):
    path = book(
        Routings="Part|Op No|WC|Run (days) / P|10|TURN|2 / P|20|PAINT|2",
        Machines="Machine|Shifts / TURN|00:00-24:00 / PAINT|",
    )
    times = [each.machines for each in ws.load(path).operations()]
    assert times == [{"TURN": 48}, {"PAINT": 32}]


def test_a_work_centre_stops_with_all_its_machines(book):
    path = book(Machines="WC|Count / TURN|2 / PAINT|1", Downtime="machine|at|until / TURN|1|2")
    assert [stop.machine for stop in ws.load(path).downtime] == ["TURN-1", "TURN-2"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Operators": "Pool|Size|Shifts|Machines / crew|2|06:00-14:00|TURN"},
        {"Staff": "Name|Skill|Shift / a|crew|6-14 / b|crew|6-14"}
        | {"Machines": "Machine|Labor pool / TURN|crew / PAINT|none"},
        {"Crews": "Crew|Headcount|From|To / crew|2|06:00|14:00"}
        | {"Routings": "Part|Op No|WC|Run|Operator / P|10|TURN|1|yes / P|20|PAINT|1|no"},
    ],
)
def test_pools_have_sizes_hours_and_work(book, sheets):
    scenario = ws.load(book(**sheets))
    assert (scenario.operators, hours(scenario, "crew")[0]) == ({"crew": 2}, 8)
    assert [each.operator for each in scenario.products["P"].operations] == ["crew", None]


def test_operators_with_no_pools_are_left_aloud(route_of):
    with pytest.warns(ws.ScenarioWarning, match="'Operator' is not read, since there are no pools"):
        route = route_of("product,operation,machine,duration,Operator\nP,x,M,1,crew")
    assert route["x"].operator is None


def test_waits_keep_their_units_and_routes_may_split(route_of):
    route = route_of(
        "product,op no,machine,duration (h),Min. wait (h),Max wait (min),next\n"
        'P,10,M,1,0.5,90,"20, 30"\nP,20,M,1,0,0,40\nP,30,N,1,,,40\nP,40,M,1,0,,'
    )
    assert (route["10"].min_wait, route["10"].max_wait) == (0.5, 1.5)
    assert (route["10"].following, route["20"].max_wait) == (["20", "30"], 0)


def test_a_max_wait_of_0_on_every_row_is_no_limit(route_of):
    with pytest.warns(ws.ScenarioWarning, match="0 is read as no limit"):
        route = route_of("product,op no,machine,duration,max_wait\nP,10,M,1,0\nP,20,M,1,0")
    assert route["10"].max_wait is None


@pytest.mark.parametrize(
    "text",
    [
        "Parent|Component|Qty per|Op No / P|Q|6|20 / |screw|4 m|",
        "Part No|Child Part|Quantity|Base qty|Used at / P|Q|600|100|20 / P|screw|1|1|",
        "Level|Item|Qty|Op / 0|P|| / .1|kit|2|20 / ..2|Q|3| / ..2|screw|1|",
        "Assembly|Level|Part|Qty|Op / P|1|kit|2|20 / P|2|Q|3| / P|1|screw|1|",
    ],
)
def test_a_parts_list_keeps_what_is_made_and_names_what_is_bought(book, text):
    with pytest.warns(ws.ScenarioWarning, match="taken to be in stock: row .*'screw'"):
        (part,) = ws.load(book(BOM=text)).products["P"].components
    assert (part.product, part.quantity, part.into) == ("Q", 6, "20")


@pytest.mark.filterwarnings("ignore:.*its parent has already")
def test_a_part_that_an_indented_list_repeats_is_made_once_for_each_use(book):
    path = book(
        Routings=f"{ROUTINGS} / R|10|TURN|1| / S|10|TURN|1|",
        BOM="Level|Part|Qty / 0|P| / 1|Q|1 / 2|R|2 / 0|S| / 1|Q|1 / 2|R|2",
    )
    assert [each.product for each in ws.load(path).products["Q"].components] == ["R"]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Changeovers": "Machine|From|To|Minutes / PAINT|red|blue|30 / PAINT|blue|red|90"},
        {"Setup matrix": "Paint, in minutes / From \\ To|red|blue / red|-|30 / blue|90|-"},
        {"Changeovers PAINT": "To \\ From (h)|red|blue / red||1.5 / blue|0.5|"},
        {"Rüstzeiten": "Maschine|von/nach [min]|red|blue / PAINT|red||30 / |blue|90|"},
    ],
)
def test_changeovers_come_as_rows_or_as_a_matrix(book, sheets):
    found = {(*e.machines, e.from_, e.to): e.time for e in ws.load(book(**sheets)).changeovers}
    assert found == {("PAINT", "red", "blue"): 0.5, ("PAINT", "blue", "red"): 1.5}


def test_changeovers_between_products_make_each_a_family(book):
    path = book(
        Routings="Part|Op No|WC|Run / P|10|TURN|1 / P|20|PAINT|1 / Q|10|PAINT|1",
        Changeovers="Machine|From part|To part|Time / PAINT|P|any|2",
    )
    scenario = ws.load(path)
    assert [each.family for each in scenario.operations()] == [None, "P", "Q"]
    assert [(each.from_, each.to) for each in scenario.changeovers] == [("P", "Q")]


def test_changeovers_with_no_unit_beside_routings_in_minutes_are_doubted(book):
    path = book(
        Routings=ROUTINGS.replace("(h)", "(min)"), Changeovers="|red|blue / red|0|30 / blue|9|0"
    )
    with pytest.warns(ws.ScenarioWarning, match="names no unit, so it is read in h"):
        ws.load(path)


@pytest.mark.filterwarnings("ignore::workshop_sim.ScenarioWarning")
@pytest.mark.parametrize(
    ("title", "text", "place", "cause"),
    [
        ("Machines", "WC|Count / TURN|1.5", "row 2, column B", "whole number"),
        ("Machines", "WC|Machines / TURN|4711", "row 2, column B", "or the name of one"),
        ("Machines", "WC|Shifts / TURN|late", "row 2, column B", "not a shift"),
        ("Machines", "WC|Shifts / TURN|9-5", "row 2, column B", "17:00 or 05:00"),
        ("Machines", "WC|Weekend / TURN|mon-sun", "row 2", "no working hours"),
        ("Shifts", "Machine|From|To / LATHE|6|14", "row 2", "unknown machine LATHE"),
        ("Operators", "Pool|Size / crew|", "row 2, column B", "number"),
        ("Staff", "Name|Team|Shift / a|T|6-14 / a|T|14-22", "row 3", "sheet Staff, row 2"),
        ("Operators", "Pool|Size|Shift / T|1|6-14 / T|2|14-22", "row 3", "the same hours"),
        ("BOM", "Parent|Component|Qty / P|Q|1 / Q|P|1", "row ", "component of itself"),
        ("BOM", "Parent|Component|Qty / P|kit|1 / kit|kit|1", "row 3", "component of itself"),
        ("BOM", "Parent|Component|Qty / P|Q|-1", "row 2, column C", "greater than 0"),
        ("BOM", "Parent|Component|Qty|Op / P|Q|1|30", "row 2, column D", "unknown operation 30"),
        ("Changeovers", "From|To|Time / red|bleu|1", "row 2, column B", "unknown family bleu"),
        ("Changeovers", "|red|blue / red|0|x / blue|1|0", "row 2, column C", "must be a number"),
        ("Changeovers", "|red|bleu / red|0|1 / bleu|1|0", "row 1, column C", "unknown family"),
    ],
)
def test_bad_input_gets_its_sheet_cell_and_cause(book, title, text, place, cause):
    message = faults_of(book(**{title: text}))
    assert f"sheet {title}, {place}" in message and cause in message


def test_each_table_may_be_a_file_and_the_callers_data_stays_as_it_was(tmp_path):
    (tmp_path / "bom.csv").write_text("Parent;Component;Qty\nP;Q;2,5")
    (tmp_path / "centres.csv").write_text("WC,Count\nM,2")
    products = {name: {"operations": [{"id": "x", "machines": {"M": 1}}]} for name in "PQ"}
    files = {"components": tmp_path / "bom.csv", "work_centres": tmp_path / "centres.csv"}
    scenario = ws.load({"products": products} | files)
    assert (scenario.products["P"].components[0].quantity, len(scenario.machines)) == (2.5, 2)
    assert "components" not in products["P"]


def test_an_operation_with_no_machine_runs_in_its_work_centre(route_of):
    route = route_of("product,op no,Work Center,Machine,Machine (h)\nP,10,TURN,L1,2\nP,20,MILL,,3")
    assert [each.machines for each in route.values()] == [{"L1": 2}, {"MILL": 3}]


def test_outside_work_takes_its_lead_time_once_for_the_lot(book):
    path = book(
        Routings="Part|Op No|WC|Run (h)|Lead time (days) / P|10|TURN|1| / P|20|EXT||3",
        Machines="WC|Machines / TURN|1 / EXT|999",
    )
    outside = ws.load(path).products["P"].operations[1]
    assert (outside.machines, outside.setup) == ({"EXT": 0}, 48)


def test_a_list_of_parts_may_give_their_families_and_is_no_parts_list(book):
    routings = "Part|Op No|WC|Run / P|10|TURN|1 / Q|10|TURN|1"
    scenario = ws.load(book(Routings=routings, Parts="Part|Setup family / P|steel / Q|"))
    assert [each.family for each in scenario.operations()] == ["steel", None]
    with pytest.warns(ws.ScenarioWarning, match="sheets not read.*'Parts'"):
        ws.load(book(Parts="Part|Qty / P|4"))


def test_a_total_is_no_work_centre(book):
    with pytest.warns(ws.ScenarioWarning, match="a total: row 4"):
        scenario = ws.load(book(**{"Work Centers": "Code|Qty / TURN|1 / PAINT|1 / Total|2"}))
    assert scenario.machines == ["TURN", "PAINT"]


def test_a_mistyped_work_centre_gets_a_suggestion(book):
    centres = "Work Center|Machines / TURN|1 / PAINT|1"
    with pytest.warns(ws.ScenarioWarning, match="does not list PANT.*Did you mean PAINT"):
        ws.load(
            book(
                Routings=ROUTINGS.replace("Q|20|PAINT", "Q|20|PANT")
                .replace("|red", "|")
                .replace("|blue", "|"),
                Machines=centres,
            )
        )


def test_a_machines_own_hours_beat_its_centres_and_their_holidays_add_up(book):
    scenario = ws.load(
        book(
            Machines="WC|Machines|Shifts / TURN|2|06:00-14:00 / PAINT|1|",
            Shifts="Machine|From|To / TURN-1|14:00|18:00",
            Holidays="Date|Machine / 2027-03-04|TURN-1 / 2027-03-03|TURN / 2027-03-02|",
        )
    )
    assert (hours(scenario, "TURN-1")[0], hours(scenario, "TURN-2")[0]) == (4, 8)
    closed = {on: {e.day for e in own.holidays} for on, own in scenario.own_calendars()[0].items()}
    assert closed == {"TURN-1": {2, 3, 4}, "TURN-2": {2, 3}, "PAINT": {2}}


def test_a_person_is_one_person_in_however_many_rows(book):
    staff = "Employee|Skill|Machine / E1|crew|TURN / E1|{}|PAINT"
    assert ws.load(book(Staff=staff.format("crew"))).operators == {"crew": 1}
    (person,) = ws.load(book(Staff=staff.format("painters"))).people
    assert (person.id, person.skills) == ("E1", ["crew", "painters"])


def changeover(scenario, machine, before, after):
    shop = realise(scenario).facilities
    table = shop.resources.changeovers[shop.machines[machine]]
    return to_units(table[shop.families.get(before, -1), shop.families[after]])


@pytest.mark.filterwarnings("ignore:.*a later entry replaces it")
@pytest.mark.parametrize(
    ("more", "after_red"), [("", 0), (" / |any|blue|2", 2), (" / |red|blue|3", 3)]
)
def test_a_first_setup_is_for_an_empty_machine_alone(book, more, after_red):
    scenario = ws.load(book(Changeovers=f"Machine|From|To|Hours / PAINT|initial|blue|5{more}"))
    assert [changeover(scenario, "PAINT", each, "blue") for each in (None, "red")] == [5, after_red]


def test_a_machines_own_changeover_beats_its_centres(book):
    path = book(
        Machines="WC|Machines / TURN|1 / PAINT|2",
        Changeovers="Machine|From|To|Hours / PAINT-1|red|blue|1 / PAINT|red|blue|2",
    )
    assert [changeover(ws.load(path), f"PAINT-{n}", "red", "blue") for n in (1, 2)] == [1, 2]


def test_a_matrixs_title_is_a_machine_or_is_refused(book):
    routings = "Part|Op No|WC|Run (h)|Colour / P|10|SAW|1|red / P|20|BOOTH1|1|blue"
    matrix = "{}|red|blue / red|0|1 / blue|1|0"
    scenario = ws.load(book(Routings=routings, Changeovers=matrix.format("Booth 1 (h)")))
    assert scenario.changeovers[0].machines == ["BOOTH1"]
    message = faults_of(book(Routings=routings, Changeovers=matrix.format("Booth one (h)")))
    assert "'Booth one (h)' names no machine" in message and "Did you mean BOOTH1" in message
    for corner in ("All machines (h)", "Changeover times from/to"):
        assert ws.load(book(Routings=routings, Changeovers=matrix.format(corner))).changeovers


def test_a_yes_under_a_weekday_takes_the_shops_hours_although_each_has_its_day(book):
    settings = "start|2027-03-01 06:00 / shifts|mon 06:00-14:00, tue 08:00-12:00"
    file = book(Settings=settings, Machines="Machine|Mon|Tue / TURN|no|yes / PAINT|yes|yes")
    assert hours(ws.load(file), "TURN") == [0, 4, 0, 0, 0, 0, 0]
