"""The bids and the clock through the three stages: all that a rewind takes back."""

from datetime import datetime

from schedule_auction.audit import phases, record, shapes
from schedule_auction.audit.clock import Clock
from schedule_auction.audit.exposure import exposure
from schedule_auction.audit.lists import Lists
from schedule_auction.audit.market import Market
from schedule_auction.audit.packages import Packages
from schedule_auction.audit.result import Result
from schedule_auction.audit.rounds import Rounds
from schedule_auction.audit.sealed import check_sealed
from schedule_auction.audit.tables import Tables
from schedule_auction.audit.turns import Turns
from schedule_auction.audit.verdict import Tally, WrongError, expect


class Stages:
    def __init__(self, created: record.Created) -> None:
        self._rules = rules = created.rules
        self._timetable = created.timetable
        self.phase, self.clock = phases.BREAK, Clock()
        self._rounds, self._tables, self._lists = Rounds(rules), Tables(rules), Lists(rules)
        self._turns = Turns(rules, self._rounds)
        self._packages = self._before_acceptance = Packages(Market(rules, {}))
        self._sealed: dict[str, list[shapes.Package]] = {}
        self._ordered_gap: int | None = None
        self._clearing_since: datetime | None = None
        self.outcome: shapes.Outcome | None = None

    def exposure(self, airline: str) -> int:
        """A list counts only while Stage II lasts."""
        listed = self._lists.listed[airline] if self.phase == phases.LIST else []
        packages = [*self._packages.of(airline), *listed, *self._sealed.get(airline, ())]
        return exposure(self._tables.activity[airline].submitted, packages)

    def check_probe(self, package: shapes.Package) -> None:
        expect(self.phase in phases.PROBING, "probes", f"no price can be quoted while {self.phase}")
        self._packages.check_quote(package, self._rounds.increment, "probes")

    def exclude(self, airline: str, at: datetime) -> None:
        if self.phase == phases.TURN and self._turns.queue[0] == airline:
            self.phase = phases.TURN_DUE
            self.clock.stop()
        elif self.phase in phases.AFTER_BIDDING:
            self.phase, self.outcome, self._clearing_since = phases.CLEARING, None, at
        del self._tables.activity[airline], self._lists.listed[airline]
        self._sealed.pop(airline, None)
        self._turns.exclude(airline)
        market = Market(self._rules, self._tables.tables, self._packages.market)
        standing = self._packages.standing.values()
        self._packages = Packages(market, (held for held in standing if held.bidder != airline))

    def resume_after_rewind(self) -> None:
        self.clock = Clock()
        self._rounds.is_final = self._rounds.final_is_announced = False

    def check_priced_again(self, standings: shapes.Standings | None, tally: Tally) -> None:
        """After a remedy. An open round keeps the requirements that it opened with."""
        cause = "prices are worked out again just if a round has closed"
        expect((standings is None) == (self._tables.standings is None), "remedies", cause)
        if standings is not None:
            self._check_prices(standings, tally)
            if self.phase == phases.BREAK:
                self._tables.standings = standings

    def _check_prices(self, standings: shapes.Standings, tally: Tally) -> None:
        self._packages.market.check(standings, self._packages.standing.values())
        tally.passed["prices"] += 1

    def _close(self, link: record.Link, tally: Tally) -> None:
        if self.clock.close(link.at):
            tally.note("the regulator closed bidding before its deadline", link.number)

    def _follow_tables(self, link: record.Link, tally: Tally) -> None:
        event, at, tables, rounds = link.event, link.at, self._tables, self._rounds
        is_due = self.clock.is_due(at)
        match event:
            case record.RoundOpened(type="round_opened"):
                rounds.begin(event)
                self.clock.open(at, self._timetable.round_seconds, event.deadline)
                tables.open(event, at)
            case record.TableSubmitted():
                tables.submit(event.airline, event.table)
                tally.passed["tables"] += 1
            case record.Timed(type="final_round_extended"):
                tables.extend(at, event.deadline, is_due=is_due)
                self.clock.extend(event.deadline)
                tally.passed["waivers"] += 1
            case record.RoundClosed():
                self._close(link, tally)
                rounds.check_open(event.round)
                if not is_due and tables.owed_an_extension():
                    text = "a final round was closed early, so not extended for an absent airline"
                    tally.note(text, link.number)
                is_quiet = tables.close(event, rounds, is_due=is_due)
                tally.passed["waivers"] += len(event.waived)
                self._packages = Packages(Market(self._rules, tables.tables, self._packages.market))
                self._check_prices(event.standings, tally)
                tables.check_end(event, rounds, is_quiet=is_quiet)
                rounds.increment = rounds.next_increment
                if event.ends_stage:
                    rounds.end_stage()
                    in_lists = self._rules.format == "lists"
                    self.phase = phases.LIST_DUE if in_lists else phases.TURN_DUE

    def _follow_turns(self, link: record.Link, tally: Tally) -> None:
        event, turns = link.event, self._turns
        match event:
            case record.TurnsDrawn():
                turns.draw(event)
            case record.TurnOpened():
                turns.check_next(event.airline)
                self.clock.open(link.at, self._timetable.turn_seconds, event.deadline)
            case record.PackageAccepted():
                turns.end(event.package.bidder, passed=False)
                self.clock.stop()
                self._before_acceptance = self._packages
                self._packages = self._packages.accept(event.package, self._rounds.increment)
            case record.RoomMade():
                self._packages.check_displaced(self._before_acceptance, event.displaced)
                self._check_prices(event.standings, tally)
                tally.passed["packages"] += 1
            case record.TurnPassed():
                if event.missed:
                    self._close(link, tally)
                turns.end(event.airline, passed=True)
                self.clock.stop()
            case record.TurnSkipped():
                turns.check_next(event.airline)
                cause = f"{event.airline!r} has entries, so its turn cannot be skipped"
                expect(not any(self._tables.tables[event.airline].values()), "conduct", cause)
                turns.end(event.airline, passed=True)
            case record.Plain(type="turns_ended"):
                cause = "Stage II ends only when all have passed, or after a final round"
                expect(turns.are_over(), "conduct", cause)

    def _follow_lists(self, link: record.Link, tally: Tally) -> None:
        event, rounds = link.event, self._rounds
        match event:
            case record.RoundOpened(type="list_round_opened"):
                rounds.begin(event)
                self.clock.open(link.at, self._timetable.round_seconds, event.deadline)
            case record.ListSubmitted():
                self._lists.submit(self._packages, event)
                tally.passed["lists"] += 1
            case record.ListRoundClosed():
                self._close(link, tally)
                rounds.check_open(event.round)
            case record.ListTurnsTaken():
                rounds.check_open(event.round)
                before = self._packages
                self._packages = self._lists.take_turns(before, event, rounds.increment, tally)
                self._check_prices(event.standings, tally)
                ends = rounds.is_final or not event.acceptances
                cause = "Stage II ends just when nothing was accepted, or with a final round"
                expect(event.ends_stage == ends, "conduct", cause)
                # The caps are the prices at which all passed, so they take no newer increment.
                if ends:
                    self.phase = phases.SEALED_DUE
                else:
                    rounds.increment = rounds.next_increment

    def _check_gap(self, gap: int, at: datetime) -> None:
        rules, allowed = self._rules, self._ordered_gap
        if allowed is None:
            if rules.fallback_gap is None or rules.exact_seconds is None:
                raise WrongError("bounds", "neither the rules nor an order allow a result to a gap")
            assert self._clearing_since is not None
            waited = (at - self._clearing_since).total_seconds()
            cause = f"the rules allow a gap only after {rules.exact_seconds:,} s of exact clearing"
            expect(waited >= rules.exact_seconds, "bounds", cause)
            allowed = rules.fallback_gap
        cause = f"the gap allowed is {rules.money(allowed)}, not {rules.money(gap)}"
        expect(gap == allowed, "bounds", cause)

    def _follow_sealed(self, link: record.Link, tally: Tally) -> None:
        event, packages = link.event, self._packages
        match event:
            case record.Timed(type="sealed_opened"):
                self.clock.open(link.at, self._timetable.sealed_seconds, event.deadline)
            case record.SealedSubmitted():
                check_sealed(packages, event, self._rounds.increment)
                self._sealed[event.airline] = event.packages
                tally.passed["caps"] += len(event.packages)
            case record.Plain(type="sealed_closed"):
                self._close(link, tally)
                self._clearing_since = link.at
            case record.GapOrdered():
                self._ordered_gap = event.gap
            case record.Cleared():
                if event.outcome.bounds:
                    self._check_gap(event.outcome.bounds.gap, link.at)
                    gap = self._rules.money(event.outcome.bounds.gap)
                    tally.note(f"a result is not exact, but cleared to a gap of {gap}", link.number)
                # Standing packages bind, unless a sealed bid raised them.
                bids = packages.standing | {p.key: p for ps in self._sealed.values() for p in ps}
                tables = packages.market.tables
                Result(self._rules, tables, bids.values(), event.outcome, tally).check()
                self.outcome = event.outcome
            case record.Published():
                expect(event.seed == self._rules.seed, "seed", "it publishes another seed")
                tally.passed["seed"] += 1

    def _follow_timing(self, link: record.Link, tally: Tally) -> None:
        """None of these changes the phase. A break's deadline binds nobody, and is not followed."""
        event, at, clock, rounds = link.event, link.at, self.clock, self._rounds
        bidding = self.phase in phases.BIDDING
        match event:
            case record.Timed(type="deadline_set") if bidding:
                clock.extend(event.deadline)
            case record.Plain(type="paused"):
                clock.pause(at)
            case record.Timed(type="resumed"):
                clock.resume(at, event.deadline, bidding=bidding)
            case record.OutageEnded():
                expect(event.began < at, "outages", "the outage ends before it begins")
                if bidding:
                    clock.give_back(event.began, at, event.deadline)
                tally.note("the site was out of service", link.number)
                tally.passed["outages"] += 1
            case record.TimetableChanged():
                self._timetable = event.timetable
            case record.IncrementChanged():
                rounds.next_increment = event.increment
                if not (bidding or self.phase == phases.CLOSING or self._turns.queue):
                    rounds.increment = event.increment
            case record.Plain(type="final_round_announced"):
                rounds.final_is_announced = True

    def follow(self, link: record.Link, tally: Tally) -> None:
        """`phase` is already the one that the event leads to. One of these parts knows it."""
        self._follow_tables(link, tally)
        self._follow_turns(link, tally)
        self._follow_lists(link, tally)
        self._follow_sealed(link, tally)
        self._follow_timing(link, tally)
