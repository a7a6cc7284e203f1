from hypothesis import given, settings
from hypothesis import strategies as st

from workshop_sim.core.hours import Hours
from workshop_sim.core.ticks import NEVER, ints


@settings(max_examples=300)
@given(
    edges=st.sets(st.integers(0, 20), min_size=2),
    repeats_from=st.integers(0, 19),
    stretch=st.lists(st.integers(0, 70), min_size=2, max_size=2).map(sorted),
)
def test_the_shifts_within_a_stretch_hold_its_working_ticks(edges, repeats_from, stretch):
    shifts = list(zip(sorted(edges)[::2], sorted(edges)[1::2], strict=False))
    hours = Hours(ints(shifts), repeats_from, period := 20 - repeats_from)

    def works(tick):
        alike = min(tick, repeats_from + (tick - repeats_from) % period)
        return any(opens <= alike < closes for opens, closes in shifts)

    found = hours.within(*stretch)
    assert [tick for span in found for tick in range(*span)] == [*filter(works, range(*stretch))]
    assert [*map(list, found)] == hours.between(*stretch).clip(*stretch).tolist()


def test_work_never_ends_once_the_hours_have_run_out():
    hours = Hours(ints([[2, 4], [6, 7]]), 10, 5)
    assert hours.end(0, ints([1, 2, 3])).tolist() == [3, 4, 7]
    assert hours.end(0, 4) >= NEVER
    assert hours.next_open(7) == NEVER
