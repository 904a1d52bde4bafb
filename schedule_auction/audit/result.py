"""Stage III's result: winners, VCG payments, coalitions and payments, in that order.

A result that was cleared to a gap is held to its stated bounds (docs/clearing.md). Each search for
one stops as soon as that bound is proved.
"""

from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction

from schedule_auction.audit.payments import NASH_ROUNDING, Payments
from schedule_auction.audit.shapes import Bounds, Coalition, Outcome, Package, Rules, Table
from schedule_auction.audit.verdict import Tally, WrongError, expect
from schedule_auction.audit.winners import WinnerProblem


class Result:
    def __init__(
        self,
        rules: Rules,
        tables: Mapping[str, Table],
        packages: Iterable[Package],
        outcome: Outcome,
        tally: Tally,
    ) -> None:
        self._rules, self._outcome, self._tally = rules, outcome, tally
        self._doing, self._nodes = "", 0
        self._problem = WinnerProblem(rules, tables, packages, self._report)
        self._bids = {w: award.bid - award.reserve for w, award in outcome.awards.items()}
        self._paid = {w: Fraction(a.payment) - a.reserve for w, a in outcome.awards.items()}
        self._value = sum(self._bids.values())

    def _report(self) -> None:
        self._nodes += 1
        self._tally.progress(f"Stage III: {self._doing} ({self._nodes:,} nodes so far)")

    def _vcg(self, winner: str) -> int:
        """What the others could have without the winner, less what they have."""
        award, money = self._outcome.awards[winner], self._rules.money
        others, have = self._rules.airline.keys() - {winner}, self._value - self._bids[winner]
        stated = 0 if award.vcg is None else award.vcg - award.reserve
        best = self._problem.best_among(others, at_least=have + stated)
        if best is None:
            cause = f"the VCG payment of {winner!r} is less than {money(stated + award.reserve)}"
            raise WrongError("vcg", cause)
        if award.vcg is not None:
            amounts = f"{money(best - have + award.reserve)}, not {money(award.vcg)}"
            expect(best - have == stated, "vcg", f"the VCG payment of {winner!r} is {amounts}")
            self._tally.passed["vcg"] += 1
        return best - have

    def _reaches(self, airlines: Collection[str], value: int) -> bool:
        """A witness only says where to look first, so a false one cannot make anything pass."""
        awards, bounds = self._outcome.awards, self._outcome.bounds
        awarded = {
            winner: award.entries | {f: s for won in award.packages for f, s in won.slots.items()}
            for winner, award in awards.items()
        }
        for changes in bounds.witnesses if bounds else ():
            landings = {airline: own for airline, own in (awarded | changes).items() if own}
            if landings.keys() <= set(airlines) and self._problem.is_worth(landings, value):
                return True
        return self._problem.best_among(airlines, at_least=value, any_one=True) is not None

    def _check_value_bound(self, bounds: Bounds) -> None:
        self._problem.check_feasible(self._outcome.awards)
        shortfall = bounds.value - sum(award.bid for award in self._outcome.awards.values())
        cause = "the bound on the value is below the value, or more than the gap above it"
        expect(0 <= shortfall <= bounds.gap, "bounds", cause)
        cause = f"another allocation is better by more than {self._rules.money(shortfall)}"
        is_passed = self._problem.can_pass(self._rules.airline, self._value + shortfall)
        expect(not is_passed, "bounds", cause)
        stated = {winner for winner, award in self._outcome.awards.items() if award.vcg is not None}
        cause = "there is not one bound for each VCG payment"
        expect(bounds.vcg.keys() == stated, "bounds", cause)
        cause = "the rule starts from VCG payments, and one is not stated"
        is_whole = stated == self._bids.keys() or self._outcome.rule == "zero-start"
        expect(is_whole, "bounds", cause)
        self._tally.passed["bounds"] += 1

    def _vcg_within(self, winner: str, bounds: Bounds) -> int:
        """The stated payment, which is a lower bound. The true one is held to the winner's bid."""
        award, money = self._outcome.awards[winner], self._rules.money
        if award.vcg is None:
            return 0
        name, most = f"the VCG payment of {winner!r}", bounds.vcg[winner]
        cause = f"{name} and its bound must lie from its reserves to its bid, and within the gap"
        expect(award.reserve <= award.vcg <= most <= award.bid, "bounds", cause)
        expect(most - award.vcg <= bounds.gap, "bounds", cause)
        others, at_zero = self._rules.airline.keys() - {winner}, self._value - award.bid
        is_owed = award.vcg == award.reserve or self._reaches(others, at_zero + award.vcg)
        expect(is_owed, "bounds", f"{name} is less than {money(award.vcg)}")
        holds = most == award.bid or not self._problem.can_pass(others, at_zero + most)
        expect(holds, "bounds", f"{name} is above its bound of {money(most)}")
        self._tally.passed["bounds"] += 1
        return award.vcg - award.reserve

    def _most_excess(self, bounds: Bounds) -> Fraction:
        revenue = sum(Fraction(award.payment) for award in self._outcome.awards.values())
        excess = Fraction(bounds.offer) - revenue
        cause = "the bound on offers is below the revenue, or more than the gap above it"
        is_near = excess <= bounds.gap or self._outcome.rule == "vcg"
        expect(excess >= 0 and is_near, "bounds", cause)
        surplus = {winner: bid - self._paid[winner] for winner, bid in self._bids.items()}
        outbid = self._problem.can_block(surplus, self._value + excess)
        cause = f"a coalition can outbid the payments by more than {self._rules.money(excess)}"
        expect(not outbid, "bounds", cause)
        self._tally.passed["bounds"] += 1
        return excess

    def _check_coalition(self, coalition: Coalition) -> None:
        payers, members = set(coalition.payers), set(coalition.members)
        name = f"the coalition of {', '.join(map(repr, coalition.members))}"
        known = payers and payers <= self._bids.keys() and members <= self._rules.airline.keys()
        cause = f"{name} must be of bidders, and must leave out the winners that it names"
        expect(known and payers.isdisjoint(members), "coalitions", cause)
        offer = coalition.offer - sum(self._outcome.awards[payer].reserve for payer in payers)
        rounding = NASH_ROUNDING * len(payers) if self._outcome.rule == "nash" else 0
        over = sum(self._paid[payer] for payer in payers) - offer
        stated = self._rules.money(coalition.offer)
        cause = f"{name} offers {stated}, which is not what the winners that it leaves out pay"
        expect(0 <= over <= rounding, "coalitions", cause)
        needed = self._value - sum(self._bids[payer] for payer in payers) + offer
        expect(self._reaches(members, needed), "coalitions", f"{name} cannot offer {stated}")

    def check(self) -> None:
        outcome, rule, passed = self._outcome, self._rules.payment_rule, self._tally.passed
        expect(outcome.rule == rule, "payments", f"the auction's payment rule is {rule!r}")
        self._doing, bounds = "the winners", outcome.bounds
        if bounds:
            self._check_value_bound(bounds)
        else:
            self._problem.check_best(outcome.awards)
            passed["winners"] += 1
        vcg = {}
        for number, winner in enumerate(outcome.awards, start=1):
            self._doing = f"VCG payment {number} of {len(outcome.awards)}"
            vcg[winner] = self._vcg_within(winner, bounds) if bounds else self._vcg(winner)
        for number, coalition in enumerate(outcome.coalitions, start=1):
            self._doing = f"coalition {number} of {len(outcome.coalitions)}"
            self._check_coalition(coalition)
            passed["coalitions"] += 1
        self._doing = "the payments"
        excess = self._most_excess(bounds) if bounds else None
        tight = [coalition.payers for coalition in outcome.coalitions]
        payments = Payments(self._problem, self._bids, vcg, self._paid, tight)
        payments.check(rule, self._rules.seed, excess)
        passed["payments"] += len(outcome.awards)
