"""Stage III as the textbook states it, on stock SciPy: every program is built and solved afresh.

    python benchmarks/textbook_clear.py BOOK

The winners, one solve for each VCG payment, then one blocking coalition at a time (Day 2004, §5.1).
It works in floats, leaves ties to the solver, and takes no matrix bids.
"""

import json
import sys
import time
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import dok_array

from benchmarks.arguments import parsed_book, parser_of
from schedule_auction.model.book import Book


def bids_of(book: Book) -> list[tuple[int, int, list[str], list[object], bool]]:
    """Each bid's bidder, amount, rights, what else it uses up, and whether it must be whole."""
    bids: list[tuple[int, int, list[str], list[object], bool]] = []
    for j, bidder in enumerate(book.bidders):
        if bidder.matrices:
            sys.exit("the textbook baseline takes no matrix bids")
        for flight, column in bidder.table.items():
            bids += [(j, amount, [slot], [flight], False) for slot, amount in column.items()]
        for p in (*bidder.packages, *(p for p in book.standing if p.bidder == bidder.id)):
            group = [("group", p.group)] if p.group else []
            bids.append((j, p.amount, list(p.slots.values()), [*p.slots, *group], True))
        for n, b in enumerate(bidder.bundles):
            group = [("group", b.group)] if b.group else []
            dummies = ["bundle"] if b.dummies is None else b.dummies or [n]
            uses = [*(("dummy", dummy) for dummy in dummies), *group]
            bids.append((j, b.amount, list(b.slots), uses, True))
    return bids


def clear(book: Book) -> dict[str, float]:
    bids, count = bids_of(book), len(book.bidders)
    owner = np.array([bid[0] for bid in bids])
    reserve = np.array([book.reserve_of(bid[2]) for bid in bids]) / book.currency.one
    net = np.array([bid[1] for bid in bids]) / book.currency.one - reserve
    slot_row = {slot.id: row for row, slot in enumerate(book.slots)}
    own_row: dict[tuple[int, object], int] = defaultdict(lambda: len(slot_row) + len(own_row))
    matrix = dok_array((len(slot_row) + sum(len(bid[3]) for bid in bids), len(bids) + count))
    for column, (j, _, rights, uses, _) in enumerate(bids):
        for slot in rights:
            matrix[slot_row[slot], column] += 1
        for use in uses:
            matrix[own_row[j, use], column] = 1
            matrix[own_row[j, use], len(bids) + j] = -1
    limits = [slot.capacity for slot in book.slots] + [0] * len(own_row)
    rows = LinearConstraint(matrix.tocsr()[: len(limits)], ub=limits)
    whole = [bid[4] for bid in bids] + [True] * count

    def best(present: np.ndarray, surplus: np.ndarray) -> np.ndarray:
        """The bids taken when each bidder that is present must first be paid its surplus."""
        low = np.concatenate([np.zeros(len(bids)), present * (surplus == 0)])
        bounds = Bounds(low, np.concatenate([np.ones(len(bids)), present]))
        costs = np.concatenate([-net, surplus])
        result = milp(
            costs, constraints=rows, integrality=whole, bounds=bounds, options={"mip_rel_gap": 0}
        )
        if not result.success:
            sys.exit(result.message)
        return np.array(result.x[: len(bids)])

    everyone, nothing = np.ones(count), np.zeros(count)
    taken = best(everyone, nothing)
    won = np.bincount(owner, net * taken, count)
    noise = 1e-9 * won.sum() + 1e-7
    vcg = np.zeros(count)
    for j in np.flatnonzero(won > noise):
        without = net @ best(np.arange(count) != j, nothing)
        vcg[j] = np.clip(without - won.sum() + won[j], 0, won[j])

    paid, payers, floors = vcg, [], []
    ranges = list(zip(vcg, np.maximum(won, vcg), strict=True))
    while True:
        offers = np.bincount(owner, net * best(everyone, np.maximum(won - paid, 0)), count)
        members = offers > noise
        floor = min((offers - won)[members].sum(), won[~members].sum())
        if paid[~members].sum() >= floor - noise:
            break
        payers.append(-1.0 * ~members)
        floors.append(-floor)
        total = linprog(everyone, payers, floors, bounds=ranges).fun
        # A last column holds the largest surcharge, to be made least at that total.
        left = np.vstack([payers, everyone, np.eye(count)])
        largest = np.concatenate([np.zeros(len(payers) + 1), -everyone])
        right = np.concatenate([floors, [total + noise / 100], vcg])
        goal = np.append(nothing, 1)
        paid = linprog(goal, np.c_[left, largest], right, bounds=[*ranges, (0, None)]).x[:-1]
    reserves = reserve @ taken
    totals = {"value": won.sum(), "vcg_revenue": vcg.sum(), "revenue": paid.sum()}
    return {name: float(total + reserves) for name, total in totals.items()}


if __name__ == "__main__":
    parser = parser_of(__doc__)
    parser.add_argument("book", metavar="BOOK", type=parsed_book)
    given = parser.parse_args().book
    started = time.perf_counter()
    print(json.dumps({**clear(given), "seconds": time.perf_counter() - started}))
