"""Match what a cell says to the slot or flight that it means."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.cells import folded, quoted, trimmed
from schedule_auction.formats.sheets.headings import LOCAL, zone_in
from schedule_auction.formats.sheets.times import DAY, time_in
from schedule_auction.model.book import Slot


def _minute(text: str | None) -> int | None:
    minutes = time_in(text or "")
    return None if minutes is None else minutes % DAY


def check_local(place: str, caption: str) -> None:
    """A table has no date, so times on another clock cannot be turned into slots."""
    if (zone := zone_in(caption)) not in (None, LOCAL):
        raise InputError(
            f"{quoted(caption)} gives times in {zone}, but slots go by the airport's local time; "
            "write local times, and say so or nothing"
        ).within(place)


class Names:
    """Known names, found by their exact spelling first, and then by looser ones."""

    def __init__(self, names: Iterable[str]) -> None:
        self._known: defaultdict[Hashable, list[str]] = defaultdict(list)
        for name in names:
            for key in self._keys(name):
                self._known[key].append(name)

    def _keys(self, text: str) -> list[Hashable]:
        return [("exact", trimmed(text)), ("folded", folded(text))]

    def matches(self, text: str) -> list[str]:
        return next((self._known[key] for key in self._keys(text) if key in self._known), [])

    def find(self, text: str) -> str | None:
        found = self.matches(text)
        if len(found) > 1:
            raise InputError(f"{quoted(text)} could be {found[0]!r} or {found[1]!r}")
        return found[0] if found else None


class SlotNames(Names):
    """A time finds the slot whose id is that time, or else the only slot in that window."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        super().__init__(slot.id for slot in slots)
        self._slots = {slot.id: slot for slot in slots}
        named_by_time = set(self._known)
        for slot in slots:
            key = ("time", _minute(slot.window))
            if key[1] is not None and key not in named_by_time:
                self._known[key].append(slot.id)

    def _keys(self, text: str) -> list[Hashable]:
        minute = _minute(text)
        return super()._keys(text) + ([] if minute is None else [("time", minute)])

    def is_id(self, text: str) -> bool:
        return ("folded", folded(text)) in self._known

    def slot(self, text: str) -> Slot:
        found = self.find(text)
        if found is None:
            ids = list(self._slots)
            span = f"; the slots run from {ids[0]!r} to {ids[-1]!r}" if ids else ""
            raise InputError(f"there is no slot {quoted(text)}{span}")
        return self._slots[found]
