"""A plan as a graph: operations, joined by links and by their sequence on each resource.

A *resource* does one thing at a time: a machine, a seat in a pool, a tool or a person. An operation
has a *place* on its machine, and one more on a *seat* for each of the others that it may hold. A
resource's places form a ring. On a batch machine, an operation joins the load before it if it can.

Operations are numbered as in the problem. Each order's completion follows them as one more
operation of no length, and then the end of the whole plan. Places are numbered likewise. After
them come the places on seats, the anchor of each resource's ring, and `nowhere`.
"""

from typing import Any

import numpy as np

from workshop_sim.planners.computing.kernels import inline
from workshop_sim.planners.computing.structs import Layout, record

Graph = Any  # in a kernel: a record of LAYOUT

# All that a move can change. As a neighbour, an anchor ends when its resource is free, and never
# starts. Work that takes no resource has `nowhere` on both sides.
PLACE = record(
    "start end before after option "
    "family "  # the family that the operation leaves its machine in
    "key "  # its start before this move: operations are timed, and get seats, in this order
    "turn "  # its earliest start, before working hours and stops delay it
    "changeover resource "
    "room length "  # on a batch machine: what its load can still take, and that load's duration
    "is_guess "  # a move has set its times, and it has not been timed since
    "owner",  # the operation whose place it is
    "price "  # its part of the guide
    "value",  # its part of the objective, with the fees for leaving an earlier plan
)
OPERATION = record(
    "first_part first_next stop_next "  # its links, from predecessors and then to successors
    "first_seat first_role stop_seat "  # its further places: in pools, and then for its crew
    "first_member stop_member "  # its group
    "queued behind "  # of a group's first member: in the timing queue; the next in its bucket
    "changes "  # how often this move has changed it
    "unsaved "  # it has changed since the best plan
    "latest "  # the last start that makes no order later
    "first_option stop_option order "
    "rigid "  # its group's waits are fixed, so the group moves as one
    "in_line "  # in its group, each member follows the one before
    "least "  # the first start that keeps its group's longest waits
    "was_start was_end was_family was_room was_length "  # while its group is timed
    "missing "  # of a group's first member: predecessors that are still to be put back
    "wish "  # its preferred start, which orders the work that is put back
    "earlier "  # its start in an earlier plan
    "first_choice stop_choice",  # of a place on a seat: the resources that would do
    "pressure",  # the weight of a late order that the operation holds up
)
OPTION = record(  # what every move reads comes last, beside the prices
    "gate "  # the calendar in which unattended work must start
    "capacity kind "  # on a batch machine; `kind` is the family that its load must have
    "need roles "  # for named people
    "choice choices "  # which of the operation's machines it is, and of how many
    "known "  # when the order is known; no changeover begins sooner
    "stays "  # the option is on the machine that an earlier plan chose
    "machine calendar family "
    "resource "  # NONE if it holds none
    "size "  # its part of a batch machine's capacity, or 0
    "clear "  # from this time on, hours, stops, changeovers and loads cannot affect it
    "duration release",
    "price delay fee",
)
# A link that sends ahead has a row of overlaps for each pair of machines, from `overlap` on.
LINK = record("other least most overlap")
OVERLAP = record("time calendar")
RESOURCE = record("first_stop stop_stop table calendar cursor")
# Other work or downtime. Work may run before a stop only if the changeover from its family to
# `wanted` fits in `allowance`. The stop leaves the machine in `family`, unless that is NONE.
STOP = record("start end family wanted allowance")
SHIFT = record("opens closes")
# The plan ends no sooner than the order's completion plus `tail`. NONE: the order does not count.
ORDER = record("first stop due tail", "weight")

LAYOUT = Layout(
    record(
        "count nodes place_count "  # operations; those plus the completions; all places
        "anchors nowhere order_count group_count families "
        "now horizon grain shift_bits "
        "person_offset "  # added to a person's pool number, gives their resource number
        "rota "  # the rota's address
        "by_latest by_guide looks_ahead sends joins replans keeps_seats "  # flags
        "bucket_count lowest waiting first_key "  # of the queue of groups
        "touched_count unsaved_count critical_count "
        "work surveyed allowed",  # steps of work: so far, by the last survey, and paid for
        "typical key_scale "
        "completion_price work_price reach discount blur late_price slide_fee sequence_fee "
        "guide value best_guide best_value",
    ),
    places=PLACE,
    kept=PLACE,  # as before this move
    best=PLACE,
    operations=OPERATION,
    options=OPTION,
    links=LINK,
    overlaps=OVERLAP,
    resources=RESOURCE,
    stops=STOP,
    orders=ORDER,
    shifts=SHIFT,
    shift_index=np.int64,  # by calendar and stretch of time: the first shift to look at
    tables=np.int64,  # of changeovers
    buckets=np.int64,  # by key: the first group that waits to be timed
    filled=np.int64,  # a bit for each bucket
    touched=np.int64,
    unsaved=np.int64,
    sequence=np.int64,  # groups' first members, by time
    critical=np.int64,
    movers=np.int64,
    random=np.uint64,
    rota_memory=np.int64,
)
INDEX_SIZE = 512  # stretches of time in a calendar's index
_at = LAYOUT.at


@inline
def graph_at(address: int) -> Graph:
    return _at(address)
