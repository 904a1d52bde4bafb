"""Follow an auction event by event, and fail at the first that the rules do not allow."""

from datetime import datetime

from schedule_auction.audit import lottery, record
from schedule_auction.audit.activity import Activity
from schedule_auction.audit.chain import sha256
from schedule_auction.audit.clock import Clock
from schedule_auction.audit.market import Market
from schedule_auction.audit.packages import Packages
from schedule_auction.audit.payments import RULES
from schedule_auction.audit.result import Result
from schedule_auction.audit.verdict import Tally, WrongError, expect

# An event's type -> the phases in which it may come, and the phase after it if that differs.
# A phase reads after "while".
_BREAK, _ROUND = "no round is open in Stage I", "a round is open"
_TURN_DUE, _TURN = "a turn is about to open", "a turn is open"
_SEALED_DUE, _SEALED = "Stage III is about to open", "Stage III is open"
_CLEARING, _REVIEW = "the result is being computed", "the result awaits publication"
_ROOM_DUE = "room is to be made for a package"
_PUBLISHED = "the result stands published"
_BIDDING = (_ROUND, _TURN, _SEALED)
_IN_ROUNDS = (_BREAK, _ROUND, _TURN_DUE, _TURN)
_RUNNING = (*_IN_ROUNDS, _SEALED_DUE, _SEALED)
_STEPS: dict[str, tuple[tuple[str, ...], str | None]] = {
    "auction_created": ((), None),
    "round_opened": ((_BREAK,), _ROUND),
    "table_submitted": ((_ROUND,), None),
    "round_closed": ((_ROUND,), _BREAK),
    "turns_drawn": ((_TURN_DUE,), None),
    "turn_opened": ((_TURN_DUE,), _TURN),
    "package_accepted": ((_TURN,), _ROOM_DUE),
    "room_made": ((_ROOM_DUE,), _TURN_DUE),
    "turn_passed": ((_TURN,), _TURN_DUE),
    "turn_skipped": ((_TURN_DUE,), None),
    "turns_ended": ((_TURN_DUE,), _SEALED_DUE),
    "sealed_opened": ((_SEALED_DUE,), _SEALED),
    "sealed_submitted": ((_SEALED,), None),
    "sealed_closed": ((_SEALED,), _CLEARING),
    "cleared": ((_CLEARING,), _REVIEW),
    "published": ((_REVIEW,), _PUBLISHED),
    "deadline_set": (_RUNNING, None),
    "paused": (_RUNNING, None),
    "resumed": (_RUNNING, None),
    "timetable_changed": (_RUNNING, None),
    "increment_changed": (_IN_ROUNDS, None),
    "final_round_announced": (_IN_ROUNDS, None),
    "announced": ((*_RUNNING, _CLEARING, _REVIEW), None),
}
_WHILE_PAUSED = {
    *("resumed", "announced", "timetable_changed", "increment_changed", "final_round_announced")
}


def _check_terms(created: record.Created) -> None:
    rules = created.rules
    expect(sha256(rules.seed) == created.seed_hash, "seed", "the seed does not match its hash")
    distinct = len(rules.slot) == len(rules.slots) and len(rules.airline) == len(rules.airlines)
    expect(distinct, "conduct", "a slot or an airline is listed twice")
    cause = f"{rules.payment_rule!r} is not a payment rule of a running auction"
    expect(rules.payment_rule in RULES, "conduct", cause)
    whole = all(sorted(order) == sorted(rules.airline) for order in rules.turn_orders)
    expect(whole, "conduct", "a fixed turn order does not name each airline once")


class Conduct:
    def __init__(self, first: record.Link, tally: Tally) -> None:
        if not isinstance(first.event, record.Created):
            raise WrongError("whole", "the record does not start with the auction's creation")
        _check_terms(first.event)
        self._rules = rules = first.event.rules
        self._timetable, self._tally, self._last = first.event.timetable, tally, first
        self._phase, self._clock = _BREAK, Clock()
        self._round = 0
        self._increment = self._next_increment = rules.increment
        self._final = self._next_final = False
        self._activity = {airline.id: Activity(rules, airline) for airline in rules.airlines}
        self._standings: record.Standings | None = None
        self._market = Market(rules, {})
        self._packages = Packages(self._market)
        self._queue: list[str] = []
        self._went_last: str | None = None
        self._passed: set[str] = set()
        if rules.turn_orders:
            tally.note("the rules fix the first turn orders in place of the lottery", 1)
        if rules.pricing == "published":
            tally.note("the rules use the published prices, which need not be an equilibrium", 1)

    def _note(self, text: str) -> None:
        self._tally.note(text, self._last.number)

    def _close(self, at: datetime) -> None:
        if self._clock.close(at):
            self._note("the regulator closed bidding before its deadline")

    def _check_bid(self, airline: str, at: datetime) -> None:
        expect(airline in self._rules.airline, "conduct", f"there is no airline {airline!r}")
        self._clock.check_bid(at)

    def _begin_round(self, event: record.RoundOpened | record.TurnsDrawn) -> None:
        self._round += 1
        self._increment, self._final = self._next_increment, self._next_final
        self._next_final = False
        expect(event.round == self._round, "conduct", f"the next round is round {self._round}")
        cause = f"the increment announced is {self._rules.money(self._increment)}"
        expect(event.increment == self._increment, "conduct", cause)
        expect(
            event.final == self._final, "conduct", "a round is final just if it was announced so"
        )

    def _close_round(self, event: record.RoundClosed) -> None:
        expect(event.round == self._round, "conduct", f"the open round is round {self._round}")
        rose = [a.close_round(self._standings, self._increment) for a in self._activity.values()]
        tables = {airline: activity.table for airline, activity in self._activity.items()}
        self._market = Market(self._rules, tables, self._market)
        self._market.check(event.standings)
        self._standings = event.standings
        self._tally.passed["prices"] += 1
        cause = "Stage I ends just when no entry rose, or with a final round"
        expect(event.ends_stage == (self._final or not any(rose)), "conduct", cause)
        if event.ends_stage:
            self._phase, self._round, self._packages = _TURN_DUE, 0, Packages(self._market)
            self._increment, self._final, self._next_final = self._next_increment, False, False

    def _turns_are_over(self) -> bool:
        return len(self._passed) == len(self._rules.airline) or (self._final and not self._queue)

    def _draw_turns(self, event: record.TurnsDrawn) -> None:
        expect(not self._turns_are_over(), "conduct", "Stage II was due to end")
        expect(not self._queue, "conduct", "the last round of turns was not finished")
        self._begin_round(event)
        rules, number = self._rules, self._round
        if number <= len(rules.turn_orders):
            order = list(rules.turn_orders[number - 1])
        else:
            order = sorted(rules.airline, key=lambda a: lottery.draw(rules.seed, "turn", number, a))
            if order[0] == self._went_last:
                order[:2] = reversed(order[:2])
        expect(event.order == order, "conduct", f"the order of turns is {order!r}")
        cause = f"{order[0]!r} would have two turns in a row"
        expect(len(order) == 1 or order[0] != self._went_last, "conduct", cause)
        self._queue = order

    def _end_turn(self, airline: str) -> None:
        self._went_last = self._queue.pop(0)
        expect(airline == self._went_last, "conduct", f"it is the turn of {self._went_last!r}")
        self._clock.deadline = None

    def _apply(self, link: record.Link, *, bidding: bool) -> None:
        event, at, clock, passed = link.event, link.at, self._clock, self._tally.passed
        match event:
            case record.RoundOpened():
                self._begin_round(event)
                clock.open(at, self._timetable.round_seconds, event.deadline)
            case record.TableSubmitted():
                self._check_bid(event.airline, at)
                self._activity[event.airline].submit(event.table)
                passed["tables"] += 1
            case record.RoundClosed():
                self._close(at)
                self._close_round(event)
            case record.TurnsDrawn():
                self._draw_turns(event)
            case record.TurnOpened():
                expect(not self._turns_are_over(), "conduct", "Stage II was due to end")
                cause = f"it is not the turn of {event.airline!r}"
                expect(self._queue[:1] == [event.airline], "conduct", cause)
                clock.open(at, self._timetable.turn_seconds, event.deadline)
            case record.PackageAccepted():
                self._check_bid(event.package.bidder, at)
                self._end_turn(event.package.bidder)
                self._packages.accept(event.package, self._increment)
                self._passed.clear()
            case record.RoomMade():
                self._packages.make_room(event)
                passed.update(["packages", "prices"])
            case record.TurnPassed():
                if event.missed:
                    self._close(at)
                else:
                    self._check_bid(event.airline, at)
                self._end_turn(event.airline)
                self._passed.add(event.airline)
            case record.TurnSkipped():
                expect(not self._turns_are_over(), "conduct", "Stage II was due to end")
                expect(self._queue[:1] == [event.airline], "conduct", "it is another's turn")
                cause = f"{event.airline!r} has entries, so its turn cannot be skipped"
                expect(not any(self._activity[event.airline].table.values()), "conduct", cause)
                self._end_turn(event.airline)
                self._passed.add(event.airline)
            case record.Plain(type="turns_ended"):
                cause = "Stage II ends only when all have passed, or after a final round"
                expect(self._turns_are_over(), "conduct", cause)
            case record.Timed(type="sealed_opened"):
                clock.open(at, self._timetable.sealed_seconds, event.deadline)
            case record.SealedSubmitted():
                self._check_bid(event.airline, at)
                self._packages.submit_sealed(event, self._increment)
                passed["caps"] += len(event.packages)
            case record.Plain(type="sealed_closed"):
                self._close(at)
            case record.Cleared():
                bids = self._packages.final_bids()
                Result(self._rules, self._market.tables, bids, event.outcome, self._tally).check()
            case record.Published():
                expect(event.seed == self._rules.seed, "seed", "it publishes another seed")
                passed["seed"] += 1
            case record.Timed(type="deadline_set") if bidding:
                clock.extend(event.deadline)
            case record.Plain(type="paused"):
                clock.pause(at)
            case record.Timed(type="resumed"):
                clock.resume(at, event.deadline, bidding=bidding)
            case record.TimetableChanged():
                self._timetable = event.timetable
            case record.IncrementChanged():
                self._next_increment = event.increment
                self._increment = self._increment if bidding else event.increment
            case record.Plain(type="final_round_announced"):
                self._next_final = True

    def follow(self, link: record.Link) -> None:
        kind, before = link.event.type, self._phase
        phases, after = _STEPS[kind]
        expect(before in phases, "conduct", f"{kind} cannot come while {before}")
        allowed = not self._clock.paused or kind in _WHILE_PAUSED
        expect(allowed, "conduct", f"{kind} cannot come while the auction is paused")
        if link.at < self._last.at:
            self._tally.note("an event is dated before the one that it follows", link.number)
        self._phase, self._last = after or before, link
        self._apply(link, bidding=before in _BIDDING)
        self._tally.passed["conduct"] += 1

    def check_probe(self, package: record.Package) -> None:
        probing = self._phase in (_TURN_DUE, _TURN, _SEALED_DUE, _SEALED)
        expect(probing, "probes", f"no price can be quoted while {self._phase}")
        self._packages.check_quote(package, self._increment, "probes")
        self._tally.passed["probes"] += 1

    def check_finished(self) -> None:
        if self._phase != _PUBLISHED:
            cause = (
                f"it is missing: the record stops while {self._phase}. All that it holds is right, "
                "but it was cut short, or exported before the result was published"
            )
            raise WrongError("whole", cause, self._last.number + 1)
        self._tally.passed["whole"] += 1
