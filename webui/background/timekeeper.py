"""Opens and closes on the timetable. Its heartbeat is what `services/outages.py` goes by."""

from contextlib import suppress
from datetime import datetime

from webui.background.faults import isolated
from webui.errors import BusyError
from webui.services.outages import HEARTBEAT
from webui.site import Site

# One auction's lock must not keep it from the others for long enough to look like their outage.
_PATIENCE_SECONDS = 0.5


class Timekeeper:
    """It only chooses when to look. What is due is decided under the auction's lock."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._looked_at: dict[int, datetime] = {}
        site.auctions.outages.is_watching = True

    def step(self) -> None:
        auctions = self._site.auctions
        for listing in auctions.listed():
            now, last = self._site.clock.now(), self._looked_at.get(listing.id)
            if listing.deadline is None:
                auctions.outages.all_is_well(listing.id)
            elif last is None or abs(now - last) >= HEARTBEAT or now >= listing.deadline:
                with suppress(BusyError), isolated(listing.id):
                    auctions.keep_time(listing.id, _PATIENCE_SECONDS)
                    self._looked_at[listing.id] = now
