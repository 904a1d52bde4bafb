"""Airport files and SSIM files, written field by field."""

from datetime import date
from itertools import product, takewhile

from airports.airport_toml import parse_airport
from airports.clock import DAY, minute_of
from airports.schedules.reading import read_arrivals

HEADER = "1AIRLINE STANDARD SCHEDULE DATA SET".ljust(200)
PADDING = "0" * 200


def airport_toml(rest="", hours=("08:00", "10:00"), limits=((15, 3),), top=""):
    tables = "".join(f"[[limits]]\nminutes = {m}\narrivals = {n}\n" for m, n in limits)
    return (
        f'name = "Test"\ncode = "HUB"\ntime_zone = "Europe/Lisbon"\n'
        f'hours = ["{hours[0]}", "{hours[1]}"]\n{top}\n{tables}{rest}\n'
    ).encode()


def airport(*args, **keys):
    return parse_airport(airport_toml(*args, **keys))


def keeps_every_limit(declared):
    """A test of the rights in each window, made from the definition, minute by minute."""
    starts, ground = declared.starts, declared.ground_minutes
    held = {"arrivals": declared.historic, "departures": declared.historic_departures}
    rows = set()
    for limit, begin in product(declared.limits, starts):
        stretch = range(begin, begin + limit.minutes, 5)
        minutes = {minute % DAY for minute in takewhile(limit.hours.__contains__, stretch)}
        counted, room = [], limit.most
        for kind, later in (("arrivals", 0), ("departures", ground)):
            if limit.counts in (kind, "movements"):
                times = (pair for slots in held[kind].values() for pair in slots.items())
                room -= sum(count for time, count in times if minute_of(time) in minutes)
                if later is not None:
                    counted += [i for i, at in enumerate(starts) if (at + later) % DAY in minutes]
        rows.add((tuple(counted), room))
    for i in range(len(starts)):
        if i * declared.window_minutes + (ground or 0) >= declared.hours.length:
            rows.add(((i,), 0))
    return lambda rights: all(sum(rights[i] for i in counted) <= room for counted, room in rows)


def carrier(airline="QQ", mode="L"):
    return f"2{mode}{airline:<3}{'':9}01JAN2731DEC27".ljust(200)


def trailer(airline="QQ"):
    return f"5 {airline:<3}".ljust(200)


def leg(
    number=1,
    leaves="0800",
    lands="0930",
    *,
    airline="QQ",
    suffix=" ",
    sequence=1,
    period=("01JUN27", "30JUN27"),
    days="1234567",
    rate=" ",
    origin="AAA",
    destination="HUB",
    offsets=("+0000", "+0000"),
    variation="  ",
    equipment="320",
    cabins="",
):
    record = (
        f"3{suffix}{airline:<3}{number:>4}01{sequence:02}J{period[0]}{period[1]}{days}{rate}"
        f"{origin}{leaves}{leaves}{offsets[0]}  {destination}{lands}{lands}{offsets[1]}"
    )
    return f"{record}  {equipment:<100}{cabins:<20}{variation}000003"


def ssim(*records, mode="L", newline="\n"):
    lines = [HEADER, PADDING, carrier(mode=mode), PADDING, *records, trailer(), PADDING]
    return (newline.join(lines) + newline).encode()


def landed(data, day="2027-06-02", code="HUB"):
    """The day's arrivals, each as "QQ1 AAA 09:30"."""
    found = read_arrivals(data, code, date.fromisoformat(day))
    return [f"{a.airline}{a.flight} {a.origin} {a.time}" for a in found.arrivals]
