"""One schedule and one bid table, written in a random mix of the forms that people use.

The right readings come from the flights' instants and the bids themselves, not from any reader.
"""

import csv
import io
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tests.sheets.files import xlsx

DAY = date(2027, 6, 1)
PLACES = {
    "LAX": ("KLAX", "America/Los_Angeles"),
    "SFO": ("KSFO", "America/Los_Angeles"),
    "JFK": ("KJFK", "America/New_York"),
    "NRT": ("RJAA", "Asia/Tokyo"),
    "SYD": ("YSSY", "Australia/Sydney"),
    "HNL": ("PHNL", "Pacific/Honolulu"),
}
NAMES = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class Shown(NamedTuple):
    """A workbook's number with its format, and what a CSV file of it holds."""

    value: object
    format: str
    text: str


class Flight(NamedTuple):
    number: int
    origin: str
    destination: str
    lands: datetime
    minutes: int


def _flight(number, origin, destination, lands, minutes):
    zone = ZoneInfo(PLACES[destination][1])
    instant = datetime.fromisoformat(f"2027-{lands}").replace(tzinfo=zone).astimezone(UTC)
    return Flight(number, origin, destination, instant, minutes)


FLIGHTS = [
    _flight(1, "SFO", "LAX", "06-01 00:35", 90),
    _flight(2, "HNL", "LAX", "06-01 06:20", 330),
    _flight(3, "SYD", "LAX", "06-01 06:30", 825),
    _flight(4, "NRT", "LAX", "06-01 11:10", 610),
    _flight(5, "JFK", "LAX", "06-01 18:00", 365),
    _flight(6, "JFK", "LAX", "06-01 23:45", 360),
    _flight(7, "SFO", "LAX", "05-31 22:15", 85),
    _flight(8, "HNL", "LAX", "06-02 00:00", 335),
    _flight(9, "NRT", "LAX", "06-18 13:30", 600),
    _flight(10, "LAX", "SFO", "06-01 09:05", 85),
    _flight(11, "SFO", "JFK", "06-01 15:00", 325),
]
ARRIVALS = ["QQ1 SFO 00:35", "QQ2 HNL 06:20", "QQ3 SYD 06:30", "QQ4 NRT 11:10"]
ARRIVALS += ["QQ5 JFK 18:00", "QQ6 JFK 23:45"]

TIMES = [
    lambda t: f"{t:%H:%M}",
    lambda t: f"{t:%H%M}",
    lambda t: t.hour * 100 + t.minute,
    lambda t: f"{t.hour * 100 + t.minute}.0",
    lambda t: f"{t:%I:%M %p}".lstrip("0"),
    lambda t: f"{t:%Hh%M}",
    lambda t: f"{t.hour}.{t:%M}",
    lambda t: float(f"{t.hour}.{t:%M}"),
    lambda t: Shown(float(f"{t.hour}.{t:%M}"), "0.00", f"{t.hour}.{t:%M}"),
    lambda t: Shown(t.hour * 100 + t.minute, "00\\:00", f"{t:%H:%M}"),
    lambda t: round((t.hour * 60 + t.minute) / 1440, 6),
    lambda t: round(t.hour + t.minute / 60, 2),
    lambda t: time(t.hour, t.minute),
]
DATES = [
    *(
        lambda d, form=form: f"{d:{form}}"
        for form in ("%F", "%Y%m%d", "%d%b%y", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%a, %b %d, %Y")
    ),
    lambda d: (d - date(1899, 12, 30)).days,
    lambda d: d,
]
WEEKS = [
    lambda days: "".join(map(str, days)),
    lambda days: "".join(str(d) if d in days else "." for d in range(1, 8)),
    lambda days: "".join(str(d) if d in days else " " for d in range(1, 8)),
    lambda days: "".join(str(int(d in days)) for d in range(1, 8)),
    lambda days: int("".join(str(int(d in days)) for d in range(1, 8))),
    lambda days: "".join(NAMES[d - 1][0] if d in days else "-" for d in range(1, 8)),
    lambda days: ", ".join(NAMES[d - 1] for d in days),
    lambda days: "X" + "".join(str(d) for d in range(1, 8) if d not in days),
]
# The last heading of each is one that no reader knows.
HEADINGS = {
    "airline": ["airline", "Carrier Code", "Mkt Al", "carrier", "Yhtiö"],
    "flight": ["flight", "Flight No.", "fltno", "FLIGHT_NUMBER", "Lento"],
    "origin": ["origin", "From", "depapt", "Dep Airport Code", "Mistä"],
    "destination": ["destination", "Dest", "arrapt", "arr_airport", "Minne"],
    "departure": ["STD", "Dep Time", "deptim", "departure", "Lähtö"],
    "time": ["STA", "Arr Time", "arrtim", "arrival", "Tulo"],
    "date": ["date", "Flight Date", "FlightDate", "Päivä"],
    "arrival date": ["arrival date", "ArrDate", "Tulopäivä"],
    "later": ["arrday", "Day offset", "Arr Day"],
    "days": ["days", "Op Days", "Days of operation", "Päivät"],
    "first": ["Eff Date", "efffrom", "Valid from", "Alkaen"],
    "last": ["Disc Date", "effto", "Valid until", "Asti"],
}


def saved(rows, draw):
    """As a workbook, or as CSV in any encoding and with any delimiter."""
    if draw.random() < 0.25:

        def edit(sheet):
            for r, row in enumerate(rows, start=1):
                for c, value in enumerate(row, start=1):
                    if isinstance(value, Shown):
                        sheet.cell(r, c).number_format = value.format
            if draw.random() < 0.5:
                sheet.parent.create_sheet("Notes", 0).append(["Prepared by planning"])

        return xlsx([[v.value if isinstance(v, Shown) else v for v in row] for row in rows], edit)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=draw.choice(",;\t"))
    writer.writerows([v.text if isinstance(v, Shown) else v for v in row] for row in rows)
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def schedule(draw):
    utc = draw.choice([None, None, None, "heading", "title", "footnote", "cell"])
    calendar = draw.choice(["date", "arrival date", "stamp", "period"])
    carry = draw.choice(["departure", "departure", "later", "+1", None, "turnaround"])
    carry = None if carry == "+1" and calendar in ("stamp", "arrival date") else carry
    clock, leaving, dated, week = (draw.choice(forms) for forms in (TIMES, TIMES, DATES, WEEKS))
    if utc == "cell" or carry == "+1" or calendar == "stamp":
        clock = leaving = draw.choice([TIMES[0], TIMES[4]])
    icao, joined, mixed = (draw.random() < 0.3 for _ in range(3))
    routed = not mixed or carry == "turnaround"

    def cells(flight):
        def shown(instant, code):
            return instant.astimezone(UTC if utc else ZoneInfo(PLACES[code][1]))

        def written(form, moment):
            return f"{form(moment)} UTC" if utc == "cell" else form(moment)

        lands = shown(flight.lands, flight.destination)
        leaves = shown(flight.lands - timedelta(minutes=flight.minutes), flight.origin)
        later = (lands.date() - leaves.date()).days
        own = leaves.date() if carry in ("departure", "later", "+1") else lands.date()
        row = {"flight": f"QQ{flight.number}"} if joined else {"airline": "QQ"}
        row.setdefault("flight", flight.number)
        for end in ("origin", "destination")[: 1 + routed]:
            row[end] = PLACES[getattr(flight, end)][0] if icao else getattr(flight, end)
        if carry == "departure":
            row["departure"] = written(leaving, leaves)
        row["time"] = written(clock, lands)
        if carry == "turnaround":
            row["departure"] = written(leaving, lands + timedelta(minutes=75))
        if carry == "later":
            row["later"] = later or ""
        if carry == "+1" and later:
            row["time"] += f"{later:+}"
        if calendar == "stamp":
            row["time"] = f"{DATES[stamp](lands.date())} {row['time']}"
        elif calendar == "period":
            row["days"] = week(sorted({own.isoweekday(), (own.isoweekday() + 3) % 7 + 1}))
            row["first"], row["last"] = (dated(own + timedelta(n)) for n in (-2, 15))
        else:
            row[calendar] = dated(own if calendar == "date" else lands.date())
        return row

    stamp = draw.randrange(7)
    flights = [f for f in draw.sample(FLIGHTS, len(FLIGHTS)) if routed or f.number != 11]
    body = [cells(flight) for flight in flights]
    fields = list(body[0])
    if draw.random() < 0.3:
        draw.shuffle(fields)
    header = [draw.choice(HEADINGS[f][: None if draw.random() < 0.1 else -1]) for f in fields]
    if utc == "heading":
        note = draw.choice([" (UTC)", " (Zulu)", " GMT", " [Z]", "_utc"])
        header = [
            h + note * (f in ("time", "departure")) for h, f in zip(header, fields, strict=True)
        ]
    rows = [header, *([row[field] for field in fields] for row in body)]
    if draw.random() < 0.2:
        rows.insert(draw.randint(2, len(rows)), header)
    if not routed and draw.random() < 0.5:
        rows += [[], ["Departures"], ["flight", "to", "time"], ["QQ20", "SFO", "12:00"]]
    if utc == "footnote":
        rows += [[], ["All times are UTC"]]
    titles = [["Summer 2027"], ["Printed 3 May 2027 09:12 UTC"], []][: draw.randint(0, 3)]
    return saved([*([["Times in Zulu"]] * (utc == "title")), *titles, *rows], draw)


SLOTS = ["00:30", "09:45", "13:00", "13:15", "13:30"]
BIDS = {
    "101": {"00:30": 950, "13:00": 12_000, "13:15": 9_250},
    "X2": {"09:45": 1_200, "13:15": 75, "13:30": 124_500},
}
AMOUNTS = [
    lambda n: n,
    lambda n: f"{n:,}",
    lambda n: f"${n:,}",
    lambda n: f"{n:,}".replace(",", "."),
    lambda n: f"{n:,.2f}".translate(str.maketrans(",.", ".,")),
    lambda n: f"{n:,} USD".replace(",", " "),
    lambda n: Shown(n, '"$"#,##0.00', f"${n:,.2f}"),
    lambda n: Shown(n, "#,##0", f"{n:,}"),
]


def table(draw):
    """Some tables are in euros, thousands or UTC, and say so somewhere."""
    clock, amount = draw.choice(TIMES), draw.choice(AMOUNTS)
    foreign = draw.choice([None] * 7 + ["EUR", "thousands", "UTC"])
    said_in = draw.choice(["title", "heading", "footnote", "cells"])
    said_in = "title" if said_in == "cells" and foreign == "UTC" else said_in

    def money(dollars):
        if foreign not in ("EUR", "thousands"):
            return amount(dollars)
        other, sign = (dollars * 9 // 10, "€") if foreign == "EUR" else (dollars // 1000 + 1, "k")
        return Shown(other, f'0"{sign}"', f"{other}{sign}") if said_in == "cells" else other

    def label(slot):
        moment = datetime.combine(DAY, time.fromisoformat(slot))
        return clock(moment + timedelta(minutes=15) * (foreign == "UTC" and slot != "13:30"))

    headed = said_in == "heading"
    note = (
        f" ({foreign})"
        if headed and foreign in ("EUR", "thousands")
        else draw.choice(["", " (USD)"])
    )
    corner = "Slot (UTC)" if headed and foreign == "UTC" else draw.choice(["Slot", "Time (local)"])
    if draw.random() < 0.3:
        rows = [[label(s), f, money(n)] for f, bids in BIDS.items() for s, n in bids.items()]
        order = draw.sample(range(3), 3)
        rows = [[row[at] for at in order] for row in [[corner, "Flight", f"Bid{note}"], *rows]]
    else:
        asides = draw.sample(
            ["Total (USD)", "Keep alive", "Row total", "Price"], draw.randint(0, 2)
        )
        rows = [[corner, *(flight + note for flight in BIDS), *asides]]
        for slot in SLOTS:
            own = [bids.get(slot) for bids in BIDS.values()]
            sums = [money(sum(filter(None, own)))] * len(asides)
            rows.append([label(slot), *(n and money(n) for n in own), *sums])
        if draw.random() < 0.3:
            rows.append(["Total (USD)", *(money(sum(bids.values())) for bids in BIDS.values())])
    remark = [f"Times in {foreign}" if foreign == "UTC" else f"Amounts in {foreign}"]
    above = [remark] * bool(foreign and said_in == "title") + [["Round 3"], []][
        : draw.randint(0, 2)
    ]
    return saved([*above, *rows, *([remark] * bool(foreign and said_in == "footnote"))], draw)
