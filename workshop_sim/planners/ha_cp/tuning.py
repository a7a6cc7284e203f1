"""The default policy's prices, heats and spending. `python launch.py benchmark tune` tunes them.

The constants of single moves and of the other searches stand in their own modules.

Nothing here depends on the unit of time. A *span* is the problem's mean operation time. A
*turnover* is the time in which as many orders will come as the shop now holds. Seconds are
those of one thread at effort 1.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    window: float = 0.1  # spans

    # The forecast of orders
    memory: float = 100  # spans, after which a past order counts for about a third
    caution: float = 8  # spans without arrivals added to the time observed: early rates are rough
    silence: float = 6  # mean gaps without an arrival, after which a third of the rate is left
    doubt: float = 20  # orders seen, at which half the price of delay applies
    evenness: float = 5  # spans observed, until which machines count as about equally loaded

    # Prices that leave room for the orders to come
    delay_price: float = 0.55  # for putting off an operation on a fully loaded machine
    delay_power: float = 0.6  # delay_price falls with the critical share, to this power
    ease: float = 1.0  # delay_price is halved for orders that are allowed 1 / ease turnovers
    load_power: float = 2.0  # delay_price falls with the machine's load, to this power
    length_power: float = 0.75  # delay_price grows with the operation's length, to this power
    most_length: float = 2.0  # spans, at which that growth stops: long operations may have to wait
    reach: float = 1.5  # turnovers, at which delay stops mattering
    longest_reach: float = 45  # spans: in a long backlog, the far end is too uncertain
    discount: float = 0.12  # for each turnover until a lateness, which is then less certain
    blur: float = 0.25  # a completion's uncertainty at full load, as a share of the time to it
    completion_price: float = 0.13  # tardiness alone is often flat
    work_price: float = 0.04  # for machine time

    # The search
    near_front: float = 330  # operations that one thread searches; later ones will move anyway
    far_front: float = 480  # operations that the other thread searches
    huge_backlog: float = 1500  # operations; above this, the other thread searches them all
    hot: float = 1.7  # spans: where annealing starts with ample time, for orders that are chains
    cold: float = 0.25  # spans: where annealing ends, likewise
    least_heat: float = 0.55  # the least share of `hot`, however little time there is
    heat_power: float = 0.7  # both heats scale with the critical share to this power
    ample_seconds: float = 5e-6  # for each pair of operations: the time that counts as ample
    most_ample: float = 40  # times the ample time; a few operations gain nothing from more
    least_cp_sat: float = 0.03  # of the solver's time, so that CP-SAT's gain is still measured
    most_cp_sat: float = 0.6
    tally_decay: float = 0.9  # at each call, the factor on the gains measured before

    # Computing time
    option_seconds: float = 0.004  # for the heuristic, for each machine option of an arrival
    longest_answer: float = 0.22  # seconds, however large the arrival
    disruption_seconds: float = 0.02  # for the heuristic
    option_credit: float = 0.005  # seconds of solver credit, for each machine option of an arrival
    calm_credit: float = 0.5  # seconds of credit for each span of calm before an arrival
    longest_calm: float = 5  # spans
    calm_decay: float = 0.9  # for each arrival: only a short run can afford the calm credit
    steady_credit: float = 0.02  # seconds of credit for each span
    longest_earning: float = 3  # spans; a longer wait earns the solver nothing more
    payout: float = 0.7  # spans, within which about two thirds of the credit are paid out
    shortest_solve: float = 0.02  # seconds; less is saved up, since setting up would use it all
    long_run: float = 150  # arrivals, after which each gets less time, to keep the run quick
    long_run_share: float = 0.5  # the least share of its time that an arrival then gets
    full_size: float = 80  # operations; a smaller problem gains less from time, and gets less


TUNED = Tuning()
