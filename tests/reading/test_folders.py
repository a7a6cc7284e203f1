"""A folder of exports is a scenario, in whichever words its ERP system has."""

import pytest

import workshop_sim as ws
from tests.support import command, faults_of
from workshop_sim.core.errors import Note
from workshop_sim.study.exporting import workbook_of

pytestmark = pytest.mark.filterwarnings(f"ignore::{Note.__module__}.Note")
NOW = {"now": "2027-03-01 06:00"}

# One shop in three dialects. A bar ends each row.
PLAIN = {
    "routings": "Part,Op No,Work Centre,Run (min/pc),Scrap %|SH,10,LATHE,30,10|SH,20,MILL,6,|"
    "UN,10,BENCH,60,",
    "bom": "Parent,Component,Qty Per|UN,SH,2|UN,MO,1|SH,BAR,0.5",
    "items": "Part No,Make/Buy,Lead Time (days)|UN,Make,|SH,Make,3|MO,Buy,14|BAR,Buy,7",
    "stock": "Part,Location,On Hand|SH,A,4|SH,B,1|SH,QUARANTINE,50|BAR,A,99|GLOVES,A,7",
    "purchase_orders": "PO,Part,Qty,Qty Received,Promised|P1,MO,30,20,15/03/2027",
    "customers": "Customer,Priority|North,A|South,C",
    "work_orders": "Work Order,Parent WO,Customer,Part,Qty,Due Date,Status|"
    "W1,,North,UN,10,10/03/2027,Released|W2,W1,South,SH,9,03/03/2027,Released|"
    "W3,,South,UN,1,04/03/2027,Closed",
    "wip": "Work Order,Op No,Qty Complete,Qty Scrap|W2,10,4,2",
    "shifts": "Shift,Days,Start,End|Day,Mon-Fri,06:00,14:00",
    "machines": "Machine,Work Centre|L1,LATHE|M1,MILL|B1,BENCH",
}
AMERICAN = {
    "JobOper_20270301": "PartNum,OprSeq,ResourceGroup,Run Time (min),Yield|SH,10,LATHE,30,90%|"
    "SH,20,MILL,6,100%|UN,10,BENCH,60,100%",
    "Export - BillOfMaterials": "Parent Item,Component Item,Qty Per|UN,SH,2|UN,MO,1|SH,BAR,0.5",
    "item_master": "Item,Description,Source,Purchasing Lead Time,Std Cost|UN,Unit,Manufactured,0,9|"
    "SH,Shaft,Manufactured,3,2|MO,Motor,Purchased,14,5|BAR,Bar,Purchased,7,1",
    "inventory_on_hand": "Item,Warehouse,Bin,Qty On Hand,Qty Allocated|"
    "SH,Main,1,5,5|BAR,Main,2,99,0",
    "open_po_lines": "PO Number,PO Line,Item,Order Date,Open Qty,Due Date,Vendor|"
    "P1,1,MO,2/1/2027,10,3/15/2027,Motors Inc",
    "jobs": "Job,Parent Job,Priority,Item,Quantity,Due Date|W1,W1,High,UN,10,3/10/2027|"
    "W2,W1,Low,SH,9,3/3/2027",
    "labor_reporting": "Job,Op Seq,Qty Completed,Qty Scrapped|W2,10,4,2",
    "shift_calendar": "Shift,Days,Start Time,End Time|1st,Mon-Fri,6:00 AM,2:00 PM",
    "resources": "Resource ID,Resource Group|L1,LATHE|M1,MILL|B1,BENCH",
}
GERMAN = {
    "Arbeitspläne": "Artikel;Vorgang;Arbeitsplatz;Stückzeit (min);Ausschuss %|SH;10;LATHE;30,0;10|"
    "SH;20;MILL;6,0;0|UN;10;BENCH;60,0;0",
    "Stücklisten": "Baugruppe;Komponente;Menge|UN;SH;2|UN;MO;1|SH;BAR;0,5",
    "Artikelstamm": "Artikel;Beschaffungsart;Wiederbeschaffungszeit (Tage);Bestand|UN;E;;0|SH;E;;5|"
    "MO;F;14;0|BAR;F;7;99",
    "Bestellungen": "Bestellung;Artikel;Menge;Liefertermin|P1;MO;10;15.03.2027",
    "Fertigungsaufträge": "Auftrag;Übergeordneter Auftrag;Priorität;Artikel;Menge;Endtermin|"
    "W1;;hoch;UN;10;10.03.2027|W2;W1;niedrig;SH;9;03.03.2027",
    "Rückmeldungen": "Auftrag;Vorgang;Gutmenge;Ausschuss|W2;10;4;2",
    "Schichten": "Schicht;Tage;von;bis|Früh;Mo-Fr;06:00;14:00",
    "Maschinen": "Maschine;Arbeitsplatz|L1;LATHE|M1;MILL|B1;BENCH",
}


@pytest.fixture
def export(tmp_path):
    def written(tables=PLAIN, name="export", **others):
        (folder := tmp_path / name).mkdir(exist_ok=True)
        for title, text in (tables | others).items():
            if text is not None:
                (folder / f"{title}.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        return folder

    return written


@pytest.mark.filterwarnings("ignore:.*after scrap")
@pytest.mark.parametrize(
    ("tables", "row"),
    [
        (PLAIN, "W1,UN,10,B1,15/03/2027 06:00,16/03/2027 08:00"),
        (AMERICAN, "W1,UN,10,B1,03/15/2027 06:00,03/16/2027 08:00"),
        (GERMAN, "W1;UN;10;B1;15.03.2027 06:00;16.03.2027 08:00"),
    ],
    ids=["plain", "american", "german"],
)
def test_an_export_is_planned_as_it_is_and_its_dates_go_back_in_its_form(export, tables, row):
    folder = export(tables)
    result = ws.plan(ws.load(folder, changes=NOW), policy="edd")
    lots = {(e.order, e.operation): e.quantity_left for e in result.schedule.itertuples()}
    # W2 starts 10 and yields 8, and 5 are in stock. So 7 more are made, from a lot of 8.
    assert lots == {("W2", "10"): 4, ("W2", "20"): 8, ("W1", "10"): 10} | {
        ("W1", "SH/10"): 8,
        ("W1", "SH/20"): 7,
    }
    assert result.orders.set_index("order")["weight"].to_dict() == {"W1": 4, "W2": 1}
    assert result.scenario.as_data()["bought"] == {"MO": {"lead_days": 14}, "BAR": {"lead_days": 7}}
    assert "It waits for MO, due on Mon 15 Mar 2027." in result.late_orders["why_late"][0]
    dates = result.save(folder / "plan") / "erp_dates.csv"
    assert row in dates.read_text(encoding="utf-8").splitlines()


@pytest.fixture
def calm(export):
    return lambda *given, **others: export(*given, wip=None, **others)


def test_material_keeps_its_meaning_in_a_workbook(export, tmp_path):
    with pytest.warns(ws.ScenarioWarning, match="after scrap"):
        scenario = ws.load(export(), changes=NOW)
        (tmp_path / "shop.xlsx").write_bytes(workbook_of(scenario))
        again = ws.load(tmp_path / "shop.xlsx")
    for key in ("bought", "deliveries", "progress"):
        assert again.model_dump()[key] == scenario.model_dump()[key]


def test_with_no_word_of_the_stock_bought_parts_are_taken_to_be_there(calm):
    with pytest.warns(ws.ScenarioWarning, match="taken to be in stock"):
        scenario = ws.load(
            calm(stock=None, purchase_orders=None), changes=NOW | {"reading.date_order": "dmy"}
        )
    assert not scenario.bought


def test_lead_times_in_working_days_are_longer(calm):
    items = "Part No,Make/Buy,Lead Time (working days)|MO,Buy,10|BAR,Buy,5"
    assert ws.load(calm(items=items), changes=NOW).bought["MO"].lead_days == 14


def test_the_weights_of_priorities_can_be_changed_and_numbers_are_asked_about(calm):
    assert ws.load(calm(), changes=NOW | {"reading.priorities.A": 9}).orders[0].weight == 9
    folder = calm(customers="Customer,Priority|North,1|South,3")
    with pytest.warns(ws.ScenarioWarning, match='may count up or down.*--priority "1=1"'):
        assert ws.load(folder, changes=NOW).orders[0].weight == 1
    said = {"reading.priorities": {"1": 5, "3": 2}}
    assert [each.weight for each in ws.load(folder, changes=NOW | said).orders] == [5, 2]


def test_two_files_for_one_table_are_refused(calm):
    fault = faults_of(calm(**{"stock (2)": PLAIN["stock"]}), changes=NOW)
    assert "stock (2).csv and stock.csv each hold the stock" in fault


def test_an_order_for_a_part_with_no_routing_is_named_and_the_rest_is_planned(calm):
    orders = PLAIN["work_orders"] + "|W4,,North,NEW,1,10/03/2027,Released"
    with pytest.warns(ws.ScenarioWarning, match="has no routing.*W4, NEW"):
        assert len(ws.load(calm(work_orders=orders), changes=NOW).orders) == 2


def test_check_keeps_the_answers_for_tomorrows_export(calm, tmp_path):
    unclear = {
        "purchase_orders": "PO,Part,Qty,Promised|P1,MO,5,12/03/2027|P2,MO,5,11/04/2027",
        "colours": "a,b|1,2",
    }
    folder = calm(**unclear)
    refused = command("check", folder)
    assert refused.returncode == 2
    assert "(1 more like this)" in refused.stderr
    answers = folder / "workshop-sim.yaml"
    text = answers.read_text(encoding="utf-8")
    answers.write_text(text.replace("# reading.date_order: dmy", "reading.date_order: dmy"))
    said = command("check", folder, "--sheet", "colours=ignore", "--priority", "A=7").stdout
    assert said.startswith("Nothing needs a decision")
    assert len(said.splitlines()) <= 30
    answers.rename(tmp_path / answers.name)
    order = ws.load(calm(PLAIN, "tomorrow", **unclear), changes=NOW).orders[0]
    assert (order.weight, order.due.month) == (7, 3)


def test_a_fault_in_the_answers_has_its_line(calm):
    (calm() / "workshop-sim.yaml").write_text("due_time: 16:00\nreading.date_order: dym\n")
    assert "workshop-sim.yaml:2: reading, date_order" in faults_of(calm())


def test_a_folder_with_no_tables_says_so(tmp_path):
    (tmp_path / "drawing.pdf").touch()
    assert faults_of(tmp_path).endswith("no tables, such as CSV files. It has drawing.pdf.")


@pytest.mark.parametrize(
    ("table", "old", "new"),
    [("bom", "Qty Per", "Qty/Parent"), ("work_orders", "Qty", "Qty to Make")],
)
def test_a_word_in_a_header_is_not_taken_for_a_unit(calm, table, old, new):
    usual = ws.load(calm(), changes=NOW).as_data()
    other = calm(**{table: PLAIN[table].replace(old, new)})
    assert ws.load(other, changes=NOW).as_data() == usual


def test_a_file_with_semicolons_does_not_take_its_decimal_mark_from_those_with_commas(calm):
    folder = calm(
        routings=PLAIN["routings"].replace(",6,", ",6.5,"), stock="Part;On Hand|BAR;6.000"
    )
    assert "could be 6 or 6000" in faults_of(folder, changes=NOW)


def test_answers_in_the_folder_and_in_the_one_above_both_count(calm, tmp_path):
    folder = calm()
    (tmp_path / "workshop-sim.yaml").write_text("reading.priorities.A: 7\nreading.priorities.C: 5")
    (folder / "workshop-sim.yaml").write_text("reading.priorities.C: 3")
    assert [each.weight for each in ws.load(folder, changes=NOW).orders] == [7, 3]


def test_check_says_when_a_day_is_due_and_keeps_another_time(calm):
    assert "due as its day begins" in command("check", folder := calm()).stdout
    assert "day begins" not in command("check", folder, "--set", "due_time=22:00").stdout
    assert str(ws.load(folder, changes=NOW).due_time) == "22:00:00"


def test_progress_with_no_time_asks_for_now(export):
    with pytest.warns(ws.ScenarioWarning, match="does not say when it was reported"):
        ws.load(export(wip="Work Order,Op No,Qty Complete|W2,10,4"))
