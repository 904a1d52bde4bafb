"""The verifier's own solvers, against searches over every possibility."""

import contextlib
import itertools
import random
from collections import Counter
from fractions import Fraction

import pytest
from ortools.linear_solver import pywraplp

from schedule_auction.audit import shapes
from schedule_auction.audit.assignment import Assignment
from schedule_auction.audit.cone import way_down
from schedule_auction.audit.market import Market
from schedule_auction.audit.packing import Packing
from schedule_auction.audit.verdict import WrongError


def best_total(worth, capacity):
    return max(
        sum(places[place] for places, place in zip(worth.values(), choice, strict=True))
        for choice in itertools.product(*worth.values())
        if all(choice.count(slot) <= rights for slot, rights in capacity.items())
    )


def test_an_assignment_is_the_best_from_any_start():
    rng, near = random.Random(1), None
    columns = [{None: 0} | {s: rng.randint(0, 9) for s in rng.sample("abcd", 2)} for _ in range(9)]
    for _ in range(300):
        worth = {n: columns[n] for n in rng.sample(range(9), rng.randint(0, 5))}
        capacity = {slot: rng.randint(0, 2) for slot in "abcd"}
        near = Assignment(worth, capacity, near)
        assert near.total == best_total(worth, capacity)


def is_equilibrium(tables, wins, prices):
    """No airline prefers any other bundle of the single rights, and unsold ones are free."""
    sold = {slot for landings in wins.values() for slot in landings.values()}
    for airline, table in tables.items():
        gains = {f: {None: 0} | {s: b - prices[s] for s, b in c.items()} for f, c in table.items()}
        has = sum(gains[flight][slot] for flight, slot in wins.get(airline, {}).items())
        if best_total(gains, dict.fromkeys(prices, 1)) > has:
            return False
    return not any(price for slot, price in prices.items() if slot not in sold)


@pytest.mark.parametrize("seed", range(6))
def test_only_the_lowest_equilibrium_prices_pass(seed):
    rng = random.Random(seed)
    tables = {
        airline: {f: {s: rng.randint(1, 4) for s in rng.sample("abc", 2)} for f in "12"}
        for airline in "XY"
    }
    rules = shapes.Rules(
        slots=[shapes.Slot(id=s, capacity=1, reserve=0, open_to=None) for s in "abc"],
        airlines=[],
        increment=1,
        payment_rule="vcg",
        package_limit=None,
        turn_orders=[],
        seed="0",
        pricing="lowest",
        currency=shapes.Currency(decimals=0),
    )
    market = Market(rules, tables)
    flights = [(airline, flight) for airline in tables for flight in tables[airline]]
    every_price = [dict(zip("abc", p, strict=True)) for p in itertools.product(range(5), repeat=3)]
    passing = []
    for choice in itertools.product(*([None, *tables[a][f]] for a, f in flights)):
        won = [(a, f, slot) for (a, f), slot in zip(flights, choice, strict=True) if slot]
        if len({slot for *_, slot in won}) < len(won):
            continue
        wins = {airline: {f: slot for a, f, slot in won if a == airline} for airline in tables}
        value = sum(tables[a][f][slot] for a, f, slot in won)
        for prices in every_price:
            with contextlib.suppress(WrongError):
                market.check(shapes.Standings(value=value, prices=prices, assignment=wins))
                passing.append((wins, prices))
    [(wins, prices)] = passing
    equilibria = [p for p in every_price if is_equilibrium(tables, wins, p)]
    assert prices == min(equilibria, key=lambda p: sum(p.values()))


def check_packing(seed, size):
    """Worths are near ties in their leading digits, so the last digit decides."""
    rng = random.Random(seed)
    capacities = [rng.randint(0, 3) for _ in range(5)]
    items = [Counter(rng.choices(range(5), k=rng.randint(1, 3))) for _ in range(9)]
    worths = [item.total() * rng.choice([2, 2, 3]) * size + rng.randint(0, 3) for item in items]

    def fits(choice):
        used = sum((items[j] for j in choice), Counter())
        return all(used[row] <= capacities[row] for row in used)

    choices = itertools.chain(*(itertools.combinations(range(1, 9), n) for n in range(9)))
    best = max(sum(worths[j] for j in choice) for choice in choices if fits(choice))
    packing = Packing(items, capacities, [range(3), range(3, 9)], lambda: None)
    found = packing.best(worths, -1, banned=[0])
    assert fits(found)
    assert 0 not in found
    assert sum(worths[j] for j in found) == best
    assert packing.best(worths, best, banned=[0]) is None
    assert packing.best(worths, best - 1, banned=[0], any_one=True) is not None


@pytest.mark.parametrize("size", [1, 10**12, 10**40])
def test_a_packing_is_the_best_to_the_last_unit_at_any_size(size):
    for seed in range(30):
        check_packing(seed, size)


def test_a_packing_is_the_best_even_if_the_solver_always_fails(monkeypatch):
    monkeypatch.setattr(pywraplp.Solver, "Solve", lambda _: pywraplp.Solver.ABNORMAL)
    for seed in range(10):
        check_packing(seed, 10**12)


def test_a_way_down_is_found_just_when_there_is_one():
    rng = random.Random(2)

    def goes_down(direction, normals, slope):
        *along, down = (sum(map(lambda a, b: a * b, row, direction)) for row in [*normals, slope])
        return down < 0 and all(amount >= 0 for amount in along)

    for _ in range(200):
        normals = [[rng.randint(-1, 1) for _ in range(3)] for _ in range(rng.randint(0, 6))]
        slope = [rng.randint(-3, 3) for _ in range(3)]
        found = way_down(normals, list(map(Fraction, slope)))
        if found is None:
            directions = itertools.product(range(-2, 3), repeat=3)
            assert not any(goes_down(direction, normals, slope) for direction in directions)
        else:
            assert goes_down(found, normals, slope)
