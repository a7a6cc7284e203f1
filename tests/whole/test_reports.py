import re

import pytest

import workshop_sim as ws
from benchmarks.browsing import middle_of, touch
from tests.support import DATA, SCENARIOS, needs_data, operation, shop
from workshop_sim.reading.time_words import date_words

pytestmark = pytest.mark.slow


def visit(page, folder):
    """Gives the script errors, and the requests for anything but the file itself."""
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "request",
        lambda request: (
            request.url.endswith("report.html")
            or request.url.startswith("data:")
            or faults.append(request.url)
        ),
    )
    page.goto((folder / "report.html").as_uri())
    return faults


def point_at(page, row):
    place = page.evaluate(
        "(id) => ({x: xOf((work.start[id] + work.end[id]) / 2), y: yOf(work.machine[id])})", row
    )
    page.hover("#gantt", position=place)
    return page.inner_text("#tip")


def picture(page):
    return page.evaluate("canvas.toDataURL()")


def test_the_report_hovers_zooms_and_steps_through_decisions(page, tmp_path):
    result = ws.simulate(SCENARIOS / "pump-works-troubles.yaml", effort=0.1)
    faults = visit(page, result.save(tmp_path))
    first, whole = result.schedule.iloc[0], picture(page)
    order, step, *_ = point_at(page, 0).splitlines()
    assert order.startswith(f"Order {first['order']} (") and step == first["operation"]
    assert date_words(first["start_date"]) in page.inner_text("#tip")
    page.screenshot(path=tmp_path / "outcome.png", full_page=True)
    page.click("#zoom-in")
    assert picture(page) != whole
    page.click("#zoom-all")
    assert picture(page) == whole
    step = int(result.decisions["cause"].str.contains("breakdown").idxmax())
    page.fill("#step", str(step - 1))
    page.click("#next")
    assert f"Decision {step + 1} of" in page.inner_text(
        "#caption"
    ) and "breakdown" in page.inner_text("#caption")
    assert set(page.evaluate("view.bars.map((bar) => bar.state)")) == {
        "done",
        "committed",
        "tentative",
    }
    page.screenshot(path=tmp_path / "decision.png")
    assert faults == []


def pages_printed(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


@pytest.fixture(scope="module")
def three_orders(tmp_path_factory):
    route = [operation("turn", "mill", **{"M10": 4}), operation("mill", **{"M2": 1})]
    orders = [{"due": 5}, {"due": 7, "columns": {"Customer": "Northwind"}}, {"due": 7}]
    result = ws.simulate(shop(*route, operation("pack", Bench=1), orders=orders), policy="fifo")
    return result.save(tmp_path_factory.mktemp("three"))


def test_the_report_opens_on_what_is_late_and_why(page, three_orders):
    visit(page, three_orders)
    assert page.inner_text("#verdict").startswith("2 of 3 orders are late, C most, by 6 h.")
    assert page.locator("#late button").all_inner_texts() == ["C", "B"]
    assert "8 h queueing for M10" in page.locator("#late .why").first.inner_text()
    assert page.locator("#bottlenecks").bounding_box()["y"] < 600


def test_the_chart_finds_orders_filters_machines_and_colours_by_lateness(page, three_orders):
    faults, whole = visit(page, three_orders), picture(page)
    rows = "view.machines.map((machine) => data.machines[machine])"
    assert page.evaluate(rows) == ["M2", "M10", "Bench"]
    assert page.inner_text("#colours") == "on timeup to 2 h lateup to 6 h late"
    for typed, caption in [("b", "Order B"), ("northw", "Order B"), ("P", "3 orders"), ("?", "No")]:
        page.fill("#order", typed)
        assert page.inner_text("#caption").startswith(caption)
    page.click("#late button")
    assert "Late by 6 h" in page.inner_text("#caption") and picture(page) != whole
    page.fill("#order", "")
    assert picture(page) == whole
    page.fill("#machine", "m2, ben")
    assert page.evaluate(rows) == ["M2", "Bench"]
    assert "Order A (P)\nmill\n" in point_at(page, page.evaluate("work.operation.indexOf('mill')"))
    page.select_option("#colour", "order")
    assert (page.evaluate("new Set(view.colours).size"), faults) == (3, [])


def test_the_dispatch_lists_print_one_machine_a_page(page, three_orders):
    visit(page, three_orders)
    page.evaluate("window.print = () => {}")
    page.select_option("#listed", "M10")
    assert "Northwind" in page.inner_text("#dispatch .chosen")
    assert pages_printed(page) > 3
    for button, pages in (("#print-all", 3), ("#print-one", 1)):
        page.click(button)
        assert pages_printed(page) == pages


@needs_data
def test_a_shop_of_225_orders_shares_no_colour_between_two_of_them(page, tmp_path):
    result = ws.simulate(DATA / "public/machine-shop-2012.json", policy="edd")
    faults = visit(page, result.save(tmp_path))
    assert page.locator("#colour option").all_inner_texts() == ["lateness"]
    page.fill("#order", "Case 18")
    assert (page.evaluate("orders.order[view.order]"), faults) == ("Case 18", [])


def test_a_report_of_6500_operations_works(page, tmp_path):
    result = ws.simulate(ws.generate("stream"), policy="edd")
    faults = visit(page, result.save(tmp_path))
    assert page.evaluate("view.bars.length") == len(result.schedule) > 6000
    page.fill("#step", str(len(result.decisions) // 2))
    assert 2000 < page.evaluate("view.bars.length") < 5000
    page.screenshot(path=tmp_path / "large.png", full_page=True)
    assert faults == []


def test_names_stay_text(page, tmp_path):
    name = "</script><i id=made>x</i>"
    order = {"id": name, "due": 0, "columns": {name: name}}
    data = shop(operation(name, **{name: 1}) | {"description": name}, orders=[order], name=name)
    faults = visit(page, ws.simulate(data, policy="edd").save(tmp_path / "run"))
    assert f"Order {name} (P, {name})\n{name}\n" in point_at(page, 0)
    page.click("#late button")
    assert page.inner_text("#caption").startswith(f"Order {name}")
    assert page.inner_text("#dispatch .chosen").count(name) == 7
    assert page.locator("#made").count() == 0
    ws.sweep(data, policy="edd", window=[1, 2], replications=2, jobs=1, out=tmp_path / "sweep")
    visit(page, tmp_path / "sweep")
    assert name in page.inner_text("h1") and "one sample" in page.inner_text("body")
    assert (page.locator("#made").count(), faults) == (0, [])


@pytest.fixture(scope="module")
def tuesday(tmp_path_factory):
    monday = ws.plan(SCENARIOS / "valve-works/monday.yaml", policy="edd")
    result = ws.plan(SCENARIOS / "valve-works/tuesday.yaml", previous=monday, policy="edd")
    return result.save(tmp_path_factory.mktemp("tuesday"))


def test_changes_say_from_and_to_and_name_new_and_finished_orders(page, tuesday):
    faults, text = visit(page, tuesday), page.inner_text("main")
    assert "New orders: WO-110." in text and "Done or gone: WO-101." in text
    assert "from Tue 2 Mar 2027 06:00" in page.title() in page.inner_text("h1")
    assert "from Tue 2 Mar 2027 06:00" in page.inner_text("#dispatch .chosen h3")
    moved = page.evaluate("view.bars.filter((bar) => bar.moved).map((bar) => bar.id)")
    assert len(moved) == ws.Result.open(tuesday).summary["moved_operations"] > 0
    assert re.search(
        r"\nStep \d0: \w+.*\n.*\nMoved. From .* 2027 .* to .* 2027", point_at(page, moved[0])
    )
    assert faults == []


def test_after_back_each_control_shows_what_is_applied(page, tuesday):
    visit(page, tuesday)
    page.select_option("#listed", "SAW")
    page.select_option("#load-by", "day")
    page.fill("#machine", "LATHE")
    page.fill("#order", "WO-106")
    page.goto("data:text/html,elsewhere")
    page.go_back()
    page.wait_for_function(
        "() => view.machines.length === 2 && orders.order[view.order] === 'WO-106'"
    )
    assert page.inner_text("#dispatch .chosen h3")[:3] == page.input_value("#listed") == "SAW"
    shown = page.get_attribute(".grid:not([hidden])", "data-by")
    assert shown == page.input_value("#load-by") == "day"
    assert "hides its work on GRINDER, BENCH" in page.inner_text("#caption")


def test_the_axis_names_each_working_day_and_none_that_is_closed(page, tuesday):
    visit(page, tuesday)
    for _ in range(3):
        page.click("#zoom-out")
    rows = page.evaluate("axisRows(view.from, view.to, perPixel())")
    days = [(mark["names"][1], mark["time"]) for mark in rows[0] if mark["time"] >= 16]
    names = ["Tue 2 Mar", "Wed 3 Mar", "Thu 4 Mar", "Fri 5 Mar", "Mon 8 Mar", "Tue 9 Mar"]
    assert days[:6] == list(zip(names, range(16, 200, 16), strict=False))


def test_the_wheel_scrolls_the_page_and_keys_and_fingers_work_the_chart(page, tuesday):
    faults, span = visit(page, tuesday), "view.to - view.from"
    page.hover("#gantt")
    whole, top = page.evaluate(span), page.evaluate("scrollY")
    page.mouse.wheel(0, 100)
    page.wait_for_function(f"() => scrollY > {top}")
    assert page.evaluate(span) == whole
    page.press("#gantt", "ArrowRight")
    first = page.inner_text("#details")
    page.press("#gantt", "ArrowDown")
    assert page.inner_text("#details") not in ("", first)
    page.press("#gantt", "Escape")
    page.touchscreen.tap(*(here := middle_of(page, 0)))
    assert page.inner_text("#details").startswith("Order WO-102")
    x, y = here[0] + 200, here[1]
    touch(page, [(x - 40, y), (x + 40, y)], [(x - 120, y), (x + 120, y)])
    assert page.evaluate(span) == pytest.approx(whole / 3, rel=0.05) and faults == []


def test_stepping_through_decisions_keeps_the_view(page, tmp_path):
    visit(page, ws.simulate(SCENARIOS / "pump-works-troubles.yaml", policy="edd").save(tmp_path))
    for button in ("#zoom-in", "#zoom-in", "#later"):
        page.click(button)
    before = page.evaluate("[view.from, view.to]")
    for button in ("#next", "#next", "#previous", "#outcome"):
        page.click(button)
        assert page.evaluate("[view.from, view.to]") == pytest.approx(before)


def test_an_overload_is_marked_and_a_narrow_page_hides_no_row(page, tmp_path):
    route = operation("saw", "mill", Saw=1), operation("mill", Mill=8)
    data = shop(*route, start="2027-03-01", calendar={"shifts": ["06:00-14:00"]})
    data["orders"] = [{"id": f"O{n}", "product": "P", "due": 16} for n in range(30)]
    page.set_viewport_size({"width": 768, "height": 1000})
    visit(page, ws.plan(data, policy="edd").save(tmp_path))
    assert page.evaluate("Object.keys(data.overloads).map((at) => data.machines[at])")[-1] == "Mill"
    assert page.inner_text(".machines > div").startswith("Mill overloaded")
    page.click("text=Show all 29")
    assert page.locator("#late li:visible").count() == 29
    assert "1 working hour late" in page.inner_text("#late")
    assert page.locator("#late .why").first.bounding_box()["width"] > 600
    scrolls = "(each) => /auto|scroll/.test(getComputedStyle(each).overflowY)"
    hides = "(each) => each.scrollHeight > each.clientHeight + 1"
    assert not page.evaluate(
        f"[...document.querySelectorAll('body *')].filter({scrolls}).some({hides})"
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    page.click("tr[data-machines=Mill] td")
    assert page.evaluate("[view.machines.length, view.to - view.from]") == [1, 40]
