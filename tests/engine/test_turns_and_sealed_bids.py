from dataclasses import replace
from itertools import pairwise

import pytest

from schedule_auction import InputError
from schedule_auction.auction import commands, views
from schedule_auction.auction.guards import PriceMovedError
from schedule_auction.clearing.clear import clear
from schedule_auction.model.book import Package
from schedule_auction.model.rules import Airline
from schedule_auction.probing.turns import turn_order
from tests.engine.driver import RULES, Driver, in_stage_three, in_stage_two

BOTH = {"1": "A", "2": "B"}


def test_turn_orders_hold_everyone_once_and_nobody_twice_in_a_row():
    rules = replace(RULES, airlines=tuple(map(Airline, "PQR")), turn_orders=())
    orders = [turn_order(rules, "PQR", 1, None)]
    for number in range(2, 60):
        orders.append(turn_order(rules, "PQR", number, orders[-1][-1]))
    assert {tuple(sorted(order)) for order in orders} == {("P", "Q", "R")}
    assert len(set(orders)) == 6
    assert all(a[-1] != b[0] for a, b in pairwise(orders))


@pytest.mark.parametrize("amount", [23, 25, 1000])
def test_a_package_is_accepted_at_its_price_and_no_other(amount):
    driver = in_stage_two()
    with pytest.raises(PriceMovedError) as refusal:
        driver.send(commands.AcceptPackage(driver.state.period, Package("P", BOTH, amount)))
    assert refusal.value.price == 24


def test_anyone_may_probe_but_only_one_has_the_turn():
    driver = in_stage_two()
    assert driver.auction.quote(Package("Q", BOTH)).price == 24
    with pytest.raises(InputError, match="not your turn"):
        driver.accept("Q", BOTH)


def test_a_held_package_cannot_be_accepted_again_and_self_displacement_is_flagged():
    driver = in_stage_two()
    driver.accept("P", BOTH)
    driver.pass_turn()
    with pytest.raises(InputError, match="hold this package already"):
        driver.accept("P", BOTH)
    driver.accept("P", {"1": "A"})
    assert [turn.displaced_own for turn in driver.state.turns] == [False, False, True]


def test_the_stage_ends_when_all_have_passed_since_the_last_acceptance():
    driver = in_stage_two()
    driver.pass_turn()
    driver.accept("Q", BOTH)
    driver.close()
    assert (driver.state.stage, driver.state.turns[-1].missed) == (2, True)
    driver.pass_turn()
    assert driver.state.stage == 3


def test_a_final_round_and_a_new_increment_apply_to_the_next_round_of_turns():
    driver = in_stage_two()
    driver.send(commands.AnnounceFinalRound())
    driver.send(commands.ChangeIncrement(10))
    assert [driver.accept(airline, BOTH).amount for airline in "PQPQ"] == [24, 26, 36, 46]
    assert driver.state.stage == 3


def test_a_sealed_bid_may_reach_its_cap_but_not_pass_it():
    driver = in_stage_three()
    driver.seal("Q", Package("Q", BOTH, 26))
    with pytest.raises(InputError, match="27 is above its cap of 26"):
        driver.seal("Q", Package("Q", BOTH, 27))


def test_a_standing_package_may_rise_without_limit_and_otherwise_binds():
    driver = in_stage_three()
    with pytest.raises(InputError, match="stands at 24"):
        driver.seal("P", Package("P", BOTH, 23))
    with pytest.raises(InputError, match="keeps the group"):
        driver.seal("P", Package("P", BOTH, 30, group="other"))
    driver.seal("P", Package("P", BOTH, 10**9))
    assert driver.state.sealed_bids("P") == (Package("P", BOTH, 10**9, "bank"),)
    driver.seal("P")
    assert driver.state.sealed_bids("P") == (Package("P", BOTH, 24, "bank"),)


def test_the_package_limit_counts_only_new_packages():
    driver = in_stage_three(package_limit=1)
    driver.seal("P", Package("P", BOTH, 30), Package("P", {"1": "A"}, 5))
    with pytest.raises(InputError, match="2 new packages are more than the limit of 1"):
        driver.seal("P", Package("P", {"2": "B"}, 5), Package("P", {"1": "A"}, 5))


def test_a_result_of_other_bids_is_refused():
    driver, other = in_stage_three(), in_stage_three()
    other.seal("P", Package("P", BOTH, 99))
    driver.close()
    with pytest.raises(InputError, match="does not follow"):
        driver.send(commands.RecordOutcome(clear(other.state.sealed_book())))


def test_nobody_else_sees_amounts_until_the_round_closes_and_rivals_never_do():
    driver = Driver()
    driver.open()
    before = driver.view("Q")
    driver.submit("P", {"secret flight": {"A": 987654}})
    assert driver.view("Q") == before
    regulator = views.regulator_view(driver.state)
    assert regulator.submitted == ("P",)
    assert "987654" not in repr(regulator)
    driver.close()
    assert "987654" in repr(views.regulator_view(driver.state))
    assert not any(secret in repr(driver.view("Q")) for secret in ("987654", "secret"))


def test_sealed_bids_the_result_and_the_seed_each_wait_for_their_moment():
    driver = in_stage_three()
    driver.seal("P", Package("P", BOTH, 987654))
    regulator = views.regulator_view(driver.state)
    assert "987654" not in repr(regulator)
    assert not regulator.may_export
    driver.close()
    before = driver.view("P")
    driver.send(commands.RecordOutcome(clear(driver.state.sealed_book())))
    assert driver.view("P") == replace(before, public=replace(before.public, status="review"))
    assert RULES.seed not in repr(views.regulator_view(driver.state))
    driver.send(commands.Publish())
    assert (driver.view("P").bill.invoice, driver.view("Q").public.seed) == (19, RULES.seed)
    assert "987654" not in repr(driver.view("Q"))
    with pytest.raises(InputError, match="record closed"):
        driver.send(commands.Announce("This would change the record's hash."))


def test_a_receipt_names_no_rival():
    driver = in_stage_two()
    driver.accept("P", {"1": "A"})
    driver.accept("Q", BOTH)
    assert driver.state.turns[-1].displaced
    for link in driver.links:
        if airline := views.bidder_of(link.event):
            assert {"P": '"Q"', "Q": '"P"'}[airline] not in link.text
