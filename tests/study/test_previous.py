import workshop_sim as ws
from tests.support import operation, shop


def test_a_move_says_how_far_and_to_which_machine():
    data = shop(operation("x", M=1, N=2), orders=[{"due": 1}])
    stop = {"machine": "M", "at": 0, "duration": 9}

    def detail(*downtime):
        found = ws.plan(data | {"downtime": list(downtime)}, previous=ws.plan(data), effort=0.1)
        return found.changes.set_index("change").at["moved", "detail"]

    assert detail(stop) == "At the same time: 0 h, on N instead of M."
    assert detail(stop | {"duration": 3}, stop | {"machine": "N"}) == "3 h later: 3 h, on M."
