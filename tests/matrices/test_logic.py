"""XOR of OR and premiums (Day 2004, §6.3.5), against a list of all that each bidder could win."""

import json
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import highspy
import pytest

from schedule_auction import matrices, read_book
from schedule_auction.clearing.clear import clear, clear_rules
from schedule_auction.clearing.export import FORMATS, export_model
from schedule_auction.clearing.options import Options
from schedule_auction.clearing.payments import RULES
from schedule_auction.errors import InputError
from schedule_auction.formats.book_json import book_from_json, book_to_json
from schedule_auction.model.book import Bidder, Book, Bundle, Matrix, Premium, Slot
from schedule_auction.model.checks import premium_problems
from schedule_auction.research.any_rule import clear_by_any_rule
from schedule_auction.research.envy.auctioneer import Auctioneer
from schedule_auction.research.envy.quotes import named_bids, optimal_quote
from tests.matrices.test_clearing import held, net_value, surpluses

NORTH = matrices.named("north", matrices.flat(["San Jose", "Oakland", "San Francisco"], 50))
SOUTH = matrices.named(
    "south", matrices.add_on("L.A.", ["Pasadena", "Long Beach", "Anaheim"], [30, 35, 45, 60])
)
BOTH = matrices.premium(20, [(3, NORTH), (3, SOUTH)])


def california(*rivals, without=(), **company):
    """The licences of Figure 6.3."""
    cities = [
        {"id": city, "capacity": int(city not in without)} for city in NORTH.order + SOUTH.order
    ]
    company = {"id": "X", "matrices": [NORTH, SOUTH], **company}
    return read_book({"slots": cities, "bidders": [company, *rivals]})


def subsets(items):
    return [part for size in range(len(items) + 1) for part in combinations(items, size)]


def offers(bidder):
    """The most that the bidder bids for each list of rights, straight from the definitions."""
    options = [
        [(bid, won, matrices.amount_for(bid, won)) for won in subsets(bid.order)]
        for bid in bidder.matrices
    ]
    options.append([(None, (), 0), *((bid, bid.slots, bid.amount) for bid in bidder.bundles)])
    best = {}
    for picks in product(*([each for each in own if each[2] is not None] for own in options)):
        taken = [(bid, won) for bid, won, _ in picks if won]
        sides = {(bid.group, getattr(bid, "clause", None) or id(bid)) for bid, _ in taken}
        groups = [group for group, _ in sides if group]
        if taken and len(groups) == len(set(groups)):
            counts = Counter({bid.id: len(won) for bid, won in taken})
            earned = (p.amount for p in bidder.premiums if Counter(p.needs) <= counts)
            amount = sum(amount for *_, amount in picks) + sum(earned)
            rights = tuple(sorted(slot for _, won in taken for slot in won))
            best[rights] = max(amount, best.get(rights, amount))
    return best


def listed(book):
    def flat(bidder):
        bids = (Bundle(amount, won) for won, amount in offers(bidder).items() if amount > 0)
        return Bidder(bidder.id, bundles=tuple(bids))

    return replace(book, bidders=tuple(map(flat, book.bidders)))


@cache
def logical_book(seed):
    """Stars, zeros, costs, capacities and reserves, with clauses and premiums among them."""
    draw = random.Random(seed)
    slots = tuple(Slot(s, draw.choice([0, 1, 1, 1, 2]), draw.choice([0, 0, 2500])) for s in "ABCDE")

    def matrix(name):
        order = tuple(draw.sample("ABCDE", draw.randint(1, 3)))
        cells = [None, 0, 0, -draw.randint(1, 2000), *draw.sample(range(1, 6000), 4)]
        rows = tuple(tuple(draw.choices(cells, k=row + 1)) for row in range(len(order)))
        labels = [(None, None), ("g", None), ("h", "1"), *[("g", "1"), ("g", "2")] * 2]
        group, clause = draw.choice(labels)
        return Matrix(order, rows, group, name, clause)

    def bidder(name):
        own = {label: matrix(label) for label in "klmn"}
        drawn = (
            Premium(draw.randint(1, 9000), {m: draw.randint(1, 2) for m in draw.sample("klmn", n)})
            for n in (1, 2, 2, 2, 2, 3)
        )
        return Bidder(
            name,
            bundles=(Bundle(draw.randint(1, 12000), tuple(draw.sample("ABCDE", 2)), group="g"),),
            matrices=tuple(own.values()),
            premiums=tuple(p for p in drawn if not list(premium_problems("", own, p))),
        )

    return Book(slots, tuple(map(bidder, "XYZ")), seed=str(seed))


def assert_bids_are_offered(book, outcome):
    for winner, award in outcome.awards.items():
        assert award.bid == offers(book.bidder[winner])[tuple(sorted(award.slots))]
        assert award.reserve <= award.payment <= award.bid


@pytest.mark.parametrize("seed", range(30))
def test_clauses_and_premiums_clear_like_the_list_of_all_they_offer(seed):
    book = logical_book(seed)
    compact, flat = clear(book), clear(listed(book))
    assert (net_value(compact), surpluses(compact)) == (net_value(flat), surpluses(flat))
    assert_bids_are_offered(book, compact)
    assert book_from_json(book_to_json(book)) == book


@pytest.mark.parametrize("seed", range(3))
def test_every_rule_and_the_proxy_auctions_take_them(seed):
    book, flat = logical_book(seed), listed(logical_book(seed))
    compact, expected = clear_rules(book, RULES), clear_rules(flat, RULES)
    # The other two even out payments, which a tie between allocations can move.
    for rule in RULES.keys() - {"zero-start", "equal-pay"}:
        assert surpluses(compact[rule]) == surpluses(expected[rule]), rule
    for rule in ("proxy-staged", "proxy"):
        ends = [clear_by_any_rule(replace(b, increment=97), rule) for b in (book, flat)]
        assert surpluses(ends[0]) == surpluses(ends[1]), rule


@pytest.mark.parametrize("seed", range(8))
def test_within_a_gap_no_winner_bids_more_than_it_offered(seed):
    book = logical_book(seed)
    outcome = clear(book, options=Options(gap=4000))
    shortfall = net_value(clear(listed(book), "vcg")) - net_value(outcome)
    assert 0 <= shortfall <= outcome.bounds.value - outcome.value <= 4000
    for winner, award in outcome.awards.items():
        assert award.bid <= offers(book.bidder[winner])[tuple(sorted(award.slots))]
        assert award.reserve <= award.payment <= award.bid


@pytest.mark.parametrize(
    ("without", "value"),
    [
        ((), 50 + 60 + 20),
        (("Pasadena",), 50 + 45 + 20),
        (("Pasadena", "Anaheim"), 50 + 35),
        (("Oakland",), 60),
        # The paper's constraints count slots, so the three neighbours earn it without the hub.
        (("L.A.",), 50 + 0 + 20),
    ],
)
def test_the_dissertations_premium_is_paid_when_both_regions_are_won(without, value):
    assert clear(california(without=without, premiums=[BOTH])).value == value


@pytest.mark.parametrize(("amount", "value"), [(109, 110), (111, 111)])
def test_one_clause_wins_whole_and_the_other_not_at_all(amount, value):
    hubs = matrices.flat(["L.A.", "San Francisco"], amount)
    spare = matrices.flat(["Oakland"], 1)
    assert clear(california(matrices=matrices.either([NORTH, SOUTH], hubs, spare))).value == value


def test_a_worthless_slot_is_won_only_to_earn_a_premium_that_covers_its_reserve():
    early, late = (matrices.named(s, matrices.additive(dict.fromkeys(s, 0))) for s in ("AB", "CD"))
    slots = tuple(
        Slot(name, reserve=reserve) for name, reserve in zip("ABCD", (0, 0, 7, 9), strict=True)
    )
    for amount, rights in ((7, [2]), (6, [])):
        both = matrices.premium(amount, [(1, early), (1, late)])
        book = Book(slots, (Bidder("X", matrices=(early, late), premiums=(both,)),))
        assert list(map(len, held(book).values())) == rights


def test_a_clause_has_no_weight_in_the_lottery_and_the_files_order_has_none():
    twin = matrices.one_of({"A": 4, "B": 4, "C": 4})
    bids = matrices.either([matrices.named("k", twin), twin], [matrices.named("m", twin)])
    premiums = (Premium(1, {"k": 1}), Premium(1, {"m": 1}))
    winners = set()
    for seed in "012345":
        book = Book(tuple(map(Slot, "ABC")), (), seed=seed)

        def outcome(names, own, premiums=(), book=book):
            bidders = (Bidder(name, matrices=tuple(own), premiums=premiums) for name in names)
            return held(replace(book, bidders=tuple(bidders)))

        assert outcome("WXYZ", bids, premiums) == outcome("ZYXW", bids[::-1], premiums[::-1])
        plain = outcome("WXYZ", [replace(bids[0], clause=None)])
        assert plain == outcome("WXYZ", bids[:1])
        winners.add(tuple(plain))
    assert len(winners) > 1


@pytest.mark.parametrize("file_format", FORMATS)
def test_the_exported_model_has_the_same_value_and_names_the_new_columns(tmp_path, file_format):
    book, path = logical_book(1), tmp_path / f"winners.{file_format}"
    path.write_text(text := export_model(book, file_format))
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(net_value(clear(listed(book), "vcg")))
    assert '"premium": null, "rights": [], "weight": 0' in text and '"clause": "1"' in text


def test_a_rivals_quote_counts_the_premium_which_gets_none_itself():
    rival = {"id": "Y", "bundles": [{"amount": 70, "slots": ["Oakland"]}]}
    other = {"id": "Z", "bundles": [{"amount": 1, "slots": ["Oakland"]}]}
    book = california(rival, other, premiums=[replace(BOTH, amount=25, id="state")])
    auctioneer, (bid,) = Auctioneer("equitable"), named_bids(book, "Z", None)
    assert list(held(book)) == ["X"]
    assert optimal_quote(auctioneer, book, auctioneer.clear(book), bid) == 70
    with pytest.raises(InputError, match="bidder 'X': a premium is part of its matrix bids"):
        named_bids(book, None, "state")


@pytest.mark.parametrize(
    ("company", "cause"),
    [
        ({"matrices": [replace(NORTH, clause="1")]}, "matrix 'north': a clause needs a group"),
        ({"matrices": [replace(NORTH, group="g", clause=" ")]}, "a name cannot be empty"),
        ({"bundles": [{"amount": 1, "slots": ["L.A."], "clause": "1"}]}, "unknown key 'clause'"),
        ({"premiums": [{"amount": 1}]}, "needs: it is missing"),
        ({"premiums": [Premium(1, {})]}, "premium 1: it needs at least one matrix"),
        ({"premiums": [Premium(-1, {"north": 3})]}, "premium 1: .*negative"),
        ({"premiums": [Premium(1, {"east": 1})]}, "no matrix with the id 'east'"),
        ({"premiums": [Premium(1, {"north": 0})]}, "at least 1 slot of matrix 'north'"),
        ({"premiums": [Premium(1, {"north": 4})]}, "needs 4 of matrix 'north', which can win 3"),
        ({"premiums": [Premium(1, {"north": 1.5})]}, "expected a whole number"),
        ({"premiums": [replace(BOTH, id="p")] * 2}, "the premium id 'p' is repeated"),
        (
            {"premiums": [Premium(1, dict.fromkeys(map(str, range(50_001)), 1))]},
            "50,001 needs of premiums",
        ),
        ({"matrices": [matrices.at_most(2, SOUTH), NORTH], "premiums": [BOTH]}, "can win 2"),
        ({"matrices": matrices.either(NORTH, SOUTH), "premiums": [BOTH]}, "never win together"),
    ],
)
def test_a_book_says_what_is_wrong_with_a_clause_or_premium(company, cause):
    with pytest.raises(InputError, match=cause):
        california(**company)


@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (lambda: matrices.either([NORTH, SOUTH]), "two or more clauses"),
        (lambda: matrices.either(NORTH, []), "at least one matrix"),
        (lambda: matrices.either(NORTH, matrices.either(NORTH, SOUTH)), "cannot be nested"),
        (lambda: matrices.premium(1, [(1, matrices.flat("A", 1))]), "give each one with `named`"),
        (lambda: matrices.premium(1, [(1, NORTH), (2, NORTH)]), "'north' is repeated"),
        (lambda: matrices.premium(1, [(5, SOUTH)]), "can win 4"),
        (lambda: matrices.premium(1, [(SOUTH, 3)]), "a count and then a matrix"),
        (lambda: matrices.premium(1, [NORTH, SOUTH]), "a count and then a matrix"),
        (lambda: matrices.premium(1, {"north": 3}), "a count and then a matrix"),
        (lambda: matrices.either(NORTH, {"order": ["A"], "rows": [[1]]}), "from a helper"),
        (lambda: matrices.either(NORTH, 5), "from a helper"),
        (lambda: matrices.named(NORTH, "north"), "a name, and then one matrix"),
    ],
)
def test_a_helper_refuses_what_it_cannot_join(write, cause):
    with pytest.raises(InputError, match=cause):
        write()


def test_a_book_without_them_is_written_without_their_keys():
    (company,) = json.loads(book_to_json(california()))["bidders"]
    assert (set(company), set(company["matrices"][0])) == (
        {"id", "matrices"},
        {"id", "order", "rows"},
    )
