"""A comparison's stronger cores, and what the regulator's remedies do to an auction's."""

import json
from dataclasses import replace

import pytest

from schedule_auction.auction import commands
from schedule_auction.clearing.options import Options
from schedule_auction.simulation.replay import example_rules
from tests.site.regulator_desk import Regulator, number_in, play
from tests.site.test_analysis import compare
from webui.background.analyses import run_comparison

LIST = "/analysis/comparisons"


class Case:
    def __init__(self, harness, rules=None):
        self.harness, self.regulator, self.id = harness, Regulator(harness), harness.auction(rules)
        self.url, self.jobs = f"/analysis/auctions/{self.id}/compare", harness.site.jobs

    def play_to(self, stage, status):
        play(self.harness, self.id, lambda state: (state.stage, state.status) == (stage, status))

    def send(self, command):
        self.harness.send(self.id, command)

    def work(self, job_id):
        book = self.harness.state(self.id).sealed_book()
        return run_comparison(self.jobs.request(job_id), book, Options())

    def compared(self):
        """The address of a finished comparison."""
        page = self.regulator.post(self.url)
        job = self.jobs.claim(clearing=False)
        self.jobs.report(job, status="done", result=json.dumps(self.work(job.id)))
        assert "Winning bids" in self.regulator.get(page.url).text
        return page.url

    def stored(self, result):
        user = self.harness.site.accounts.named("regulator")
        job_id = self.jobs.submit("comparison", "old", {"book": None, "rules": []}, user, self.id)
        self.jobs.report(self.jobs.claim(clearing=False), status="done", result=json.dumps(result))
        return f"{LIST}/{job_id}"

    def assert_hidden(self, url):
        assert all("Winning bids" not in self.regulator.get(at).text for at in (url, self.url))
        for kind in ("csv", "xlsx"):
            assert self.regulator.client.get(f"{url}/payments.{kind}").status_code == 404

    @property
    def is_listed(self):
        return self.url in self.regulator.get(LIST).links


@pytest.fixture
def case(harness):
    return Case(harness)


def test_an_exclusion_deletes_the_comparison_and_a_new_one_replaces_it(case):
    case.play_to(3, "review")
    old = case.compared()
    case.send(commands.Exclude("X", "collusion"))
    case.assert_hidden(old)
    new = case.compared()
    assert [job.id for job in case.jobs.listed("comparison", case.id)] == [number_in(new)]
    assert set(case.jobs.result(number_in(new))["comparison"]["winners"]) == set("VWYZ")


def test_a_rewind_hides_the_sealed_bids_even_if_the_auction_is_then_abandoned(case):
    case.play_to(3, "review")
    old = case.compared()
    result = case.jobs.result(number_in(old))
    case.send(commands.Rewind(case.harness.state(case.id).period, "a fault"))
    case.assert_hidden(old)
    for then, says in (
        (lambda: None, "Bidding has not ended"),
        (lambda: case.play_to(3, "open"), "Bidding has not ended"),
        (lambda: case.send(commands.Abandon("no demand")), "abandoned before Stage III closed"),
    ):
        then()
        # As if a request had crossed with the remedy.
        case.assert_hidden(case.stored(result))
        assert says in case.regulator.get(case.url).text and not case.is_listed
        assert case.regulator.post(case.url).status == 409


def test_an_auction_abandoned_after_its_bidding_can_be_compared_with_a_warning(case):
    case.play_to(3, "review")
    case.send(commands.Abandon("a court's order"))
    text = case.regulator.get(case.compared()).text
    assert "This auction was abandoned" in text and "Winning bids" in text and case.is_listed


def test_a_list_round_that_is_closing_is_not_the_end_of_bidding(harness):
    case = Case(harness, replace(example_rules(), format="lists"))
    case.play_to(2, "closing")
    assert "Bidding has not ended" in case.regulator.get(case.url).text and not case.is_listed
    assert case.regulator.post(case.url).status == 409


def test_one_that_was_stored_without_the_cores_opens(case):
    case.play_to(3, "review")
    stored = case.jobs.result(number_in(case.compared()))
    del stored["comparison"]["unchecked"]
    for rule in stored["comparison"]["rules"].values():
        del rule["in_universal_core"], rule["in_recursive_core"]
    text = case.regulator.get(case.stored(stored)).text
    assert "Yes 1,072 0.00 0 Not checked Not checked" in text and "was made before" in text


def test_the_page_shows_the_three_cores(case):
    text = compare(case.regulator, book="parkes-1").text
    assert "Universal core Recursive core" in text and "Not checked" not in text
    assert "Yes 20 0.00 0 Yes No" in text and "Yes 35 11.18 10 Yes Yes" in text
