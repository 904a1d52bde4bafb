"""Follow an auction event by event, and fail at the first that the rules do not allow.

What outlasts a rewind is kept here: exclusions, bidding limits and the count of periods.
"""

from collections.abc import Collection
from copy import deepcopy

from schedule_auction.audit import phases, record, shapes
from schedule_auction.audit.chain import sha256
from schedule_auction.audit.lot import check_lot
from schedule_auction.audit.payments import RULES
from schedule_auction.audit.periods import Periods
from schedule_auction.audit.stages import Stages
from schedule_auction.audit.verdict import Ending, Fate, Tally, WrongError, expect

_ENDINGS: dict[str, Ending] = {
    phases.PUBLISHED: "published",
    phases.ABANDONED: "abandoned",
    phases.REVIEW: "review",
}
_REASON_SHOWN = 200


def _check_terms(created: record.Created) -> None:
    rules = created.rules
    expect(sha256(rules.seed) == created.seed_hash, "seed", "the seed does not match its hash")
    distinct = len(rules.slot) == len(rules.slots) and len(rules.airline) == len(rules.airlines)
    expect(distinct, "conduct", "a slot or an airline is listed twice")
    cause = f"{rules.payment_rule!r} is not a payment rule of a running auction"
    expect(rules.payment_rule in RULES, "conduct", cause)
    whole = all(sorted(order) == sorted(rules.airline) for order in rules.turn_orders)
    expect(whole, "conduct", "a fixed turn order does not name each airline once")


def _bidder(link: record.Link) -> str | None:
    """The airline that holds this event as a receipt."""
    match event := link.event:
        case record.TableSubmitted() | record.ListSubmitted() | record.SealedSubmitted():
            return event.airline
        case record.TurnPassed(missed=False):
            return event.airline
        case record.PackageAccepted():
            return event.package.bidder
    return None


class Conduct:
    """`returned_to` has the numbers of the events that a later rewind goes back to."""

    def __init__(self, first: record.Link, returned_to: Collection[int], tally: Tally) -> None:
        if not isinstance(first.event, record.Created):
            raise WrongError("whole", "the record does not start with the auction's creation")
        _check_terms(first.event)
        self._rules = rules = first.event.rules
        check_lot(rules, tally)
        self._returned_to, self._tally, self._last = returned_to, tally, first
        self._stages, self._periods = Stages(first.event), Periods()
        self._earlier: dict[int, Stages] = {}
        # Airline -> the number of the event that excluded it.
        self._excluded: dict[str, int] = {}
        self._limits: dict[str, int | None] = {}
        if rules.turn_orders:
            tally.note("the rules fix the first turn orders in place of the lottery", 1)
        if rules.pricing == "published":
            tally.note("the rules use the published prices, which need not be an equilibrium", 1)

    def _check_airline(self, airline: str) -> None:
        expect(airline in self._rules.airline, "conduct", f"there is no airline {airline!r}")

    def _check_taking_part(self, airline: str) -> None:
        self._check_airline(airline)
        cause = f"{airline!r} was excluded by event {self._excluded.get(airline)}"
        expect(airline not in self._excluded, "remedies", cause)

    def _follow_bid(self, airline: str, link: record.Link) -> None:
        """A limit below what is bid already bars only increases."""
        stages, limit, money = self._stages, self._limits.get(airline), self._rules.money
        self._check_taking_part(airline)
        stages.clock.check_bid(link.at)
        self._periods.add_bid(airline, link.number)
        most = None if limit is None else max(limit, stages.exposure(airline))
        stages.follow(link, self._tally)
        if limit is not None and most is not None:
            exposure = stages.exposure(airline)
            amounts = f"{money(exposure)}, past its bidding limit of {money(limit)}"
            expect(exposure <= most, "limits", f"it lifts the exposure of {airline!r} to {amounts}")
            self._tally.passed["limits"] += 1

    def _rewind(self, event: record.Rewound, link: record.Link) -> str:
        voided = self._periods.rewind(event, link.number)
        self._stages = self._earlier.pop(event.kept)
        self._stages.resume_after_rewind()
        for airline, number in self._excluded.items():
            if number > event.kept:
                self._stages.exclude(airline, link.at)
        self._stages.check_priced_again(event.standings, self._tally)
        bids = f"{voided:,} bid{'s' * (voided != 1)}"
        return f"rewound the auction to just after event {event.kept}, which voided {bids}"

    def _exclude(self, event: record.Excluded, link: record.Link) -> str:
        self._check_taking_part(event.airline)
        self._excluded[event.airline] = link.number
        self._stages.exclude(event.airline, link.at)
        self._stages.check_priced_again(event.standings, self._tally)
        return f"excluded {event.airline!r}"

    def _note_remedy(self, what: str, reason: str, link: record.Link, phase: str) -> None:
        seen = ", when it could see all bids and the seed" * (phase in phases.AFTER_BIDDING)
        shown = reason[:_REASON_SHOWN] + "..." * (len(reason) > _REASON_SHOWN)
        self._tally.note(f"the regulator {what}{seen}: {shown!r}", link.number)
        self._tally.passed["remedies"] += 1

    def follow(self, link: record.Link) -> None:
        event, stages, before = link.event, self._stages, self._stages.phase
        after = phases.phase_after(event.type, before, paused=stages.clock.paused)
        if after in phases.BIDDING and after != before:
            self._periods.open(link.number)
            if self._last.number in self._returned_to:
                self._earlier[self._last.number] = deepcopy(stages)
        if link.at < self._last.at:
            self._tally.note("an event is dated before the one that it follows", link.number)
        stages.phase, self._last = after, link
        match event:
            case record.Rewound():
                self._note_remedy(self._rewind(event, link), event.reason, link, before)
            case record.Excluded():
                self._note_remedy(self._exclude(event, link), event.reason, link, before)
            case record.Abandoned():
                stages.outcome = None
                self._note_remedy("abandoned the auction", event.reason, link, before)
            case record.GapOrdered():
                stages.follow(link, self._tally)
                what = f"ordered clearing to a gap of {self._rules.money(event.gap)}"
                self._note_remedy(what, event.reason, link, before)
            case record.LimitSet():
                self._check_airline(event.airline)
                self._limits[event.airline] = event.amount
                self._tally.note("the regulator set or lifted a bidding limit", link.number)
            case _ if (bidder := _bidder(link)) is not None:
                self._follow_bid(bidder, link)
            case _:
                stages.follow(link, self._tally)
        self._tally.passed["conduct"] += 1

    def check_probe(self, package: shapes.Package) -> None:
        self._stages.check_probe(package)
        self._tally.passed["probes"] += 1

    @property
    def ending(self) -> Ending | None:
        return _ENDINGS.get(self._stages.phase)

    @property
    def is_exact(self) -> bool | None:
        outcome = self._stages.outcome
        return None if outcome is None else outcome.bounds is None

    def fate(self, number: int) -> tuple[Fate, str] | None:
        """What became of the bid in this event, if it is one."""
        void = {a: f"event {n} excluded the airline" for a, n in self._excluded.items()}
        if self.ending == "abandoned":
            void = dict.fromkeys(self._rules.airline, "the auction was abandoned") | void
        return self._periods.fate(number, void)

    def check_finished(self, *, unpublished: bool) -> None:
        if self.ending is None or (self.ending == "review" and not unpublished):
            cause = (
                f"it is missing: the record stops while {self._stages.phase}. All that it holds is "
                "right, but it was cut short, or exported before the result was published"
            )
            if self.ending == "review":
                cause += ". To audit a result in review, verify it with --unpublished"
            raise WrongError("whole", cause, self._last.number + 1)
        self._tally.passed["whole"] += 1
