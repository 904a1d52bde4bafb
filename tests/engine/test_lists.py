"""The format of lists: the last call, list rounds and relative caps."""

import random
from dataclasses import replace
from itertools import combinations, count

import pytest

import schedule_auction as sa
from schedule_auction import InputError
from schedule_auction.auction import commands, views
from schedule_auction.model.book import Bidder, Book, Package, Slot
from schedule_auction.model.rules import Rules, Timetable
from schedule_auction.probing import lists
from schedule_auction.probing.probe import PackageMarket
from schedule_auction.probing.turns import turn_order
from schedule_auction.simulation.play import simulate
from tests.engine.driver import Driver, in_list_round, in_stage_two
from tests.engine.small import small_book
from tests.engine.test_probing import net, oversold, table_value

BOTH = {"1": "A", "2": "B"}
BYSTANDER = Book(
    (Slot("A"), Slot("B")),
    tuple(
        Bidder(name, {"1": {"A": 5}, "2": {"B": 5}}, (Package(name, BOTH, limit),))
        for name, limit in (("P", 500), ("Q", 490), ("R", 3))
    ),
    increment=1,
)


def biddable(book):
    """Only packages that fit, each once."""

    def packages(bidder):
        fitting = (p for p in bidder.packages if not oversold(book, [p]))
        return tuple({package.key: package for package in fitting}.values())

    return replace(book, bidders=tuple(replace(b, packages=packages(b)) for b in book.bidders))


def with_true_tables(book):
    driver = Driver(Rules.of_book(book), format="lists")
    driver.send(commands.AnnounceFinalRound())
    driver.round(**book.tables)
    driver.open()
    return driver


def best_by_brute_force(book):
    packages = [p for bidder in book.bidders for p in bidder.packages]
    return max(
        sum(net(book, p) for p in chosen) + table_value(book, chosen)
        for size in range(sum(len(bidder.table) for bidder in book.bidders) + 1)
        for chosen in combinations(packages, size)
        if not oversold(book, chosen) and not any(p.excludes(q) for p, q in combinations(chosen, 2))
    )


def contested_book(seed):
    """Packages are worth well above their entries, so that caps can bind."""
    book, rng = small_book(seed, packages=4), random.Random(seed)

    def dearer(bidder):
        packages = (replace(p, amount=p.amount + rng.randint(0, 25)) for p in bidder.packages)
        return replace(bidder, packages=tuple(packages))

    book = replace(book, bidders=tuple(map(dearer, book.bidders)), increment=1 + seed % 3)
    return biddable(book)


def net_value_reached(book, caps):
    played = simulate(book, rule="pay-as-bid", format="lists", caps=caps)
    return played.value_reached - sum(award.reserve for award in played.outcome.awards.values())


def test_true_values_with_relative_caps_reach_the_best_allocation():
    books = [contested_book(seed) for seed in range(100)]
    best = [best_by_brute_force(book) for book in books]
    assert [net_value_reached(book, "relative") for book in books] == best
    assert any(
        net_value_reached(book, "absolute") < value for book, value in zip(books, best, strict=True)
    )


def turns_by_the_rule(driver, laps_to_double):
    """Every price from a fresh probe, with no bound and nothing remembered."""
    state, tables = driver.state, driver.auction.market.tables
    listed = {airline: state.list_of(airline) for airline in state.tables}
    limit = {p.key: p.amount for packages in listed.values() for p in packages}
    standing, increment, passed, taken, last = (), state.increment, set(), [], None
    for lap in count(1):
        if lap > 1 and (lap - 1) % laps_to_double == 0:
            increment *= 2
        for last in turn_order(state.rules, listed, lap, last):  # noqa: B020
            market, options = PackageMarket(tables, standing, increment), []
            for position, package in enumerate(listed[last]):
                probe = market.probe(package)
                margins = sum(limit[q.key] - q.amount for q in probe.displaced if q.bidder == last)
                if not market.held(package):
                    options.append((package.amount - probe.price - margins, -position, probe))
            if options and (best := max(options))[0] >= 0:
                probe, passed = best[2], set()
                kept = [p for p in standing if p not in probe.displaced]
                standing = (*kept, replace(probe.package, amount=probe.price))
                taken.append(lists.Acceptance(lap, last, -best[1], probe.price))
                continue
            passed.add(last)
            if len(passed) == len(listed):
                if increment == state.increment:
                    return tuple(taken), standing, lap
                increment, passed = state.increment, set()
    raise AssertionError


@pytest.mark.parametrize("laps_to_double", [2, 100])
def test_a_close_takes_the_turns_of_the_definition_in_any_order_of_submission(
    laps_to_double, monkeypatch
):
    monkeypatch.setattr(lists, "LAPS_TO_DOUBLE", laps_to_double)
    acceptances = 0
    for seed in range(80):
        book, rng = biddable(small_book(seed, packages=4)), random.Random(seed)
        listed = {
            bidder.id: [
                replace(p, amount=p.amount + rng.choice([0, 3, 20])) for p in bidder.packages
            ]
            for bidder in book.bidders
        }
        closes = []
        for airlines in (list(listed), list(listed)[::-1]):
            driver = with_true_tables(book)
            for airline in (a for a in airlines if not driver.state.bar(a)):
                driver.list(airline, *listed[airline])
            expected = turns_by_the_rule(driver, laps_to_double)
            closes.append(close := driver.take_turns())
            assert (close.acceptances, close.standing, close.last_lap) == expected, seed
        assert closes[0] == closes[1]
        acceptances += len(close.acceptances)
    assert acceptances > 200


def test_a_bound_on_the_tables_loss_is_never_above_it():
    exact = 0
    for seed in range(60):
        book = contested_book(seed)
        driver = with_true_tables(book)
        for bidder in (b for b in book.bidders if not driver.state.bar(b.id)):
            driver.list(bidder.id, *bidder.packages)
        driver.take_turns()
        for package in (p for bidder in book.bidders for p in bidder.packages):
            probe = driver.auction.market.probe(package)
            assert probe.least_table_loss <= probe.table_loss, seed
            exact += probe.least_table_loss == probe.table_loss
    assert exact > 100


def test_a_bystanders_list_is_not_priced_again_in_each_lap_of_a_long_contest(monkeypatch):
    driver = Driver(Rules.of_book(BYSTANDER), format="lists")
    driver.send(commands.AnnounceFinalRound())
    driver.round(**BYSTANDER.tables)
    driver.open()
    for bidder in BYSTANDER.bidders:
        driver.list(bidder.id, *bidder.packages)
    expected, priced, gain = turns_by_the_rule(driver, 100), [], lists.gain
    monkeypatch.setattr(lists, "gain", lambda *args: priced.append(args[0]) or gain(*args))
    close = driver.take_turns()
    assert (close.acceptances, close.standing, close.last_lap) == expected
    assert close.last_lap > 100
    assert 0 < priced.count(BYSTANDER.bidder["R"].packages[0].amount) < 10


def test_ever_higher_limits_on_the_same_flights_are_taken_in_one_step():
    driver = Driver(format="lists")
    driver.send(commands.AnnounceFinalRound())
    driver.round(P={"1": {"A": 5, "B": 5, "C": 5}}, Q={"1": {"A": 4, "B": 4}})
    driver.open()
    driver.list("P", *(Package("P", {"1": slot}, 100 * n) for n, slot in enumerate("ABC", 1)))
    assert [(a.position, a.price) for a in driver.take_turns().acceptances] == [(2, 10)]


def test_two_huge_limits_and_the_least_increment_end_at_the_lower_limit():
    driver = in_list_round(increment=1)
    driver.list("P", Package("P", BOTH, 10**12))
    driver.list("Q", Package("Q", BOTH, 10**12 - 7))
    close = driver.take_turns()
    assert len(close.acceptances) < 20_000
    assert [p.bidder for p in close.standing] == ["P"]
    assert close.standing[0].amount >= 10**12 - 7


def test_a_quiet_round_is_followed_by_one_last_call_that_ends_the_stage_whatever_is_bid():
    driver = Driver(format="lists")
    driver.round(P={"1": {"A": 10}}, Q={"1": {"A": 8, "B": 3}})
    assert driver.view("P").public.demand == {"A": 2, "B": 1, "C": 0}
    driver.round()
    public = driver.view("P").public
    assert (public.stage, public.last_call_is_next, public.is_last_call) == (1, True, False)
    driver.open()
    assert driver.view("P").public.is_last_call
    driver.submit("P", {"1": {"A": 90}})
    driver.close()
    assert (driver.state.stage, driver.state.tables["P"]) == (2, {"1": {"A": 90}})


def test_turns_publish_no_demand():
    assert in_stage_two().view("P").public.demand_by_round == ({}, {})


def test_a_list_is_kept_and_a_standing_package_keeps_its_limit_when_it_is_left_out():
    driver = in_list_round()
    driver.list("P", Package("P", BOTH, 30, group="bank"))
    driver.take_turns()
    assert driver.view("P").package_list.closes[0].took == (Package("P", BOTH, 24, "bank"),)
    driver.open()
    with pytest.raises(InputError, match="package 1: it stands with a limit of 30"):
        driver.list("P", Package("P", BOTH, 29))
    driver.list("Q", Package("Q", BOTH, 28))
    driver.take_turns()
    assert driver.state.standing == (Package("P", BOTH, 28, "bank"),)
    assert driver.view("Q").package_list.closes[1].outbid == (Package("Q", BOTH, 26),)
    appraisal = driver.auction.appraise(Package("Q", BOTH, 28), ())
    assert (appraisal.price, appraisal.gain) == (30, -2)

    driver.open()
    driver.list("P")
    assert driver.auction.appraise(Package("P", {"2": "B"}, 99), ()).margin == 2
    driver.list("Q", Package("Q", BOTH, 40))
    driver.take_turns()
    assert driver.view("P").lost == (Package("P", BOTH, 28, "bank"),)
    assert driver.state.standing == (Package("Q", BOTH, 30),)


@pytest.mark.parametrize(
    ("packages", "cause"),
    [
        ([Package("P", BOTH, 9), Package("P", BOTH, 8)], "package 2: an earlier package has"),
        ([Package("P", BOTH, 0, id="x")], "package 'x': the limit must be above zero"),
        ([Package("P", {"1": "B"}, 9)], "package 1: flight '1' at 'B' is a blank entry"),
        ([Package("P", BOTH, 9)] * 3, "list: 3 new packages are more than the limit of 2"),
        ([Package("Q", BOTH, 9)], "belongs to another airline"),
    ],
)
def test_a_bad_list_is_refused_and_the_earlier_one_stands(packages, cause):
    driver = in_list_round(package_limit=2)
    driver.list("P", earlier := Package("P", BOTH, 30))
    with pytest.raises(InputError, match=cause):
        driver.list("P", *packages)
    assert driver.state.list_of("P") == (earlier,)


def test_each_format_refuses_the_others_bids_and_a_closed_round_any():
    with pytest.raises(InputError, match="takes turns, and no lists"):
        in_stage_two().list("P")
    driver = in_list_round()
    with pytest.raises(InputError, match="takes lists, and no turns"):
        driver.send(commands.PassTurn("P", driver.state.period))
    driver.close()
    with pytest.raises(InputError, match="bidding is not open"):
        driver.list("P")
    with pytest.raises(InputError, match="still being taken"):
        driver.open()


def test_the_stage_ends_with_no_acceptance_or_with_the_last_round_that_the_rules_allow():
    assert in_list_round().take_turns().ends_stage
    driver = in_list_round(most_list_rounds=2)
    for airline, limit, is_final in (("P", 30, False), ("Q", 50, True)):
        assert driver.state.is_final_round == is_final
        driver.list(airline, Package(airline, BOTH, limit))
        close = driver.take_turns()
        assert close.acceptances and close.ends_stage == is_final
        driver.open()


def test_limits_are_hidden_from_the_regulator_until_bidding_has_ended():
    driver = in_list_round(most_list_rounds=1, timetable=Timetable(60, 5, 90, 10))
    assert (driver.state.deadline - driver.now).seconds == 60
    driver.list("P", Package("P", BOTH, 987_654))
    driver.take_turns()
    driver.open()
    assert "987654" not in repr(views.regulator_view(driver.state)) + repr(driver.view("Q"))
    driver.close()
    assert views.regulator_view(driver.state).unusual_listed[0].package.amount == 987_654


@pytest.mark.parametrize(("caps", "raised_cap"), [("absolute", 14), ("relative", 20)])
def test_a_relative_cap_rises_with_the_raise_on_what_the_package_displaces(caps, raised_cap):
    driver = in_list_round(most_list_rounds=1, caps=caps)
    driver.list("P", Package("P", BOTH, 30))
    driver.take_turns()
    driver.open()
    raised, other = Package("P", BOTH, 30), Package("P", {"2": "B"}, raised_cap)
    assert driver.auction.sealed_range(other).cap == 14
    assert driver.auction.check_sealed("P", [other, raised]).caps == (raised_cap, None)
    with pytest.raises(InputError, match=f"above its cap of {raised_cap}"):
        driver.seal("P", raised, replace(other, amount=raised_cap + 1))


def test_an_evening_at_laguardia_takes_few_deadlines_and_loses_no_value():
    report = sa.simulate(sa.read_book("lga-evening"), format="lists", caps="relative")
    assert (report.efficiency, report.stage2.rounds) == (1, 2)
    assert report.deadlines == report.stage1.rounds + 3
