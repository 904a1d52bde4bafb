"""However a file is written, it reads as the clean one does or is refused with its cause."""

import random
import re

import pytest

from airports.schedules.reading import read_arrivals
from schedule_auction.errors import InputError
from schedule_auction.formats.sheets.bid_table import read_table
from schedule_auction.model.book import Slot
from schedule_auction.model.money import Currency
from tests.fuzz import forms
from tests.switches import THOROUGH

RUNS = 6_000 if THOROUGH else 300
IATA = {icao: code for code, (icao, _) in forms.PLACES.items()}


def arrivals(data):
    found = read_arrivals(data, "LAX", forms.DAY).arrivals
    return [f"{a.airline}{a.flight} {IATA.get(a.origin, a.origin)} {a.time}" for a in found]


def bids(data):
    return read_table(data, slots=list(map(Slot, forms.SLOTS)), currency=Currency("USD")).table


@pytest.mark.parametrize(
    ("write", "read", "clean"),
    [(forms.schedule, arrivals, forms.ARRIVALS), (forms.table, bids, forms.BIDS)],
    ids=["schedule", "table"],
)
def test_a_mix_of_forms_is_read_as_the_clean_file_or_refused(write, read, clean):
    refused = 0
    for seed in range(RUNS):
        data = write(random.Random(seed))
        try:
            assert read(data) == clean, f"seed {seed}"
        except InputError as error:
            refused += 1
            assert re.match("(cell|row) ", error.problems[0].place), f"seed {seed}: {error}"
    # Refusing everything would also never misread.
    assert 0 < refused < RUNS * 0.45
