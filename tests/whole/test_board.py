"""The board in Chromium, served by its command."""

import json
import re
import shutil

import pytest

import workshop_sim as ws
from benchmarks.browsing import carry, middle_of, served, settled, touch
from benchmarks.planners_shops import backlog
from tests.support import SCENARIOS, operation, shop

pytestmark = pytest.mark.slow


def visit(page, link):
    """Gives the script errors, and the requests for anything but the board."""
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda e: e.url.startswith((link, "data:")) or faults.append(e.url))
    page.goto(link)
    settled(page)
    return faults


def bar_of(page, order, name):
    same = "(name, id) => name === names[1] && orders.order[work.order[id]] === names[0]"
    return page.evaluate(f"(names) => work.operation.findIndex({same})", [order, name])


def place_of(page, order, name):
    shown = "(id) => [data.machines[work.machine[id]], moment(work.start[id]), work.fixed?.[id]]"
    return tuple(page.evaluate(shown, bar_of(page, order, name)))


def said(page):
    settled(page)
    return page.inner_text("#message")


@pytest.fixture
def works(tmp_path):
    shutil.copytree(SCENARIOS / "valve-works", tmp_path, dirs_exist_ok=True)
    return tmp_path


@pytest.fixture
def small(page, tmp_path):
    """A on the saw from 06:00 to 08:00, and then B. The spare saw opens at 10:00."""
    route = operation("cut", "weld", saw=2, spare=3), operation("weld", bay=1)
    data = shop(*route, orders=[{"due": 3}, {"due": 5}], start="2027-03-01 06:00")
    data["calendar"] = {"shifts": ["06:00-22:00"]}
    data["calendars"] = [{"machines": ["spare"], "shifts": ["10:00-22:00"]}]
    (tmp_path / "shop.json").write_text(json.dumps(data))
    with served(tmp_path, "shop.json", "--effort", 0.1) as server:
        faults = visit(page, server.link)
        page.evaluate("show(0, 12)")
        yield server
        assert faults == []


def test_a_drag_pins_and_a_drop_that_cannot_hold_says_why(page, small):
    for machine, later, cause in [("bay", 0, "cannot run on bay"), ("spare", 0, "off shift")]:
        carry(page, bar_of(page, "A", "cut"), later, machine)
        page.mouse.up()
        assert cause in said(page) and place_of(page, "A", "cut")[0] == "saw"
    carry(page, bar_of(page, "A", "weld"), -1)
    page.mouse.up()
    assert "has to wait for cut" in said(page)
    lit = "(name) => pen.getImageData(1, yOf(data.machines.indexOf(name)), 1, 1).data[3] > 0"
    carry(page, bar_of(page, "A", "cut"), 4, "spare")
    assert [page.evaluate(lit, each) for each in ("saw", "spare", "bay")] == [True, True, False]
    page.mouse.up()
    assert re.search(r"Now late:\s*A\nTotal tardiness rises by 5 h", said(page))
    assert place_of(page, "A", "cut") == ("spare", "Mon 1 Mar 2027 10:00", "pinned")
    assert place_of(page, "A", "weld")[1] == "Mon 1 Mar 2027 13:00"
    page.keyboard.press("Control+z")
    assert "Undone" in said(page) and place_of(page, "A", "cut")[0] == "saw"
    page.click("#redo")
    settled(page)
    page.click("#unpin")
    assert "Unpin cut of A" in said(page) and not place_of(page, "A", "cut")[2]


def test_keys_and_a_finger_move_work_too(page, small):
    for key in ("ArrowRight", "Enter", "ArrowRight", "Escape"):
        page.press("#gantt", key)
    assert page.evaluate("state.edits") == []
    for key in ("Enter", "Shift+ArrowRight", "Enter"):
        page.press("#gantt", key)
    assert "Pin cut of A to saw, Mon 1 Mar 2027 07:00" in said(page)
    bar = bar_of(page, "A", "cut")
    page.press("#gantt", "Escape")
    page.touchscreen.tap(*middle_of(page, bar))
    touch(page, [middle_of(page, bar)], [middle_of(page, bar, 5, "spare")])
    assert "Pin cut of A to spare, Mon 1 Mar 2027 12:00" in said(page)


def test_the_forms_change_orders_and_the_shop(page, small):
    def sent(kind, **values):
        for name, value in values.items():
            field = page.locator(f"[data-kind={kind}] [name={name}]")
            field.select_option(value) if name == "name" else field.fill(value)
        page.click(f"[data-kind={kind}] button")
        return said(page)

    assert "Now late" in sent("down", name="bay", until="2027-03-01T12:00")
    assert "for the whole shop" in sent("shift", day="2027-03-06")
    page.click("#late button >> text=B")
    assert page.input_value("[data-kind=due] input") == "2027-03-01T11:00"
    assert "Make B due Tue 2 Mar 2027 00:00Now on time" in sent("due", due="2027-03-02T00:00")
    assert "weight 3" in sent("weight", weight="3") and "Expedite B" in sent("expedite")
    sent("hold", until="2027-03-02T08:00")
    assert place_of(page, "B", "cut")[1] == "Tue 2 Mar 2027 08:00"
    page.click("#order-edits li:last-child button")
    assert "Take back: Hold B" in said(page)
    page.click("#tab-load")
    page.click("tr[data-machines=bay] td")
    assert page.evaluate("view.machines.map((each) => data.machines[each])") == ["bay"]
    page.click("#tab-quote")
    page.click("#quoting button")
    settled(page)
    assert page.inner_text("#quote").startswith("Promise 1 x P for")


def test_work_under_way_moves_only_once_it_is_taken_off_its_machine(page, tmp_path):
    progress = [{"order": "A", "operation": "cut", "machine": "saw", "pieces_done": 6}]
    step = operation("cut", saw=1, spare=1) | {"setup": 0.5}
    data = shop(step, orders=[{"quantity": 10, "due": 1}], progress=progress)
    (tmp_path / "shop.json").write_text(json.dumps(data))
    with served(tmp_path, "shop.json") as server:
        faults = visit(page, server.link)
        carry(page, 0, 0, "spare")
        page.mouse.up()
        assert "take it off its machine" in said(page)
        page.mouse.click(*middle_of(page, 0))
        page.click("#interrupt")
        assert "rises by 0.5 h" in said(page) and page.is_hidden("#interrupt")
        assert faults == []


def test_a_second_tab_sees_each_edit_and_back_keeps_the_board_true(page, small):
    visit(other := page.context.new_page(), small.link)
    page.bring_to_front()
    carry(page, bar_of(page, "B", "cut"), 3)
    page.mouse.up()
    other.wait_for_function("() => state.edits.length === 1")
    other.fill("#machine", "bay")
    other.goto("data:text/html,elsewhere")
    other.go_back()
    settled(other)
    assert other.evaluate("view.machines.length") == 1 and other.input_value("#machine") == "bay"
    assert len(re.findall(rb"/Type /Page\b", other.pdf(prefer_css_page_size=True))) <= 2


def test_a_killed_server_loses_no_edit_and_the_morning_brings_new_exports(page, works):
    own = {each: each.read_bytes() for each in works.glob("*.csv")}
    with served(works, "monday.yaml", "--effort", 0.1) as server:
        visit(page, server.link)
        page.evaluate("select(view.bars.reduce((a, b) => (a.start > b.start ? a : b)))")
        page.click("#pin")
        pinned = said(page).splitlines()[0]
        server.process.kill()
        page.wait_for_selector("text=does not answer")
        page.goto("about:blank")
    with served(works, "monday.yaml", "--effort", 0.1) as server:
        faults = visit(page, server.link)
        assert page.evaluate("state.edits.map((edit) => edit.words)") == [pinned]
        shutil.copy(works / "tuesday.yaml", works / "monday.yaml")
        page.click("#read")
        page.click("dialog .main")
        page.wait_for_selector("text=Read the files again >> nth=0")
        assert "New orders: WO-110" in said(page)
        page.click("#improve")
        settled(page)
        page.click("#publish")
        assert "Published in" in said(page) and faults == []
    result = ws.Result.open(works / "results/valve-works-plan")
    assert "pinned" in result.schedule["fixed"].tolist() and result.scenario.now
    assert own == {each: each.read_bytes() for each in own}


def test_a_search_shows_its_gain_and_can_be_stopped(page, tmp_path):
    scenario = backlog(1, orders=80)
    (tmp_path / "shop.json").write_text(json.dumps(scenario.as_data()))
    ws.plan(scenario, policy="fifo").save(tmp_path / "poor")
    with served(tmp_path, "shop.json", "--previous", "poor") as server:
        faults, first = visit(page, server.link), page.inner_text("#figures")
        page.click("#improve")
        page.wait_for_selector("text=better so far")
        page.click("#stop")
        assert "falls by" in said(page) and page.inner_text("#figures") != first
        page.click("#undo")
        settled(page)
        assert (page.inner_text("#figures"), faults) == (first, [])


def test_names_stay_text_in_a_shop_with_no_dates(page, tmp_path):
    name = '"></script><i id=made>x</i>'
    order = {"id": name, "due": 0, "columns": {name: name}}
    data = shop(operation(name, **{name: 1}), orders=[order], name=name)
    (tmp_path / "shop.json").write_text(json.dumps(data))
    with served(tmp_path, "shop.json") as server:
        faults = visit(page, server.link)
        carry(page, 0, 0.1)
        page.mouse.up()
        assert f"Pin {name} of {name} to {name}, 0.1 h" in said(page)
        assert (page.locator("#made").count(), faults) == (0, [])
