"""One allocation priced under several rules, as plain data with decimal amounts."""

import math
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from schedule_auction.clearing.core import Core, Payments
from schedule_auction.clearing.generation import BookCore
from schedule_auction.clearing.options import DEFAULTS, Options
from schedule_auction.clearing.payments import RULES, equitable
from schedule_auction.errors import InputError, NotProvedError
from schedule_auction.model.book import Book
from schedule_auction.model.money import SHOWN_DECIMALS, Currency
from schedule_auction.research.any_rule import clear_by_any_rule
from schedule_auction.research.ascending.options import PROXY_RULES
from schedule_auction.research.stronger_cores import StrongerCores

CORES = ("In the core", "Universal core", "Recursive core")

_LAST_MOMENT = 0.001
_PROXY_DESCRIPTION = "Where an ascending auction between the bidders' proxies ends."


@dataclass(frozen=True)
class ComparedWinner:
    slots: tuple[str, ...]
    bid: Decimal
    vcg: Decimal


@dataclass(frozen=True)
class ComparedRule:
    """`distance` is the straight line from VCG, and a surcharge is one payment above VCG.

    `None` for one of Parkes's stronger cores means that it was not checked.
    """

    description: str
    payments: Mapping[str, Decimal]
    revenue: Decimal
    distance: Decimal
    largest_surcharge: Decimal
    in_core: bool
    in_universal_core: bool | None = None
    in_recursive_core: bool | None = None

    @property
    def verdicts(self) -> tuple[str, ...]:
        """For each of `CORES`, in words."""
        cores = self.in_core, self.in_universal_core, self.in_recursive_core
        return tuple({True: "yes", False: "no", None: "not checked"}[inside] for inside in cores)


@dataclass(frozen=True)
class CorePolygon:
    """The core of two winners: `x`'s payment across and `y`'s up, with corners anticlockwise.

    There are up to five corners. With one or two, the core is a point or a line.
    """

    x: str
    y: str
    corners: tuple[tuple[Decimal, Decimal], ...]


@dataclass(frozen=True)
class Comparison:
    """Amounts include the reserves. `core` is given only when there are exactly two winners.

    `unchecked` says why a stronger core was not checked for some rule.
    """

    value: Decimal
    vcg_revenue: Decimal
    winners: Mapping[str, ComparedWinner]
    rules: Mapping[str, ComparedRule]
    core: CorePolygon | None
    seconds: float
    unchecked: tuple[str, ...] = ()

    def alike(self) -> list[list[str]]:
        """The rules' names, in groups that charge every winner the same."""
        groups: dict[tuple[Decimal, ...], list[str]] = {}
        for name, rule in self.rules.items():
            groups.setdefault(tuple(rule.payments.values()), []).append(name)
        return list(groups.values())


def compare(book: Book, rules: Iterable[str] = (), options: Options = DEFAULTS) -> Comparison:
    """Price the book under `rules`, or else under all but the two ascending auctions.

    The rules share the winners, the VCG payments and every core constraint that any of them finds.
    """
    names = list(dict.fromkeys(rules)) or list(RULES)
    known = [*RULES, *PROXY_RULES]
    for name in names:
        if name not in known:
            raise InputError(f"there is no rule {name!r}; there are {', '.join(known)}")
    started = time.perf_counter()
    money = book.currency.decimal
    with BookCore(book, options) as core:
        vcg = core.outcome("vcg", RULES["vcg"](core))
        compared, net_payments = {}, {}
        for name in names:
            if name in RULES:
                payments, description = RULES[name](core), RULES[name].description
            else:
                payments = _by_proxy(book, name, options, time.perf_counter() - started)
                description = _PROXY_DESCRIPTION
            in_core = (name in RULES and RULES[name].in_core) or not core.blockers(payments)
            in_order = net_payments[name] = {winner: payments[winner] for winner in vcg.awards}
            compared[name] = _summary(core, book.currency, description, in_order, in_core)
        polygon = _polygon(core, book.currency, *vcg.awards) if len(vcg.awards) == 2 else None
        compared, unchecked = _with_stronger_cores(core, compared, net_payments, options)
    return Comparison(
        value=money(vcg.value),
        vcg_revenue=money(vcg.revenue),
        winners={
            winner: ComparedWinner(award.slots, money(award.bid), money(award.payment))
            for winner, award in vcg.awards.items()
        },
        rules=compared,
        core=polygon,
        seconds=round(time.perf_counter() - started, 6),
        unchecked=unchecked,
    )


def _with_stronger_cores(
    core: BookCore,
    compared: Mapping[str, ComparedRule],
    payments: Mapping[str, Payments],
    options: Options,
) -> tuple[dict[str, ComparedRule], tuple[str, ...]]:
    """Each core lies inside the one before. Running out of time here loses no proved payment."""
    cores = StrongerCores(core)
    universal: dict[str, bool | None] = {n: False for n, r in compared.items() if not r.in_core}
    recursive = dict(universal)
    try:
        for name in compared:
            if name not in universal:
                universal[name] = cores.in_universal(payments[name])
            if universal[name] is False:
                recursive[name] = False
        for name in compared:
            if name not in recursive:
                recursive[name] = cores.in_recursive(payments[name])
    except NotProvedError:
        if options.cancelled is not None and options.cancelled():
            raise
        cores.unchecked["The time limit ran out before every core was checked."] = None
    return {
        name: replace(
            rule, in_universal_core=universal.get(name), in_recursive_core=recursive.get(name)
        )
        for name, rule in compared.items()
    }, tuple(cores.unchecked)


def _by_proxy(book: Book, rule: str, options: Options, seconds_spent: float) -> Payments:
    """An ascending auction is a job of its own, which gets what is left of the time limit."""
    left = options.time_limit and max(options.time_limit - seconds_spent, _LAST_MOMENT)
    options = replace(options, time_limit=left, checkpoint=None)
    awards = clear_by_any_rule(book, rule, options).awards
    return {winner: award.payment - award.reserve for winner, award in awards.items()}


def _summary(
    core: Core, currency: Currency, description: str, payments: Payments, in_core: bool
) -> ComparedRule:
    money, vcg = currency.decimal, core.vcg()
    billed = {winner: payment + core.reserves[winner] for winner, payment in payments.items()}
    surcharges = [payment - vcg[winner] for winner, payment in payments.items()]
    fine = 10 ** (SHOWN_DECIMALS + 3)
    squares = sum((surcharge * fine) ** 2 for surcharge in surcharges)
    return ComparedRule(
        description=description,
        payments={winner: money(payment) for winner, payment in billed.items()},
        revenue=money(sum(billed.values())),
        distance=money(Fraction(math.isqrt(int(squares)), fine)),
        largest_surcharge=money(max(surcharges, default=0)),
        in_core=in_core,
    )


def _polygon(core: Core, currency: Currency, x: str, y: str) -> CorePolygon:
    """The box from VCG to the bids, less the corner that falls short of the least total."""
    low, high = core.vcg(), core.bids
    total = sum(equitable(core).values())
    corners = dict.fromkeys(
        [
            (low[x], total - low[x]),
            (total - low[y], low[y]),
            (high[x], low[y]),
            (high[x], high[y]),
            (low[x], high[y]),
        ]
    )
    money, reserves = currency.decimal, core.reserves
    return CorePolygon(
        x, y, tuple((money(p + reserves[x]), money(q + reserves[y])) for p, q in corners)
    )
