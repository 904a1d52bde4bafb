"""Stage III's bids, and the honesty caps that Stage II's final prices set (Day 2004, §4.2)."""

from schedule_auction.audit.packages import Packages
from schedule_auction.audit.record import SealedSubmitted
from schedule_auction.audit.shapes import Package
from schedule_auction.audit.verdict import expect


def _cap(final: Packages, package: Package, increment: int, submission: list[Package]) -> int:
    cap = final.price(package, increment)
    if final.rules.caps == "relative":
        stood = {held.key: held.amount for held in final.displaced_by(package)}
        cap += sum(bid.amount - stood[bid.key] for bid in submission if bid.key in stood)
    return cap


def check_sealed(final: Packages, event: SealedSubmitted, increment: int) -> None:
    money, packages = final.rules.money, event.packages
    expect(len(event.caps) == len(packages), "caps", "there is not one cap for each package")
    final.check_submission(event.airline, packages, "caps")
    for package, stated in zip(packages, event.caps, strict=True):
        if held := final.standing.get(package.key):
            expect(package.amount >= held.amount, "caps", f"{package} fell below its standing bid")
            expect(stated is None, "caps", f"{package} is standing, and so has no cap")
            continue
        cap = _cap(final, package, increment, packages)
        expect(stated == cap, "caps", f"the cap of {package} is {money(cap)}, not as recorded")
        cause = f"{package} bids {money(package.amount)}, but its cap is {money(cap)}"
        expect(0 < package.amount <= cap, "caps", cause)
