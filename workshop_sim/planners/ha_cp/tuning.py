"""Every tuned number of the default policy. `python launch.py benchmark tune` tunes them again.

Nothing here depends on the unit of time. A *span* is the problem's mean operation time. A
*turnover* is the time in which as many orders will come as the shop now holds. Seconds are
those of one thread at effort 1.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    window: float = 0.15  # spans

    # What it learns
    memory: float = 100  # spans, after which an order counts for a third
    backlog_age: float = 15  # spans, over which the first orders are taken to have come
    silence: float = 6  # mean gaps without an arrival, after which a third of the rate is left
    evenness: float = 5  # spans: until it has watched for longer, machines count as equally loaded

    # What it pays for the orders to come
    delay_price: float = 0.35  # for putting off a typical operation on a fully loaded machine
    load_power: float = 2.0  # that price falls with the machine's load, to this power
    length_power: float = 0.8  # and grows with the operation's length, to this power
    reach: float = 1.5  # turnovers, at which delay stops mattering
    discount: float = 0.2  # for each turnover
    blur: float = 0.35  # of a completion time in a fully loaded shop, as a share of the time to it
    critical_power: float = 2.0  # of the critical share, which scales delay, discount and blur
    completion_price: float = 0.11  # tardiness alone is often flat
    work_price: float = 0.1  # for machine time

    # How it searches
    near_front: float = 250  # operations that one thread searches; later ones will move anyway
    far_front: float = 380  # the same for the other
    huge_backlog: float = 1500  # refitting more can lose what a front gained, so it searches it all
    redispatching: float = 0.4  # the largest share of the heuristic's time
    justifying: float = 0.12  # the share of the rest
    justifying_hot: float = 0.4  # spans
    justifying_cold: float = 0.1  # spans
    hot: float = 0.35  # spans: where annealing starts with ample time
    cold: float = 0.06  # spans: where it ends
    ample_seconds: float = 5e-6  # for each pair of operations
    most_ample: float = 40  # times that; a few operations gain nothing from more
    polishing: float = 0.15  # the share of its time in which it cools the best plan further
    least_cp_sat: float = 0.03  # of the solver's time, so that CP-SAT's gain is still measured
    most_cp_sat: float = 0.6
    tally_decay: float = 0.9  # for each call, of the gains measured before

    # What it may spend
    option_seconds: float = 0.004  # for the heuristic, by an arrival's choices of machine
    longest_answer: float = 0.22  # seconds, however large the arrival
    disruption_seconds: float = 0.02  # for the heuristic
    option_credit: float = 0.003  # seconds that an arrival adds to the solver's credit, likewise
    calm_credit: float = 0.5  # seconds for each span of calm before it: its plan may last as long
    longest_calm: float = 5  # spans
    calm_decay: float = 0.9  # for each arrival: only a short run can afford that credit
    steady_credit: float = 0.02  # seconds for each span
    longest_earning: float = 3  # spans; a longer wait earns the solver nothing more
    payout: float = 0.7  # spans, within which about two thirds of the credit are paid out
    shortest_solve: float = 0.02  # seconds; less is saved up, since it would go on setting up
    long_run: float = 150  # arrivals, after which each gets less, so that the run stays quick
    long_run_share: float = 0.5  # the least that each then gets
    full_size: float = 80  # operations; a smaller problem gains less from time, and gets less


TUNED = Tuning()
