"""What a heading in a list of flights stands for, in the words of people, OAG, Cirium and the BTS.

A heading is cut into known words, so that ArrTime, arr_tm and Time of arrival are one heading.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from airports.clock import WEEKDAYS
from schedule_auction.formats.sheets.amounts import signs_in
from schedule_auction.formats.sheets.cells import folded
from schedule_auction.formats.sheets.headings import (
    FLIGHT_WORDS,
    LOCAL,
    NUMBER_WORDS,
    UTC,
    split_notes,
    zone_in,
)

IGNORE = "ignore"

# Each line is one word: the first spelling stands for the others.
_SPELLINGS = f"""
    arr arrival arrivals arrive arrives arriving arv arvl arrv inbound landing lands
    arr ankunft arrivee llegada
    dep dpt dept depart departs departure departures departing outbound out abflug salida
    time tim tm times zeit uhrzeit heure hora
    date dt dates datum fecha
    day days dow weekday weekdays tage tag jours dias wochentag verkehrstage
    airport apt ap arp aprt arpt station stn port
    origin orig org source boardpoint
    dest destination offpoint
    {" ".join(FLIGHT_WORDS)}
    {" ".join(NUMBER_WORDS)} no1
    airline carrier carrier1 al aln cxr
    op ops oper operating operated operation operations operates runs flies flown
    mkt marketing
    sched scheduled schedule sch schd crs planned plan
    eff effective valid validity period
    disc dis discontinue discontinued discontinuation expiry expires
    from von
    to till until thru through nach bis
    start begin first
    end last
    offset change variation diff difference indicator ind flag marker adj later plus
    seats seat
    minutes minute min mins
    equipment equip eqp eqpt aircraft acft inpacft
    route sector
    frequency freq
    share shared
    duplicate dup
    value values
    hour hr hourly
    mon monday
    tue tues tuesday
    wed wednesday
    thu thur thurs thursday
    fri friday
    sat saturday
    sun sunday
"""
_OTHER_WORDS = """sta std eta etd sibt sobt adep ades doop operator reporting unique network year
    month week block elapsed shift cost per window zone tz mode direction movement type a d ad
    status stops codeshare next overnight total designator id ident pattern icao onward via
    season series suffix routing market leg citypair travel service"""
_FILLERS = "of the by in at is code fs iata published pub specific local lt loc utc gmt zulu z"
_WORDS = {word: line.split()[0] for line in _SPELLINGS.splitlines() for word in line.split()}
_WORDS |= {word: word for word in _OTHER_WORDS.split()} | dict.fromkeys(_FILLERS.split(), "")

# The words of each field's headings, in any order. Where a file has several, the first is read.
_HEADINGS = {
    "airline": """op airline, reporting airline, op unique airline, operator, unique airline,
        airline, airline designator, flight airline, arr airline, mkt airline, mkt unique airline,
        mkt airline network""",
    "flight": """op airline flight number, flight number reporting airline, op flight number,
        op flight, arr flight number, arr flight, flight number, flight, flight designator,
        mkt airline flight number, mkt flight number, mkt flight, flight id, flight ident""",
    "suffix": "suffix, flight suffix, op suffix",
    "origin": """origin, origin airport, from, from airport, dep airport, adep, arr from,
        arr origin, sched dep airport, dep sta""",
    "destination": """dest, dest airport, to, to airport, arr airport, ades, sched arr airport,
        airport""",
    "route": "route",
    "time": """sched arr time, sched arr, sta, sta time, arr sta, sibt, arr time, arr date time,
        sched arr date time, arr, dest time, to time, sched time, time, date time, eta""",
    "departure": """sched dep time, sched dep, std, std time, dep std, sobt, dep time,
        dep date time, sched dep date time, dep, origin time, from time, etd""",
    "arrival date": "arr date, sched arr date, sta date",
    "date": """flight date, dep date, sched dep date, std date, date, op date, sched date,
        travel date, service date""",
    "year": "year",
    "month": "month",
    "day of month": "day month, day",
    "days": """day op, doop, day week op, dep day, day week, day pattern, flight day, frequency,
        op frequency, day frequency, pattern, op pattern""",
    "arrival days": "arr day op, arr day week",
    "days later": """arr day, arr day offset, day offset, arr offset, date offset, next day,
        arr next day, overnight""",
    "first date": """eff from, eff date, eff from date, eff, eff start, eff start date, start date,
        from date, start, start op, op from, start day""",
    "last date": """eff to, disc date, eff to date, disc, eff end, eff end date, end date, to date,
        end, end op, op to, end day""",
    "period": "op eff",
    "time zone": "time zone, tz, time mode, arr time zone, dest time zone",
    "direction": "a d, ad, arr dep, direction, movement, movement type",
    "status": "status, flight status",
    "code share": "codeshare, share, codeshare offset, share offset, duplicate",
    "operating": "op, op offset",
    "marketing airline": "",
    "stops": "stops, number stops",
    "equipment": "equipment, equipment type",
    "onward flight": "dep flight, dep flight number, onward flight, next flight",
    "onward": "dep to, dep dest, next airport, next dest, onward, onward dest, onward dep",
    "block": "sched elapsed time, block minutes",
    "seats": "seats, total seats, number seats, seats per flight",
    "flight count": "",
    "value": "value, flight value, value per flight",
    "shift cost": """shift cost, cost per minutes, shift cost per minutes, shift cost per hour,
        shift cost hour, shift cost minutes, cost minutes""",
    **{day: day.lower() for day in WEEKDAYS},
}
_FIELD_OF = {
    frozenset(phrase.split()): (field, rank)
    for field, phrases in _HEADINGS.items()
    for rank, phrase in enumerate(phrases.split(","))
    if phrase
}
# Headings that mean something else when their cells are of another kind.
_BY_CONTENTS = {
    ("from", "dates"): "first date",
    ("to", "dates"): "last date",
    ("dep", "airports"): "origin",
    ("arr", "airports"): "destination",
    ("arr sta", "airports"): "destination",
    ("dep", "dates"): "date",
    ("day origin", "dates"): "date",
    ("day flight", "dates"): "date",
    ("series time", "dates"): "date",
    ("op", "days"): "days",
    ("day op", "dates"): "date",
    ("flight start", "dates"): "first date",
    ("end flight", "dates"): "last date",
    ("season start", "dates"): "first date",
    ("end season", "dates"): "last date",
    **{(word, "routes"): "route" for word in ("routing", "market", "leg", "citypair")},
    ("arr", "dates"): "arrival date",
    ("day", "dates"): "date",
    ("arr day", "dates"): "arrival date",
    ("day dep", "dates"): "date",
    ("arr day", "days"): "arrival days",
    ("eff", "periods"): "period",
    ("date", "periods"): "period",
    ("month", "periods"): "period",
    ("season", "periods"): "period",
    ("series time", "periods"): "period",
    ("type", "directions"): "direction",
    ("flight type", "directions"): "direction",
}
_LAST_RANK = 50
_DAY_OFFSET = re.compile(r"(?:arr\w* )?(?:d|days?)? ?\(?(?:\+ ?1?|\+/-|±)\)?(?: ?days?)?")

FIELDS = tuple(_HEADINGS)


@dataclass(frozen=True)
class Heading:
    """`notes` are its brackets, but for those that are part of its name or give its `zone`."""

    text: str
    words: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    zone: str | None = None

    def field(self, contents: str | None = None) -> tuple[str, int] | None:
        """The field, and how far down the field's headings this one comes."""
        words = set(self.words) - {"icao"}
        if contents and (field := _BY_CONTENTS.get((" ".join(sorted(words)), contents))):
            return field, _LAST_RANK
        if _DAY_OFFSET.fullmatch(folded(self.text)):
            return "days later", _LAST_RANK
        if not (found := _FIELD_OF.get(frozenset(words))):
            return None
        # Of two columns that say the same, the one in local time or IATA's codes is read.
        second_best = ("icao" in self.words) + (self.zone not in (None, LOCAL))
        return found[0], found[1] + _LAST_RANK * second_best


@lru_cache(maxsize=4096)
def _cut(run: str) -> tuple[str, ...] | None:
    """The spellings that a run of letters is made of, as in depapt."""
    if run in _WORDS:
        return (run,)
    for size in range(min(len(run), 16) - 1, 1, -1):
        rest = _cut(run[size:]) if run[:size] in _WORDS else None
        if rest and (len(rest[0]) > 1 or rest == ("z",)):
            return (run[:size], *rest)
    return None


def _spellings(name: str) -> list[str] | None:
    """`None` if any word is unknown."""
    plain = unicodedata.normalize("NFKD", folded(name)).replace("#", " number ")
    plain = re.sub(r"\b(board|off|city)[ _-](?=point|pair)", r"\1", plain)
    runs = re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))
    cuts = [_cut(run) if len(run) < 60 else None for run in runs]
    return None if None in cuts else [word for cut in cuts for word in cut or ()]


@lru_cache(maxsize=4096)
def read_heading(text: str) -> Heading:
    # In "shift cost per 15 min", the span is a note that has no brackets.
    name, notes = split_notes(
        re.sub(r"(?i)[ _]per[ _]([0-9]+)_?( ?min\w*)\Z", r" (per \1\2)", text)
    )
    zones = {zone for note in notes if (zone := zone_in(note))}
    notes = [note for note in notes if not zone_in(note)]
    # A currency, or a zone with its offset, may stand without brackets.
    for word in re.split("[ _,]", name):
        if signs_in(word) == [word.upper()]:
            name, notes = name.replace(word, " "), [*notes, word]
        elif len(word) > 1 and word != name and (zone := zone_in(word)):
            name, zones = name.replace(word, " "), zones | {zone}
    if (spellings := _spellings(name)) is None:
        return Heading(text, (), tuple(notes), " or ".join(sorted(zones)) or None)
    zones |= {UTC for word in spellings if word in ("utc", "gmt", "zulu", "z")}
    zones |= {LOCAL for word in spellings if word in ("local", "lt", "loc")}
    words = [_WORDS[word] for word in spellings if _WORDS[word]]
    # A note may finish the name, as in Time (departure).
    for note in list(notes):
        more = [_WORDS[word] for word in _spellings(note) or () if _WORDS[word]]
        if more and "per" not in more and frozenset({*words, *more} - {"icao"}) in _FIELD_OF:
            words += more
            notes.remove(note)
    return Heading(text, tuple(words), tuple(notes), " or ".join(sorted(zones)) or None)
