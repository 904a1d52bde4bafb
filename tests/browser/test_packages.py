import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from schedule_auction.auction import commands
from schedule_auction.model.book import Package
from schedule_auction.simulation.replay import example_rules
from tests.browser.checks import assert_accessible
from tests.browser.ten_slot import BANK, BOOK, TenSlot
from webui.services.drafts import Instructions


@pytest.fixture
def game(site, visit):
    game = TenSlot(site, visit)
    game.to_stage_two()
    return game


def wait_until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def rival_package(airline):
    """One of the airline's packages that wants a slot of `BANK`."""
    packages = BOOK.bidder[airline].packages
    return next(p.slots for p in packages if set(p.slots.values()) & set(BANK.values()))


def test_a_package_is_built_by_keys_and_its_listed_price_follows_the_auction(game):
    x = game.seat()
    x.page.get_by_role("grid").focus()
    for key in ["Space", "ArrowRight", "ArrowDown"] * 2 + ["Enter"]:
        x.page.keyboard.press(key)
    price = game.price("X", BANK)
    expect(x.page.locator("#quote")).to_have_text(f"Price now {price}")
    expect(x.page.locator("#consequences")).to_contain_text("You would then hold")
    x.page.locator("#package-amount").fill("356")
    x.press("Save to list")
    listed = x.page.locator("#package-list [data-label='Price now']")
    expect(listed).to_have_text(str(price))

    value = x.page.get_by_label("Your value: Package 1")
    value.fill("36")
    game.accept("Z", rival_package("Z"))
    assert game.price("X", BANK) != price
    expect(listed).to_have_text(str(game.price("X", BANK)))
    x.page.keyboard.type("0\n")
    expect(x.page.locator("[data-label=Gain]")).to_have_text(f"+{360 - game.price('X', BANK)}")
    expect(x.page.locator("#save-state")).to_have_text("Values saved")
    assert game.draft("proxy").packages == (Package("X", BANK, 360),)
    assert_accessible(x.page)


def test_an_acceptance_at_a_price_that_has_moved_is_refused_and_the_new_price_shown(game):
    game.turn_of("X")
    x = game.seat()
    x.pick(BANK)
    x.press("Accept")
    shown = game.price("X", BANK)
    expect(x.dialog).to_contain_text(f"Accept at {shown}")

    game.close()
    game.accept("Y", rival_package("Y"))
    game.turn_of("X")
    moved = game.price("X", BANK)
    x.press(f"Accept at {shown}")
    expect(x.dialog).to_contain_text(f"The price has moved from {shown} to {moved}")
    assert game.state.standing_of("X") == ()
    x.press(f"Accept at {moved}")
    expect(x.dialog).to_contain_text(f"You hold it at {moved}")
    assert game.state.standing_of("X") == (Package("X", BANK, moved),)
    game.accept("Z", rival_package("Z"))
    expect(x.dialog).to_contain_text("You no longer hold it")
    expect(x.page.locator("#package-news")).to_contain_text("You lost 1 package")


def test_a_price_past_the_value_is_accepted_only_once_the_value_is_changed(game, monkeypatch):
    game.turn_of("X")
    price = game.price("X", BANK)
    game.save("proxy", Instructions(packages=(Package("X", BANK, price - 5, id="bank"),)))
    probed = []
    monkeypatch.setattr(game.site.site.bidding, "probe", lambda *asked: probed.append(asked))
    x = game.seat()
    x.press("Accept: bank")
    expect(x.dialog).to_contain_text("The price is 5 above your own value")
    expect(x.dialog.get_by_role("button")).to_have_text(["Close"])
    assert probed == []
    x.press("Close")

    x.press("Show: bank")
    for typed, excess in ((price - 7, 7), (price + 50, 5)):
        x.page.locator("#package-amount").fill(str(typed))
        x.press("Accept")
        expect(x.dialog).to_contain_text(f"The price is {excess} above your own value")
        x.press("Close")

    x.page.get_by_label("Your value: bank").fill(str(price))
    x.press("Accept: bank")
    x.press(f"Accept at {price}")
    expect(x.dialog).to_contain_text(f"You hold it at {price}")


def test_an_edit_a_removal_and_an_upload_of_packages_are_undone(game):
    packages = BOOK.bidder["X"].packages[:2]
    game.save("proxy", Instructions(packages=packages))
    x = game.seat("values/packages")
    amounts, undo = x.page.locator("#package-list input"), x.page.locator("#undo-list")
    amounts.first.fill("999")
    x.press("Remove: X-2")
    x.upload(b"Package,Amount,Flight 1,Slot 1,Flight 2,Slot 2\nlate,7,X3,14:15,X4,14:45")
    x.press("Put in the draft")
    expect(amounts).to_have_value("7")
    undo.click()
    expect(amounts).to_have_value("999")
    undo.click()
    expect(amounts).to_have_count(2)
    undo.click()
    expect(undo).to_be_disabled()
    expect(x.page.locator("#save-state")).to_have_text("Values saved")
    assert game.draft("proxy").packages == packages


def test_a_pass_leads_on_to_sealed_bids_within_their_caps_and_to_the_bill(game):
    other = {"X3": "14:15", "X4": "14:45"}
    game.accept("X", BANK)
    game.turn_of("X")
    x = game.seat()
    x.pass_turn()
    game.to_stage_three()
    expect(x.page.get_by_role("heading", name="Sealed bids")).to_be_visible()

    cap = game.price("X", other)
    rows = f"Package,Amount,Flight 1,Slot 1,Flight 2,Slot 2\nlate,{cap + 1},X3,14:15,X4,14:45"
    x.upload(rows.encode())
    x.press("Put in the draft")
    expect(x.page.locator("#package-list")).to_contain_text(f"above its cap of {cap}")
    x.press("Check and submit")
    expect(x.page.get_by_label("Your bid: late")).to_be_focused()
    assert_accessible(x.page)
    x.page.get_by_label("Your bid: late").fill(str(cap))
    x.page.get_by_label("Your bid: Package 1").fill("1,000")
    x.press("Check and submit")
    x.press("Confirm and submit")
    with x.page.expect_download() as receipt:
        x.dialog.get_by_role("link", name="Download receipt").click()
    x.press("Done")
    assert game.state.sealed["X"] == (Package("X", BANK, 1000), Package("X", other, cap, id="late"))

    game.close()
    expect(x.page.get_by_text("The result is on its way")).to_be_visible()
    wait_until(lambda: game.state.status != "clearing")
    game.send(commands.Publish())
    payment = game.state.outcome.awards["X"].payment
    expect(x.page.locator(".working .total")).to_have_text(f"Your bill {payment}")
    assert_accessible(x.page)
    x.open("receipts").page.get_by_label("Receipt file").set_input_files(receipt.value.path())
    x.press("Check against the final record")
    expect(x.page.get_by_text("This bid was counted")).to_be_visible()
    assert_accessible(x.page)


def test_two_users_who_edit_the_package_list_at_once_keep_both_edits(game):
    game.site.user("lee", "airline", "X")
    first, second = BOOK.bidder["X"].packages[:2]
    game.save("packages", (first, second))
    dana, lee = game.seat(), game.seat(name="lee")
    dana.page.get_by_label(f"Your value: {first.id}").fill("400")
    lee.page.get_by_label(f"Your value: {second.id}").fill("500")
    lee.page.keyboard.press("Enter")
    wait_until(lambda: game.draft("packages")[1].amount == 500)
    dana.page.keyboard.press("Enter")

    expect(dana.page.locator("#draft-notices")).to_contain_text("changed by lee")
    dana.press("Combine both")
    wait_until(lambda: game.draft("packages")[0].amount == 400)
    assert [package.amount for package in game.draft("packages")] == [400, 500]


def test_a_proxy_takes_the_turns_with_the_values_on_the_list(game):
    game.save("packages", (Package("X", BANK, 356),))
    x = game.seat("proxy")
    x.press("Hand over Stage II")
    x.press("Hand over")
    expect(x.page.get_by_role("button", name="Take Stage II back")).to_be_visible()
    game.turn_of("X")
    wait_until(lambda: game.state.standing)
    assert game.state.standing == (Package("X", BANK, 345),)


def test_the_sealed_page_shows_the_servers_refusals_as_bids_are_edited(site, visit):
    game = TenSlot(site, visit, replace(example_rules(), package_limit=1))
    game.to_stage_two()
    game.accept("X", BANK)
    game.to_stage_three()
    other = {"X3": "14:15", "X4": "14:45"}
    cap = game.price("X", other)
    late, spare = Package("X", other, cap, id="late"), Package("X", {"X4": "15:00"}, 1, id="spare")
    game.save("sealed", (late, spare))
    x = game.seat()
    listed, notices = x.page.locator("#package-list"), x.page.locator("#list-notices")
    expect(notices).to_contain_text("2 new packages are more than the limit of 1")
    x.press("Remove: spare")
    expect(notices).to_be_empty()

    def bid(name, amount):
        x.page.get_by_label(f"Your bid: {name}").fill(str(amount))
        x.page.keyboard.press("Enter")

    bid("late", cap + 1)
    expect(listed).to_contain_text(f"{cap + 1} is above its cap of {cap}")
    bid("late", cap)
    bid("Package 1", 1)
    expect(listed).to_contain_text("cannot fall")
    expect(listed).not_to_contain_text("above its cap")
    x.press("Show: late")
    expect(x.page.locator("#quote")).to_have_text(f"Cap {cap}")
    x.press("Show: Package 1")
    expect(x.page.locator("#quote")).to_contain_text("Cap None")

    game.save("packages", (replace(late, amount=cap + 50), spare))
    x.press("Remove: late")
    x.press("Use my values")
    expect(x.page.get_by_label("Your bid: late")).to_have_value(str(cap))
