"""Inequalities that every 0/1 solution keeps and a fractional point breaks.

Floats only choose the cuts. Each is derived in whole numbers, so each is valid whatever the point.
"""

from collections.abc import Iterator

import numpy as np

from schedule_auction.solvers.integer.program import (
    Conflicts,
    Floats,
    Ints,
    Kind,
    Program,
    Row,
    Rows,
    as_bits,
    from_bits,
)

WHOLE_WITHIN = 1e-6

_LEAST_VIOLATION = 0.02
_MOST_FRACTIONS = 2_000
_SEEDS_PER_COLUMN = 4
_MOST_LIFTED = 400
# With this many cliques in a round, the dearer search for odd sums can wait for the next.
_ENOUGH_CLIQUES = 30
# With fewer fractional bids than this, branching is quicker than that search.
_WORTH_ODD_SUMS = 70
_MOST_CUTS = 100
_MOST_ODD_COLUMNS = 30


def fractions(point: Floats) -> Ints:
    return np.flatnonzero((point > WHOLE_WITHIN) & (point < 1 - WHOLE_WITHIN))


def find_cuts(program: Program, rows: Rows, point: Floats, reduced: Ints) -> Rows:
    """The deepest cuts at `point`, an optimum over `rows` with these `reduced` values."""
    split = fractions(point)
    split = split[np.argsort(-point[split], kind="stable")][:_MOST_FRACTIONS]
    found = list(_cliques(program, split, point, reduced))
    if (
        len(found) < _ENOUGH_CLIQUES
        and np.count_nonzero(program.priority[split]) >= _WORTH_ODD_SUMS
    ):
        found += _halved_sums(program.unswitched(rows), split, point)
    cuts = program.switched(Rows.of(found, Kind.CUT))
    violation = -cuts.slack(point)
    depth = violation / np.sqrt(cuts.totals(cuts.coefficient**2))
    deepest = np.zeros(len(cuts), bool)
    deepest[np.argsort(-depth, kind="stable")[:_MOST_CUTS]] = True
    return cuts.only(deepest & (violation > _LEAST_VIOLATION))


def _cliques(program: Program, split: Ints, point: Floats, reduced: Ints) -> Iterator[Row]:
    """At most one of some bids that all exclude each other, grown greedily from pairs."""
    conflicts, columns = program.conflicts, split.tolist()
    share = dict(zip(columns, point[split].tolist(), strict=True))
    rank = {column: position for position, column in enumerate(columns)}
    support = as_bits(split, program.size)
    covered = dict.fromkeys(columns, 0)
    for first in split[program.priority[split] > 0].tolist():
        rivals = sorted(from_bits(conflicts[first] & support).tolist(), key=rank.__getitem__)
        seeds = 0
        for second in rivals:
            if covered[first] >> second & 1 or not program.priority[second]:
                continue
            clique = [first, second]
            open_to = _extend(conflicts, clique, conflicts[first] & conflicts[second], rivals)
            members = sum(1 << column for column in clique)
            for column in clique:
                covered[column] |= members
            if sum(map(share.__getitem__, clique)) > 1 + _LEAST_VIOLATION:
                others = from_bits(open_to)
                others = others[np.lexsort((-reduced[others], program.priority[others] == 0))]
                _extend(conflicts, clique, open_to, others[:_MOST_LIFTED].tolist())
                yield dict.fromkeys(clique, 1), 1
            if (seeds := seeds + 1) == _SEEDS_PER_COLUMN:
                break


def _extend(conflicts: Conflicts, clique: list[int], open_to: int, candidates: list[int]) -> int:
    """Add the candidates that fit, in order, and return the columns that still would."""
    for column in candidates:
        if open_to >> column & 1:
            clique.append(column)
            if not (open_to := open_to & conflicts[column]):
                break
    return open_to


def _halved_sums(rows: Rows, split: Ints, point: Floats) -> Iterator[Row]:
    """Zero-half cuts: add up some rows with an odd total limit, halve, and round down.

    A slot of several rights is left out: its row is long, and cuts from it slow every solve.
    """
    slack = np.maximum(rows.slack(point), 0)
    near = (slack < 1 - 2 * _LEAST_VIOLATION) & ((rows.limit <= 1) | (rows.kind == Kind.CUT))
    position = np.full(len(point), -1)
    position[split] = np.arange(len(split))
    odd_cells = (position[rows.column] >= 0) & (rows.coefficient % 2 == 1)
    near &= rows.totals(odd_cells) > 0
    odd = rows.only(near, odd_cells)
    rows, slack, at_one = rows.only(near), slack[near], point > 1 - WHOLE_WITHIN
    parities = [as_bits(position[odd.column[odd.cells(r)]], len(split)) for r in range(len(odd))]
    odd_limits = (rows.slack(at_one) % 2).tolist()
    for summed in _odd_sums(parities, odd_limits, slack, point[split]):
        chosen = np.zeros(len(rows), np.int64)
        chosen[summed] = 1
        total = rows.charges(chosen, len(point))
        # An odd coefficient rounds up where the column stands at one, by adding its upper bound.
        raised = (total % 2) * at_one
        halves = (total + raised) // 2
        kept = np.flatnonzero(halves)
        limit = int(chosen @ rows.limit + raised.sum()) // 2
        yield dict(zip(kept.tolist(), halves[kept].tolist(), strict=True)), limit


def _odd_sums(
    parities: list[int], odd_limits: list[int], slack: Floats, shares: Floats
) -> list[Ints]:
    """Sets of rows whose sum has an odd limit, little slack and few odd fractional columns.

    Gaussian elimination modulo 2, with the largest shares first and the tightest rows as pivots.
    """
    holders: list[set[int]] = [set() for _ in shares]
    for row, parity in enumerate(parities):
        for column in from_bits(parity).tolist():
            holders[column].add(row)
    summed = [1 << row for row in range(len(parities))]
    looseness = slack.round(6).tolist()
    unused = set(range(len(parities)))
    candidates: dict[int, int] = {}
    for rows in holders:
        if not (pivots := rows & unused):
            continue
        pivot = min(pivots, key=lambda row: (looseness[row], summed[row].bit_count(), row))
        unused.remove(pivot)
        others = rows - {pivot}
        for column in from_bits(parities[pivot]).tolist() if others else ():
            holders[column] ^= others
        for row in sorted(others):
            parities[row] ^= parities[pivot]
            odd_limits[row] ^= odd_limits[pivot]
            summed[row] ^= summed[pivot]
            looseness[row] += looseness[pivot]
            if odd_limits[row] and parities[row].bit_count() <= _MOST_ODD_COLUMNS:
                candidates[summed[row]] = parities[row]
    sums = list(candidates)
    losses = _weights(sums, slack) + _weights(list(candidates.values()), shares)
    best = np.lexsort((np.array([rows.bit_count() for rows in sums]), losses.round(1)))[
        : 2 * _MOST_CUTS
    ]
    return [from_bits(sums[k]) for k in best if losses[k] < 1 - 2 * _LEAST_VIOLATION]


def _weights(sets: list[int], weights: Floats) -> Floats:
    """The total weight of each set of bits, looked up a byte at a time."""
    width = len(weights) // 8 + 1
    data = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in sets), np.uint8)
    by_byte = np.pad(weights, (0, 8 * width - len(weights))).reshape(width, 1, 8)
    table = (by_byte * (np.arange(256)[:, None] >> np.arange(8) & 1)).sum(axis=2)
    at = np.flatnonzero(data)
    return np.bincount(at // width, table[at % width, data[at]], len(sets)).astype(float)
