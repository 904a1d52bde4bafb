"""The rights on sale at an airport, and the auction's slots that carry them."""

from collections.abc import Collection, Iterator, Mapping

from airports import limits
from airports.airport import Airport
from airports.spread import Filling, Stretch, fill
from schedule_auction.errors import InputError, Problem, raise_problems
from schedule_auction.model.book import Slot
from schedule_auction.model.limits import MAX_CAPACITY

# Window -> rights on sale, set-asides included.
Rights = Mapping[str, int]

# Times the average window's arrivals.
_BUNCHED = 1.5


def rights_problems(airport: Airport, rights: Rights) -> list[Problem]:
    """Why these rights cannot be sold. A window that is left out has none."""
    if faults := list(_count_problems(airport, rights)):
        return faults
    if faults := list(limits.breaches(airport, {}, "historic slots")):
        return faults
    has_historic = airport.historic or airport.historic_departures
    things = "historic slots and rights" if has_historic else "rights"
    if airport.ground_minutes and not airport.limits_arrivals_only:
        things = "landings or take-offs"
    return list(limits.breaches(airport, rights, things))


def _count_problems(airport: Airport, rights: Rights) -> Iterator[Problem]:
    for window, count in rights.items():
        if window not in airport.windows:
            yield Problem(f"window {window!r}", "no window starts then", slot=window)
        elif not 0 <= count <= MAX_CAPACITY:
            cause = f"the rights must be from 0 to {MAX_CAPACITY:,}"
            yield Problem(f"window {window}", cause, slot=window)
        elif count and window not in airport.landing_windows:
            cause = (
                f"a landing at {window} could not take off {airport.ground_minutes} minutes later "
                f"within the day's hours, {airport.hours}"
            )
            yield Problem(f"window {window}", cause, slot=window)


def landings_counted(airport: Airport, span: limits.Span) -> tuple[Stretch, ...]:
    """The windows whose rights a span counts: as they land, as they take off, or both."""
    counts, ground, size = span.limit.counts, airport.ground_windows, len(airport.windows)
    landing = ((span.first, span.count),) if counts != "departures" else ()
    if counts == "arrivals" or not ground:
        return landing
    # What wraps back past the opening falls in the last windows, which have no rights.
    earlier = (span.first - ground) % size
    if landing and span.count == ground and 2 * ground <= size:
        return ((earlier, 2 * ground),)
    return ((earlier, span.count), *landing)


def _room(airport: Airport) -> dict[tuple[Stretch, ...], int]:
    room: dict[tuple[Stretch, ...], int] = {
        ((position, 1),): 0
        for position, window in enumerate(airport.windows)
        if window in airport.rights or window not in airport.landing_windows
    }
    if len(room) == len(airport.windows):
        return room
    end_before = None
    for span, load in limits.loads(airport, airport.rights):
        end, left = (span.limit, span.first + span.count), span.limit.most - load
        # A span that ends with the one before it lies inside that one.
        if end != end_before and (stretches := landings_counted(airport, span)):
            room[stretches] = min(left, room.get(stretches, left))
        end_before = end
    return room


def _fill(airport: Airport) -> Filling:
    raise_problems(rights_problems(airport, airport.rights))
    return fill(len(airport.windows), _room(airport))


def derive_rights(airport: Airport) -> dict[str, int]:
    """As many rights as the limits allow, spread evenly round those that the regulator fixed."""
    return dict(zip(airport.windows, _fill(airport).counts, strict=True)) | dict(airport.rights)


def _bunching_notes(airport: Airport) -> Iterator[str]:
    """The most pairs come first, and to fit one more they may have to come in waves."""
    rights = derive_rights(airport)
    arrivals = dict(zip(airport.windows, limits.traffic(airport, rights)["arrivals"], strict=True))
    usual = sum(arrivals.values()) / len(airport.landing_windows)
    peak = max(airport.windows, key=rights.__getitem__)
    if rights[peak] > _BUNCHED * usual + 1:
        yield (
            f"the most pairs fit only in waves: {rights[peak]} land at {peak}, where the average "
            f"window has {usual:.0f} arrivals. A limit on the arrivals in any "
            f"{airport.window_minutes} minutes would spread them"
        )


def derivation_notes(airport: Airport) -> list[str]:
    """What the regulator should know of how the rights were derived."""
    filling, notes = _fill(airport), []
    if not filling.is_most:
        notes.append("the search for slot pairs stopped early: a few more might fit the limits")
    elif not filling.is_evenest:
        notes.append("no more slot pairs fit the limits, but they might be spread more evenly")
    if airport.ground_minutes and not airport.limits_arrivals_only:
        notes += _bunching_notes(airport)
    if airport.season and not airport.season.has_any_of(airport.days):
        notes.append("the season has none of the airport's days, so no right could ever be used")
    if any(airport.historic_use) and not (
        airport.historic_departures or airport.limits_arrivals_only
    ):
        notes.append(
            "there are historic arrivals but no historic departures to count in the limits"
        )
    return notes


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
