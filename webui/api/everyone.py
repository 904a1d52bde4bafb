"""Calls that every party to an auction may make."""

from schedule_auction.auction import views
from webui import guards
from webui.api import answers, bodies
from webui.api.routing import call
from webui.guards import site
from webui.services.parties import Desk, Seat

_PROGRESS = ("stage", "status", "round", "period", "deadline", "paused", "seconds_left")


@call("GET", "/auctions", None)
def list_auctions() -> answers.Auctions:
    """The auctions that the caller may enter, newest first."""
    return answers.Auctions.of({"auctions": site().auctions.visible_to(guards.signed_in())})


@call("GET", "", guards.party)
def public_view(party: Seat | Desk) -> answers.PublicView:
    """The auction's rules, prices and announcements."""
    return answers.PublicView.of(views.public_view(party.auction.state), party.currency)


@call("GET", "/status", guards.party)
def status(party: Seat | Desk) -> answers.Status:
    """Where the auction is. This is cheap enough to ask every second."""
    state = party.auction.state
    public = views.public_view(state)
    fields = {name: getattr(public, name) for name in _PROGRESS}
    if isinstance(party, Seat):
        fields["task"] = views.task_of(state, party.airline)
        fields["cannot_bid"] = party.view.cannot_bid
        fields["has_submitted"] = party.view.has_submitted
        fields["waivers_left"] = party.view.waivers_left
        fields["proxy_refusal"] = site().drafts.proxy_refusal(party)
        fields["versions"] = site().drafts.versions(party)
    else:
        fields["clearing"] = party.clearing
    common = {"closing": party.closing, "revision": party.revision, "now": site().clock.now()}
    return answers.Status.of(fields | common)


@call("GET", "/chain", guards.party)
def chain(party: Seat | Desk) -> answers.Chain:
    """The digests of the final record's events, and the signed hash that they lead to."""
    return answers.Chain.of(site().receipts.chain(party))


@call("POST", "/receipts/check", guards.party)
def check_receipt(party: Seat | Desk, body: bodies.ReceiptToCheck) -> answers.Finding:
    """Whether the final record holds a receipt, and if its bid counted, was replaced or voided."""
    return answers.Finding.of(site().receipts.check(party, dict(body)))


@call("GET", "/notices", guards.party)
def list_notices(party: Seat | Desk) -> answers.Notices:
    """What the regulator has said since publication or abandonment, oldest first."""
    return answers.Notices.of({"notices": party.notices})
