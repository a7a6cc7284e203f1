import csv
import json
import re
import shutil
import warnings

import openpyxl
import pandas as pd
import pytest

import workshop_sim as ws
from tests.support import ROOT, SCENARIOS, TWO_PRODUCTS, operation, shop
from workshop_sim.report.result import TABLES

NAMES = [
    "<r>a&b</r>",
    "=1+1",
    "@cmd",
    "-x",
    "+1+1",
    "'=a",
    "001",
    "NA",
    "1.0",
    "-5",
    " padded ",
    "$\\frac{$",
    "</script><b>",
    "[red]旋盤",
    'a,"b"',
]


@pytest.fixture(scope="module")
def hostile():
    orders = [{"id": name, "product": "P", "due": 1, "columns": {name: name}} for name in NAMES]
    data = shop(*(operation(name, **{name: 1}) for name in NAMES), name="$\\bad{$") | {
        "orders": orders,
        "reading": {"exact_names": True},
    }
    return ws.simulate(data, policy="edd", window=9)


@pytest.fixture(scope="module")
def hostile_folder(hostile, tmp_path_factory):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no installed font")
        return hostile.save(tmp_path_factory.mktemp("hostile"), workbook=True)


def assert_same(one, other):
    assert (one.summary, one.scenario.as_data()) == (other.summary, other.scenario.as_data())
    for name in (*TABLES, "late_orders", "_plans"):
        pd.testing.assert_frame_equal(
            getattr(one, name), getattr(other, name), check_dtype=bool(len(getattr(one, name)))
        )


def test_a_result_reopens_whole_with_dates_and_disruptions(tmp_path):
    result = ws.simulate(SCENARIOS / "pump-works-troubles.yaml", policy="edd")
    reopened = ws.Result.open(result.save(tmp_path))
    assert_same(result, reopened)
    assert len(reopened.breaches) and len(reopened.downtime)
    assert "The plan at" in reopened.plot(decision=20).get_suptitle()
    assert "<img" in reopened._repr_html_()


def test_ids_come_back_unchanged(hostile, hostile_folder):
    assert_same(hostile, ws.Result.open(hostile_folder))
    assert ws.check(hostile.scenario, hostile_folder / "schedule.csv") == []


def test_names_never_become_formulas_or_markup(hostile_folder):
    for name in TABLES:
        cells = {
            cell
            for row in csv.reader((hostile_folder / f"{name}.csv").read_text("utf-8").splitlines())
            for cell in row
        }
        assert {cell for cell in cells if cell.startswith(tuple("=@+-"))} <= {"-5"}
    book = openpyxl.load_workbook(hostile_folder / "results.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert [cell.value for cell in book["orders"]["A"][1:]] == NAMES
    assert "<b>" not in (hostile_folder / "report.html").read_text("utf-8")


def test_the_workbook_has_a_dispatch_list_for_each_machine(tmp_path):
    ws.simulate(TWO_PRODUCTS).save(tmp_path, workbook=True)
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None, engine="openpyxl")
    assert sum(len(sheets[f"d{number}"]) for number in range(1, 5)) == 9
    assert sheets["d3"]["operation"].tolist() == ["v1", "v9", "v3"]


def test_saving_never_replaces_a_users_own_file(tmp_path, hostile):
    (tmp_path / "orders.csv").write_text("mine")
    with pytest.raises(ws.InputError, match=r"would replace orders\.csv"):
        hostile.save(tmp_path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("orders.csv", "mine")
    ]


def test_a_users_file_beside_an_old_result_is_not_taken_for_a_newer_one(tmp_path, hostile):
    shutil.copytree(ROOT / "tests/stored/result-1", tmp_path, dirs_exist_ok=True)
    (tmp_path / "dispatch.csv").write_text("mine")
    with pytest.raises(ws.InputError, match=r"would replace dispatch\.csv"):
        hostile.save(tmp_path)


def test_a_failed_save_leaves_the_earlier_result(tmp_path, monkeypatch):
    earlier = ws.simulate(TWO_PRODUCTS, policy="spt")
    earlier.save(tmp_path)
    outcomes = iter([None, None])

    def fill_the_disk(_):
        if next(outcomes, "full"):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", fill_the_disk)
    with pytest.raises(ws.InputError, match="No space left"):
        ws.simulate(TWO_PRODUCTS).save(tmp_path)
    assert_same(earlier, ws.Result.open(tmp_path))


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "summary.json").write_text(json.dumps({"kind": "result", "format": 99}))
    with pytest.raises(ws.InputError, match="Upgrade"):
        ws.Result.open(tmp_path)


def test_a_bottlenecks_bar_has_the_colour_of_its_main_cause(tmp_path):
    result = ws.simulate(SCENARIOS / "valve-works/monday.yaml", policy="edd")
    page = (result.save(tmp_path) / "report.html").read_text("utf-8")
    rows = page.partition('id="bottlenecks"')[2].partition("</table>")[0]
    kinds = set(re.findall(r'class="kind-(\d)".*<td>([a-z ]+)</td></tr>', rows))
    assert kinds == {("1", "queueing"), ("4", "closed hours")}


@pytest.mark.parametrize("capacity", [{}, {"batch_machines": {"M": 5}, "tools": {"jig": 1}}])
def test_own_columns_keep_their_values_under_any_header(tmp_path, capacity):
    headers = "load fill share needs people person skill notice quantity_left pool_time".split()  # noqa: SIM905
    step = operation("x", M=1) | ({"needs": {"jig": 1}} if capacity else {})
    data = shop(step, orders=[{"columns": dict.fromkeys(headers, "mine")}], **capacity)
    result = ws.Result.open(ws.simulate(data, policy="edd").save(tmp_path, workbook=True))
    for table in (result.orders, result.dispatch):
        assert (table.iloc[0] == "mine").sum() == len(headers)
    assert "mine" not in result.dispatch["notes"][0]
