"""The board through its requests, with no browser."""

import json
from contextlib import ExitStack, closing

import pytest

import workshop_sim as ws
from tests.support import command, operation, shop
from workshop_sim.board.server import application, listening
from workshop_sim.board.session import Board

HOME = "http://127.0.0.1:8123"
DATED = {"start": "2027-03-01 06:00", "calendar": {"shifts": ["06:00-14:00"]}}
ROUTE = operation("cut", "weld", saw=2), operation("weld", bay=1)
SHOP = shop(*ROUTE, orders=[{"due": 3}, {"due": 5}, {"due": 7}], **DATED)


def pin(order, start, name="cut", machine="saw"):
    return {"kind": "pin", "order": order, "operation": name, "machine": machine, "start": start}


class Tab:
    def __init__(self, board):
        self.board, self.client = board, application(board, "secret", 8123).test_client()
        self.look()

    def look(self):
        self.state = self.client.get(f"{HOME}/secret/state").json
        return self.state

    def do(self, what, **values):
        """Gives the message, once any work in the background has ended."""
        action = {"do": what, "turn": self.state["turn"], **values}
        self.status = self.client.post(f"{HOME}/secret/act", json=action).status_code
        if self.board.job:
            self.board.job._thread.join()
        return self.look()["message"]

    @property
    def ends(self):
        return self.board.screen.result.orders["completion"].tolist()


@pytest.fixture
def opened(tmp_path):
    """`files` stands for the user's own, which the board reads again."""
    with ExitStack() as stack:

        def board(data=SHOP, files=None, **settings):
            def read(now):
                return ws.load((files or data) | {"now": now})

            paths = tmp_path / "edits.json", tmp_path / "out"
            found = Board(ws.load(data), read, *paths, **{"effort": 0.05} | settings)
            return Tab(stack.enter_context(closing(found)))

        yield board


def test_a_drop_says_what_it_costs_and_can_be_undone_and_redone(opened):
    said = (tab := opened()).do("edit", edit=pin("B", "2027-03-01 06:00"))
    assert tab.ends == [5, 3, 7] and said["orders"] == [["Now late", ["A"], 0]]
    assert "rises by 2 h, from 0 h to 2 h. 4 operations moved." in said["lines"][0]
    assert tab.do("undo")["orders"] == [["Now on time", ["A"], 0]] and tab.ends == [3, 5, 7]
    assert (tab.state["undo"], tab.state["edits"]) == ("", [])
    tab.do("redo")
    assert tab.ends == [5, 3, 7] and tab.do("redo")["tone"] == "refused"


@pytest.mark.parametrize(
    ("edit", "ends"),
    [
        ({"kind": "expedite", "order": "C"}, [5, 7, 3]),
        ({"kind": "hold", "order": "A", "until": 6}, [9, 3, 5]),
        ({"kind": "down", "name": "bay", "at": 6, "until": 8}, [3, 5, 9]),
    ],
)
def test_an_edit_can_be_taken_back_later(opened, edit, ends):
    (tab := opened(change_price=0.01)).do("edit", edit=edit)
    assert tab.ends == ends
    tab.do("edit", edit={"kind": "weight", "order": "B", "weight": 2})
    tab.do("remove", numbers=[0])
    tab.do("improve")
    assert tab.ends == [3, 5, 7]
    assert [each["words"] for each in tab.state["edits"]] == ["Give B the weight 2"]


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (pin("A", 1, "weld", "bay"), "it has to wait for cut"),
        (pin("A", "2027-03-01 18:00"), "off shift"),
        (pin("A", 5), "both need saw"),
        (pin("A", "soon"), "start: "),
        ({"kind": "polish"}, "polish"),
    ],
)
def test_an_edit_that_cannot_hold_says_why_and_the_plan_stands(opened, edit, cause):
    (tab := opened()).do("edit", edit=pin("C", 4))
    before, said = tab.state["plan"], tab.do("edit", edit=edit)
    assert said["tone"] == "refused" and cause in said["lines"][0]
    assert (tab.state["plan"], len(tab.state["edits"])) == (before, 1)


def test_a_drop_before_its_material_names_the_part(opened):
    data = json.loads(json.dumps(SHOP)) | {"bought": {"bar": {"lead_time": 3}}}
    data["products"]["P"]["components"] = [{"product": "bar"}]
    assert "its bar comes then" in opened(data).do("edit", edit=pin("A", 1))["lines"][0]


def test_a_pin_gives_way_to_a_stop_and_comes_back_with_undo(opened):
    (tab := opened()).do("edit", edit=pin("C", 0))
    said = tab.do("edit", edit={"kind": "down", "name": "saw", "at": 0, "until": 1})
    assert "No longer applies: Pin cut of C" in said["lines"][1]
    tab.do("undo")
    assert tab.ends[2] == 3 and tab.state["edits"][0]["lapsed"] is None


def test_improve_keeps_the_pins_and_is_one_step_to_undo(opened):
    data = SHOP | {"orders": SHOP["orders"][::-1]}
    tab = opened(data, previous=ws.plan(data, policy="fifo"), change_price=0.1)
    tab.do("edit", edit=pin("B", 2))
    assert tab.ends == [3, 5, 7]
    assert tab.do("improve")["tone"] == "better" and tab.ends == [7, 5, 3]
    assert tab.do("improve")["title"] == "No plan can be better."
    tab.do("undo")
    assert tab.ends == [3, 5, 7]


def test_a_tab_that_has_missed_an_edit_changes_nothing(opened):
    other = Tab((tab := opened()).board)
    tab.do("edit", edit=pin("C", 0))
    other.do("edit", edit=pin("C", 8))
    assert (other.status, other.ends[2]) == (409, 3)


def test_the_edits_and_the_plan_outlast_the_board_and_plan_can_use_them(opened, tmp_path):
    (tab := opened()).do("edit", edit=pin("C", 0))
    assert ws.plan(SHOP, edits=tmp_path / "edits.json", policy="edd").orders["completion"][2] == 3
    with pytest.raises(ws.InputError, match="another board has it open"):
        opened()
    tab.board.close()
    again = opened()
    assert again.ends == tab.ends and again.state["undo"].startswith("Pin cut of C")
    again.do("undo")
    assert again.state["edits"] == []


def test_reading_again_keeps_the_pins_that_apply_and_says_what_changed(opened):
    orders = [*SHOP["orders"][1:], {"id": "D", "product": "P"}]
    tab = opened(files=SHOP | {"orders": orders})
    for order, start in (("A", 0), ("C", 12)):
        tab.do("edit", edit=pin(order, start))
    text = " ".join(tab.do("read", now="2027-03-02 06:00")["lines"])
    assert "New orders: D. Done or gone: A. No longer applies: Pin cut of A" in text
    assert tab.ends[1] == 15 and tab.state["since"] == "Tue 2 Mar 2027 06:00"
    assert tab.do("read", now="Blursday")["tone"] == "refused" and tab.ends[1] == 15


def test_publishing_writes_a_result_with_the_changes_since_the_last_one(opened, tmp_path):
    (tab := opened()).do("edit", edit=pin("C", 8))
    tab.do("publish")
    assert ws.Result.open(tmp_path / "out").changes is None
    tab.do("edit", edit={"kind": "shift", "hours": "2027-03-01 14:00-15:00"})
    tab.do("edit", edit=pin("C", "2027-03-02 08:00"))
    tab.do("edit", edit={"kind": "weight", "order": "A", "weight": 2})
    tab.do("publish")
    result = ws.Result.open(tmp_path / "out")
    assert result.changes.query("operation == 'cut'")["detail"].tolist() == [
        "From Tue 2 Mar 2027 06:00 to Tue 2 Mar 2027 08:00, on saw."
    ]
    assert ws.check(tmp_path / "out", result) == []
    assert {"erp_dates.csv", "results.xlsx"} < {each.name for each in (tmp_path / "out").iterdir()}


def test_a_quote_starts_from_the_plan_on_screen(opened):
    tab = opened(shop(operation("cut", saw=2), **DATED), policy="edd")
    tab.do("edit", edit={"kind": "down", "name": "saw", "at": 0, "until": 16})
    assert "Wed 3 Mar 2027" in tab.do("quote", product="P", quantity=1)["title"]
    assert "unknown product" in tab.do("quote", product="Q")["lines"][0]


def test_only_its_own_page_with_the_secret_is_answered(opened):
    client, undo = (tab := opened()).client, {"do": "edit", "turn": 0, "edit": pin("C", 0)}
    for path in ("/", "/state", "/other/", "/secretx/state", "/é/"):
        assert client.get(HOME + path).status_code == 403
    for headers in (
        {"Host": "shop.example:8123"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert client.post(f"{HOME}/secret/act", json=undo, headers=headers).status_code == 403
    assert client.post(f"{HOME}/secret/act", data=json.dumps(undo)).status_code == 415
    assert client.post(f"{HOME}/secret/act", json=undo | {"now": "x" * 70_000}).status_code == 413
    assert client.post(f"{HOME}/secret/act", json={"do": "fly"}).status_code == 400
    assert tab.look()["edits"] == []
    assert "default-src 'none'" in client.get(f"{HOME}/secret/").headers["Content-Security-Policy"]


def test_it_listens_on_the_loopback_address_and_names_a_port_that_is_taken(tmp_path):
    (file := tmp_path / "shop.json").write_text(json.dumps(SHOP))
    with listening(0) as taken:
        address, port = taken.getsockname()
        found = command("board", file, "--port", port, "--no-browser", "--out", tmp_path / "out")
    assert (address, found.returncode) == ("127.0.0.1", 2) and f"--port {port}: " in found.stderr


def test_a_pin_of_the_scenario_is_unpinned_however_it_is_spelt(opened):
    tab = opened(SHOP | {"pins": [{"order": "a", "operation": "cut", "start": 9}]})
    tab.do("edit", edit={"kind": "unpin", "order": "A", "operation": "cut"})
    assert "fixed" not in tab.board.screen.result.schedule


def test_publishing_twice_keeps_the_list_of_changes(opened, tmp_path):
    (tab := opened()).do("publish")
    tab.do("edit", edit=pin("C", 8))
    tab.do("publish")
    assert "already" in tab.do("publish")["title"] and len(ws.Result.open(tmp_path / "out").changes)


def test_a_due_date_at_midnight_stays_there_in_the_file(opened, tmp_path):
    data = SHOP | {"due_time": "12:00"}
    opened(data).do("edit", edit={"kind": "due", "order": "A", "due": "2027-03-02 00:00"})
    orders = ws.plan(data, edits=tmp_path / "edits.json", policy="edd").orders
    assert str(orders["due_date"][0]) == "2027-03-02 00:00:00"


def test_work_on_a_machine_that_goes_down_goes_on_elsewhere_with_a_new_setup(opened):
    step = operation("cut", saw=1, spare=1) | {"setup": 0.5}
    progress = [{"order": "A", "operation": "cut", "machine": "saw", "pieces_done": 6}]
    data = shop(step, orders=[{"quantity": 10, "due": 1}], progress=progress, **DATED)
    (tab := opened(data)).do("edit", edit={"kind": "down", "name": "saw", "at": 0, "until": 30})
    assert tab.ends == [4.5]
    tab.do("undo")
    assert tab.ends == [4]
    tab.do("edit", edit={"kind": "interrupt", "order": "A", "operation": "cut"})
    tab.do("edit", edit=pin("A", 2, machine="spare"))
    assert tab.ends == [6.5]
    assert "another day" in " ".join(tab.do("read", now="2027-03-02 06:00")["lines"])


def test_the_same_command_brings_the_board_back_on_the_day_that_it_had_reached(opened):
    monday = SHOP | {"now": "2027-03-01 06:00"}
    (tab := opened(monday)).do("read", now="2027-03-02 06:00")
    tab.board.close()
    assert opened(monday).state["since"] == "Tue 2 Mar 2027 06:00"


def test_the_commands_plan_with_a_boards_edits_and_cut_its_dispatch_lists(opened, tmp_path):
    opened().do("edit", edit=pin("C", "2027-03-02 08:00"))
    (file := tmp_path / "shop.json").write_text(json.dumps(SHOP))
    edits, out = tmp_path / "edits.json", tmp_path / "planned"
    assert command("plan", file, "--edits", edits, "--policy", "edd", "--out", out).returncode == 0
    assert ws.Result.open(out).orders["completion"].tolist() == [3, 5, 13]
    _, *rows = command("dispatch", out, "--days", 1, "--work-centre", "saw").stdout.splitlines()
    assert [(row.split()[0], " C " in row) for row in rows] == [("saw", False)] * 2
