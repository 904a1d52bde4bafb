"""The site's own refusals, beside the library's `InputError` and `RefusedError`."""

from schedule_auction.auction.guards import RefusedError
from schedule_auction.errors import AuctionError, InputError


class NotFoundError(InputError):
    """There is no such thing, or none that this user may know of."""


class ConflictError(RefusedError):
    """Somebody else saved first. Theirs is `version`."""

    def __init__(self, version: int, saved_by: str) -> None:
        who = saved_by or "somebody"
        super().__init__(f"{who} has saved another version since this one was loaded")
        self.version, self.saved_by = version, saved_by


class UnavailableError(AuctionError):
    """The database is full, locked or out of reach."""

    def __str__(self) -> str:
        return f"the database cannot be used: {self.args[0]}"


class BusyError(UnavailableError):
    """A write waited as long as it may for a lock that somebody else holds."""
