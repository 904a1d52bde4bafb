"""Keeps a fault in one auction from stopping the background work of the others."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from schedule_auction.auction.guards import PastLimitError
from schedule_auction.errors import InputError
from webui.errors import UnavailableError

_logger = logging.getLogger(__name__)


@contextmanager
def isolated(auction_id: int | None) -> Iterator[None]:
    """A refusal is no fault: somebody else moved first. One for a bidding limit leaves no trace."""
    try:
        yield
    except UnavailableError:
        raise
    except PastLimitError:
        pass
    except InputError:
        _logger.info("background move refused", extra={"facts": {"auction": auction_id}})
    except Exception:
        _logger.exception("background work failed", extra={"facts": {"auction": auction_id}})
