"""What the headings of a bid table stand for, other than flights and slots."""

import re

from schedule_auction.formats.sheets.amounts import signs_in
from schedule_auction.formats.sheets.cells import folded
from schedule_auction.formats.sheets.headings import FLIGHT_WORDS, NUMBER_WORDS, split_notes

# Rows and columns that people add for themselves. Read as bids, a total would be a costly one.
ASIDE = re.compile(
    r"(max|min)(imum)?\.?( bid| of .*)?|time|window|#|no\.?|row|index|unnamed: [0-9]+|start|end|to"
    r"|(highest|lowest|best|top|opening|last|previous)( bid)?|count|mean|median|demand|held|status"
    r"|marks?|headroom|increment|budget|seats|rank|priority|check|margin|available|all( flights)?"
    r"|round ?[0-9]+|(last|previous) (year|season|round)|currency|ccy|units?|total\D*"
    r"|(min|minimum|last year|previous)\b\D*|bid to \w+|(\D* )?(floor|ceiling|limit|target|estimate"
    r"|forecast|revenue|profit|cost|pax|passenger|competitor|rival|exposure)s?( \D*)?"
    r"|(.* )?((sub-?)?totals?|sum|summe|gesamt|average|avg|notes?|comments?|remarks?"
    r"|prices?|reserves?|capacity|rights|keep[- ]?alive|values?|change|difference)( .*)?"
)
# Asides whose cells may say what the amounts are.
REMARKS = re.compile(r"note|comment|remark|status|currency|ccy|\bunit")
# What describes a flight, and is the same for all of its bids.
DETAIL = re.compile(
    r"airline|carrier|origin|from|route|aircraft|equipment|sta|(scheduled|requested) (time|arrival)"
)
FLIGHT = re.compile(
    rf"({'|'.join(FLIGHT_WORDS)})s?[ .-]*"
    rf"({'|'.join(NUMBER_WORDS)}|num\w*|id|name|code|designator|#)?\.?"
)
AMOUNT = re.compile(
    r"(my |our |max(imum)? )?(bid|amount|value|offer|gebot|betrag|offre|oferta)s?"
    r"( amount| price| value)?|(my |our )?max(imum)?s?|price|willingness to pay"
)


def bare(heading: str) -> str:
    """A heading without its notes, its currency and its punctuation."""
    words = split_notes(heading)[0].replace("_", " ").rstrip(":*").split()
    return folded(" ".join(word for word in words if not signs_in(word))).removesuffix(" in")


def flight_named(heading: str) -> str:
    """X1 (USD) is the flight X1. Any other note tells one flight from another."""
    name, notes = split_notes(heading)
    only_currency = all(signs_in(note) == [note.upper()] for note in notes)
    return name if name and notes and only_currency else heading
