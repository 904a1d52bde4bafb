"""The rights on sale at an airport, and the auction's slots that carry them."""

from collections.abc import Collection, Iterator, Mapping

from airports import limits
from airports.airport import Airport
from airports.spread import spread
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model.book import Slot
from schedule_auction.model.limits import MAX_CAPACITY

# Window -> rights on sale, set-asides included.
Rights = Mapping[str, int]


def rights_problems(airport: Airport, rights: Rights) -> list[Problem]:
    """Why these rights cannot be sold. A window that is left out has none."""
    if faults := list(_count_problems(airport, rights)):
        return faults
    if faults := list(limits.breaches(airport, airport.historic_use, "historic slots")):
        return faults
    things = "historic slots and rights" if airport.historic else "rights"
    return list(limits.breaches(airport, arrivals_with(airport, rights), things))


def _count_problems(airport: Airport, rights: Rights) -> Iterator[Problem]:
    for window, count in rights.items():
        if window not in airport.windows:
            yield Problem(f"window {window!r}", "no window starts then", slot=window)
        elif not 0 <= count <= MAX_CAPACITY:
            cause = f"the rights must be from 0 to {MAX_CAPACITY:,}"
            yield Problem(f"window {window}", cause, slot=window)


def arrivals_with(airport: Airport, rights: Rights) -> list[int]:
    """The landings in each window if every historic slot and every right is used."""
    use = zip(airport.windows, airport.historic_use, strict=True)
    return [held + rights.get(window, 0) for window, held in use]


def derive_rights(airport: Airport) -> dict[str, int]:
    """As many rights as the limits allow, spread evenly round those that the regulator fixed."""
    raise_problems(rights_problems(airport, airport.rights))
    room = {(i, 1): 0 for i, window in enumerate(airport.windows) if window in airport.rights}
    for span, load in limits.loads(airport, arrivals_with(airport, airport.rights)):
        left = span.limit.arrivals - load
        room[span.first, span.count] = min(left, room.get((span.first, span.count), left))
    derived = dict(zip(airport.windows, spread(len(airport.windows), room), strict=True))
    return derived | dict(airport.rights)


def slots_on_sale(airport: Airport, bidders: Collection[str] | None = None) -> tuple[Slot, ...]:
    """A slot for each window with open rights, and one for each set-aside in it.

    Given the auction's `bidders`, a set-aside is open only to those among them, and one that is
    open to none of them leaves its rights on general sale.
    """
    slots = []
    for start, (window, left) in zip(airport.starts, derive_rights(airport).items(), strict=True):
        reserve = airport.reserve_at(start)
        set_asides = []
        for aside in airport.set_asides:
            named = dict.fromkeys(map(airport.bidder_of, aside.open_to))
            open_to = tuple(
                named if bidders is None else (b for b in bidders if airport.bidder_of(b) in named)
            )
            if open_to and start in aside.hours and (taken := min(left, aside.rights)):
                left -= taken
                own_reserve = reserve if aside.reserve is None else aside.reserve
                set_asides.append(
                    Slot(f"{window} {aside.name}", taken, own_reserve, open_to, window)
                )
        slots += [Slot(window, left, reserve)] if left else []
        slots += set_asides
    if not slots:
        raise InputError(f"{airport.name} has no rights to sell within its limits")
    return tuple(slots)
