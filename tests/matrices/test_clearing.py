"""A matrix bid clears like its expansion to bundles."""

import random
from dataclasses import replace
from itertools import combinations

import pytest

from schedule_auction import matrices
from schedule_auction.clearing.clear import clear, clear_rules
from schedule_auction.clearing.matrices import matrix_blocks
from schedule_auction.clearing.payments import RULES
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Matrix, Package, Slot
from schedule_auction.research.any_rule import clear_by_any_rule


def expanded(book):
    """Each matrix as a bundle for every set of its slots. Its bundles share a dummy good."""

    def bundles(number, matrix):
        for size in range(1, len(matrix.order) + 1):
            for rows in combinations(range(len(matrix.order)), size):
                entries = [matrix.rows[row][column] for column, row in enumerate(rows)]
                if None not in entries and sum(entries) > 0:
                    slots = tuple(matrix.order[row] for row in rows)
                    yield Bundle(sum(entries), slots, matrix.group, dummies=(str(number),))

    def flat(bidder):
        listed = (bid for pair in enumerate(bidder.matrices) for bid in bundles(*pair))
        return replace(bidder, matrices=(), bundles=(*bidder.bundles, *listed))

    return replace(book, bidders=tuple(map(flat, book.bidders)))


def mixed_book(seed):
    """Stars, negative entries, groups, capacities and reserves, beside the other kinds of bid."""
    draw = random.Random(seed)
    slots = tuple(Slot(s, draw.choice([0, 1, 1, 1, 2]), draw.choice([0, 0, 900])) for s in "ABCDE")

    def entry():
        return draw.choice([None, 0, 0, -draw.randint(1, 2000), *draw.sample(range(1, 9000), 3)])

    def matrix():
        order = tuple(draw.sample("ABCDE", draw.randint(1, 4)))
        rows = tuple(tuple(entry() for _ in range(row + 1)) for row in range(len(order)))
        return Matrix(order, rows, group=draw.choice([None, "g"]))

    def bidder(name):
        return Bidder(
            name,
            table={"f": {"A": draw.randint(1, 4000)}},
            packages=(Package(name, {"f": "A"}, draw.randint(1, 6000), group="g"),),
            bundles=(Bundle(draw.randint(1, 12000), tuple(draw.sample("ABCDE", 2)), group="g"),),
            matrices=tuple(matrix() for _ in range(draw.randint(1, 3))),
        )

    return Book(slots, tuple(map(bidder, "WXYZ")), seed=str(seed))


def surpluses(outcome):
    """What no tie between allocations can change: each surplus, and its VCG bound."""
    pairs = {w: (a.bid - a.payment, a.bid - a.vcg) for w, a in outcome.awards.items()}
    return {winner: pair for winner, pair in pairs.items() if any(pair)}


def net_value(outcome):
    return sum(award.bid - award.reserve for award in outcome.awards.values())


def held(book, rule="vcg"):
    return {winner: award.slots for winner, award in clear(book, rule).awards.items()}


@pytest.mark.parametrize("seed", range(25))
def test_matrices_of_any_shape_clear_like_their_bundles(seed):
    book = mixed_book(seed)
    compact, flat = clear(book), clear(expanded(book))
    assert net_value(compact) == net_value(flat)
    assert surpluses(compact) == surpluses(flat)


@pytest.mark.parametrize("seed", range(10))
def test_the_seven_types_clear_like_their_bundles(seed):
    book = matrices.random_book(5, 7, seed=seed)
    compact, flat = clear(book), clear(expanded(book))
    assert (compact.value, surpluses(compact)) == (flat.value, surpluses(flat))
    for winner, award in compact.awards.items():
        assert matrices.amount_for(book.bidder[winner].matrices[0], award.slots) == award.bid > 0


def test_the_dissertations_advertisers_reach_57():
    outcome = clear(read_example("adverts"))
    assert outcome.value == 57
    assert held(read_example("adverts")) == {"X": ("A", "D"), "Y": ("C",), "Z": ("B",)}


def test_the_dissertations_fractional_example_clears_at_10():
    first, second = Matrix(("A", "B"), ((8,), (8, 0))), Matrix(("A", "B"), ((2,), (0, 3)))
    bidders = (Bidder("1", matrices=(first,)), Bidder("2", matrices=(second,)))
    assert clear(Book((Slot("A"), Slot("B")), bidders)).value == 10


def test_every_rule_takes_matrices():
    book = read_example("adverts")
    compact, flat = clear_rules(book, RULES), clear_rules(expanded(book), RULES)
    for rule in RULES:
        assert surpluses(compact[rule]) == surpluses(flat[rule]), rule
    staged = (
        clear_by_any_rule(book, "proxy-staged"),
        clear_by_any_rule(expanded(book), "proxy-staged"),
    )
    assert surpluses(staged[0]) == surpluses(staged[1])


@pytest.mark.parametrize(("group", "value"), [(None, 85), ("one region", 50)])
def test_matrices_combine_unless_they_share_a_group(group, value):
    north = matrices.flat(["San Jose", "Oakland", "San Francisco"], 50)
    south = matrices.add_on("Los Angeles", ["Long Beach"], [30, 35])
    bids = (replace(north, group=group), replace(south, group=group))
    slots = tuple(map(Slot, north.order + south.order))
    assert clear(Book(slots, (Bidder("X", matrices=bids),))).value == value


def test_a_matrix_wins_one_right_in_a_slot_and_its_copy_another():
    bid = matrices.additive({"A": 5})
    for copies in (1, 2):
        book = Book((Slot("A", 3),), (Bidder("X", matrices=(bid,) * copies),))
        assert held(book) == {"X": ("A",) * copies}


def test_no_slot_is_handed_out_for_an_unfinished_set():
    pair = Matrix(("A", "B", "C"), ((0,), (0, 9), (0, 0, 0)))
    slots = tuple(map(Slot, "ABC"))
    alone = (Bidder("X", matrices=(pair,)),)
    assert held(Book(slots, alone)) == {"X": ("A", "B")}
    outbid = (*alone, Bidder("Y", bundles=(Bundle(20, ("B",)),)))
    assert held(Book(slots, outbid)) == {"Y": ("B",)}


def test_an_entry_under_its_reserve_wins_if_the_set_covers_the_reserves():
    slots = (Slot("A", reserve=6), Slot("B", reserve=1))
    for amount, expected in ((7, {"X": ("A", "B")}), (6, {})):
        bidder = Bidder("X", matrices=(matrices.flat(["A", "B"], amount),))
        assert held(Book(slots, (bidder,))) == expected


def test_shuffling_bidders_and_matrices_changes_no_tie():
    bids = tuple(matrices.by_count(order, {1: 4, 2: 8}) for order in ("ABC", "DCB"))
    for seed in "012":
        bidders = tuple(Bidder(name, matrices=bids) for name in "XYZ")
        book = Book(tuple(map(Slot, "ABCD")), bidders, seed=seed)
        backwards = tuple(Bidder(name, matrices=bids[::-1]) for name in "ZYX")
        assert held(book) == held(replace(book, bidders=backwards))


def test_a_matrix_over_a_trillion_sets_stays_small():
    values = {f"S{number}": 100 + number for number in range(40)}
    bidder = Bidder("X", matrices=(matrices.at_most(20, matrices.additive(values)),))
    book = Book(tuple(map(Slot, values)), (bidder,))
    assert sum(len(block.choices) for block in matrix_blocks(book, bidder)) < 40 * 41 // 2
    assert held(book) == {"X": tuple(values)[20:]}


def test_a_book_of_lumpy_bidders_takes_few_relaxations():
    # Branching on single entries needs thousands here.
    assert clear(matrices.random_book(25, 10, seed=0), "vcg").counts["linear_programs"] < 300
