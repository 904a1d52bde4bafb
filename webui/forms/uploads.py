"""The fields of a form that starts from an airport, a schedule or a book."""

from datetime import date, timedelta
from typing import Any

import wtforms
from werkzeug.datastructures import FileStorage

from airports.airport import Airport
from airports.clock import WEEKDAYS
from schedule_auction.errors import InputError
from schedule_auction.model.limits import MAX_NAME_LENGTH
from webui.forms.fields import Day, Text
from webui.forms.form import Form


class Upload(wtforms.FileField):
    data: Any

    def process_formdata(self, valuelist: list[Any]) -> None:
        # A field left empty still arrives, as a file with no name.
        self.data = next((v for v in valuelist if isinstance(v, FileStorage) and v), None)

    @property
    def file_name(self) -> str:
        return "".join(filter(str.isprintable, self.data.filename))[:MAX_NAME_LENGTH]

    def read(self, most: int) -> bytes:
        if len(content := self.data.read(most + 1)) > most:
            raise InputError(f"the file is larger than {most >> 20} MB")
        return bytes(content)


class BookForm(Form):
    book = Text("Book")
    book_file = Upload("Book file")


class ScheduleForm(Form):
    airport = Text("Airport")
    schedule_file = Upload("Schedule file")
    day = Day("Day", blank="The first")

    def day_at(self, airport: Airport) -> date:
        """The day that was typed, or else the season's first on which the limits apply."""
        first = airport.season.first if airport.season else date.today()
        week = (first + timedelta(days) for days in range(len(WEEKDAYS)))
        operating = (day for day in week if WEEKDAYS[day.weekday()] in airport.days)
        return self.day.data or next(operating, first)
