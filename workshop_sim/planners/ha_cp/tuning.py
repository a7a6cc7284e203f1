"""The default policy's prices, heats and spending. `python launch.py benchmark tune` tunes them.

Nothing here depends on the unit of time. A *span* is the problem's mean operation time. A
*turnover* is the time in which as many orders will come as the shop now holds. Seconds are
those of one thread at effort 1.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    window: float = 0.1  # spans

    # What it learns
    memory: float = 100  # spans, after which an order counts for a third
    caution: float = 8  # spans without an arrival that it adds to its watch: early rates are rough
    silence: float = 6  # mean gaps without an arrival, after which a third of the rate is left
    doubt: float = 20  # orders: once it has seen so many, it pays half the price of delay
    evenness: float = 5  # spans: until it has watched for longer, machines count as equally loaded

    # What it pays for the orders to come
    delay_price: float = 0.55  # for putting off an operation on a fully loaded machine
    delay_power: float = 0.6  # that price falls with the critical share, to this power
    ease: float = 1.0  # that price is halved for orders that are due within 1 / ease turnovers
    load_power: float = 2.0  # that price falls with the machine's load, to this power
    length_power: float = 0.75  # and grows with the operation's length, to this power
    most_length: float = 2.0  # spans, at which it stops growing: a very long one may have to wait
    reach: float = 1.5  # turnovers, at which delay stops mattering
    longest_reach: float = 45  # spans: in a long backlog, the far end is too uncertain
    discount: float = 0.12  # for each turnover
    blur: float = 0.25  # of a completion time in a fully loaded shop, as a share of the time to it
    completion_price: float = 0.13  # tardiness alone is often flat
    work_price: float = 0.04  # for machine time

    # How it searches
    near_front: float = 330  # operations that one thread searches; later ones will move anyway
    far_front: float = 480  # the same for the other
    huge_backlog: float = 1500  # refitting more can lose what a front gained, so it searches it all
    hot: float = 1.7  # spans: where annealing starts with ample time, for orders that are chains
    cold: float = 0.25  # spans: where it ends, likewise
    least_heat: float = 0.55  # of that start, however little time there is
    heat_power: float = 0.7  # of the critical share, which scales both: trees melt sooner
    ample_seconds: float = 5e-6  # for each pair of operations
    most_ample: float = 40  # times that; a few operations gain nothing from more
    least_cp_sat: float = 0.03  # of the solver's time, so that CP-SAT's gain is still measured
    most_cp_sat: float = 0.6
    tally_decay: float = 0.9  # for each call, of the gains measured before

    # What it may spend
    option_seconds: float = 0.004  # for the heuristic, by an arrival's choices of machine
    longest_answer: float = 0.22  # seconds, however large the arrival
    disruption_seconds: float = 0.02  # for the heuristic
    option_credit: float = 0.005  # seconds that an arrival adds to the solver's credit, likewise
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
