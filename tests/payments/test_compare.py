import json
from decimal import Decimal

import pytest
from click.testing import CliRunner

from schedule_auction.clearing.payments import RULES
from schedule_auction.cli.core_chart import core_chart
from schedule_auction.cli.main import main
from schedule_auction.formats.books import read_example
from schedule_auction.model.book import Bidder, Book, Bundle, Slot
from schedule_auction.research.any_rule import clear_by_any_rule
from schedule_auction.research.compare import compare
from tests.payments.definitions import locals_book


def run(*arguments):
    return CliRunner().invoke(main, ["compare", *arguments])


def test_shared_solves_give_what_each_rule_gives_alone():
    book = read_example("reserve")
    comparison = compare(book)
    assert list(comparison.rules) == list(RULES)
    for name, rule in comparison.rules.items():
        awards = clear_by_any_rule(book, name).awards
        assert rule.payments == {w: book.currency.decimal(a.payment) for w, a in awards.items()}


def test_a_rule_is_measured_against_vcg():
    comparison = compare(read_example("three-items"), ["threshold", "vcg"])
    threshold, vcg = comparison.rules.values()
    assert (threshold.revenue, threshold.distance, threshold.largest_surcharge) == (40, 6, 4)
    assert (threshold.in_core, vcg.in_core, vcg.distance) == (True, False, 0)
    assert (comparison.value, comparison.vcg_revenue, comparison.core) == (60, 30, None)


def test_vcg_is_in_the_core_when_nothing_blocks_it():
    assert compare(read_example("parkes-1"), ["vcg"]).rules["vcg"].in_core


def test_an_ascending_rule_is_compared_on_request():
    staged = compare(read_example("parkes-1"), ["proxy-staged"]).rules["proxy-staged"]
    assert (staged.payments, staged.in_core) == ({"1": Decimal("7.5"), "3": 20}, True)


@pytest.mark.parametrize(
    ("book", "corners"),
    [
        (locals_book((16, 8), 10), [(2, 8), (10, 0), (16, 0), (16, 8)]),
        (locals_book((9, 8), 4), [(0, 4), (4, 0), (9, 0), (9, 8), (0, 8)]),
        (locals_book((9, 8), 0), [(0, 0), (9, 0), (9, 8), (0, 8)]),
        (locals_book((9, 8), 6, (1, 2)), [(1, 5), (4, 2), (9, 2), (9, 8), (1, 8)]),
        (locals_book((9, 2), 0, (0, 2)), [(0, 2), (9, 2)]),
        (locals_book((1, 2), 0, (1, 2)), [(1, 2)]),
    ],
)
def test_two_winners_get_the_corners_of_their_core_and_a_chart(book, corners):
    comparison = compare(book)
    assert (comparison.core.x, comparison.core.y) == ("1", "2")
    assert list(comparison.core.corners) == corners
    lines = core_chart(comparison, comparison.core)
    marks = {mark for line in lines if "|" in line for mark in line.split("|")[1]} - {" ", "."}
    points = {tuple(rule.payments.values()) for rule in comparison.rules.values()}
    assert len(marks) == len(points) or "*" in marks


def test_the_chart_puts_vcg_outside_the_shaded_core():
    comparison = compare(read_example("parkes-4"), ["vcg", "small"])
    lines = core_chart(comparison, comparison.core)
    bottom = next(line for line in lines if line.startswith("0 |"))
    assert bottom == "0 |A" + " " * 30 + "B" + "." * 24
    assert "B  10 and 0: small" in lines


def test_the_command_prints_every_rule_and_the_core():
    result = run("parkes-4")
    assert result.exit_code == 0
    assert all(name in result.stdout for name in [*RULES, "Distance from VCG", "The core"])


def test_the_command_prints_json_for_the_rules_asked():
    result = json.loads(run("parkes-4", "--rule", "large", "--rule", "vcg", "--json").stdout)
    assert {name: rule["payments"] for name, rule in result["rules"].items()} == {
        "large": {"1": 2, "2": 8},
        "vcg": {"1": 2, "2": 0},
    }
    assert result["core"]["corners"][0] == [2, 8]


def test_an_unknown_rule_is_refused_with_the_list():
    result = run("parkes-4", "--rule", "cheapest")
    assert result.exit_code == 2
    assert "there is no rule 'cheapest'; there are equitable" in result.stderr


def test_a_book_without_winners_compares_to_nothing():
    book = Book((Slot("A", reserve=9),), (Bidder("1", bundles=(Bundle(3, ("A",)),)),))
    comparison = compare(book)
    assert not comparison.winners
    assert {rule.revenue for rule in comparison.rules.values()} == {0}


def test_a_comparison_that_runs_out_of_time_gives_no_result():
    result = run("nyc-day", "--time-limit", "0.01", "--json")
    assert (result.exit_code, result.stdout) == (3, "")
    assert "not proved optimal" in result.stderr
