"""What dispatching keeps track of, as the flat arrays that its kernels work on."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from workshop_sim.core.ticks import Floats, Ints
from workshop_sim.planners.computing.structs import record

# `since` is when utilisation counts from, and `next` when an open group may start. `arrived`
# counts orders. `open`, `choices`, `placed` and `running` are the lengths of the lists so named.
# Of the placed operations, the first `kept` can no longer be taken back.
# While a load is filled, `loading` is its first option, and `room` what is left, or NONE once full.
TALLY = record("since next now arrived open choices placed running looks kept loading room")
# A cached answer, valid for one `_look_around`: when a machine can start a family and a need.
# Longer work never starts sooner, so the answer holds for durations from `shortest` to `longest`.
OFFER = record("look machine family need shortest longest start changeover")
OFFERS = 1024  # kept at once; a power of 2


class Queues(NamedTuple):
    tally: NDArray[Any]  # one record
    offers: NDArray[Any]
    has_changeovers: bool
    has_transfers: bool
    has_ties: bool
    has_instants: bool  # operations of no length
    # By operation
    first_link: Ints
    link_target: Ints
    shortest: Ints
    progress: Floats
    safe_option: Ints
    path: Ints
    steps: Ints
    onward: Ints  # the successor on the operation's longest path, or NONE
    end: Ints  # or NEVER
    # Lists of operations
    placed: Ints  # in the sequence of their choice
    running: Ints  # placed, and still in the order pool's workload
    # By group
    missing: Ints  # the groups before it that have no place yet
    head: Ints  # its first member
    ready: Ints  # when the head could start, if machines were free
    joined: Ints  # 1 once it counts in its machines' queues
    option: Ints  # the option on which the head can start soonest
    changeover: Ints  # on that option
    aboard: Ints  # 1 once it is chosen for the load that is being filled
    # The groups whose predecessors are all placed, in no order, each in a slot
    open: Ints
    not_before: Ints
    choices: Ints  # the slots of those that can start now
    # By machine. An operation with a choice counts in equal shares at each of its machines.
    queued_work: Ints
    queued_time: Ints  # whole durations, not shares; `queued_count` is whole too
    queued_count: Ints
    worked: Ints  # all the work that it has been given
    changeover_sum: Ints  # over its choices
    choice_count: Ints
    # By order
    first_group: Ints  # with one more entry, for the end
    known: Ints  # when the dispatcher learns of the order; ascending, with NEVER at the end
    released: Ints
    is_upset: Ints  # some of its work has just been taken back
    arrival: Ints
    weight: Floats
    priority: Floats  # by group: the rule's latest value
